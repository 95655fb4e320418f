//! Diagnostics: a part of the product on which the property has the same verdict.
//!
//! A diagnostic is a winning strategy, laid over the product: one transition where the winner chooses, and all
//! that matter where the loser does. It is always read off the real game, whatever guided the search for it.

mod lift;
mod report;
mod routes;
mod shorten;
mod strategy;
mod subgraph;

pub use routes::{Trail, from_trail};

use std::path::Path;

use pmc_formats::{Error, Result};

use crate::graphs::explore::StateTable;
use crate::methods::fly::{self, Arena, Crossing, Guide, Unfolding};
use crate::methods::symbolic;
use crate::problems::network::Network;
use crate::problems::solve::Player;
use crate::runtime;
pub use subgraph::Evidence;

/// The most moves that are unfolded for a diagnostic.
const MAX_MOVES: usize = 40_000_000;
/// A search this large, without any guide, comes first: what it finds is as short as can be.
const UNGUIDED_MOVES: usize = 400_000;

/// Writes the evidence that `find` gives to `path`. A limit reached on the way is told, and is no failure.
pub fn write(network: &Network, verdict: bool, path: &Path, find: impl FnOnce() -> Result<Evidence>) -> Result<()> {
    runtime::set_step("find the diagnostic");
    runtime::attempt("no diagnostic was written", || {
        report::publish(&find()?, network, verdict, path)?;
        runtime::journal::record(0, 0);
        Ok(())
    })
}

/// The evidence for `verdict`, if it lies near the initial state, or is an invariant that no guide can shorten.
fn unguided(arena: &Arena, verdict: bool) -> Result<Option<Evidence>> {
    if let Some(evidence) = search(arena, verdict, &|_| true, UNGUIDED_MOVES)? {
        return Ok(Some(evidence));
    }
    match fly::moves_to_cover(arena, verdict, MAX_MOVES)? {
        ..=UNGUIDED_MOVES => Ok(None),
        moves if moves <= MAX_MOVES => within_winning_region(arena, verdict).map(Some),
        _ => Err(too_large()),
    }
}

/// The evidence for `verdict`, by a search of the product.
pub fn on_the_fly(arena: &Arena, verdict: bool) -> Result<Evidence> {
    unguided(arena, verdict)?.map_or_else(|| within_winning_region(arena, verdict), Ok)
}

/// The evidence for a verdict that probes find.
pub fn by_probes(arena: &Arena, verdict: bool) -> Result<Evidence> {
    let near = search(arena, verdict, &|_| true, arena.affordable_moves(UNGUIDED_MOVES))?;
    near.map_or_else(|| probed(arena, verdict, usize::MAX)?.ok_or_else(too_large), Ok)
}

/// The evidence for a verdict that decision diagrams find.
pub fn by_diagrams(arena: &Arena, verdict: bool) -> Result<Evidence> {
    unguided(arena, verdict)?.map_or_else(|| guided_by_diagrams(arena, verdict), Ok)
}

fn guided_by_diagrams(arena: &Arena, verdict: bool) -> Result<Evidence> {
    let winner = Player::owning(!verdict);
    let evidence = symbolic::with_knowledge(arena.graph, arena.network, MAX_MOVES, |knowledge| {
        let knowledge = knowledge.ok_or_else(too_large)?;
        let mut passed = StateTable::new(arena.stepper.width());
        knowledge.passed.iter().try_for_each(|state| passed.insert(&arena.stepper.pack(state)).map(drop))?;
        let is_won = |position: &[u64]| {
            let state: Vec<_> = arena.stepper.unpack(position).collect();
            knowledge.holds(arena.formula.get(position), &state) == (arena.owner(position) == winner)
        };
        let along_strategy = |step: Crossing| {
            step.mover != winner || passed.find(&arena.network_state(step.target)).is_some() && is_won(step.target)
        };
        if let Some(evidence) = search(arena, verdict, &along_strategy, MAX_MOVES)? {
            return Ok(evidence);
        }
        // Under deep alternation, the order of the findings may not be a winning strategy.
        search(arena, verdict, &|step| step.mover != winner || is_won(step.target), MAX_MOVES)?.ok_or_else(too_large)
    });
    shorten::shorten(arena, verdict, evidence?)
}

fn probed(arena: &Arena, verdict: bool, budget: usize) -> Result<Option<Evidence>> {
    let (Some(probed), winner) = (fly::probe(arena, budget)?.1, Player::owning(!verdict)) else { return Ok(None) };
    let guide = |step: Crossing| step.mover != winner || probed.supports(step.target, winner);
    search(arena, verdict, &guide, MAX_MOVES)?.map(|evidence| shorten::shorten(arena, verdict, evidence)).transpose()
}

fn within_winning_region(arena: &Arena, verdict: bool) -> Result<Evidence> {
    let (_, knowledge) = fly::evaluate_and_remember(arena)?;
    let winner = Player::owning(!verdict);
    let guide = |step: Crossing| step.mover != winner || knowledge.supports(step.target, winner);
    search(arena, verdict, &guide, MAX_MOVES)?.ok_or_else(too_large)
}

fn search(arena: &Arena, verdict: bool, guide: &Guide, limit: usize) -> Result<Option<Evidence>> {
    let solved = Unfolding::new(arena, guide).solve(limit)?;
    match solved.outcome.verdict {
        None => Ok(None),
        Some(found) if found == verdict => {
            Evidence::of(arena, &strategy::extract(arena, &solved), &solved.table).map(Some)
        }
        Some(_) => Err(Error::input("the formula does not have this verdict on the network")),
    }
}

fn too_large() -> Error {
    Error::limit(format_args!("the evidence is too much of the product: more than {MAX_MOVES} transitions"))
}

#[cfg(test)]
mod tests;
