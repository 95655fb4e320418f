//! The order in which the moves of a position are tried. The first few are picked without a look at the others.

use pmc_core::formula::shape::Fan;
use pmc_runtime::tuning::Threshold;

use super::{Opening, Solver};
use crate::walk::cursor::Firing;
use crate::walk::visited::Position;

/// So many moves of a position are picked one by one. If none of them wins, all are listed.
const PICKS: Threshold<u8> = Threshold::new(4, 1);
/// A rule with more steps in one state is not followed through all of them.
const MAX_CHOICES: Threshold<u32> = Threshold::new(1 << 12, 5);

impl<'a> Solver<'a> {
    /// One more move of the last frame. Takes the cursor there.
    pub(super) fn next_move(&mut self) -> Option<(Opening<'a>, Firing)> {
        let frame = self.frames.last_mut().expect("the search has a frame");
        let (openings, first_move) = (frame.first_opening as usize..self.openings.len(), frame.first_move as usize);
        let (here, picks) = (self.stack[frame.place as usize], frame.picks);
        frame.picks = (picks + 1).min(PICKS.get() + 1);
        if openings.is_empty() || picks > PICKS.get() && self.listed.len() == first_move {
            return None;
        }
        if picks > 0 {
            self.go_to(here);
        }
        if picks < PICKS.get() {
            if let picked @ Some(_) = self.pick(openings.clone(), here) {
                return picked;
            }
            self.frames.last_mut()?.picks = PICKS.get() + 1;
        }
        if picks <= PICKS.get() {
            for number in openings {
                if !self.list(self.openings[number].fan, number as u32) {
                    self.doubt();
                }
            }
        }
        self.draw_listed(first_move).map(|(number, step)| (self.openings[number as usize], step))
    }

    fn pick(&mut self, openings: std::ops::Range<usize>, here: Position) -> Option<(Opening<'a>, Firing)> {
        let Self { context, cursor, random, policy, heuristic, visited, words, .. } = self;
        visited.read(here, words);
        let state = self.formula.get(words);
        // Of two, the one that accepts or gets on with the formula.
        let drawn = [0; 2].map(|_| self.openings[random.usize(openings.clone())]);
        let opening = drawn.into_iter().max_by_key(|one| (one.is_accepting, one.target != state))?;
        let advised = heuristic.advise(state, cursor, random);
        let advised = advised.and_then(|rule| {
            let mut fitting = [opening].into_iter().chain(self.openings[openings].iter().copied());
            Some((fitting.find(|one| one.fan.contains(cursor.class(rule)))?, rule))
        });
        let (opening, rule) =
            advised.or_else(|| Some((opening, policy.pick(Some(opening.fan), cursor, &context.offers, random)?)))?;
        Some((opening, Firing { rule, choice: random.u32(..cursor.choices(rule)) }))
    }

    /// Lists the steps of `fan` under the number of its `opening`, and tells whether those are all.
    pub(super) fn list(&mut self, fan: &Fan, opening: u32) -> bool {
        let (cursor, mut is_complete) = (&self.cursor, true);
        for &rule in cursor.enabled().iter().filter(|&&rule| fan.contains(cursor.class(rule))) {
            let choices = cursor.choices(rule);
            is_complete &= choices <= MAX_CHOICES.get();
            self.listed.extend((0..choices.min(MAX_CHOICES.get())).map(|choice| (opening, Firing { rule, choice })));
        }
        self.cursor.touched += 3 * self.cursor.enabled().len();
        is_complete
    }

    /// Takes any of the listed moves from `first` on.
    pub(super) fn draw_listed(&mut self, first: usize) -> Option<(u32, Firing)> {
        (first < self.listed.len()).then(|| self.listed.swap_remove(self.random.usize(first..self.listed.len())))
    }
}
