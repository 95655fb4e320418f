//! What is tried as soon as a problem is known, before it is even written to files.

use pmc_formats::Result;

use super::shares::opening_budget;
use super::{Decision, Method};
use crate::methods::walk::{self, Manner};
use crate::problems::Problem;
use crate::runtime::{self, Step, journal, work};

/// The verdict, if the first walks find it.
pub fn open(problem: &Problem) -> Result<Option<Decision>> {
    runtime::set_step(Step::Walks);
    let walk = || walk::decide(problem, Manner::Restarting);
    let outcome = work::within(opening_budget(&problem.network), walk).transpose()?.flatten();
    let (positions, moves) = outcome.map_or((0, 0), |outcome| (outcome.positions, outcome.moves));
    journal::record(positions, moves);
    Ok(outcome.map(|outcome| Decision { verdict: outcome.verdict, method: Method::Walk, stage: None }))
}
