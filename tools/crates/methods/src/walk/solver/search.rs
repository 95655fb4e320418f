//! The depth-first search of one component of the formula.

use pmc_core::formula::shape::{Disjunct, Role, Way};
use pmc_formats::{Result, State};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{Work, cost};

use super::{Frame, Opening, Root, Solver, Value};
use crate::walk::visited::{Position, Status};

/// No search gets less.
const LEAST_ALLOWANCE: Threshold<Work> = Threshold::new(Work::microseconds(10), Work::ZERO);

impl Solver<'_> {
    /// Settles `start`, the position of `state` where the cursor is, within its share of the time.
    pub(super) fn search_in_time(&mut self, start: Position, state: State) -> Result<()> {
        let outer = self.deadline;
        if outer != Work::ENDLESS {
            // An outermost search leaves time for the next.
            let share = if self.frames.is_empty() { 2 } else { self.share };
            self.deadline = self.spent + ((outer - self.spent) / share).max(LEAST_ALLOWANCE.get());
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
            let wins = match self.visited.status(target) {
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
        self.context.shape.node(state).role == Role::Choosing
    }

    /// Gives a frame to `position`, where the cursor is, and tells whether the chooser wins there without a step.
    fn push(&mut self, position: Position, state: State, is_accepting: bool) -> Result<bool> {
        let place = self.stack.len() as u32;
        self.positions += 1;
        self.visited.open(position, place);
        self.stack.push(position);
        self.roots.push(Root { place, is_accepting, is_doubtful: false });
        let (first_opening, first_move) = (self.openings.len() as u32, self.listed.len() as u32);
        self.frames.push(Frame { place, first_opening, first_move, picks: 0 });
        self.find_openings(state, position, false)
    }

    /// Follows the inner edges from `state` that are no modalities, and tells whether the chooser wins on the way.
    fn find_openings(&mut self, state: State, here: Position, is_accepting: bool) -> Result<bool> {
        let node = self.context.shape.node(state);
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

    pub(super) fn doubt(&mut self) {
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
                self.visited.read(position, &mut self.words);
                wins == self.is_choosers(self.formula.get(&self.words))
            });
            self.visited.settle(position, value);
        }
        while self.roots.pop_if(|root| root.place >= place).is_some() {}
    }
}
