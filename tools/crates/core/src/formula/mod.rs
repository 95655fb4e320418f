//! Formula graphs: mu-calculus formulas in disjunctive form, as LTSs.
//!
//! A state is the disjunction of its edges, so a state without edges is false. Read as a game, the player
//! who claims a state picks an edge, and a negation hands the claim to the other player. An endless play is
//! decided by the binder of the lowest priority that it passes for ever: whoever takes that binder loses,
//! unless it is marked. A play that ends up passing no binder is lost by the player who keeps moving.

mod builder;
mod compact;
mod connective;
mod lookup;
pub mod shape;

pub use builder::GraphBuilder;
pub use compact::{Class, Compact};
pub use connective::{Alphabet, Binder, Connective, Operator};
pub use lookup::Lookup;

use itertools::Itertools;
use pmc_formats::{Edge, Label, LabelTable, Lts, Result, State};
use pmc_graphs::parallel_labels;
use pmc_runtime::work::{self, cost};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::network::{Network, Wiring};

/// An LTS whose labels are known to be connectives.
#[derive(Clone, Debug)]
pub struct FormulaGraph {
    lts: Lts,
    alphabet: Alphabet,
}

impl FormulaGraph {
    /// Reads the labels of `lts` as connectives.
    pub fn from_lts(lts: Lts) -> Result<Self> {
        let alphabet = Alphabet::parse(lts.labels())?;
        Ok(Self { lts, alphabet })
    }

    /// `lts` must have been built over the labels of `alphabet`.
    pub fn new(lts: Lts, alphabet: Alphabet) -> Self {
        work::spend(cost::LABEL * alphabet.connectives().len());
        let lts = lts.with_labels(alphabet.spellings().clone());
        Self { lts, alphabet }
    }

    /// The graph of `true` or of `false`.
    pub fn constant(value: bool) -> Self {
        let mut builder = GraphBuilder::new(LabelTable::default());
        let root = builder.add_state();
        if value {
            let nothing = builder.add_state();
            builder.add_edge(root, Connective::NOT, nothing);
        }
        builder.finish()
    }

    pub fn lts(&self) -> &Lts {
        &self.lts
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    pub fn into_parts(self) -> (Lts, Alphabet) {
        (self.lts, self.alphabet)
    }

    /// The disjuncts of `state`.
    #[inline]
    pub fn disjuncts(&self, state: State) -> impl Iterator<Item = (Connective, State)> + Clone + '_ {
        let read = |edge: &Edge| (self.alphabet.connective(edge.label), edge.target);
        self.lts.successors(state).iter().map(read)
    }

    /// The value of `state` if it is written as a constant: no edge at all, or the negation of that.
    #[inline]
    pub fn literal(&self, state: State) -> Option<bool> {
        let is_false = |state| self.lts.successors(state).is_empty();
        match *self.lts.successors(state) {
            [] => Some(false),
            [edge] if self.alphabet.connective(edge.label).operator == Operator::Not && is_false(edge.target) => {
                Some(true)
            }
            _ => None,
        }
    }

    /// The root without its leading negation, and whether it has one.
    pub fn top(&self) -> (State, bool) {
        match *self.lts.successors(0) {
            [edge] if self.alphabet.connective(edge.label).operator == Operator::Not => (edge.target, true),
            _ => (0, false),
        }
    }

    /// The subformula at `root`, without the edges of the states that `is_leaf`. And for each of its states, the number
    /// that it has here.
    pub fn cut(&self, root: State, is_leaf: impl Fn(State) -> bool) -> (GraphBuilder, Vec<State>) {
        let mut builder = GraphBuilder::new(self.alphabet.actions().clone());
        let (mut originals, mut numbers) = (vec![root], FxHashMap::from_iter([(root, builder.add_state())]));
        let mut source = 0;
        while let Some(&original) = originals.get(source as usize) {
            for (edge, target) in self.disjuncts(original).filter(|_| !is_leaf(original)) {
                let number = *numbers.entry(target).or_insert_with(|| {
                    originals.push(target);
                    builder.add_state()
                });
                builder.add_edge(source, edge, number);
            }
            source += 1;
        }
        (builder, originals)
    }

    pub fn rooted_at(&self, root: State) -> Self {
        self.cut(root, |_| false).0.finish()
    }

    /// For each state, whether an odd number of negations leads to it. `None` if it cannot be reached without passing a
    /// state that `is_leaf`. A state that can be reached both ways gets one of them.
    pub fn polarities(&self, is_leaf: impl Fn(State) -> bool) -> Vec<Option<bool>> {
        let (mut polarities, mut pending) = (vec![None; self.lts.state_count()], vec![(0, false)]);
        while let Some((state, is_odd)) = pending.pop() {
            if polarities[state as usize].is_none() {
                polarities[state as usize] = Some(is_odd);
                let moves = self.disjuncts(state).filter(|_| !is_leaf(state));
                pending.extend(moves.map(|(edge, target)| (target, is_odd != (edge.operator == Operator::Not))));
            }
        }
        polarities
    }

    /// The connectives that some edge carries.
    pub fn used_connectives(&self) -> impl Iterator<Item = Connective> + '_ {
        let counts = self.lts.label_counts();
        self.alphabet.connectives().iter().zip(counts).filter(|&(_, count)| count > 0).map(|(&used, _)| used)
    }

    /// The actions that some edge names.
    pub fn named_actions(&self) -> FxHashSet<&str> {
        self.used_connectives()
            .filter_map(Connective::action)
            .map(|action| self.alphabet.actions().text(action))
            .collect()
    }

    /// The numbers of the observations of `network` that some edge names, in increasing order.
    pub fn observations(&self, network: &Network) -> Vec<usize> {
        if network.observations.is_empty() {
            return Vec::new();
        }
        let named = self.named_actions();
        network.observations.iter().positions(|one| named.contains(network.labels.text(one.label))).collect()
    }

    /// For each result of `network`, the lowest one that the formula treats exactly alike, or `None` if no
    /// modality names it.
    pub fn action_classes(&self, network: &Network) -> Vec<Option<Label>> {
        let results = network.results();
        let mut classes = vec![None; network.labels.texts().len()];
        for (&result, class) in results.iter().zip(self.classes_of(&results, &network.labels)) {
            classes[result as usize] = class.map(|place| results[place as usize]);
        }
        classes
    }

    /// Gives one name to the results that the formula treats alike, and drops the rules that it never takes.
    pub fn merge_results(&self, wiring: &mut Wiring) {
        let results: Vec<Label> = wiring.results().map(|(result, _)| result).collect();
        wiring.merge_results(&self.classes_of(&results, &wiring.labels));
    }

    /// For each of the sorted `results`, the place of the first one that is treated alike.
    fn classes_of(&self, results: &[Label], labels: &LabelTable) -> Vec<Option<u32>> {
        parallel_labels::representatives(&self.lts, results.len(), |label| {
            let connective = self.alphabet.connective(label);
            let tag = connective.binder.map_or(0, |binder| 1 + 2 * binder.block + u32::from(binder.marked));
            let action = labels.find(self.alphabet.actions().text(connective.action()?))?;
            Some((results.binary_search(&action).ok()? as u32, tag))
        })
    }

    /// Applies a reduction of LTSs that keeps the label numbers.
    pub fn map_lts(self, reduce: impl FnOnce(Lts) -> Lts) -> Self {
        Self { lts: reduce(self.lts), alphabet: self.alphabet }
    }

    /// Replaces or drops each edge in place. `change` gets its source, its connective and its target.
    pub fn rewrite(self, mut change: impl FnMut(State, Connective, State) -> Option<(Connective, State)>) -> Self {
        work::spend(cost::pass_over(&self.lts));
        let mut alphabet = self.alphabet;
        let lts = self.lts.rewrite(|source, old| {
            let connective = alphabet.connective(old.label);
            let (new, target) = change(source, connective, old.target)?;
            Some(Edge { label: if new == connective { old.label } else { alphabet.label(new) }, target })
        });
        Self::new(lts, alphabet)
    }
}
