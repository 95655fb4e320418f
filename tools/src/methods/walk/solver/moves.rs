//! The order in which the moves of a position are tried. The first few are picked without a look at the others.

use super::{Opening, Solver};
use crate::methods::walk::cursor::Step;
use crate::methods::walk::ledger::Position;
use crate::problems::formula::shape::Fan;
use crate::runtime::tuning::threshold;

/// So many moves of a position are picked one by one. If none of them wins, all are listed.
const PICKS: u8 = threshold(4, 1) as u8;
/// A rule with more steps in one state is not followed through all of them.
const MAX_CHOICES: u32 = threshold(1 << 12, 5) as u32;

impl<'a> Solver<'a> {
    /// One more move of the last frame. Takes the cursor there.
    pub(super) fn next_move(&mut self) -> Option<(Opening<'a>, Step)> {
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
    pub(super) fn list(&mut self, fan: &Fan, opening: u32) -> bool {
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
    pub(super) fn draw_listed(&mut self, first: usize) -> Option<(u32, Step)> {
        (first < self.listed.len()).then(|| self.listed.swap_remove(self.random.usize(first..self.listed.len())))
    }
}
