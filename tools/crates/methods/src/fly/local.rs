//! A depth-first solver that keeps its answers, so that any number of questions take linear time together.
//!
//! It finds the strongly connected components of the positions as it goes, by the path-based method. A position
//! is decided as soon as one move wins or all lose. Where one player owns a component of the formula, a win
//! spreads at once to every open position, since they all lead to it; so does a cycle through a marked binder
//! (Couvreur's emptiness check). What is still open in a finished component is lost by that player, or else is
//! solved as a parity game.
//!
//! As a [`Probe`], it takes its moves in a random order and gives up on parts that take too long.

use pmc_core::formula::{Connective, Operator};
use pmc_core::solve::{Acceptance, GameBuilder};
use pmc_formats::{Edge, Result, State};
use pmc_graphs::explore::{StateTable, Successors};
use pmc_runtime as runtime;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, Work, cost};

use super::Arena;
use super::probe::Probe;

/// The work is spent in batches of this much.
const BATCH: Threshold<Work> = Threshold::new(Work::microseconds(50), Work::ZERO);

/// What is known of a position.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Status {
    Unseen,
    /// Whether its owner wins.
    Decided(bool),
    /// It has this place on the stack.
    Open(u32),
}

/// The status of each position, in one word.
#[derive(Default)]
struct Statuses(Vec<u32>);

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
    statuses: Statuses,
    /// The positions whose strongly connected component is not finished, in the order in which they were entered.
    stack: Vec<State>,
    frames: Vec<Frame>,
    roots: Vec<Root>,
    /// The untried moves of all frames, the next one last.
    pending: Vec<Edge>,
    /// Room for the position in hand, the transitions of its network state, and the targets of its moves.
    position: Vec<u64>,
    steps: Successors,
    targets: Successors,
    entered: usize,
    moves: usize,
    unspent: Work,
    probe: Option<Probe>,
}

impl<'a> LocalSolver<'a> {
    pub fn new(arena: &'a Arena) -> Self {
        Self {
            arena,
            table: StateTable::new(arena.stepper.width()),
            statuses: Statuses::default(),
            stack: Vec::new(),
            frames: Vec::new(),
            roots: Vec::new(),
            pending: Vec::new(),
            position: arena.initial(0),
            steps: Successors::default(),
            targets: Successors::default(),
            entered: 0,
            moves: 0,
            unspent: Work::ZERO,
            probe: None,
        }
    }

    /// A solver that can be trusted only where it says that the hero of `probe` wins. Its positions have a polarity.
    pub fn probing(arena: &'a Arena, probe: Probe) -> Self {
        Self { probe: Some(probe), ..Self::new(arena) }
    }

    pub fn has_given_up(&self) -> bool {
        self.probe.as_ref().is_some_and(|probe| probe.has_given_up)
    }

    pub fn positions(&self) -> usize {
        self.entered
    }

    pub fn moves(&self) -> usize {
        self.moves
    }

    pub fn known(&self, position: &[u64]) -> Option<bool> {
        self.statuses.value(self.table.find(position)?)
    }

    /// Whether the owner of `position` wins.
    pub fn value(&mut self, position: &[u64]) -> Result<bool> {
        let start = self.table.insert(position)?;
        self.statuses.cover(self.table.len());
        if self.statuses.get(start) == Status::Unseen {
            self.enter(start, Connective::OR)?;
        }
        while !self.frames.is_empty() {
            if let Some(entry) = self.overdue_frame() {
                self.give_up(entry)?;
            } else if let Some(edge) = self.next_untried_move() {
                self.try_move(edge)?;
            } else {
                self.leave(false)?;
            }
        }
        Ok(self.statuses.value(start).expect("with the last frame, the last component is finished"))
    }

    fn overdue_frame(&mut self) -> Option<usize> {
        self.probe.as_mut()?.overdue(self.frames.len() - 1, self.moves)
    }

    /// Takes a move of the current position off `pending`.
    #[inline]
    fn next_untried_move(&mut self) -> Option<Edge> {
        let frame = self.frames.last_mut()?;
        frame.untried = frame.untried.checked_sub(1)?;
        self.pending.pop()
    }

    #[inline]
    fn try_move(&mut self, edge: Edge) -> Result<()> {
        if self.statuses.get(edge.target) == Status::Unseen {
            self.enter(edge.target, self.arena.connective(edge.label))?;
            if let Status::Open(_) = self.statuses.get(edge.target) {
                // It has a frame now, and its value comes back when that is left.
                return Ok(());
            }
        }
        let wins = match self.statuses.get(edge.target) {
            Status::Open(place) => self.close_cycle(edge, place),
            _ => self.is_known_to_win(edge),
        };
        if wins { self.leave(true) } else { Ok(()) }
    }

    #[inline]
    fn is_known_to_win(&self, edge: Edge) -> bool {
        self.statuses.get(edge.target) == Status::Decided(!self.arena.is_negation(edge.label))
    }

    /// Gives `node` a frame, unless it is won without a search.
    fn enter(&mut self, node: State, via: Connective) -> Result<()> {
        let first = self.pending.len();
        let Expansion { formula, wins_at_once } = self.expand(node)?;
        let untried = self.pending.len() - first;
        self.entered += 1;
        // A probe looks at many positions that have no move, but whose steps must still be found.
        self.moves += if self.probe.is_some() { untried.max(self.steps.len()) } else { untried };
        if wins_at_once || self.pending[first..].iter().any(|&edge| self.is_known_to_win(edge)) {
            self.pending.truncate(first);
            self.statuses.set(node, Status::Decided(true));
            return Ok(());
        }
        let component = self.arena.cycles.components.of[formula as usize];
        let begins_component = !self.is_caller_in(component);
        if let Some(probe) = &mut self.probe
            && begins_component
        {
            probe.allow(self.frames.len(), self.moves);
        }
        let (place, negated) = (self.stack.len() as u32, via.operator == Operator::Not);
        self.statuses.set(node, Status::Open(place));
        self.stack.push(node);
        self.roots.push(Root { place, marked: via.binder.is_some_and(|binder| binder.marked) });
        self.frames.push(Frame { place, untried: untried as u32, component, waits: false, negated });
        Ok(())
    }

    fn is_caller_in(&self, component: u32) -> bool {
        self.frames.last().is_some_and(|caller| caller.component == component)
    }

    /// Puts the undecided moves of `node` on top of `pending`.
    fn expand(&mut self, node: State) -> Result<Expansion> {
        self.table.read(node, &mut self.position);
        let formula = self.arena.formula.get(&self.position);
        let wins_at_once = self.find_targets();
        self.count_expansion();
        if !wins_at_once {
            let Self { table, targets, pending, .. } = self;
            let first = pending.len();
            table.insert_all(&targets.words, |target| {
                pending.push(Edge { label: targets.labels[pending.len() - first], target });
            })?;
            self.statuses.cover(self.table.len());
            self.arrange_moves(first, formula);
        }
        Ok(Expansion { formula, wins_at_once })
    }

    /// Fills `targets` for the position in hand, and tells whether a move wins without a search.
    #[inline]
    fn find_targets(&mut self) -> bool {
        let Self { arena, position, steps, targets, probe, .. } = self;
        targets.clear();
        arena.undecided_moves(position, steps, |edge, words| {
            let target = targets.push(edge.label, words);
            if probe.is_some() {
                arena.arrive(edge, target);
            } else {
                arena.formula.set(target, edge.target);
            }
        })
    }

    #[inline]
    fn count_expansion(&mut self) {
        let price = if self.probe.is_some() { cost::probed_move } else { cost::look_up };
        let moves = price(self.position.len(), self.table.len()) * (1 + self.targets.len());
        self.unspent += cost::DEEP_STATE + self.steps.take_work() + moves;
        if self.unspent > BATCH.get() {
            work::spend(std::mem::take(&mut self.unspent));
            if self.probe.is_none() {
                runtime::report_progress(self.table.len(), self.moves);
            }
        }
    }

    /// Orders the moves from `first` on, which leave formula state `source`.
    #[inline]
    fn arrange_moves(&mut self, first: usize, source: State) {
        let moves = &mut self.pending[first..];
        if let Some(probe) = &mut self.probe {
            return probe.arrange(self.arena, &self.position, &self.targets, moves);
        }
        // Moves that get on with the formula lead to wins and cycles sooner, so the others are tried last.
        let mut idle = 0;
        for (rank, (_, target)) in self.targets.iter(self.position.len()).enumerate() {
            if self.arena.formula.get(target) == source {
                moves.swap(idle, rank);
                idle += 1;
            }
        }
    }

    /// Takes a move of the current position back to the open one at `place`, which makes all between them strongly
    /// connected. Tells whether that wins: by a cycle through a marked binder, where one player has every choice.
    fn close_cycle(&mut self, edge: Edge, place: u32) -> bool {
        let mut is_marked = self.arena.connective(edge.label).binder.is_some_and(|binder| binder.marked);
        while let Some(root) = self.roots.pop_if(|root| root.place > place) {
            is_marked |= root.marked;
        }
        let frame = self.frames.last_mut().expect("a move has a source");
        frame.waits = true;
        is_marked && self.arena.cycles.acceptances[frame.component as usize] == Acceptance::Looping
    }

    /// Ends the search of the current position, which `wins` or has no move left, and that of each caller that wins by
    /// it in turn.
    fn leave(&mut self, mut wins: bool) -> Result<()> {
        while let Some(frame) = self.frames.pop() {
            self.pending.truncate(self.pending.len() - frame.untried as usize);
            let node = self.stack[frame.place as usize];
            let is_contested = self.arena.cycles.acceptances[frame.component as usize] == Acceptance::Contested;
            if wins && !is_contested {
                // One player owns the component, so the win goes up to its first frame, and from there to all that is open.
                if self.is_caller_in(frame.component) {
                    continue;
                }
                self.close(frame.place, true);
            } else {
                self.settle(&frame, wins, is_contested)?;
            }
            let value = self.statuses.value(node);
            wins = value == Some(!frame.negated);
            if !wins {
                if let Some(caller) = self.frames.last_mut() {
                    caller.waits |= value.is_none();
                }
                break;
            }
        }
        Ok(())
    }

    /// Decides the position of a `frame` that has been left, if it waits for no other. If it is the first of its
    /// strongly connected component, that is finished now, and all of it is decided.
    fn settle(&mut self, frame: &Frame, wins: bool, is_contested: bool) -> Result<()> {
        if wins || !frame.waits {
            self.statuses.set(self.stack[frame.place as usize], Status::Decided(wins));
        }
        if self.roots.last().is_some_and(|root| root.place == frame.place) {
            if is_contested {
                self.solve_as_game(frame.place)?;
            }
            self.close(frame.place, false);
        }
        Ok(())
    }

    /// Counts all that is open from frame `entry` on as lost by the hero. That frame is the first in its component of
    /// the formula, so nothing below it waits for any of this.
    fn give_up(&mut self, entry: usize) -> Result<()> {
        let hero = self.probe.as_ref().expect("only a probe gives up").hero;
        let Frame { place, negated, .. } = self.frames[entry];
        let untried: usize = self.frames[entry..].iter().map(|frame| frame.untried as usize).sum();
        self.frames.truncate(entry);
        self.pending.truncate(self.pending.len() - untried);
        let first = self.stack[place as usize];
        for &node in &self.stack[place as usize..] {
            self.table.read(node, &mut self.position);
            self.statuses.decide_if_open(node, self.arena.player_at(&self.position) != hero);
        }
        self.close(place, false);
        let caller_wins = self.statuses.value(first) == Some(!negated);
        if caller_wins { self.leave(true) } else { Ok(()) }
    }

    /// Takes the positions from `place` up off the stack, and gives `value` to those still open.
    fn close(&mut self, place: u32, value: bool) {
        for node in self.stack.drain(place as usize..) {
            self.statuses.decide_if_open(node, value);
        }
        while self.roots.last().is_some_and(|root| root.place >= place) {
            self.roots.pop();
        }
    }

    /// Decides the open positions of the finished component that begins at `base` on the stack.
    fn solve_as_game(&mut self, base: u32) -> Result<()> {
        let members = base as usize..self.stack.len();
        if self.stack[members.clone()].iter().all(|&node| self.statuses.value(node).is_some()) {
            return Ok(());
        }
        let (mut game, mut owners) = (GameBuilder::new(members.len()), Vec::with_capacity(members.len()));
        for place in members.clone() {
            let (node, first) = (self.stack[place], self.pending.len());
            // A decided position may have moves that were never tried, and the game has no use for them.
            let formula = if self.statuses.value(node).is_none() { self.expand(node)?.formula } else { 0 };
            let owner = self.arena.cycles.owner(formula);
            for &edge in &self.pending[first..] {
                if let Status::Open(target) = self.statuses.get(edge.target) {
                    game.add_move(self.arena.connective(edge.label).binder, target - base);
                } else if self.is_known_to_win(edge) {
                    game.add_win(owner);
                }
            }
            self.pending.truncate(first);
            game.end_position(owner);
            owners.push(owner);
        }
        let winners = game.finish().solve().winners;
        for ((&node, owner), winner) in self.stack[members].iter().zip(owners).zip(winners) {
            self.statuses.decide_if_open(node, owner == winner);
        }
        Ok(())
    }
}

impl Statuses {
    const UNSEEN: u32 = 0;
    const LOST: u32 = 1;
    const WON: u32 = 2;
    /// An open position has this plus its place.
    const OPEN: u32 = 3;

    /// Makes room for this many positions.
    #[inline]
    fn cover(&mut self, count: usize) {
        self.0.resize(count, Self::UNSEEN);
    }

    #[inline]
    fn get(&self, node: State) -> Status {
        match self.0[node as usize] {
            Self::UNSEEN => Status::Unseen,
            Self::LOST => Status::Decided(false),
            Self::WON => Status::Decided(true),
            open => Status::Open(open - Self::OPEN),
        }
    }

    #[inline]
    fn set(&mut self, node: State, status: Status) {
        self.0[node as usize] = match status {
            Status::Unseen => Self::UNSEEN,
            Status::Decided(false) => Self::LOST,
            Status::Decided(true) => Self::WON,
            Status::Open(place) => Self::OPEN + place,
        };
    }

    #[inline]
    fn value(&self, node: State) -> Option<bool> {
        match self.get(node) {
            Status::Decided(value) => Some(value),
            Status::Unseen | Status::Open(_) => None,
        }
    }

    #[inline]
    fn decide_if_open(&mut self, node: State, value: bool) {
        if let Status::Open(_) = self.get(node) {
            self.set(node, Status::Decided(value));
        }
    }
}
