//! The reachable states of one network, kept for many formulas.

use pmc_core::formula::FormulaGraph;
use pmc_core::network::Network;
use pmc_formats::Result;
use pmc_runtime::work::{self, Exhausted, Work};

use super::equations::Equations;
use super::forward;
use super::orders::in_best_order;
use super::space::{SharedEdges, Space};

pub struct Reachable<'a> {
    network: &'a Network,
    space: Space<'a>,
}

impl<'a> Reachable<'a> {
    /// This and [`Self::verdict`] need a stack of [`stack_bytes`](super::stack_bytes).
    pub fn of(network: &'a Network) -> Result<Self> {
        let (space, _) = in_best_order(&SharedEdges::new(network), |space| space.reachable())?;
        Ok(Self { network, space })
    }

    /// What an attempt has found stays in the caches, so the next one gets there fast.
    pub fn verdict(&mut self, graph: &FormulaGraph, budget: Work) -> Result<std::result::Result<bool, Exhausted>> {
        let equations = Equations::new(graph, self.network)?;
        Ok(work::resume(budget, &mut self.space, |space| forward::verdict(&equations, space)))
    }
}
