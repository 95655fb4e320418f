//! Counterexamples to properties in LTL. Each is one run: a path where the failure has a bad prefix or ends in a
//! deadlock, and otherwise a lasso that is fair.

mod findings;
mod lasso;
mod region;
mod search;
mod trace;

use std::borrow::Cow;

use itertools::Itertools;
use pmc_core::network::Network;
use pmc_formats::{Edge, Lts, Result, State};
use pmc_logics::temporal::{MoverRelabelling, Violations};
use pmc_runtime::work::{self, Work};

use super::explain::{SourceMap, Story};
use super::subgraph::Run;
use super::{Evidence, Wanted, unless_too_large};
use search::{Candidate, Searcher};
use trace::Trace;

/// Once a lasso is known, this is spent on the chance that a path shows the failure too.
const LOOK_FOR_A_PATH: Work = Work::seconds(10);
/// From one round to the next, the fairness constraints that count grow by at least the first factor and at most the second.
const GROWTH: (usize, usize) = (2, 4);

/// That of the look for a fair violation, after a verdict that has taken `work`.
pub fn budget_after(work: Work) -> Work {
    (work * 2).clamp(Work::milliseconds(500), Work::seconds(20))
}

/// The property has been found to fail while only the fairness constraints with the numbers in `counted` counted. Gives the
/// constraints to try next, or `None` if a violation turns up within `budget` that is fair altogether.
///
/// The constraints that a violation breaks come first. Others are added so that the rounds are few.
pub fn more_constraints(
    violations: &Violations,
    network: &Network,
    counted: &[usize],
    budget: Work,
) -> Result<Option<Vec<usize>>> {
    let look = || unless_too_large(Searcher::new(violations, network).candidate(&violations.selected(counted)));
    let broken = match work::within(budget, look).transpose()?.flatten() {
        Some(Candidate::Fair(_)) => return Ok(None),
        Some(Candidate::Unfair(broken)) => broken,
        None => Vec::new(),
    };
    let [least, most] = [GROWTH.0, GROWTH.1].map(|factor| factor * counted.len().max(1));
    let called_for = counted.iter().chain(&broken).copied().unique().take(most).collect_vec();
    let (count, all) = (called_for.len().max(least), violations.constraints.len());
    // A round with most of the fairness constraints costs about as much as one with all.
    let count = if GROWTH.0 * count > all { all } else { count };
    Ok(Some(called_for.into_iter().chain(0..all).unique().take(count).sorted().collect()))
}

/// A run on which the property fails. `find` gives evidence for the graph in which the `counted` fairness constraints count.
pub(super) fn counterexample(
    violations: &Violations,
    network: &Network,
    counted: &[usize],
    find: impl Fn(Wanted) -> Result<Evidence>,
) -> Result<Run> {
    let searcher = Searcher::new(violations, network);
    let run = match violations.constraints[..] {
        [] => searcher.run_within(&find(Wanted::of_any_size(false))?)?,
        _ => searcher.fair_run(counted)?,
    };
    if run.cycle_start.is_none() || !violations.automaton.accepts_finite_runs() {
        return Ok(run);
    }
    let path = work::within(LOOK_FOR_A_PATH, || unless_too_large(searcher.finite_run())).transpose()?;
    Ok(path.flatten().flatten().unwrap_or(run))
}

/// The story of `run`, and the run as the story tells it.
pub(super) fn story(violations: &Violations, network: &Network, mut run: Run, source_map: &SourceMap) -> (Story, Run) {
    let (specification, trace) = (&violations.specification, Trace::new(violations, network, &run));
    let mut findings = findings::of_failure(&trace, network, source_map);
    let last = findings.last().map_or(0, |finding| finding.after_steps);
    if let Some(start) = run.cycle_start {
        // The cycle is printed once, so it comes after all findings, and from where its fluents repeat.
        let round = run.labels.len() - start;
        let differs = |&steps: &usize| trace.position(steps).fluents != trace.position(steps + round).fluents;
        let settled = (0..run.labels.len()).rfind(differs).map_or(0, |steps| steps + 1).max(last);
        let rest = run.rest(start.max(settled));
        run = run.stretch(0, start.max(settled));
        run.append(rest);
        run.roll_up(settled);
    } else {
        for finding in &mut findings {
            finding.after_steps = finding.after_steps.min(run.labels.len());
        }
    }
    let mut story = Story::new(&run, findings, network, source_map).with_starved(&run, network);
    for (steps, step) in story.steps.iter_mut().enumerate() {
        step.fluents =
            trace.position(steps).fluents.ones().map(|number| specification.fluents[number].name.clone()).collect();
    }
    (story.with_original_labels(&specification.relabelling), run)
}

/// A path or a lasso with its states numbered in order.
pub(super) fn as_lts(run: &Run, network: &Network) -> Lts {
    let edge = |(steps, &label)| (steps as State, Edge { label, target: run.place_after(steps + 1) as State });
    let state_count = run.labels.len() + usize::from(run.cycle_start.is_none());
    Lts::from_transitions(network.labels.clone(), state_count, &run.labels.iter().enumerate().map(edge).collect_vec())
}

pub(super) fn with_original_labels(lts: Lts, relabelling: &MoverRelabelling) -> Result<Lts> {
    lts.relabel(|label| Ok(Some(Cow::Owned(relabelling.original(label).to_owned()))))
}
