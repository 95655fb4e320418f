//! The presolve, which comes before all else: walks, and invariants beside them. Neither needs the network reduced.

use pmc_core::Problem;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::Network;
use pmc_formats::Result;
use pmc_methods::invariants;
use pmc_methods::walk::{self, Manner, WalkContext, Walked};
use pmc_runtime::work::race::{self, Attempt, Entry};
use pmc_runtime::work::{self, Work};

use crate::methods::{INVARIANTS, WALKS};
use crate::{Decision, Features};

/// The walks have this part of the usual budget to themselves.
const HEAD_START_PART: usize = 8;

/// Alone, they get this part of it.
const WALKS_PART: usize = 4;

pub struct Presolved {
    pub decision: Decision,
    /// The positions and moves that walks have visited.
    pub size: (usize, usize),
}

/// The verdict, if it is found within about the time that it takes to write the problem to files and to read it again.
/// The refutation may go on until `factor` times that is spent.
pub fn presolve(Problem { graph, network }: &Problem, factor: usize) -> Result<Option<Presolved>> {
    let budget = usual_budget(network);
    let attempt = || {
        let Some(compact) = walk::compact(graph, network)? else { return Ok(None) };
        let context = WalkContext::new(&compact, network)?;
        if Features::of(network).is_dominated() {
            return by_walks(&context, budget);
        }
        let walks: Attempt<Presolved> = Box::new(|| by_walks(&context, budget));
        let refutation: Attempt<Presolved> = Box::new(|| by_refutation(&context, budget / HEAD_START_PART));
        race::first_found(vec![(Entry::default(), walks), (Entry::default(), refutation)])
    };
    work::within(budget * factor, attempt).unwrap_or(Ok(None))
}

/// The same without the invariants, for a caller that has those elsewhere.
pub(super) fn walks_alone(graph: &FormulaGraph, network: &Network) -> Result<Option<Decision>> {
    let Some(compact) = walk::compact(graph, network)? else { return Ok(None) };
    let presolved = by_walks(&WalkContext::new(&compact, network)?, usual_budget(network) / WALKS_PART)?;
    Ok(presolved.map(|presolved| presolved.decision))
}

/// About what it takes to write `network` to files, to start other commands and to read it again.
pub(super) fn usual_budget(network: &Network) -> Work {
    const PROCESSES: Work = Work::milliseconds(4);
    PROCESSES + Work::microseconds(3) * network.move_count() + Work::microseconds(100) * network.components.len()
}

fn by_walks(context: &WalkContext, budget: Work) -> Result<Option<Presolved>> {
    let walked = work::within(budget, || context.walk(Manner::Restarting)).unwrap_or(Ok(None))?;
    Ok(walked.map(|Walked { outcome, .. }| Presolved {
        decision: Decision { verdict: outcome.verdict, method: WALKS, stage: None },
        size: (outcome.positions, outcome.moves),
    }))
}

fn by_refutation(context: &WalkContext, delay: Work) -> Result<Option<Presolved>> {
    work::spend(delay);
    let verdict = invariants::decide_on(context, &mut None)?;
    Ok(verdict
        .map(|verdict| Presolved { decision: Decision { verdict, method: INVARIANTS, stage: None }, size: (0, 0) }))
}
