//! The value of a formula in a state of the product, or none if that takes too long.
//!
//! A component of the formula with a chooser is searched depth first, for a winning exit or an accepting cycle, by
//! Couvreur's method. The edges that leave it are questions to this same solver.
//!
//! Why each value is right. A move is followed only once it is known that the other player has no better way out on
//! it, and an exit wins only by a known value. So the path that is found, with its cycle, is a winning strategy; and
//! every open position leads to it. A strongly connected set of positions is lost only if all of its moves have been
//! tried, and each exit and each move out of it is known to lose. Where a value is missing, the set is *doubtful*.

use fastrand::Rng;
use pmc_formats::{Result, State};

use super::Terrain;
use super::compass::Compass;
use super::cursor::{Cursor, Step};
use super::ledger::{Ledger, Position, Status};
use super::taste::Taste;
use crate::graphs::explore::Field;
use crate::problems::formula::shape::{Disjunct, Fan, Role, Way};
use crate::runtime;
use crate::runtime::tuning::{threshold, work_threshold};
use crate::runtime::work::{self, Work, cost};

/// The work is spent in batches of this much.
const BATCH: Work = work_threshold(Work::microseconds(50), Work::ZERO);
/// A search within a search gets what that has left, divided by one of these.
const SHARES: [usize; 5] = [1, 2, 8, 32, 256];
const LEAST_ALLOWANCE: Work = work_threshold(Work::microseconds(10), Work::ZERO);
/// So many moves of a position are picked one by one. If none of them wins, all are listed.
const PICKS: u8 = threshold(4, 1) as u8;
/// A rule with more steps in one state is not followed through all of them.
const MAX_CHOICES: u32 = threshold(1 << 12, 5) as u32;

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
    /// Beyond [`PICKS`], its moves have been listed.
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
    terrain: &'a Terrain<'a>,
    cursor: Cursor<'a>,
    formula: Field,
    ledger: Ledger,
    random: Rng,
    taste: Taste,
    compass: Compass<'a>,
    /// A search within a search has its part of each of these five on top of the other's.
    stack: Vec<Position>,
    frames: Vec<Frame>,
    roots: Vec<Root>,
    openings: Vec<Opening<'a>>,
    /// Each with the number of its opening.
    listed: Vec<(u32, Step)>,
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
    pub fn new(terrain: &'a Terrain<'a>) -> Self {
        let Terrain { compact, shape, offers, classes } = terrain;
        let (cursor, formula) = Cursor::new(offers, classes, compact.class_count, shape.nodes.len());
        let width = cursor.words().len();
        Self {
            terrain,
            cursor,
            formula,
            ledger: Ledger::new(width),
            random: Rng::with_seed(0),
            taste: Taste::new(classes.len()),
            compass: Compass::new(terrain),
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

    pub fn into_ledger(self) -> Ledger {
        self.ledger
    }

    #[cfg(test)]
    pub fn is_guided(&self) -> bool {
        self.compass.has_advised()
    }

    /// Looks for the verdict for about `length`, with the choices that `random` makes.
    pub fn attempt(&mut self, mut random: Rng, length: Work) -> Result<Attempt> {
        let is_endless = length == Work::ENDLESS;
        self.ledger.begin_attempt()?;
        if !is_endless {
            self.taste.change(&mut random);
            self.share = SHARES[random.usize(..SHARES.len())];
        }
        self.compass.begin_attempt(&mut random, length);
        self.random = random;
        self.words.fill(0);
        self.go_to_words();
        self.pay(cost::CALL);
        (self.deadline, self.has_given_up) = (self.spent + length, false);
        let verdict = self.value(0)?;
        Ok(Attempt { verdict, has_given_up: self.has_given_up })
    }

    /// That of formula state `state` where the cursor is. The cursor may be anywhere afterwards.
    fn value(&mut self, state: State) -> Result<Value> {
        let role = self.terrain.shape.node(state).role;
        if role == Role::Predicate {
            return Ok(Some(self.holds(state)));
        }
        self.words.copy_from_slice(self.cursor.words());
        let position = self.enter_words(state)?;
        match (self.ledger.status(position), role) {
            (Status::Decided(value), _) => return Ok(Some(value)),
            (Status::Unseen, Role::Passing) => {
                let value = self.wins_by_exit(state, position)?;
                self.ledger.settle(position, value);
            }
            (Status::Unseen, Role::Choosing | Role::Guarding) => self.search_in_time(position, state)?,
            _ => {}
        }
        Ok(if let Status::Decided(value) = self.ledger.status(position) { Some(value) } else { None })
    }

    fn holds(&mut self, predicate: State) -> bool {
        let (value, time) = self.predicates[predicate as usize];
        if time == self.time {
            return value;
        }
        let shape = &self.terrain.shape;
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
        let (shape, mut value) = (&self.terrain.shape, Some(false));
        let exits = &shape.node(state).exits;
        for exit in exits {
            let is_predicate = shape.node(exit.target).role == Role::Predicate;
            let wins = match &exit.way {
                Way::Step(fan) if !self.is_possible(fan) => Some(false),
                Way::Step(fan) => match self.terrain.compact.graph.literal(exit.target) {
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

    fn search_in_time(&mut self, start: Position, state: State) -> Result<()> {
        let outer = self.deadline;
        if outer != Work::ENDLESS {
            // An outermost search leaves time for the next.
            let share = if self.frames.is_empty() { 2 } else { self.share };
            self.deadline = self.spent + ((outer - self.spent) / share).max(LEAST_ALLOWANCE);
        }
        let (base, frames) = (self.stack.len() as u32, self.frames.len());
        let (openings, listed) = (self.openings.len(), self.listed.len());
        let chooser_wins = self.search(start, state, frames)?;
        self.close(base, chooser_wins.then_some(true));
        self.frames.truncate(frames);
        self.openings.truncate(openings);
        self.listed.truncate(listed);
        self.deadline = outer;
        Ok(())
    }

    /// Tells whether the chooser has been found to win. The frames below `floor` are those of other searches.
    fn search(&mut self, start: Position, state: State, floor: usize) -> Result<bool> {
        if self.push(start, state, false)? {
            return Ok(true);
        }
        while self.frames.len() > floor && !self.is_overdue() {
            let Some((opening, step)) = self.next_move() else {
                self.pop(floor);
                continue;
            };
            self.moves += 1;
            self.cursor.write_target(step, &mut self.words);
            let target = self.enter_words(opening.target)?;
            let wins = match self.ledger.status(target) {
                Status::Unseen => {
                    self.go_to_words();
                    self.push(target, opening.target, opening.is_accepting)?
                }
                Status::Open(place) => self.close_cycle(place, opening.is_accepting),
                Status::Decided(value) => value == self.is_choosers(opening.target),
                Status::Doubtful(_) => {
                    self.doubt();
                    false
                }
            };
            if wins {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn is_choosers(&self, state: State) -> bool {
        self.terrain.shape.node(state).role == Role::Choosing
    }

    /// Gives a frame to `position`, where the cursor is, and tells whether the chooser wins there without a step.
    fn push(&mut self, position: Position, state: State, is_accepting: bool) -> Result<bool> {
        let place = self.stack.len() as u32;
        self.positions += 1;
        self.ledger.open(position, place);
        self.stack.push(position);
        self.roots.push(Root { place, is_accepting, is_doubtful: false });
        let (first_opening, first_move) = (self.openings.len() as u32, self.listed.len() as u32);
        self.frames.push(Frame { place, first_opening, first_move, picks: 0 });
        self.find_openings(state, position, false)
    }

    /// Follows the inner edges from `state` that are no modalities, and tells whether the chooser wins on the way.
    fn find_openings(&mut self, state: State, here: Position, is_accepting: bool) -> Result<bool> {
        let node = self.terrain.shape.node(state);
        self.pay(cost::EXAMINATION * (1 + node.inner.len()));
        match if self.is_overdue() { None } else { self.wins_by_exit(state, here)? } {
            Some(true) => return Ok(node.role == Role::Choosing),
            Some(false) => {}
            None if node.role == Role::Choosing && !self.is_overdue() => self.doubt(),
            None => {
                self.doubt();
                return Ok(false);
            }
        }
        for Disjunct { way, target, is_accepting: accepts } in &node.inner {
            let is_accepting = is_accepting || *accepts;
            match way {
                Way::Step(fan) if self.is_possible(fan) => {
                    self.openings.push(Opening { fan, target: *target, is_accepting })
                }
                Way::Step(_) => {}
                _ if self.find_openings(*target, here, is_accepting)? => return Ok(true),
                _ => {}
            }
        }
        Ok(false)
    }

    /// One more move of the last frame. Takes the cursor there.
    fn next_move(&mut self) -> Option<(Opening<'a>, Step)> {
        let frame = self.frames.last_mut().expect("the search has a frame");
        let (openings, first_move) = (frame.first_opening as usize..self.openings.len(), frame.first_move as usize);
        let (here, picks) = (self.stack[frame.place as usize], frame.picks);
        frame.picks = (picks + 1).min(PICKS + 1);
        if openings.is_empty() || picks > PICKS && self.listed.len() == first_move {
            return None;
        }
        if picks > 0 {
            self.go_to(here);
        }
        if picks < PICKS {
            if let picked @ Some(_) = self.pick(openings.clone(), here) {
                return picked;
            }
            self.frames.last_mut()?.picks = PICKS + 1;
        }
        if picks <= PICKS {
            for number in openings {
                if !self.list(self.openings[number].fan, number as u32) {
                    self.doubt();
                }
            }
        }
        self.draw_listed(first_move).map(|(number, step)| (self.openings[number as usize], step))
    }

    fn pick(&mut self, openings: std::ops::Range<usize>, here: Position) -> Option<(Opening<'a>, Step)> {
        let Self { terrain, cursor, random, taste, compass, ledger, words, .. } = self;
        ledger.read(here, words);
        let state = self.formula.get(words);
        // Of two, the one that accepts or gets on with the formula.
        let drawn = [0; 2].map(|_| self.openings[random.usize(openings.clone())]);
        let opening = drawn.into_iter().max_by_key(|one| (one.is_accepting, one.target != state))?;
        let advised = compass.advise(state, cursor, random);
        let advised = advised.and_then(|rule| {
            let mut fitting = [opening].into_iter().chain(self.openings[openings].iter().copied());
            Some((fitting.find(|one| one.fan.contains(cursor.class(rule)))?, rule))
        });
        let (opening, rule) =
            advised.or_else(|| Some((opening, taste.pick(Some(opening.fan), cursor, &terrain.offers, random)?)))?;
        Some((opening, Step { rule, choice: random.u32(..cursor.choices(rule)) }))
    }

    /// Lists the steps of `fan` under the number of its `opening`, and tells whether those are all.
    fn list(&mut self, fan: &Fan, opening: u32) -> bool {
        let (cursor, mut is_complete) = (&self.cursor, true);
        for &rule in cursor.enabled().iter().filter(|&&rule| fan.contains(cursor.class(rule))) {
            let choices = cursor.choices(rule);
            is_complete &= choices <= MAX_CHOICES;
            self.listed.extend((0..choices.min(MAX_CHOICES)).map(|choice| (opening, Step { rule, choice })));
        }
        self.cursor.touched += 3 * self.cursor.enabled().len();
        is_complete
    }

    /// Takes any of the listed moves from `first` on.
    fn draw_listed(&mut self, first: usize) -> Option<(u32, Step)> {
        (first < self.listed.len()).then(|| self.listed.swap_remove(self.random.usize(first..self.listed.len())))
    }

    /// Takes a move back to the open position at `place`, which makes all between them strongly connected. Tells whether
    /// that closes an accepting cycle.
    fn close_cycle(&mut self, place: u32, mut is_accepting: bool) -> bool {
        let mut is_doubtful = false;
        while let Some(root) = self.roots.pop_if(|root| root.place > place) {
            is_accepting |= root.is_accepting;
            is_doubtful |= root.is_doubtful;
        }
        if is_doubtful {
            self.doubt();
        }
        is_accepting
    }

    fn doubt(&mut self) {
        self.roots.last_mut().expect("the search has a position").is_doubtful = true;
    }

    /// Leaves the last frame, which has no move left.
    fn pop(&mut self, floor: usize) {
        let frame = self.frames.pop().expect("the search has a frame");
        self.openings.truncate(frame.first_opening as usize);
        if let Some(&Root { place, is_doubtful, .. }) = self.roots.last().filter(|root| root.place == frame.place) {
            self.close(place, (!is_doubtful).then_some(false));
            if is_doubtful && self.frames.len() > floor {
                self.doubt();
            }
        }
    }

    /// Takes the positions from `place` up off the stack, and notes whether the chooser wins them.
    fn close(&mut self, place: u32, chooser_wins: Value) {
        while self.stack.len() > place as usize
            && let Some(position) = self.stack.pop()
        {
            let value = chooser_wins.map(|wins| {
                self.ledger.read(position, &mut self.words);
                wins == self.is_choosers(self.formula.get(&self.words))
            });
            self.ledger.settle(position, value);
        }
        while self.roots.pop_if(|root| root.place >= place).is_some() {}
    }

    /// The position of `state` in the network state that `words` has.
    #[inline]
    fn enter_words(&mut self, state: State) -> Result<Position> {
        self.formula.set(&mut self.words, state);
        self.pay(cost::walked_move(self.words.len(), self.ledger.len()));
        self.ledger.enter(&self.words)
    }

    #[inline]
    fn go_to(&mut self, position: Position) {
        self.ledger.read(position, &mut self.words);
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
        if self.unpaid > BATCH {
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
