//! What a search might aim at: actions that are to be possible together, and others that are not.
//!
//! A goal is one way to make a formula true, drawn at random. It is only a hint, so it may leave things out.

use fastrand::Rng;
use pmc_core::formula::shape::{Fan, Role, Shape, Way};
use pmc_formats::State;

/// So many states of the formula are looked at.
const MAX_VISITS: usize = 200;

#[derive(Default)]
pub(super) struct Goal<'a> {
    pub wanted: Vec<&'a Fan>,
    pub unwanted: Vec<&'a Fan>,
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
                    Way::Step(fan) if fan.is_total => pending.push((disjunct.target, is_to_hold)),
                    Way::Step(fan) if is_to_hold => goal.wanted.push(fan),
                    Way::Step(fan) if is_test => goal.unwanted.push(fan),
                    Way::Step(_) => {}
                }
            }
        }
        goal
    }
}
