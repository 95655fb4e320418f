//! What is tried as soon as a problem is known, before it is even written to files.

use pmc_formats::Result;

use super::shares::opening_budget;
use super::{Decision, Method, Situation};
use crate::methods::never;
use crate::methods::walk::{self, Manner};
use crate::problems::Problem;
use crate::runtime::work::race::{self, Attempt, Entry};
use crate::runtime::{self, Step, journal, work};

/// The walks have this part of the budget to themselves.
const HEAD_START_PART: usize = 8;

/// The verdict, if the first walks find it, or the first look at what can never be.
pub fn open(problem: &Problem) -> Result<Option<Decision>> {
    runtime::set_step(Step::Walks);
    let budget = opening_budget(&problem.network);
    let by_walks = || {
        let outcome = walk::decide(problem, Manner::Restarting)?;
        Ok(outcome.map(|outcome| (outcome.verdict, Method::Walk, (outcome.positions, outcome.moves))))
    };
    let by_invariants = || {
        work::spend(budget / HEAD_START_PART);
        Ok(never::decide(problem, &mut None)?.map(|verdict| (verdict, Method::Refute, (0, 0))))
    };
    let attempts: Vec<(Entry, Attempt<_>)> =
        vec![(Entry::default(), Box::new(by_walks)), (Entry::default(), Box::new(by_invariants))];
    let found = match Situation::of(&problem.network).is_dominated() {
        true => work::within(budget, by_walks),
        false => work::within(budget, || race::first_found(attempts)),
    };
    let Some((verdict, method, (positions, moves))) = found.transpose()?.flatten() else {
        journal::record(0, 0);
        return Ok(None);
    };
    if method == Method::Refute {
        runtime::set_step(Step::Refute);
    }
    journal::record(positions, moves);
    Ok(Some(Decision { verdict, method, stage: None }))
}
