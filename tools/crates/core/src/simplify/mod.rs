//! Making a formula graph small without changing its value on any LTS.

mod binders;
mod chains;
mod constants;
mod expand;
mod idle_actions;
mod implied;
mod paper;
mod simulation;

pub use idle_actions::collapse_idle_actions;
pub use implied::Implied;
pub use paper::apply_paper_laws;

use pmc_formats::Result;
use pmc_graphs::reduce::{self, Equivalence};
use pmc_runtime::tuning::Threshold;

use crate::formula::FormulaGraph;
use crate::solve::Cycles;

/// Up to this many transitions another round costs less than starting a process.
pub const SMALL: Threshold = Threshold::new(20_000, 40);

/// Every reduction we have, in rounds while they pay.
pub fn simplify(graph: FormulaGraph) -> Result<FormulaGraph> {
    reduce_in_rounds(graph, expand::Keep::WhatIsSmaller)
}

/// As [`simplify`], but with no disjunction edge left unless that would make the graph huge. A search then
/// visits one formula state per step of the network, so that breadth first means shortest first.
pub fn simplify_for_search(graph: FormulaGraph) -> Result<FormulaGraph> {
    reduce_in_rounds(graph, expand::Keep::NoDisjunction)
}

/// As [`simplify_for_search`], for a graph that may come from a quotient. A large one does, and has been simplified.
pub fn simplify_unless_large(graph: FormulaGraph) -> Result<FormulaGraph> {
    if graph.lts().transition_count() > SMALL.get() { Ok(graph) } else { simplify_for_search(graph) }
}

fn reduce_in_rounds(mut graph: FormulaGraph, keep: expand::Keep) -> Result<FormulaGraph> {
    loop {
        let before = weight(&graph);
        let cycles = Cycles::of(&graph)?;
        graph = constants::eliminate(graph, &cycles);
        if graph.literal(0).is_some() {
            return Ok(graph);
        }
        // Finding the cycles again would cost much and gain little on a large graph that has hardly changed.
        let hardly_changed = weight(&graph) > SMALL.get().max(before - before / 16);
        let cycles =
            Some(cycles).filter(|cycles| hardly_changed && cycles.components.of.len() == graph.lts().state_count());
        graph = binders::normalise(chains::shortcut(graph), cycles)?;
        // With the binders in normal form, disjunctions behave as hidden steps: a cycle of them is worth
        // nothing, and a state is worth what it can reach through them.
        graph = graph.map_lts(|lts| reduce::minimise(lts, Equivalence::Branching));
        graph = expand::disjunctions(simulation::reduce(graph), keep);
        let after = weight(&graph);
        let goes_on = if after <= SMALL.get() { after < before } else { after < before / 8 };
        if !goes_on {
            return Ok(graph);
        }
    }
}

/// What a graph costs in the steps to come: each state will be paired with those of a component.
pub fn weight(graph: &FormulaGraph) -> usize {
    graph.lts().transition_count() + 3 * graph.lts().state_count()
}
