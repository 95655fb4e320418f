//! Diagnostics: a part of the product on which the property has the same verdict.
//!
//! A diagnostic is a winning strategy, laid over the product: one transition where the winner chooses, and all
//! that matter where the loser does. It is always read off the real game, whatever guided the search for it.

pub mod bound;
pub mod explain;
mod lift;
pub mod replay;
mod report;
mod routes;
mod shorten;
mod subgraph;
pub mod temporal;
pub mod vacuity;

pub use report::{NO_DIAGNOSTIC, NO_EXPLANATION, Request, STEP, report};
pub use routes::{Trail, from_trail};
pub use subgraph::{Evidence, Run};

use pmc_core::Problem;
use pmc_core::formula::{Compact, FormulaGraph};
use pmc_core::solve::Player;
use pmc_formats::{Error, ErrorKind, Result, State};
use pmc_graphs::explore::StateTable;
use pmc_methods::fly::{self, Arena, Crossing, ExplicitGame, Guide, strategy};
use pmc_methods::symbolic::{self, Scope};
use pmc_methods::walk::{self, Manner, WalkContext};

/// The most moves that are unfolded for a diagnostic.
const MAX_MOVES: usize = 40_000_000;
/// A search this large, without any guide, comes first: what it finds is as short as can be.
const UNGUIDED_MOVES: usize = 400_000;

/// The evidence that is looked for.
#[derive(Clone, Copy, Debug)]
pub struct Wanted {
    verdict: bool,
    /// No search for it unfolds more.
    max_moves: usize,
}

impl Wanted {
    fn of_any_size(verdict: bool) -> Self {
        Self { verdict, max_moves: MAX_MOVES }
    }

    fn small(verdict: bool) -> Self {
        Self { verdict, max_moves: 1_000_000 }
    }

    fn winner(self) -> Player {
        Player::owning(!self.verdict)
    }

    fn other_verdict() -> Error {
        Error::input("the formula does not have this verdict on the network")
    }

    fn too_large(self) -> Error {
        Error::limit(format_args!("the evidence is too much of the product: more than {} transitions", self.max_moves))
    }
}

/// The evidence for the verdict, if it lies near the initial state, or is an invariant that no guide can shorten.
fn unguided(arena: &Arena, wanted: Wanted) -> Result<Option<Evidence>> {
    if let Some(evidence) = search(arena, wanted, &|_| true, UNGUIDED_MOVES)? {
        return Ok(Some(evidence));
    }
    match fly::moves_to_cover(arena, wanted.verdict, wanted.max_moves)? {
        ..=UNGUIDED_MOVES => Ok(None),
        moves if moves <= wanted.max_moves => within_winning_region(arena, wanted).map(Some),
        _ => Err(wanted.too_large()),
    }
}

/// The evidence for the verdict, by a search of the product.
pub fn on_the_fly(arena: &Arena, wanted: Wanted) -> Result<Evidence> {
    unguided(arena, wanted)?.map_or_else(|| within_winning_region(arena, wanted), Ok)
}

/// The evidence for a verdict that probes find.
pub fn by_probes(arena: &Arena, wanted: Wanted) -> Result<Evidence> {
    let near = search(arena, wanted, &|_| true, arena.affordable_moves(UNGUIDED_MOVES))?;
    near.map_or_else(|| probed(arena, wanted), Ok)
}

/// The evidence for a verdict that walks find in this `manner` on `graph`, which that of `arena` is a simplification of.
pub fn by_walks(graph: &FormulaGraph, manner: Manner, arena: &Arena, wanted: Wanted) -> Result<Evidence> {
    let near = search(arena, wanted, &|_| true, arena.affordable_moves(UNGUIDED_MOVES))?;
    let by_walk = || {
        let compact = walk::compact(graph, arena.network)?.ok_or_else(not_found_again)?;
        walked(&compact, manner, arena, wanted)
    };
    near.map_or_else(by_walk, Ok)
}

fn not_found_again() -> Error {
    Error::limit("no method has found the verdict again")
}

/// `compact` has the verdict of the graph of `arena`, for the same reasons or fewer.
fn walked(compact: &Compact, manner: Manner, arena: &Arena, wanted: Wanted) -> Result<Evidence> {
    let network = arena.network;
    let (context, expanded) = (WalkContext::new(compact, network)?, compact.expanded(network));
    let (walked, own_arena) = (context.walk(manner)?.ok_or_else(not_found_again)?, Arena::new(&expanded, network)?);
    let found = search_in_turn(&own_arena, wanted, &[&|step| walked.supports(&own_arena, step)])?;
    let short = shorten::shorten(&own_arena, wanted, &|_| true, found)?;
    lift::lift(&Problem { graph: arena.graph.clone(), network: network.clone() }, wanted, &[&short])
}

/// The evidence for a verdict that decision diagrams find.
pub fn by_diagrams(arena: &Arena, wanted: Wanted) -> Result<Evidence> {
    let guided = || guided_by_diagrams(arena.graph, arena, wanted, &|_| false);
    unguided(arena, wanted)?.map_or_else(guided, Ok)
}

/// The diagrams solve `graph`. The graph of `arena` is the same, but for constants at the leaves.
fn guided_by_diagrams(
    graph: &FormulaGraph,
    arena: &Arena,
    wanted: Wanted,
    is_leaf: &dyn Fn(State) -> bool,
) -> Result<Evidence> {
    let (winner, scope) = (wanted.winner(), Scope { max_moves: wanted.max_moves, is_leaf });
    symbolic::with_knowledge(graph, arena.network, scope, |knowledge| {
        let knowledge = knowledge.ok_or_else(|| wanted.too_large())?;
        let mut passed = StateTable::new(arena.stepper.width());
        knowledge.passed.iter().try_for_each(|state| passed.insert(&arena.stepper.pack(state)).map(drop))?;
        let keeps_winning = |step: Crossing| {
            step.mover != winner || {
                let state: Vec<_> = arena.stepper.unpack(step.target).collect();
                knowledge.holds(arena.formula.get(step.target), &state) == (arena.player_at(step.target) == winner)
            }
        };
        let along_strategy = |step: Crossing| {
            step.mover != winner || passed.find(&arena.network_state(step.target)).is_some() && keeps_winning(step)
        };
        // Under deep alternation, the order of the findings may not be a winning strategy.
        let evidence = search_in_turn(arena, wanted, &[&along_strategy, &keeps_winning])?;
        shorten::shorten(arena, wanted, &keeps_winning, evidence)
    })
}

/// The evidence for a verdict that a search of one state of each orbit finds. It has the states of the real network.
pub fn by_orbits(arena: &Arena, wanted: Wanted) -> Result<Evidence> {
    let near = search(arena, wanted, &|_| true, arena.affordable_moves(UNGUIDED_MOVES))?;
    near.map_or_else(|| guided_by_orbits(arena, wanted), Ok)
}

fn guided_by_orbits(arena: &Arena, wanted: Wanted) -> Result<Evidence> {
    let Some(orbits) = Arena::of_orbits(arena.graph, arena.network, 1.0)? else { return on_the_fly(arena, wanted) };
    let (knowledge, winner) = (fly::evaluate_and_remember(&orbits)?.1, wanted.winner());
    let guide = |step: Crossing| {
        step.mover != winner
            || knowledge.supports(step.target, winner)
            || knowledge.supports(&orbits.representative(step.target), winner)
    };
    // Where two states of one orbit have got different representatives, the guide may lose its way.
    search_in_turn(arena, wanted, &[&guide, &|_| true])
}

fn probed(arena: &Arena, wanted: Wanted) -> Result<Evidence> {
    let (probed, winner) = (fly::probe(arena)?.1, wanted.winner());
    let guide = |step: Crossing| step.mover != winner || probed.supports(step.target, winner);
    shorten::shorten(arena, wanted, &|_| true, search_in_turn(arena, wanted, &[&guide])?)
}

fn within_winning_region(arena: &Arena, wanted: Wanted) -> Result<Evidence> {
    let (knowledge, winner) = (fly::evaluate_and_remember(arena)?.1, wanted.winner());
    let guide = |step: Crossing| step.mover != winner || knowledge.supports(step.target, winner);
    search_in_turn(arena, wanted, &[&guide])
}

/// `None` in place of a limit, after which something else can be tried.
fn unless_too_large<T>(outcome: Result<T>) -> Result<Option<T>> {
    outcome.map(Some).or_else(|error| if error.kind() == ErrorKind::Limit { Ok(None) } else { Err(error) })
}

/// The evidence that the first of `guides` to succeed leads to.
fn search_in_turn(arena: &Arena, wanted: Wanted, guides: &[&Guide]) -> Result<Evidence> {
    for guide in guides {
        if let Some(evidence) = search(arena, wanted, guide, wanted.max_moves)? {
            return Ok(evidence);
        }
    }
    Err(wanted.too_large())
}

fn search(arena: &Arena, wanted: Wanted, guide: &Guide, limit: usize) -> Result<Option<Evidence>> {
    let solved = ExplicitGame::new(arena, guide).solve(limit)?;
    match solved.verdict {
        None => Ok(None),
        Some(found) if found == wanted.verdict => {
            Evidence::of(arena, &strategy::extract(arena, &solved), &solved).map(Some)
        }
        Some(_) => Err(Wanted::other_verdict()),
    }
}

#[cfg(test)]
mod tests;

pmc_runtime::test_with_low_thresholds!();
