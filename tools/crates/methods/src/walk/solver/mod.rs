//! The value of a formula in a state of the product, or none if that takes too long.
//!
//! A component of the formula with a chooser is searched depth first, for a winning exit or an accepting cycle, by
//! Couvreur's method. The edges that leave it are questions to this same solver.
//!
//! Why each value is right. A move is followed only once it is known that the other player has no better way out on
//! it, and an exit wins only by a known value. So the path that is found, with its cycle, is a winning strategy; and
//! every open position leads to it. A strongly connected set of positions is lost only if all of its moves have been
//! tried, and each exit and each move out of it is known to lose. Where a value is missing, the set is *doubtful*.

mod moves;
mod search;

use fastrand::Rng;
use pmc_core::formula::shape::{Fan, Role, Way};
use pmc_formats::{Result, State};
use pmc_graphs::explore::Field;
use pmc_runtime as runtime;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, Work, cost};

use super::WalkContext;
use super::cursor::{Cursor, Firing};
use super::heuristic::DistanceHeuristic;
use super::policy::SelectionPolicy;
use super::visited::{Position, Status, VisitedPositions};

/// The work is spent in batches of this much.
const BATCH: Threshold<Work> = Threshold::new(Work::microseconds(50), Work::ZERO);
/// A search within a search gets what that has left, divided by one of these.
const SHARES: [usize; 5] = [1, 2, 8, 32, 256];

/// Whether the owner of a position wins, if that is known.
type Value = Option<bool>;

pub(super) struct Attempt {
    pub verdict: Value,
    /// Whether a longer one might know more.
    pub has_given_up: bool,
}

/// A modality within a component that the chooser can get to from a position without a step.
#[derive(Clone, Copy)]
struct Opening<'a> {
    fan: &'a Fan,
    target: State,
    is_accepting: bool,
}

/// A position on the path of the search.
struct Frame {
    /// Its place on the stack.
    place: u32,
    /// Where its openings begin, and its listed moves.
    first_opening: u32,
    first_move: u32,
    /// How many of its moves have been picked. Beyond a few, all have been listed.
    picks: u8,
}

/// The first position of a set on the stack that is known to be strongly connected.
struct Root {
    place: u32,
    /// Whether the move that led here was accepting.
    is_accepting: bool,
    is_doubtful: bool,
}

pub(super) struct Solver<'a> {
    context: &'a WalkContext<'a>,
    cursor: Cursor<'a>,
    formula: Field,
    visited: VisitedPositions,
    random: Rng,
    policy: SelectionPolicy,
    heuristic: DistanceHeuristic<'a>,
    /// A search within a search has its part of each of these five on top of the other's.
    stack: Vec<Position>,
    frames: Vec<Frame>,
    roots: Vec<Root>,
    openings: Vec<Opening<'a>>,
    /// Each with the number of its opening.
    listed: Vec<(u32, Firing)>,
    /// Room for one position.
    words: Vec<u64>,
    /// For each predicate, its value, and the `time` at which it had that.
    predicates: Vec<(bool, u64)>,
    time: u64,
    spent: Work,
    unpaid: Work,
    /// The value of `spent` at which the innermost search gives up.
    deadline: Work,
    share: usize,
    has_given_up: bool,
    pub positions: usize,
    pub moves: usize,
}

impl<'a> Solver<'a> {
    pub fn new(context: &'a WalkContext<'a>) -> Self {
        let WalkContext { shape, offers, .. } = context;
        let (cursor, formula) = Cursor::new(context, shape.nodes.len());
        let width = cursor.words().len();
        Self {
            context,
            cursor,
            formula,
            visited: VisitedPositions::new(width),
            random: Rng::with_seed(0),
            policy: SelectionPolicy::new(offers),
            heuristic: DistanceHeuristic::new(context),
            stack: Vec::new(),
            frames: Vec::new(),
            roots: Vec::new(),
            openings: Vec::new(),
            listed: Vec::new(),
            words: vec![0; width],
            predicates: vec![(false, 0); shape.nodes.len()],
            time: 1,
            spent: Work::ZERO,
            unpaid: Work::ZERO,
            deadline: Work::ZERO,
            share: 1,
            has_given_up: false,
            positions: 0,
            moves: 0,
        }
    }

    pub fn into_visited(self) -> VisitedPositions {
        self.visited
    }

    #[cfg(test)]
    pub fn is_guided(&self) -> bool {
        self.heuristic.has_advised()
    }

    /// Looks for the verdict for about `length`, with the choices that `random` makes.
    pub fn attempt(&mut self, mut random: Rng, length: Work) -> Result<Attempt> {
        let is_endless = length == Work::ENDLESS;
        self.visited.begin_attempt()?;
        if !is_endless {
            self.policy.change(&mut random);
            self.share = SHARES[random.usize(..SHARES.len())];
        }
        self.heuristic.begin_attempt(&mut random, length);
        self.random = random;
        self.words.fill(0);
        self.go_to_words();
        self.pay(cost::CALL);
        (self.deadline, self.has_given_up) = (self.spent + length, false);
        let verdict = self.value(0)?;
        Ok(Attempt { verdict, has_given_up: self.has_given_up })
    }

    /// The value of formula state `state` where the cursor is. The cursor may be anywhere afterwards.
    fn value(&mut self, state: State) -> Result<Value> {
        let role = self.context.shape.node(state).role;
        if role == Role::Predicate {
            return Ok(Some(self.holds(state)));
        }
        self.words.copy_from_slice(self.cursor.words());
        let position = self.enter_words(state)?;
        match (self.visited.status(position), role) {
            (Status::Decided(value), _) => return Ok(Some(value)),
            (Status::Unseen, Role::Passing) => {
                let value = self.wins_by_exit(state, position)?;
                self.visited.settle(position, value);
            }
            (Status::Unseen, Role::Choosing | Role::Guarding) => self.search_in_time(position, state)?,
            _ => {}
        }
        Ok(if let Status::Decided(value) = self.visited.status(position) { Some(value) } else { None })
    }

    fn holds(&mut self, predicate: State) -> bool {
        let (value, time) = self.predicates[predicate as usize];
        if time == self.time {
            return value;
        }
        let shape = &self.context.shape;
        let value = shape.node(predicate).exits.iter().any(|exit| match &exit.way {
            Way::Or => self.holds(exit.target),
            Way::Not => !self.holds(exit.target),
            Way::Step(fan) => self.is_possible(fan) && self.holds(exit.target),
        });
        self.cursor.touched += 2;
        self.predicates[predicate as usize] = (value, self.time);
        value
    }

    #[inline]
    fn is_possible(&mut self, fan: &Fan) -> bool {
        if fan.is_total {
            return !self.cursor.enabled().is_empty();
        }
        self.cursor.touched += fan.classes.len() / 2;
        fan.classes.iter().any(|&class| self.cursor.has_enabled(class))
    }

    /// Whether the owner of `state` wins by an edge that leaves its component, in the network state of `here`. The
    /// cursor is there before and after.
    fn wins_by_exit(&mut self, state: State, here: Position) -> Result<Value> {
        let (shape, mut value) = (&self.context.shape, Some(false));
        let exits = &shape.node(state).exits;
        for exit in exits {
            let is_predicate = shape.node(exit.target).role == Role::Predicate;
            let wins = match &exit.way {
                Way::Step(fan) if !self.is_possible(fan) => Some(false),
                Way::Step(fan) => match self.context.compact.graph.literal(exit.target) {
                    None => self.wins_by_step(fan, exit.target, here)?,
                    constant => constant,
                },
                way => {
                    let value = self.value(exit.target)?;
                    if !is_predicate {
                        self.go_to(here);
                    }
                    value.map(|value| value != matches!(way, Way::Not))
                }
            };
            if wins == Some(true) {
                return Ok(wins);
            }
            value = value.and(wins);
        }
        Ok(value)
    }

    fn wins_by_step(&mut self, fan: &Fan, target: State, here: Position) -> Result<Value> {
        let first = self.listed.len();
        let mut value = self.list(fan, 0).then_some(false);
        while value != Some(true)
            && let Some((_, step)) = self.draw_listed(first)
        {
            if self.is_overdue() {
                value = None;
                break;
            }
            self.cursor.write_target(step, &mut self.words);
            self.go_to_words();
            self.moves += 1;
            let wins = self.value(target)?;
            value = if wins == Some(true) { wins } else { value.and(wins) };
            self.go_to(here);
        }
        self.listed.truncate(first);
        Ok(value)
    }

    /// The position of `state` in the network state that `words` has.
    #[inline]
    fn enter_words(&mut self, state: State) -> Result<Position> {
        self.formula.set(&mut self.words, state);
        self.pay(cost::walked_move(self.words.len(), self.visited.len()));
        self.visited.enter(&self.words)
    }

    #[inline]
    fn go_to(&mut self, position: Position) {
        self.visited.read(position, &mut self.words);
        self.go_to_words();
    }

    #[inline]
    fn go_to_words(&mut self) {
        self.cursor.go_to(&self.words);
        self.time += 1;
        self.pay(cost::TOUCH * (8 + self.words.len() / 2));
    }

    #[inline]
    fn pay(&mut self, price: Work) {
        let due = price + cost::TOUCH * std::mem::take(&mut self.cursor.touched);
        self.spent += due;
        self.unpaid += due;
        if self.unpaid > BATCH.get() {
            work::spend(std::mem::take(&mut self.unpaid));
            runtime::report_progress(self.positions, self.moves);
        }
    }

    #[inline]
    fn is_overdue(&mut self) -> bool {
        let is_overdue = self.spent > self.deadline;
        self.has_given_up |= is_overdue;
        is_overdue
    }
}
