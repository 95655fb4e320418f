//! What is to be decided: a network and a formula graph, and what can be done to a graph alone.

pub mod fluent;
pub mod formula;
pub mod lookalikes;
pub mod network;
pub mod simplify;
pub mod solve;
pub mod unmatched;

use pmc_formats::Result;

use formula::FormulaGraph;
use network::Network;
use simplify::simplify_for_search;

/// The question whether a formula holds in the initial state of a network.
#[derive(Clone, Debug)]
pub struct Problem {
    pub graph: FormulaGraph,
    pub network: Network,
}

impl Problem {
    /// Without the observations that `network` has for other graphs.
    pub fn observing_only_what_is_named(graph: FormulaGraph, mut network: Network) -> Self {
        let named = graph.observations(&network);
        network.observations = named.into_iter().map(|number| network.observations[number].clone()).collect();
        Self { graph, network }
    }

    /// Puts in the place of its graph what `change` makes of that, simplified for a search.
    pub fn change_graph(&mut self, change: impl FnOnce(FormulaGraph) -> FormulaGraph) -> Result<()> {
        self.graph = simplify_for_search(change(std::mem::replace(&mut self.graph, FormulaGraph::constant(false))))?;
        Ok(())
    }

    /// The same problem for the methods that take its network apart: see [`Network::observations_as_rules`].
    pub fn with_observations_as_rules(mut self) -> Result<Self> {
        if !self.network.observations.is_empty() {
            let named = self.graph.named_actions();
            self.network.observations_as_rules(|label| named.contains(label))?;
        }
        Ok(self)
    }

    /// See [`Network::into_read_back`].
    pub fn into_read_back(self) -> Self {
        Self { network: self.network.into_read_back(), ..self }
    }
}

pmc_runtime::test_with_low_thresholds!();
