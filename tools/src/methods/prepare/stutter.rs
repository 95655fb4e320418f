//! Finding the steps that a formula does not count, so that components can be minimised modulo branching
//! bisimulation (maximal hiding, after Mateescu and Wijs), or sharp bisimulation (Lang, Mateescu and Mazzanti).
//!
//! A formula state *waits* on an action if its one edge for that action is a loop. Its owner can then take any
//! number of such steps first, which is all it takes to copy a move in a branching bisimilar state. The loop's
//! binder must not outrank another edge on a cycle, or the added steps would change the winner. A state that
//! does not wait may still test for *stability*: it is entered only by negations from waiting states, and any
//! such step makes it true. Its opponent then enters it only where no such step is enabled, and if divergence is
//! preserved, every state bisimilar to that one can wait its way to one like it.
//!
//! A state without any edge for that action cannot wait, so the actions that it names are *strong*. Sharp bisimulation
//! matches those at once, which is all that such a state needs, and is finer than branching bisimulation, which is all
//! that the others need. It is a congruence if each label that takes part in a strong result is itself strong.
//!
//! A formula in which one player looks for a finite run, and may wait everywhere on the way, sees only the visible
//! traces. Those of a network are determined by those of its components.

use std::collections::BTreeSet;

use pmc_formats::{Edge, HIDDEN, Label, Lts, State};

use crate::graphs::reduce::{Bisimulation, Equivalence};
use crate::graphs::scc::Components;
use crate::problems::Problem;
use crate::problems::formula::{Binder, Connective, FormulaGraph, Operator};

/// The coarsest equivalence on the product that is known to keep the verdict.
#[derive(Clone, Debug)]
pub struct Tolerance {
    equivalence: Equivalence,
    /// The results that must be matched without hidden steps before them.
    strong: BTreeSet<String>,
    pub sees_only_traces: bool,
}

impl From<Equivalence> for Tolerance {
    fn from(equivalence: Equivalence) -> Self {
        Self { equivalence, strong: BTreeSet::new(), sees_only_traces: false }
    }
}

impl Tolerance {
    pub fn of(graph: &FormulaGraph) -> Self {
        tolerance(graph, HIDDEN)
    }

    /// The bisimulation for one component, given each of its labels with the results that it takes part in.
    pub fn for_component<'a>(&self, lts: &Lts, uses: impl Iterator<Item = (Label, &'a str)>) -> Bisimulation {
        let strong_uses = uses.filter(|(_, result)| self.strong.contains(*result));
        let strong: BTreeSet<String> = strong_uses.map(|(label, _)| lts.labels().text(label).to_owned()).collect();
        if strong.is_empty() {
            return Bisimulation::Plain(self.equivalence);
        }
        Bisimulation::Sharp { strong, preserves_divergence: self.equivalence == Equivalence::DivBranching }
    }
}

/// If the network has no hidden steps, the result that suits best is renamed to be hidden.
pub fn hide_what_is_unseen(Problem { graph, network }: &mut Problem) -> Tolerance {
    let mut counts = vec![0; network.labels.texts().len()];
    // A rule of one component counts double, since hiding it pays before any composition.
    network.rules.iter().for_each(|rule| counts[rule.result as usize] += 1 + usize::from(rule.moves.len() == 1));
    let unseen = network.results().into_iter().max_by_key(|&result| (result == HIDDEN, counts[result as usize]));
    let action = unseen.and_then(|unseen| graph.alphabet().actions().find(network.labels.text(unseen)));
    let Some((unseen, action)) = unseen.zip(action) else { return Equivalence::Strong.into() };
    let tolerance = tolerance(graph, action);
    if tolerance.equivalence != Equivalence::Strong && unseen != HIDDEN {
        network.rules.iter_mut().filter(|rule| rule.result == unseen).for_each(|rule| rule.result = HIDDEN);
        let hidden = |edge| Connective { operator: Operator::Diamond(HIDDEN), ..edge };
        *graph = graph.clone().rewrite(|_, edge, target| match edge.action() {
            Some(HIDDEN) => None,
            named => Some((if named == Some(action) { hidden(edge) } else { edge }, target)),
        });
    }
    tolerance
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Attitude {
    /// The state has no edge for the action.
    Hasty,
    Waits,
    TestsStability,
}

fn tolerance(graph: &FormulaGraph, action: Label) -> Tolerance {
    let components = Components::find(graph.lts(), |_, _| true);
    let mut sees_divergence = false;
    let mut attitude = |state: State| {
        let mut steps = graph.disjuncts(state).filter(|(edge, _)| edge.action() == Some(action));
        match (steps.next(), steps.next()) {
            (None, _) => Some(Attitude::Hasty),
            (Some((step, target)), None) if target == state => {
                sees_divergence |= step.binder.is_some_and(|binder| binder.marked);
                let mut on_cycles = graph.disjuncts(state).filter(|&(_, target)| components.together(state, target));
                let holds_own = |edge: Connective| Binder::dominant(edge.binder, step.binder) == edge.binder;
                on_cycles.all(|(edge, _)| holds_own(edge)).then_some(Attitude::Waits)
            }
            (Some((_, target)), None) if graph.literal(target) == Some(true) => {
                sees_divergence = true;
                Some(Attitude::TestsStability)
            }
            _ => None,
        }
    };
    let Some(attitudes) = graph.lts().states().map(&mut attitude).collect::<Option<Vec<_>>>() else {
        return Equivalence::Strong.into();
    };
    let is_test = |state: State| attitudes[state as usize] == Attitude::TestsStability;
    let enters_properly = |(state, edge): (State, Edge)| {
        let negates = graph.alphabet().connective(edge.label).operator == Operator::Not;
        !is_test(edge.target) || negates && attitudes[state as usize] == Attitude::Waits
    };
    if is_test(0) || !graph.lts().transitions().all(enters_properly) {
        return Equivalence::Strong.into();
    }
    let hasty = graph.lts().states().filter(|&state| attitudes[state as usize] == Attitude::Hasty);
    let strong: BTreeSet<Label> =
        hasty.flat_map(|state| graph.disjuncts(state)).filter_map(|(edge, _)| edge.action()).collect();
    let is_plain = |(edge, target): (Connective, State)| {
        edge.binder.is_none_or(|binder| !binder.marked)
            && (edge.operator != Operator::Not || graph.literal(target) == Some(false))
    };
    let is_negated_root = |state| {
        state == 0 && graph.disjuncts(0).count() == 1 && graph.lts().edges().iter().all(|edge| edge.target != 0)
    };
    let only_seeks = graph.lts().states().all(|state| is_negated_root(state) || graph.disjuncts(state).all(is_plain));
    Tolerance {
        sees_only_traces: only_seeks && strong.is_empty() && !sees_divergence,
        equivalence: if sees_divergence { Equivalence::DivBranching } else { Equivalence::Branching },
        strong: strong.into_iter().map(|action| graph.alphabet().actions().text(action).to_owned()).collect(),
    }
}
