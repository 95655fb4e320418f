//! The symbolic method: a formula graph on a network, with sets of states as decision diagrams.
//!
//! A rule is a product of local relations, one for each component that takes part, which is the case that saturation
//! was made for. Where components are tightly coupled, or a nested formula watches all of them, no quotient stays
//! small, but a diagram often does.

mod backward;
mod equations;
mod forward;
mod history;
mod race;
mod space;
mod strategy;

pub use strategy::Knowledge;

use num_bigint::BigUint;
use pmc_formats::{HIDDEN, Result};

use super::prepare::merge_labels;
use crate::graphs::diagrams::Bounded;
use crate::problems::formula::FormulaGraph;
use crate::problems::network::Network;
use equations::Equations;
use race::Race;
use space::{Model, Space};

/// How the journal names it.
pub const STEP: &str = "decision diagrams";
pub const RESTART_STEP: &str = "decision diagrams from the start";

pub struct Outcome {
    /// `None` if the budget ran out.
    pub verdict: Option<bool>,
    /// The nodes in memory at the end.
    pub nodes: usize,
    pub work: usize,
}

/// The verdict, unless it takes more than about `budget` work, which counts the links of nodes that are looked at.
pub fn decide(graph: &FormulaGraph, network: &Network, budget: usize) -> Result<Outcome> {
    let (equations, model) = (Equations::new(graph, network)?, Model::new(network));
    let (mut race, needs_all) = (Race::new(&model, budget), forward::needs_reachable_states(&equations));
    // What comes after the reachable states tells little more about an order, and would cost as much for each.
    let heat = |space: &mut Space| {
        if needs_all { space.reachable().map(|_| None) } else { forward::verdict(&equations, space).map(Some) }
    };
    let Ok((mut space, verdict)) = race.run(heat) else {
        return Ok(Outcome { verdict: None, nodes: 0, work: race.spent });
    };
    if std::env::var_os("DBG").is_some() {
        eprint!("heat {} of {}; ", space.forest.work() / 1000, race.spent / 1000);
    }
    let verdict = verdict.or_else(|| forward::verdict(&equations, &mut space).ok());
    if std::env::var_os("DBG").is_some() {
        eprintln!("all {}", space.forest.work() / 1000);
    }
    Ok(Outcome { verdict, nodes: space.forest.node_count(), work: race.spent + space.forest.work() })
}

/// Gives `explain` what is known about who wins where, or `None` if a strategy takes more than `limit` moves.
pub fn with_knowledge<T>(
    graph: &FormulaGraph,
    network: &Network,
    limit: usize,
    explain: impl FnOnce(Option<Knowledge>) -> Result<T>,
) -> Result<T> {
    let (equations, model) = (Equations::new(graph, network)?, Model::new(network));
    let (mut space, _) = without_budget(Race::new(&model, usize::MAX).run(|space| space.reachable()));
    explain(strategy::knowledge(&equations, &mut space, network, limit)?)
}

/// The exact sizes of a product.
pub struct Census {
    pub states: BigUint,
    pub deadlocks: BigUint,
}

pub fn census(mut network: Network) -> Census {
    network.rules.iter_mut().for_each(|rule| rule.result = HIDDEN);
    merge_labels(&mut network);
    let model = Model::new(&network);
    let (mut space, reachable) = without_budget(Race::new(&model, usize::MAX).run(|space| space.reachable()));
    let (states, alive) = (space.forest.count(&reachable), without_budget(space.enabled(&[HIDDEN], &reachable)));
    Census { deadlocks: &states - space.forest.count(&alive), states }
}

fn without_budget<T>(outcome: Bounded<T>) -> T {
    outcome.expect("there is no budget to exceed")
}
