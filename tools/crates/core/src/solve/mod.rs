//! Solving: parity games, and the states of a formula graph that are constant.

mod constants;
mod cycles;
mod game;
mod parity;

pub use constants::{Truth, evaluate};
pub use cycles::{Acceptance, Cycles};
pub use game::{GameBuilder, Player};

use pmc_formats::Result;

use crate::formula::FormulaGraph;

/// The value of `graph` if it is the same on every LTS by the constant analysis.
pub fn verdict(graph: &FormulaGraph) -> Result<Option<bool>> {
    Ok(evaluate(graph, &Cycles::of(graph)?)[0].known())
}

#[cfg(test)]
mod tests;
