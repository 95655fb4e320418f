//! What is to be decided: a network, a property and its formula graph, and what can be done to a graph alone.

pub mod formula;
pub mod fsp;
mod lookalikes;
pub mod network;
pub mod petri;
pub mod property;
pub mod simplify;
pub mod solve;
pub mod temporal;
pub mod triggers;
pub mod unmatched;

use formula::FormulaGraph;
use network::Network;

/// The question whether a formula holds in the initial state of a network.
#[derive(Clone, Debug)]
pub struct Problem {
    pub graph: FormulaGraph,
    pub network: Network,
}

impl Problem {
    /// See [`Network::into_read_back`].
    pub fn into_read_back(self) -> Self {
        Self { network: self.network.into_read_back(), ..self }
    }
}
