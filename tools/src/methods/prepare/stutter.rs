//! Finding the steps that a formula does not count, so that components can be minimised modulo branching
//! bisimulation (maximal hiding, after Mateescu and Wijs).
//!
//! A formula state *waits* on an action if its one edge for that action is a loop. Its owner can then take any
//! number of such steps first, which is all it takes to copy a move in a branching bisimilar state. The loop's
//! binder must not outrank another edge on a cycle, or the added steps would change the winner. A state that
//! does not wait may still test for *stability*: it is entered only by negations from waiting states, and any
//! such step makes it true. Its opponent then enters it only where no such step is enabled, and if divergence is
//! preserved, every state bisimilar to that one can wait its way to one like it.

use pmc_formats::{Edge, HIDDEN, Label, State};

use super::Problem;
use crate::graphs::reduce::Equivalence;
use crate::graphs::scc::Components;
use crate::problems::formula::{Binder, Connective, FormulaGraph, Operator};

/// Returns the coarsest equivalence on components that keeps the verdict. If the network has no hidden steps,
/// the result that suits best is renamed to be hidden.
pub fn hide_what_is_unseen(Problem { graph, network }: &mut Problem) -> Equivalence {
    let mut solo_rules = vec![0; network.labels.texts().len()];
    network.rules.iter().filter(|rule| rule.moves.len() == 1).for_each(|rule| solo_rules[rule.result as usize] += 1);
    let unseen = network.results().into_iter().max_by_key(|&result| (result == HIDDEN, solo_rules[result as usize]));
    let Some(unseen) = unseen else { return Equivalence::Strong };
    let Some(action) = graph.alphabet().actions().find(network.labels.text(unseen)) else { return Equivalence::Strong };
    let equivalence = tolerance(graph, action);
    if equivalence != Equivalence::Strong && unseen != HIDDEN {
        network.rules.iter_mut().filter(|rule| rule.result == unseen).for_each(|rule| rule.result = HIDDEN);
        let hidden = |edge| Connective { operator: Operator::Diamond(HIDDEN), ..edge };
        *graph = graph.clone().rewrite(|_, edge, target| match edge.action() {
            Some(HIDDEN) => None,
            named => Some((if named == Some(action) { hidden(edge) } else { edge }, target)),
        });
    }
    equivalence
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Attitude {
    /// The state has no modal edge.
    Indifferent,
    Waits,
    TestsStability,
}

fn tolerance(graph: &FormulaGraph, action: Label) -> Equivalence {
    let components = Components::find(graph.lts(), |_, _| true);
    let mut sees_divergence = false;
    let mut attitude = |state: State| {
        let mut steps = graph.disjuncts(state).filter(|(edge, _)| edge.action() == Some(action));
        match (steps.next(), steps.next()) {
            (None, _) if graph.disjuncts(state).all(|(edge, _)| edge.action().is_none()) => Some(Attitude::Indifferent),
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
        return Equivalence::Strong;
    };
    let is_test = |state: State| attitudes[state as usize] == Attitude::TestsStability;
    let enters_properly = |(state, edge): (State, Edge)| {
        let negates = graph.alphabet().connective(edge.label).operator == Operator::Not;
        !is_test(edge.target) || negates && attitudes[state as usize] == Attitude::Waits
    };
    match (!is_test(0) && graph.lts().transitions().all(enters_properly), sees_divergence) {
        (false, _) => Equivalence::Strong,
        (true, false) => Equivalence::Branching,
        (true, true) => Equivalence::DivBranching,
    }
}
