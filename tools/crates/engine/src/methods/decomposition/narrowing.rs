//! A formula in which one player has fewer options.
//!
//! A player who wins with some of the moves wins with all of them. So each tries the formula without its own more
//! deeply nested options: `[ true* ] (A and B)` is false wherever `[ true* ] A` is.

use pmc_core::formula::{FormulaGraph, Operator};
use pmc_core::simplify::simplify_for_search;
use pmc_core::solve::Cycles;
use pmc_formats::{Result, State};
use pmc_graphs::scc::Components;

/// `graph` in which the player who is for `verdict` leaves each component only by the least nested of its ways out.
/// `None` if that takes nothing away.
pub(super) fn without_deep_options(graph: &FormulaGraph, verdict: bool) -> Result<Option<FormulaGraph>> {
    let components = Cycles::of(graph)?.components;
    let component = |state: State| components.of[state as usize] as usize;
    let (is_opponents, depths) = (states_of_player(graph, !verdict), depths(graph, &components));
    // A state that the opponent may claim too is neither player's alone, and keeps its edges.
    let is_own_exit =
        |source: State, target: State| !is_opponents[source as usize] && !components.together(source, target);

    let mut least_depths = vec![usize::MAX; components.count];
    for (source, edge) in graph.lts().transitions().filter(|&(source, edge)| is_own_exit(source, edge.target)) {
        let least = &mut least_depths[component(source)];
        *least = depths[component(edge.target)].min(*least);
    }
    let narrow = graph.clone().rewrite(|source, edge, target| {
        let is_deep = is_own_exit(source, target) && depths[component(target)] > least_depths[component(source)];
        (!is_deep).then_some((edge, target))
    });
    if narrow.lts().transition_count() == graph.lts().transition_count() {
        return Ok(None);
    }
    simplify_for_search(narrow).map(Some)
}

/// For each state, whether some play comes to it with the move in the hands of the player who is for `verdict`.
fn states_of_player(graph: &FormulaGraph, verdict: bool) -> Vec<bool> {
    let mut is_claimed_for = vec![[false; 2]; graph.lts().state_count()];
    let mut pending = vec![(0, true)];
    while let Some((state, side)) = pending.pop() {
        let is_claimed = &mut is_claimed_for[state as usize][usize::from(side)];
        if !*is_claimed {
            *is_claimed = true;
            for (edge, target) in graph.disjuncts(state) {
                pending.push((target, side != (edge.operator == Operator::Not)));
            }
        }
    }
    is_claimed_for.into_iter().map(|sides| sides[usize::from(verdict)]).collect()
}

/// For each component, the most fixpoints on a path from it, its own included.
fn depths(graph: &FormulaGraph, components: &Components) -> Vec<usize> {
    let mut depths = Vec::with_capacity(components.count);
    // No edge leads to a later component.
    for group in components.groups() {
        let (mut is_fixpoint, mut below) = (false, 0);
        for (_, target) in group.iter().flat_map(|&state| graph.disjuncts(state)) {
            if components.together(group[0], target) {
                is_fixpoint = true;
            } else {
                below = below.max(depths[components.of[target as usize] as usize]);
            }
        }
        depths.push(below + usize::from(is_fixpoint));
    }
    depths
}
