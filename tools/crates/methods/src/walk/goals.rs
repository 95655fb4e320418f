//! What a search might aim at: actions that are to be possible together, others that are not, and values of sums.
//!
//! A goal is one way to make a formula true, drawn at random. It is only a hint, so it may leave things out.

use fastrand::Rng;
use pmc_core::formula::shape::{Fan, Role, Shape, Way};
use pmc_formats::State;

use super::cursor::Cursor;

/// So many states of the formula are looked at.
const MAX_VISITS: usize = 200;

#[derive(Default)]
pub(super) struct Goal<'a> {
    pub wanted: Vec<&'a Fan>,
    pub unwanted: Vec<&'a Fan>,
    /// Observations, each with the value that it is to have.
    pub sums: Vec<(usize, bool)>,
}

impl<'a> Goal<'a> {
    /// One for the chooser, from `start`.
    pub fn draw(shape: &'a Shape, start: State, random: &mut Rng) -> Self {
        let (mut goal, mut visited) = (Self::default(), Vec::new());
        let mut pending = vec![(start, shape.node(start).role == Role::Choosing)];
        while let Some((state, is_to_hold)) = pending.pop().filter(|_| visited.len() < MAX_VISITS) {
            if visited.contains(&state) {
                continue;
            }
            visited.push(state);
            let disjuncts: Vec<_> = shape.node(state).disjuncts().filter(|one| one.target != state).collect();
            let chosen =
                if is_to_hold { random.choice(&disjuncts).map_or(&[][..], std::slice::from_ref) } else { &disjuncts };
            for disjunct in chosen {
                let is_test = shape.node(disjunct.target).role == Role::Predicate;
                match &disjunct.way {
                    Way::Or => pending.push((disjunct.target, is_to_hold)),
                    Way::Not => pending.push((disjunct.target, !is_to_hold)),
                    Way::Step(Fan { observation: Some(sum), .. }) => goal.sums.push((*sum, is_to_hold)),
                    Way::Step(fan) if fan.is_total => pending.push((disjunct.target, is_to_hold)),
                    Way::Step(fan) if is_to_hold => goal.wanted.push(fan),
                    Way::Step(fan) if is_test => goal.unwanted.push(fan),
                    Way::Step(_) => {}
                }
            }
        }
        goal
    }

    /// Each sum that has the wrong value at `cursor`, with the sign of the change that it needs.
    pub fn open_sums(&self, cursor: &Cursor) -> Vec<(usize, i64)> {
        let open = self.sums.iter().filter(|&&(sum, is_to_hold)| (cursor.margin(sum) >= 0) != is_to_hold);
        open.map(|&(sum, is_to_hold)| (sum, if is_to_hold { 1 } else { -1 })).collect()
    }

    /// By how much a step of the enabled `rule` brings the sums nearer to their values.
    pub fn gain(&self, rule: u32, cursor: &Cursor) -> i64 {
        let of_sum = |&(sum, is_to_hold): &(usize, bool)| {
            let shortfall = |margin: i64| if is_to_hold { -margin } else { margin + 1 }.max(0);
            let change: i64 = cursor.changes(rule).filter(|&(other, _)| other == sum).map(|(_, change)| change).sum();
            shortfall(cursor.margin(sum)) - shortfall(cursor.margin(sum) + change)
        };
        self.sums.iter().map(of_sum).sum()
    }
}
