//! A depth-first solver that keeps its answers, so that any number of questions take linear time together.
//!
//! It finds the strongly connected components of the positions as it goes, by the path-based method. A position
//! is decided as soon as one move wins or all lose. Where one player owns a component of the formula, a win
//! spreads at once to every open position, since they all lead to it; so does a cycle through a marked binder
//! (Couvreur's emptiness check). What is still open in a finished component is lost by that player, or else is
//! solved as a parity game.
//!
//! With a [`Whim`], it takes its moves in a random order and gives up on parts that take too long.

use pmc_formats::{Edge, Result, State};

use super::Arena;
use super::probe::Whim;
use crate::graphs::explore::{StateTable, Successors};
use crate::problems::formula::{Connective, Operator};
use crate::problems::solve::{GameBuilder, Outlook};
use crate::runtime;

/// A position's status is one of these, or `OPEN` plus its place on the stack.
const UNSEEN: u32 = 0;
const LOST: u32 = 1;
const WON: u32 = 2;
const OPEN: u32 = 3;

/// A position on the path of the search.
struct Frame {
    /// Its place on the stack.
    place: u32,
    /// How many of its moves are still on top of `pending`.
    untried: u32,
    /// Its component of the formula.
    component: u32,
    /// Whether a move that was tried leads to an open position.
    waits: bool,
    /// Whether the move that led here was a negation.
    negated: bool,
}

/// The first position of a set on the stack that is known to be strongly connected.
struct Root {
    place: u32,
    /// Whether the move that led here passed a marked binder.
    marked: bool,
}

/// What the expansion of a position tells, besides its moves.
struct Expansion {
    formula: State,
    wins_at_once: bool,
}

pub(super) struct LocalSolver<'a> {
    arena: &'a Arena<'a>,
    table: StateTable,
    status: Vec<u32>,
    stack: Vec<State>,
    frames: Vec<Frame>,
    roots: Vec<Root>,
    pending: Vec<Edge>,
    position: Vec<u64>,
    steps: Successors,
    targets: Successors,
    entered: usize,
    moves: usize,
    budget: usize,
    whim: Option<Whim>,
}

fn status_of(value: bool) -> u32 {
    if value { WON } else { LOST }
}

impl<'a> LocalSolver<'a> {
    pub fn new(arena: &'a Arena, budget: usize) -> Self {
        Self {
            arena,
            table: StateTable::new(arena.stepper.width()),
            status: Vec::new(),
            stack: Vec::new(),
            frames: Vec::new(),
            roots: Vec::new(),
            pending: Vec::new(),
            position: arena.initial(0),
            steps: Successors::default(),
            targets: Successors::default(),
            entered: 0,
            moves: 0,
            budget,
            whim: None,
        }
    }

    /// A solver that can be trusted only where it says that the hero of `whim` wins. Its positions have a polarity.
    pub fn whimsical(arena: &'a Arena, whim: Whim) -> Self {
        Self { whim: Some(whim), ..Self::new(arena, usize::MAX) }
    }

    pub fn has_given_up(&self) -> bool {
        self.whim.as_ref().is_some_and(|whim| whim.has_given_up)
    }

    pub fn positions(&self) -> usize {
        self.entered
    }

    pub fn moves(&self) -> usize {
        self.moves
    }

    /// Counts moves against the budget, and tells whether it holds.
    #[inline]
    pub fn spend(&mut self, moves: usize) -> bool {
        self.moves += moves;
        self.moves <= self.budget
    }

    pub fn known(&self, position: &[u64]) -> Option<bool> {
        self.decided(self.table.find(position)?)
    }

    #[inline]
    fn decided(&self, node: State) -> Option<bool> {
        let status = self.status[node as usize];
        matches!(status, LOST | WON).then_some(status == WON)
    }

    #[inline]
    fn is_known_to_win(&self, edge: Edge) -> bool {
        self.status[edge.target as usize] == status_of(!self.arena.is_negation(edge.label))
    }

    /// Whether the owner of `position` wins. `None` means that the budget ran out, and ends the solver's use.
    pub fn value(&mut self, position: &[u64]) -> Result<Option<bool>> {
        let start = self.table.insert(position)?;
        self.status.resize(self.table.len(), UNSEEN);
        if self.status[start as usize] == UNSEEN {
            self.enter(start, Connective::OR)?;
        }
        while let Some(depth) = self.frames.len().checked_sub(1) {
            if self.moves > self.budget {
                return Ok(None);
            }
            if let Some(entry) = self.whim.as_mut().and_then(|whim| whim.overdue(depth, self.moves)) {
                self.give_up(entry)?;
                continue;
            }
            let frame = &mut self.frames[depth];
            if frame.untried == 0 {
                self.leave(false)?;
                continue;
            }
            frame.untried -= 1;
            let edge = self.pending.pop().expect("a frame's untried moves are pending");
            if self.status[edge.target as usize] == UNSEEN
                && self.enter(edge.target, self.arena.connective(edge.label))?
            {
                continue;
            }
            if self.follow(edge) {
                self.leave(true)?;
            }
        }
        Ok(self.decided(start))
    }

    /// Puts the undecided moves of `node` on top of `pending`.
    fn expand(&mut self, node: State) -> Result<Expansion> {
        let Self { arena, table, position, steps, targets, pending, whim, .. } = self;
        table.read(node, position);
        let state = arena.formula.get(position);
        targets.clear();
        let take = |edge: Edge, words: &[u64]| match (targets.push(edge.label, words), &whim) {
            (target, None) => arena.formula.set(target, edge.target),
            (target, Some(_)) => arena.arrive(edge, target),
        };
        if arena.undecided_moves(position, steps, take) {
            return Ok(Expansion { formula: state, wins_at_once: true });
        }
        let first = pending.len();
        table.insert_all(&targets.words, |target| {
            pending.push(Edge { label: targets.labels[pending.len() - first], target });
        })?;
        if let Some(whim) = whim {
            whim.arrange(arena, position, targets, &mut pending[first..]);
        } else {
            // Moves that get on with the formula are tried first: they lead to wins and cycles sooner.
            let mut idle = first;
            for (rank, (_, words)) in targets.iter(position.len()).enumerate() {
                if arena.formula.get(words) == state {
                    pending.swap(idle, first + rank);
                    idle += 1;
                }
            }
        }
        self.status.resize(self.table.len(), UNSEEN);
        Ok(Expansion { formula: state, wins_at_once: false })
    }

    /// Begins the search of `node`, and returns false if it was won without one.
    fn enter(&mut self, node: State, via: Connective) -> Result<bool> {
        let first = self.pending.len();
        let Expansion { formula, wins_at_once } = self.expand(node)?;
        self.entered += 1;
        // A probe looks at many positions that have no move, but whose steps must still be found.
        self.moves += (self.pending.len() - first).max(if self.whim.is_some() { self.steps.len() } else { 0 });
        if self.entered.is_multiple_of(4096) {
            runtime::report_progress(self.table.len(), self.moves);
        }
        if wins_at_once || self.pending[first..].iter().any(|&edge| self.is_known_to_win(edge)) {
            self.pending.truncate(first);
            self.status[node as usize] = WON;
            return Ok(false);
        }
        let (place, untried) = (self.stack.len() as u32, (self.pending.len() - first) as u32);
        let component = self.arena.cycles.components.of[formula as usize];
        if let Some(whim) =
            self.whim.as_mut().filter(|_| self.frames.last().is_none_or(|caller| caller.component != component))
        {
            whim.allow(self.frames.len(), self.moves);
        }
        self.status[node as usize] = OPEN + place;
        self.stack.push(node);
        self.roots.push(Root { place, marked: via.binder.is_some_and(|binder| binder.marked) });
        self.frames.push(Frame { place, untried, component, waits: false, negated: via.operator == Operator::Not });
        Ok(true)
    }

    /// Takes a move of the current position to one that was seen before, and tells whether that wins.
    fn follow(&mut self, edge: Edge) -> bool {
        let Some(place) = self.status[edge.target as usize].checked_sub(OPEN) else {
            return self.is_known_to_win(edge);
        };
        let mut marked = self.arena.connective(edge.label).binder.is_some_and(|binder| binder.marked);
        while let Some(root) = self.roots.pop_if(|root| root.place > place) {
            marked |= root.marked;
        }
        let frame = self.frames.last_mut().expect("a move has a source");
        frame.waits = true;
        marked && self.arena.cycles.outlooks[frame.component as usize] == Outlook::Looping
    }

    /// Ends the search of the current position, which `wins` or has no move left, and tells its callers.
    fn leave(&mut self, mut wins: bool) -> Result<()> {
        while let Some(frame) = self.frames.pop() {
            self.pending.truncate(self.pending.len() - frame.untried as usize);
            let node = self.stack[frame.place as usize];
            let contested = self.arena.cycles.outlooks[frame.component as usize] == Outlook::Contested;
            if wins && !contested {
                if self.frames.last().is_some_and(|caller| caller.component == frame.component) {
                    continue;
                }
                self.close(frame.place, WON);
            } else {
                if wins || !frame.waits {
                    self.status[node as usize] = status_of(wins);
                }
                if self.roots.last().is_some_and(|root| root.place == frame.place) {
                    if contested {
                        self.play(frame.place)?;
                    }
                    self.close(frame.place, LOST);
                }
            }
            let value = self.decided(node);
            wins = value == Some(!frame.negated);
            if !wins {
                self.frames.last_mut().into_iter().for_each(|caller| caller.waits |= value.is_none());
                break;
            }
        }
        Ok(())
    }

    /// Counts all that is open from frame `entry` on as lost by the hero. That frame is the first in its component of
    /// the formula, so nothing below it waits for any of this.
    fn give_up(&mut self, entry: usize) -> Result<()> {
        let hero = self.whim.as_ref().expect("only a whim gives up").hero;
        let Frame { place, negated, .. } = self.frames[entry];
        let untried: usize = self.frames.drain(entry..).map(|frame| frame.untried as usize).sum();
        self.pending.truncate(self.pending.len() - untried);
        let first = self.stack[place as usize];
        for &node in &self.stack[place as usize..] {
            if self.status[node as usize] >= OPEN {
                self.table.read(node, &mut self.position);
                self.status[node as usize] = status_of(self.arena.owner(&self.position) != hero);
            }
        }
        self.close(place, LOST);
        if self.decided(first) == Some(!negated) { self.leave(true) } else { Ok(()) }
    }

    /// Takes the positions from `place` up off the stack, and gives `status` to those still open.
    fn close(&mut self, place: u32, status: u32) {
        for node in self.stack.drain(place as usize..) {
            if self.status[node as usize] >= OPEN {
                self.status[node as usize] = status;
            }
        }
        while self.roots.pop_if(|root| root.place >= place).is_some() {}
    }

    /// Decides the open positions of the finished component that begins at `base` on the stack.
    fn play(&mut self, base: u32) -> Result<()> {
        let members = base as usize..self.stack.len();
        if members.clone().all(|place| self.decided(self.stack[place]).is_some()) {
            return Ok(());
        }
        let (mut game, mut owners) = (GameBuilder::new(members.len()), Vec::with_capacity(members.len()));
        for place in members.clone() {
            let (node, first) = (self.stack[place], self.pending.len());
            // A decided position may have moves that were never tried, and the game has no use for them.
            let state = if self.decided(node).is_none() { self.expand(node)?.formula } else { 0 };
            let owner = self.arena.cycles.owner(state);
            for &edge in &self.pending[first..] {
                if let Some(place) = self.status[edge.target as usize].checked_sub(OPEN) {
                    game.add_move(self.arena.connective(edge.label).binder, place - base);
                } else if self.is_known_to_win(edge) {
                    game.add_win(owner);
                }
            }
            self.pending.truncate(first);
            game.end_position(owner);
            owners.push(owner);
        }
        for ((&node, owner), winner) in self.stack[members].iter().zip(owners).zip(game.finish().solve().winners) {
            if self.status[node as usize] >= OPEN {
                self.status[node as usize] = status_of(owner == winner);
            }
        }
        Ok(())
    }
}
