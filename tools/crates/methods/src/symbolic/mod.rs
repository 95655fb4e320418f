//! The symbolic method: a formula graph on a network, with sets of states as decision diagrams.
//!
//! A rule is a product of local relations, one for each component that takes part, which is the case that saturation
//! was made for. Where components are tightly coupled, or a nested formula watches all of them, no quotient stays
//! small, but a diagram often does.

mod backward;
mod convergence;
mod equations;
mod forward;
mod history;
mod orders;
mod reachable;
mod space;
mod strategy;

pub use reachable::{Attempt, Reachable};
pub use strategy::{Knowledge, Scope};

use num_bigint::BigUint;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::Network;
use pmc_formats::{HIDDEN, Result};
use pmc_graphs::diagrams::Survey;
use pmc_runtime::work::race::PLAIN_STACK_BYTES;

use super::prepare::merge_labels;
use equations::Equations;
use orders::in_best_order;
use space::SharedEdges;

pub struct Outcome {
    pub verdict: bool,
    /// The nodes in memory at the end.
    pub nodes: usize,
    /// The links of nodes that were looked at, in the order of levels that has won.
    pub links: usize,
}

pub fn decide(graph: &FormulaGraph, network: &Network) -> Result<Outcome> {
    let (equations, shared) = (Equations::new(graph, network)?, SharedEdges::new(network));
    let (space, verdict) = in_best_order(&shared, |space| forward::verdict(&equations, space))?;
    Ok(Outcome { verdict, nodes: space.forest.node_count(), links: space.forest.links_seen() })
}

/// Gives `explain` what is known about who wins where, or `None` if the strategy has too many moves. The calling thread
/// needs a stack of [`stack_bytes`].
pub fn with_knowledge<T>(
    graph: &FormulaGraph,
    network: &Network,
    scope: Scope,
    explain: impl FnOnce(Option<Knowledge>) -> Result<T>,
) -> Result<T> {
    let (equations, shared) = (Equations::new(graph, network)?, SharedEdges::new(network));
    let (mut space, _) = in_best_order(&shared, |space| space.reachable())?;
    explain(strategy::knowledge(&equations, &mut space, network, scope)?)
}

/// Operations on diagrams recurse once for each component.
pub fn stack_bytes(network: &Network) -> usize {
    const BYTES_PER_LEVEL: usize = 4 << 10;
    PLAIN_STACK_BYTES + BYTES_PER_LEVEL * network.components.len()
}

/// The reachable states, and the level of each component.
pub fn survey(network: Network) -> Result<(Survey, Vec<usize>)> {
    let network = without_results(network);
    let shared = SharedEdges::new(&network);
    let (space, reachable) = in_best_order(&shared, |space| space.reachable())?;
    let mut levels = vec![0; space.order.len()];
    for (level, &component) in space.order.iter().enumerate() {
        levels[component] = level;
    }
    Ok((space.forest.survey(&reachable), levels))
}

/// The same states and steps, by fewer rules.
fn without_results(mut network: Network) -> Network {
    network.observations.clear();
    for rule in &mut network.rules {
        rule.result = HIDDEN;
    }
    merge_labels(&mut network);
    network
}

/// The exact sizes of a product.
pub struct Census {
    pub states: BigUint,
    pub deadlocks: BigUint,
}

pub fn census(network: Network) -> Result<Census> {
    let network = without_results(network);
    let shared = SharedEdges::new(&network);
    let (mut space, reachable) = in_best_order(&shared, |space| space.reachable())?;
    let (states, alive) = (space.forest.count(&reachable), space.enabled(&[HIDDEN], &reachable));
    Ok(Census { deadlocks: &states - space.forest.count(&alive), states })
}
