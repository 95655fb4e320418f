//! One component of a network whose rules are cut.
//!
//! The *colour* of a state is all that the formula may test there. A part of a cut rule that keeps the colour is hidden, and
//! the component is made deterministic. Each new state then stands for real ones of one colour, and has all their steps.

use std::collections::VecDeque;

use itertools::Itertools;
use pmc_core::network::{Term, fresh_label};
use pmc_formats::{Edge, HIDDEN, Label, LabelTable, Lts, State};
use pmc_graphs::reduce::{self, Equivalence};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

/// A component is made deterministic only if that takes no more than this many passes over it, and a moment more.
const MAX_PASSES: usize = 64;
const LEAST_EFFORT: usize = 100_000;

/// What the rules do with one label.
#[derive(Clone, Copy, Default)]
pub(super) struct Use {
    pub is_kept: bool,
    /// The prover asks whether a kept rule with it is possible.
    pub is_tested: bool,
    pub is_cut: bool,
    /// Some cut rule has no other move.
    pub needs_no_partner: bool,
}

pub(super) struct Local {
    /// In the real network.
    pub number: usize,
    /// The label of the parts of cut rules that are not hidden.
    pub part: Label,
    uses: Vec<Use>,
    /// The colour of each real state, and of each new one. A colour is the first real state that has it.
    real_colours: Vec<State>,
    colours: Vec<State>,
}

impl Local {
    /// The states of `real` are looked at by `terms`. The new graph has the same labels, and one more.
    pub fn shrink(number: usize, real: &Lts, uses: Vec<Use>, terms: &[&Term]) -> (Self, Lts) {
        work::spend(cost::pass_over(real) * 8 + cost::LABEL * 4 * uses.len());
        let mut firsts = FxHashMap::default();
        let colour = |state: State| {
            let labels =
                real.successors(state).iter().map(|edge| edge.label).filter(|&label| uses[label as usize].is_tested);
            let weights = terms.iter().map(|term| term.weights[state as usize]).collect_vec();
            *firsts.entry((labels.sorted_unstable().dedup().collect_vec(), weights)).or_insert(state)
        };
        let real_colours = real.states().map(colour).collect_vec();
        let mut labels = real.labels().clone();
        let part = fresh_label(&mut labels, "CUT");

        // For the reduction, a label also tells the colour of its target, and each state shows its own by a loop.
        let (mut meanings, mut codes) = (vec![(Some(part), 0)], FxHashMap::default());
        let mut code = |label: Option<Label>, target: State| {
            let meaning = (label, real_colours[target as usize]);
            *codes.entry(meaning).or_insert_with(|| {
                meanings.push(meaning);
                meanings.len() as Label - 1
            })
        };
        let mut coded =
            real.states().map(|state| (state, Edge { label: code(None, state), target: state })).collect_vec();
        for (source, Edge { label, target }) in real.transitions() {
            if uses[label as usize].is_kept {
                coded.push((source, Edge { label: code(Some(label), target), target }));
            }
            if uses[label as usize].is_cut {
                let is_unseen = real_colours[source as usize] == real_colours[target as usize];
                coded.push((source, Edge { label: if is_unseen { HIDDEN } else { code(Some(part), target) }, target }));
            }
        }
        let mut table = LabelTable::default();
        (1..meanings.len()).for_each(|code| _ = table.intern(&code.to_string()));
        let coded = Lts::from_transitions(table, real.state_count(), &coded);
        let effort = LEAST_EFFORT + MAX_PASSES * coded.transition_count();
        let deterministic =
            reduce::weak_trace_within(&coded, effort).filter(|lts| lts.state_count() <= 2 * real.state_count());
        let small = reduce::minimise(deterministic.unwrap_or(coded), Equivalence::Strong);

        let (mut colours, mut transitions) = (vec![0; small.state_count()], Vec::new());
        for (source, edge) in small.transitions() {
            let code: usize = small.labels().text(edge.label).parse().unwrap_or(0);
            match meanings[code] {
                (Some(label), _) => transitions.push((source, Edge { label, ..edge })),
                (None, colour) => colours[source as usize] = colour,
            }
        }
        (
            Self { number, part, uses, real_colours, colours },
            Lts::from_transitions(labels, small.state_count(), &transitions),
        )
    }

    /// For each new state, a real one of its colour.
    pub fn examples(&self) -> impl Iterator<Item = State> {
        self.colours.iter().copied()
    }

    /// The labels of the cut rules on a way of `real` with the fewest of those, among the ways that follow `steps`. Each of
    /// those has a label and a new state.
    pub fn cut_labels_needed(&self, real: &Lts, steps: &[(Label, State)]) -> Vec<Label> {
        // A place is the number of steps that are done, and a real state.
        let mut came_from = FxHashMap::default();
        let mut pending = VecDeque::from([((0, 0), None)]);
        while let Some((place @ (done, state), way)) = pending.pop_front() {
            if came_from.contains_key(&place) {
                continue;
            }
            came_from.insert(place, way);
            let Some(&(wanted, after)) = steps.get(done) else {
                let back = std::iter::successors(way, |(before, _)| came_from[before]);
                return back.filter_map(|(_, needed)| needed).collect();
            };
            work::spend(cost::RULE_MOVE * (1 + real.successors(state).len()));
            for &Edge { label, target } in real.successors(state) {
                let (own, colour) = (self.uses[label as usize], self.real_colours[target as usize]);
                let arrives = colour == self.colours[after as usize];
                if label == wanted && arrives {
                    pending.push_front(((done + 1, target), Some((place, None))));
                }
                let advances =
                    [(false, colour == self.real_colours[state as usize]), (true, wanted == self.part && arrives)];
                for (advances, _) in advances.into_iter().filter(|&(_, is_possible)| is_possible && own.is_cut) {
                    let next = (done + usize::from(advances), target);
                    if own.needs_no_partner {
                        pending.push_front((next, Some((place, None))));
                    } else {
                        pending.push_back((next, Some((place, Some(label)))));
                    }
                }
            }
        }
        Vec::new()
    }
}
