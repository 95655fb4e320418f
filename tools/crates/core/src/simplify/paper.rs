//! Laws 2 to 8 of the paper's section 5, and nothing more.

use pmc_formats::{Result, State};
use pmc_graphs::reduce;
use pmc_graphs::scc::Components;

use super::constants;
use crate::formula::{Binder, Connective, FormulaGraph, Operator};
use crate::solve::Cycles;

pub fn apply_paper_laws(graph: FormulaGraph) -> Result<FormulaGraph> {
    let cycles = Cycles::of(&graph)?;
    let graph = constants::eliminate(graph, &cycles).map_lts(reduce::reachable);
    drop(cycles);
    let components = Components::find(graph.lts(), |_, _| true);
    let guards = guards(&graph);
    let lone_negation = |state| match *graph.lts().successors(state) {
        [edge] if graph.alphabet().connective(edge.label) == Connective::NOT => Some(edge.target),
        _ => None,
    };
    let negated: Vec<Option<State>> = graph.lts().states().map(lone_negation).collect();
    let graph = graph.rewrite(|state, edge, target| match (edge.operator, edge.binder) {
        // Law 2. A marked self-loop is true instead, and has gone with the constants.
        (Operator::Or, Some(binder)) if target == state && !binder.marked => None,
        // Law 3.
        (Operator::Not, None) => Some(negated[target as usize].map_or((edge, target), |end| (Connective::OR, end))),
        // Law 4. The paper's second condition forgets that the outer binder must not rank below the inner.
        (Operator::Or, Some(binder)) => {
            let guarded = !binder.marked && guards[state as usize].is_some_and(|outer| outer.block <= binder.block);
            Some((if guarded || !components.together(state, target) { Connective::OR } else { edge }, target))
        }
        _ => Some((edge, target)),
    });
    Ok(graph.map_lts(reduce::reachable))
}

/// For each state, the dominant binder on the one path that leads to it, as far back as there is only one.
fn guards(graph: &FormulaGraph) -> Vec<Option<Binder>> {
    let lts = graph.lts();
    let mut entries = vec![0u8; lts.state_count()];
    entries[0] = 1;
    for edge in lts.edges() {
        entries[edge.target as usize] = entries[edge.target as usize].saturating_add(1);
    }
    let mut guards = vec![None; lts.state_count()];
    let mut stack: Vec<State> = lts.states().filter(|&state| state == 0 || entries[state as usize] > 1).collect();
    while let Some(state) = stack.pop() {
        let is_lone = lts.successors(state).len() == 1;
        for (edge, target) in graph.disjuncts(state).filter(|&(_, target)| entries[target as usize] == 1) {
            guards[target as usize] = Binder::dominant(guards[state as usize], edge.binder.filter(|_| is_lone));
            stack.push(target);
        }
    }
    guards
}
