//! Deep probes: many depth-first searches in a seeded random order, each of them short.
//!
//! A search that is complete spends all its time near the initial state, or in the first subformula that it meets. A
//! probe runs ahead like a random walk that never crosses its own path, and gives up on what takes too long. It plays
//! for one player, the *hero*, and counts whatever it has given up as lost by the hero. That only takes winning
//! strategies away, so a win that it finds is a win in the real game: a path, a lasso, or several of them nested.

use std::hash::BuildHasher;

use fastrand::Rng;
use pmc_core::solve::Player;
use pmc_formats::{Edge, Result};
use pmc_graphs::explore::Successors;
use pmc_runtime as runtime;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, cost};
use rustc_hash::FxBuildHasher;

use super::local::LocalSolver;
use super::{Arena, Outcome};

/// The moves of the shortest probes.
const UNIT: Threshold = Threshold::new(8_000, 4);
/// No subformula gets fewer moves.
const LEAST_ALLOWANCE: Threshold = Threshold::new(300, 1);
/// A subformula gets the allowance of the formula around it, divided by one of these.
const SHARES: [usize; 3] = [2, 16, 128];
/// How far a probe prefers the same steps everywhere, out of 256. Even chances keep a walk in the most typical states;
/// a strong bias lets some components run far ahead of the others.
const BIASES: [u64; 4] = [0, 128, 224, 254];

/// The chance choices of one probe.
pub(super) struct Probe {
    pub hero: Player,
    pub has_given_up: bool,
    random: Rng,
    /// Mixed into the score of each step, so that each probe prefers other steps.
    salt: u64,
    bias: u64,
    allowance: usize,
    /// One for each component of the formula on the path of the search.
    deadlines: Vec<Deadline>,
}

#[derive(Clone, Copy)]
struct Deadline {
    /// The first frame in that component.
    entry: usize,
    allowance: usize,
    /// The count of moves at which it is given up.
    due: usize,
}

impl Probe {
    fn new(seed: u64, hero: Player, allowance: usize) -> Self {
        let mut random = Rng::with_seed(seed);
        let (salt, bias) = (random.u64(..), BIASES[random.usize(..BIASES.len())]);
        Self { hero, has_given_up: false, random, salt, bias, allowance, deadlines: Vec::new() }
    }

    /// Notes that frame `entry` begins a new component of the formula, after `moves` moves.
    pub fn allow(&mut self, entry: usize, moves: usize) {
        while self.deadlines.pop_if(|deadline| deadline.entry >= entry).is_some() {}
        let share = SHARES[self.random.usize(..SHARES.len())];
        let (allowance, latest) = match self.deadlines.last() {
            // The root is mostly a mere negation.
            Some(outer) if entry == 1 => (outer.allowance, outer.due),
            Some(outer) => ((outer.allowance / share).max(LEAST_ALLOWANCE.get()), outer.due),
            None => (self.allowance, usize::MAX),
        };
        self.deadlines.push(Deadline { entry, allowance, due: latest.min(moves + allowance) });
    }

    /// The frame from which on to give up, if any. `top` is the last frame.
    pub fn overdue(&mut self, top: usize, moves: usize) -> Option<usize> {
        while self.deadlines.pop_if(|deadline| deadline.entry > top).is_some() {}
        let entry = self.deadlines.last().filter(|deadline| moves > deadline.due)?.entry;
        self.has_given_up = true;
        Some(entry)
    }

    /// Puts `moves`, which lead from `source` to `targets`, in the reverse of the order in which to try them: first
    /// those that get on with the formula, and of each kind one at random before the others.
    pub fn arrange(&mut self, arena: &Arena, source: &[u64], targets: &Successors, moves: &mut [Edge]) {
        let here = arena.formula.get(source);
        let (mut ends, mut best_of_kind) = ([0; 3], [None; 3]);
        let mut ranked = Vec::with_capacity(moves.len());
        for (&edge, (_, target)) in moves.iter().zip(targets.iter(source.len())) {
            let there = arena.formula.get(target);
            let kind = usize::from(there != here) + usize::from(!arena.cycles.components.together(here, there));
            // The bits that a step changes tell it from the others, wherever it is taken and whatever its label.
            let change =
                source.iter().zip(target).fold(self.salt, |sum, (old, new)| FxBuildHasher.hash_one((sum, old ^ new)));
            let score = (change >> 24 & 0xffff) * self.bias + u64::from(self.random.u16(..)) * (256 - self.bias);
            best_of_kind[kind] = best_of_kind[kind].max(Some((score, ends[kind])));
            ranked.push((kind, ends[kind], edge));
            ends[kind] += 1;
        }
        let starts = [0, ends[0], ends[0] + ends[1]];
        ranked.into_iter().for_each(|(kind, rank, edge)| moves[starts[kind] + rank] = edge);
        for (kind, (_, rank)) in best_of_kind.into_iter().enumerate().filter_map(|(kind, best)| Some((kind, best?))) {
            moves.swap(starts[kind] + rank, starts[kind] + ends[kind] - 1);
        }
    }
}

/// What the probe that has found the verdict knows.
pub struct Probed<'a> {
    arena: &'a Arena<'a>,
    solver: LocalSolver<'a>,
}

impl Probed<'_> {
    /// Whether a strategy of `winner` may need `position`, a position of an explicit game.
    pub fn supports(&self, position: &[u64], winner: Player) -> bool {
        self.arena.is_shallow(self.arena.formula.get(position))
            || self.solver.known(position) == Some(self.arena.player_at(position) == winner)
    }
}

/// Probes until one finds the verdict, which may be never. The probes are always the same ones.
pub fn probe<'a>(arena: &'a Arena) -> Result<(Outcome, Probed<'a>)> {
    // Where one player only looks for a path, the other would have to cover the whole product.
    let seeker = Player::owning(arena.top.1);
    let heroes = if arena.is_reachability() { [seeker; 2] } else { [seeker, !seeker] };
    let (root, mut positions, mut moves) = (arena.initial(0), 0, 0);
    for (seed, (length, hero)) in (0..).zip(luby().flat_map(|length| heroes.map(|hero| (length, hero)))) {
        work::spend(cost::CALL);
        let mut solver = LocalSolver::probing(arena, Probe::new(seed, hero, UNIT.get() * length));
        let verdict = solver.value(&root)?;
        positions += solver.positions();
        moves += solver.moves().max(1);
        if Player::owning(!verdict) == hero || !solver.has_given_up() {
            return Ok((Outcome { verdict, positions, moves }, Probed { arena, solver }));
        }
        runtime::report_progress(positions, moves);
    }
    unreachable!("the lengths have no end")
}

/// 1, 1, 1, 4, 1, 1, 1, 4, ... 16, ...: about as much time for each length, as in the restarts of Luby, Sinclair and
/// Zuckerman, since nothing tells how deep the verdict lies.
fn luby() -> impl Iterator<Item = usize> {
    (1_usize..).map(|count| 1 << (count.trailing_zeros() / 2 * 2))
}
