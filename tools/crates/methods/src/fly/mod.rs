//! On-the-fly evaluation: a formula graph on the product of a network, explored only as far as the verdict needs.
//!
//! A position pairs a formula state with a network state. Three searches share the work:
//! [`explicit_game`] builds the game near the root, which settles shallow cases of any shape; [`reach`] covers the
//! outermost part of the formula, where one player only looks for a way out, breadth first on every core; and
//! [`local`] answers the questions that it asks of the rest, depth first. Only the first stores edges.
//! [`probe`] is a search of its own, for verdicts that lie too deep for those.

mod arena;
mod explicit_game;
mod local;
mod probe;
mod reach;
pub mod strategy;

pub use arena::Arena;
pub use explicit_game::{Crossing, ExplicitGame, Guide, Solved};
pub use probe::probe;
pub use reach::{Knowledge, moves_to_cover};

use pmc_formats::Result;
use pmc_runtime::work::{self, cost};

/// Moves that the explicit game gets before the other searches take over.
const SHALLOW: usize = 1 << 15;
/// It gets no more than this part of the budget.
const SHALLOW_PART: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    pub verdict: bool,
    pub positions: usize,
    pub moves: usize,
}

pub fn evaluate(arena: &Arena) -> Result<Outcome> {
    if !arena.is_reachability() {
        let affordable = (work::remaining() / SHALLOW_PART).buys(cost::SEARCHED_TRANSITION);
        let solved = ExplicitGame::new(arena, &|_| true).solve(arena.affordable_moves(SHALLOW.min(affordable)))?;
        if let Some(verdict) = solved.verdict {
            return Ok(Outcome { verdict, positions: solved.values.len(), moves: solved.moves });
        }
    }
    Ok(reach::search(arena, false)?.0)
}

/// The verdict, and what the search has learnt about who wins where.
pub fn evaluate_and_remember<'a>(arena: &'a Arena) -> Result<(Outcome, Knowledge<'a>)> {
    reach::search(arena, true)
}
