//! Subformulas that have the same value in every reachable state.
//!
//! Such a closed subformula can be replaced by that constant: a play only ever meets it in a reachable state, and
//! ending a play with the winner that it has anyway changes the winner of no other.

use pmc_core::formula::{Connective, FormulaGraph, GraphBuilder};
use pmc_core::network::Network;
use pmc_core::simplify::simplify_for_search;
use pmc_core::solve::Cycles;
use pmc_formats::{Result, State};
use pmc_graphs::scc::Components;

use super::behind;

/// The closed subformulas that may be asked for after a step, the innermost first.
pub(super) fn inner_subformulas(graph: &FormulaGraph) -> Result<Vec<State>> {
    let cycles = Cycles::of(graph)?;
    let components = &cycles.components;
    let (is_entry, follows_step) = (entries(graph, components), components_after_steps(graph, components));
    // The outermost search is the formula itself, and its goals are operands.
    let top = graph.top().0;
    let is_outermost = cycles.outermost(graph, top);
    let top_waits = graph.disjuncts(top).any(|(_, target)| target == top);
    let is_goal =
        |state| top_waits && graph.disjuncts(top).any(|(edge, target)| target == state && edge.action().is_none());
    let is_inner = |&state: &State| {
        let is_asked_after_step = is_entry[state as usize] && follows_step[components.of[state as usize] as usize];
        let is_of_top = state == top || is_outermost[state as usize] || is_goal(state);
        is_asked_after_step && !is_of_top && graph.literal(state).is_none()
    };
    Ok(components.order.iter().copied().filter(is_inner).collect())
}

/// For each state, whether an edge from another component leads to it.
fn entries(graph: &FormulaGraph, components: &Components) -> Vec<bool> {
    let mut is_entry = vec![false; graph.lts().state_count()];
    for (source, edge) in graph.lts().transitions() {
        is_entry[edge.target as usize] |= !components.together(source, edge.target);
    }
    is_entry
}

/// For each component, whether it has a cycle, or a modality or a cycle lies on a way to it.
fn components_after_steps(graph: &FormulaGraph, components: &Components) -> Vec<bool> {
    let mut follows_step = vec![false; components.count];
    for &state in components.order.iter().rev() {
        let own = components.of[state as usize] as usize;
        for (edge, target) in graph.disjuncts(state) {
            follows_step[components.of[target as usize] as usize] |=
                follows_step[own] || edge.action().is_some() || components.together(state, target);
        }
    }
    follows_step
}

/// The formula that `state` has `value` in some state that the actions of `graph` reach.
pub(super) fn somewhere(graph: &FormulaGraph, network: &Network, state: State, value: bool) -> Result<FormulaGraph> {
    let action_of = |result| graph.alphabet().actions().find(network.labels.text(result));
    simplify_for_search(behind(graph, |builder, root| {
        for action in network.results().into_iter().filter_map(action_of) {
            builder.add_edge(root, Connective::diamond(action), root);
        }
        builder.add_edge(root, if value { Connective::OR } else { Connective::NOT }, state + 1);
    }))
}

/// `graph` with a constant in place of `constant`. States keep their numbers.
pub fn with_constant(graph: &FormulaGraph, constant: State, value: bool) -> FormulaGraph {
    let mut builder = GraphBuilder::new(graph.alphabet().actions().clone());
    for state in graph.lts().states() {
        builder.add_state();
        if state != constant {
            for (edge, target) in graph.disjuncts(state) {
                builder.add_edge(state, edge, target);
            }
        }
    }
    if value {
        let nothing = builder.add_state();
        builder.add_edge(constant, Connective::NOT, nothing);
    }
    builder.finish()
}
