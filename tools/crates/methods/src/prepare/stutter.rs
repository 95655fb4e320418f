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

use itertools::Itertools;
use pmc_core::Problem;
use pmc_core::formula::{Binder, Connective, FormulaGraph, Operator};
use pmc_formats::{Edge, HIDDEN, Label, Lts, State};
use pmc_graphs::reduce::{Bisimulation, Equivalence};
use pmc_graphs::scc::Components;
use rustc_hash::FxHashSet;

/// The coarsest equivalence on the product that is known to keep the verdict.
#[derive(Clone, Debug)]
pub struct AdequateEquivalence {
    equivalence: Equivalence,
    /// The results that must be matched without hidden steps before them.
    strong: BTreeSet<String>,
    pub sees_only_traces: bool,
}

impl From<Equivalence> for AdequateEquivalence {
    fn from(equivalence: Equivalence) -> Self {
        Self { equivalence, strong: BTreeSet::new(), sees_only_traces: false }
    }
}

impl AdequateEquivalence {
    pub fn of(graph: &FormulaGraph) -> Self {
        adequate(graph, HIDDEN)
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
pub fn hide_what_is_unseen(Problem { graph, network }: &mut Problem) -> AdequateEquivalence {
    let mut counts = vec![0; network.labels.texts().len()];
    // A rule of one component counts double, since hiding it pays before any composition.
    network.rules.iter().for_each(|rule| counts[rule.result as usize] += 1 + usize::from(rule.moves.len() == 1));
    let unseen = network.results().into_iter().max_by_key(|&result| (result == HIDDEN, counts[result as usize]));
    let action = unseen.and_then(|unseen| graph.alphabet().actions().find(network.labels.text(unseen)));
    let Some((unseen, action)) = unseen.zip(action) else { return Equivalence::Strong.into() };
    let adequate = adequate(graph, action);
    if adequate.equivalence != Equivalence::Strong && unseen != HIDDEN {
        network.rules.iter_mut().filter(|rule| rule.result == unseen).for_each(|rule| rule.result = HIDDEN);
        let hidden = |edge| Connective { operator: Operator::Diamond(HIDDEN), ..edge };
        *graph = graph.clone().rewrite(|_, edge, target| match edge.action() {
            Some(HIDDEN) => None,
            named => Some((if named == Some(action) { hidden(edge) } else { edge }, target)),
        });
    }
    adequate
}

/// What a formula state makes of a step with the action that is to be hidden.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Attitude {
    /// The state has no edge for the action.
    Hasty,
    /// Its one edge for the action is a loop.
    Waits {
        /// The loop is marked, so its owner wins by staying in it.
        wins_by_waiting: bool,
    },
    /// Its one edge for the action leads to `true`.
    TestsStability,
}

impl Attitude {
    /// Whether it matters to the state that such steps can go on for ever.
    fn sees_divergence(self) -> bool {
        matches!(self, Self::Waits { wins_by_waiting: true } | Self::TestsStability)
    }
}

/// What `graph` tolerates if the steps with `action` are the hidden ones.
fn adequate(graph: &FormulaGraph, action: Label) -> AdequateEquivalence {
    let Some(attitudes) = attitudes(graph, action) else { return Equivalence::Strong.into() };
    if !stability_is_tested_only_after_waiting(graph, &attitudes) {
        return Equivalence::Strong.into();
    }
    let strong = strong_actions(graph, &attitudes);
    let sees_divergence = attitudes.iter().any(|attitude| attitude.sees_divergence());
    AdequateEquivalence {
        sees_only_traces: strong.is_empty() && !sees_divergence && only_seeks_a_finite_run(graph),
        equivalence: if sees_divergence { Equivalence::DivBranching } else { Equivalence::Branching },
        strong,
    }
}

/// The attitude of each state, or `None` if some state counts the steps with `action`.
fn attitudes(graph: &FormulaGraph, action: Label) -> Option<Vec<Attitude>> {
    let components = Components::find(graph.lts(), |_, _| true);
    graph.lts().states().map(|state| attitude(graph, &components, state, action)).collect()
}

fn attitude(graph: &FormulaGraph, components: &Components, state: State, action: Label) -> Option<Attitude> {
    let mut steps = graph.disjuncts(state).filter(|(edge, _)| edge.action() == Some(action));
    let Some(first) = steps.next() else { return Some(Attitude::Hasty) };
    let (step, target) = match steps.next() {
        None => first,
        Some(second) => {
            let all = [first, second].into_iter().chain(steps);
            let needed =
                all.filter(|&(_, target)| !is_as_good_as_a_disjunction(graph, components, state, action, target));
            needed.exactly_one().ok().filter(|&(_, target)| target == state)?
        }
    };
    if target != state {
        return (graph.literal(target) == Some(true)).then_some(Attitude::TestsStability);
    }
    if outranks_an_edge_on_a_cycle(graph, components, state, step.binder) {
        return None;
    }
    Some(Attitude::Waits { wins_by_waiting: step.binder.is_some_and(|binder| binder.marked) })
}

/// Whether the step from `state` to `target` with `action` can be replaced by a disjunction, as where `< true* > F` has
/// been spelt out with the edges of an `F` that waits. The step is then the loop of `target`, and all else that `target`
/// could do, `state` can do itself. Those edges leave the component of `state`, so their binders do not count.
fn is_as_good_as_a_disjunction(
    graph: &FormulaGraph,
    components: &Components,
    state: State,
    action: Label,
    target: State,
) -> bool {
    if components.together(state, target) {
        return false;
    }
    let moves = |state| graph.disjuncts(state).map(|(edge, next)| (edge.operator, next)).collect::<FxHashSet<_>>();
    let theirs = moves(target);
    theirs.contains(&(Operator::Diamond(action), target)) && theirs.is_subset(&moves(state))
}

/// Whether a loop of `state` with `binder` could change who wins a play that passes `state` for ever.
fn outranks_an_edge_on_a_cycle(
    graph: &FormulaGraph,
    components: &Components,
    state: State,
    binder: Option<Binder>,
) -> bool {
    let mut on_cycles = graph.disjuncts(state).filter(|&(_, target)| components.together(state, target));
    on_cycles.any(|(edge, _)| Binder::dominant(edge.binder, binder) != edge.binder)
}

/// Whether each test for stability is entered only by negations from states that wait. The root is entered from none.
fn stability_is_tested_only_after_waiting(graph: &FormulaGraph, attitudes: &[Attitude]) -> bool {
    let is_test = |state: State| attitudes[state as usize] == Attitude::TestsStability;
    let negates_after_waiting = |(source, edge): (State, Edge)| {
        let negates = graph.alphabet().connective(edge.label).operator == Operator::Not;
        negates && matches!(attitudes[source as usize], Attitude::Waits { .. })
    };
    let mut into_tests = graph.lts().transitions().filter(|(_, edge)| is_test(edge.target));
    !is_test(0) && into_tests.all(negates_after_waiting)
}

/// The actions that are named by a state that cannot wait for them.
fn strong_actions(graph: &FormulaGraph, attitudes: &[Attitude]) -> BTreeSet<String> {
    let hasty = graph.lts().states().filter(|&state| attitudes[state as usize] == Attitude::Hasty);
    let actions: BTreeSet<Label> =
        hasty.flat_map(|state| graph.disjuncts(state)).filter_map(|(edge, _)| edge.action()).collect();
    actions.into_iter().map(|action| graph.alphabet().actions().text(action).to_owned()).collect()
}

/// Whether one player makes every choice, and wins only by reaching `true`. A negation at the root only tells which.
fn only_seeks_a_finite_run(graph: &FormulaGraph) -> bool {
    let keeps_seeking = |(edge, target): (Connective, State)| {
        let can_win_for_ever = edge.binder.is_some_and(|binder| binder.marked);
        let hands_over = edge.operator == Operator::Not && graph.literal(target) != Some(false);
        !can_win_for_ever && !hands_over
    };
    // The one edge of such a root is taken once, before the search begins.
    let root_only_leads_in = graph.disjuncts(0).count() == 1 && graph.lts().edges().iter().all(|edge| edge.target != 0);
    let mut searching = graph.lts().states().filter(|&state| state != 0 || !root_only_leads_in);
    searching.all(|state| graph.disjuncts(state).all(keeps_seeking))
}
