//! What is tried before all else: walks, and beside them a look at what can never be. Neither needs the network reduced.

use pmc_formats::Result;

use super::shares::opening_budget;
use super::{Decision, Method, Situation};
use crate::methods::never;
use crate::methods::walk::{self, Manner};
use crate::problems::Problem;
use crate::runtime::work;
use crate::runtime::work::race::{self, Attempt, Entry};

/// The walks have this part of the usual budget to themselves.
const HEAD_START_PART: usize = 8;

pub struct Opening {
    pub decision: Decision,
    /// The positions and moves that walks have visited.
    pub size: (usize, usize),
}

/// The verdict, if it is found within about the time that it takes to write the problem to files and to read it again.
/// The refutation may go on until `factor` times that is spent.
pub fn open(problem: &Problem, factor: usize) -> Result<Option<Opening>> {
    let budget = opening_budget(&problem.network);
    let found = |verdict, method, size| Opening { decision: Decision { verdict, method, stage: None }, size };
    let by_walks = || {
        let outcome = work::within(budget, || walk::decide(problem, Manner::Restarting)).unwrap_or(Ok(None))?;
        Ok(outcome.map(|outcome| found(outcome.verdict, Method::Walk, (outcome.positions, outcome.moves))))
    };
    let by_invariants = || {
        work::spend(budget / HEAD_START_PART);
        Ok(never::decide(problem, &mut None)?.map(|verdict| found(verdict, Method::Refute, (0, 0))))
    };
    let side_by_side = || {
        let attempts: [Attempt<Opening>; 2] = [Box::new(by_walks), Box::new(by_invariants)];
        race::first_found(attempts.map(|attempt| (Entry::default(), attempt)).into())
    };
    if Situation::of(&problem.network).is_dominated() {
        return by_walks();
    }
    work::within(budget * factor, side_by_side).unwrap_or(Ok(None))
}
