//! Parity games, built from moves that carry the priorities.

use std::ops::Not;

use pmc_formats::{HIDDEN, LabelTable, Lts, LtsBuilder, State};
use rustc_hash::FxHashMap;

use crate::formula::Binder;

/// Above the priority of every binder.
const NO_BINDER: u32 = 1 << 30;

/// The prover owns the states under an even number of negations, and wins by even priorities.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Player {
    Prover,
    Refuter,
}

impl Player {
    pub fn owning(negated: bool) -> Self {
        if negated { Self::Refuter } else { Self::Prover }
    }

    pub fn favoured_by(priority: u32) -> Self {
        Self::owning(priority % 2 == 1)
    }
}

impl Not for Player {
    type Output = Self;

    fn not(self) -> Self {
        Self::owning(self == Self::Prover)
    }
}

/// A player who cannot move loses. An endless play goes to whom its lowest recurring priority favours.
#[derive(Debug)]
pub struct Game {
    pub(super) moves: Lts,
    pub(super) owners: Vec<Player>,
    pub(super) priorities: Vec<u32>,
}

/// Builds a game position by position. Behind the caller's positions come a dead end for each player, and
/// then one relay per (binder, target), which holds the priority of the moves that pass it.
#[derive(Debug)]
pub struct GameBuilder {
    position_count: State,
    moves: LtsBuilder,
    owners: Vec<Player>,
    relays: Vec<(u32, State)>,
    relay_numbers: FxHashMap<(u32, State), State>,
}

impl GameBuilder {
    pub fn new(position_count: usize) -> Self {
        Self {
            position_count: position_count as State,
            moves: LtsBuilder::default(),
            owners: Vec::with_capacity(position_count + 2),
            relays: Vec::new(),
            relay_numbers: FxHashMap::default(),
        }
    }

    /// Gives the current position a move, and tells where a strategy that takes it will point.
    pub fn add_move(&mut self, binder: Option<Binder>, target: State) -> State {
        let next = binder.map_or(target, |binder| {
            *self.relay_numbers.entry((binder.priority(), target)).or_insert_with(|| {
                self.relays.push((binder.priority(), target));
                self.position_count + 1 + self.relays.len() as State
            })
        });
        self.moves.push(HIDDEN, next);
        next
    }

    /// Gives the current position a move by which `winner` wins at once.
    pub fn add_win(&mut self, winner: Player) {
        self.moves.push(HIDDEN, self.position_count + State::from(winner == Player::Prover));
    }

    pub fn end_position(&mut self, owner: Player) {
        self.owners.push(owner);
        self.moves.end_state();
    }

    pub fn finish(mut self) -> Game {
        self.end_position(Player::Prover);
        self.end_position(Player::Refuter);
        // A player who moves for ever without passing a binder loses.
        let unbound = |&owner: &Player| NO_BINDER + u32::from(owner == Player::Prover);
        let mut priorities: Vec<u32> = self.owners.iter().map(unbound).collect();
        for (priority, target) in std::mem::take(&mut self.relays) {
            self.moves.push(HIDDEN, target);
            self.end_position(Player::Prover);
            priorities.push(priority);
        }
        Game { moves: self.moves.finish(LabelTable::default()), owners: self.owners, priorities }
    }
}
