//! What a method keeps from one question about a network to the next.

use pmc_core::formula::FormulaGraph;
use pmc_formats::Result;
use pmc_runtime::work::Work;

pub trait Session: Send {
    /// Works on one question for about `budget`. What all questions need, such as the reachable states, is found in the
    /// first attempt that needs it, whatever that takes.
    fn attempt(&mut self, graph: &FormulaGraph, budget: Work) -> Result<Progress>;
}

/// What has come of an attempt.
pub enum Progress {
    Verdict(bool),
    /// A simpler graph with the same verdict.
    Simpler(FormulaGraph),
    /// A larger budget may do more.
    OutOfBudget,
    /// No budget will.
    Stuck,
}
