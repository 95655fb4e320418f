//! What is tried before all else: walks, and beside them a look at what can never be. Neither needs the network reduced.

use pmc_formats::Result;

use super::shares::opening_budget;
use super::{Decision, Method, Situation};
use crate::methods::never;
use crate::methods::walk::{self, Manner, Terrain, Walked};
use crate::problems::Problem;
use crate::runtime::work::race::{self, Attempt, Entry};
use crate::runtime::work::{self, Work};

/// The walks have this part of the usual budget to themselves.
const HEAD_START_PART: usize = 8;

pub struct Opening {
    pub decision: Decision,
    /// The positions and moves that walks have visited.
    pub size: (usize, usize),
}

/// The verdict, if it is found within about the time that it takes to write the problem to files and to read it again.
/// The refutation may go on until `factor` times that is spent.
pub fn open(Problem { graph, network }: &Problem, factor: usize) -> Result<Option<Opening>> {
    let budget = opening_budget(network);
    let attempt = || {
        let Some(compact) = walk::compact(graph, network)? else { return Ok(None) };
        let terrain = Terrain::new(&compact, network)?;
        if Situation::of(network).is_dominated() {
            return by_walks(&terrain, budget);
        }
        let walks: Attempt<Opening> = Box::new(|| by_walks(&terrain, budget));
        let refutation: Attempt<Opening> = Box::new(|| by_refutation(&terrain, budget / HEAD_START_PART));
        race::first_found(vec![(Entry::default(), walks), (Entry::default(), refutation)])
    };
    work::within(budget * factor, attempt).unwrap_or(Ok(None))
}

fn by_walks(terrain: &Terrain, budget: Work) -> Result<Option<Opening>> {
    let walked = work::within(budget, || terrain.walk(Manner::Restarting)).unwrap_or(Ok(None))?;
    Ok(walked.map(|Walked { outcome, .. }| Opening {
        decision: Decision { verdict: outcome.verdict, method: Method::Walk, stage: None },
        size: (outcome.positions, outcome.moves),
    }))
}

fn by_refutation(terrain: &Terrain, delay: Work) -> Result<Option<Opening>> {
    work::spend(delay);
    let verdict = never::decide_on(terrain, &mut None)?;
    Ok(verdict
        .map(|verdict| Opening { decision: Decision { verdict, method: Method::Refute, stage: None }, size: (0, 0) }))
}
