//! Explanations: one run of the network, and along it the parts of the property on which the verdict rests.
//!
//! The property is read from the outside in. Each closed subformula gets a [`chapter`]: the winner's run from the state
//! in hand up to the next closed subformula, whose value is all that the chapter needs. So an explanation is small
//! even where the evidence for its last subformula is most of the product.
//!
//! The run that is told is the legs of the chapters, end to end. If the diagnostic is a run, they are stretches of that
//! [`track`]. Otherwise each is looked for in the network, in one of several [`ways`].

mod chapter;
mod earliest;
mod findings;
mod pins;
mod slice;
mod source_map;
mod starvation;
mod story;
#[cfg(test)]
mod tests;
mod text;
mod track;
mod ways;
mod whereabouts;

pub use source_map::{SourceMap, Temporal, Triggers};
pub use story::{Finding, Step, Story};
pub(super) use text::{DEADLOCK, with_values};
pub(super) use whereabouts::whereabouts;

use pmc_core::Problem;
use pmc_formats::{Result, State};
use pmc_logics::property::outline::{Mark, Outline};

use super::Evidence;
use super::subgraph::Run;
use chapter::{Chapter, Leg};
use findings::{Findings, Reason};
use track::Track;
use ways::{Effort, Found};

/// Nobody reads further into a nest of subformulas.
const MAX_CHAPTERS: usize = 32;
/// A value that rests on more subformulas at once is not taken apart.
const MAX_OPERANDS: usize = 8;

/// What is known of the reasons for a verdict.
pub(super) struct Account {
    /// `None` if there is nothing to tell.
    pub run: Option<Run>,
    pub findings: Vec<Finding>,
    /// The subformula that no run shows, on the network from its state on, and its value.
    pub last_claim: Option<(Problem, bool)>,
}

/// If the `evidence` is a path or a lasso, that is the run.
pub(super) fn account(
    problem: &Problem,
    source_map: &SourceMap,
    verdict: bool,
    evidence: Option<&Evidence>,
) -> Result<Account> {
    let (graph, outline) = source_map.outline.with_entrances_as_states(&problem.graph);
    let problem = Problem { graph, network: problem.network.clone() };
    let mut narrator = Narrator {
        problem: &problem,
        outline: &outline,
        source_map,
        evidence,
        track: evidence.and_then(Evidence::run).map(|run| Track::new(run, &problem.network)),
        run: Run::without_steps(problem.network.components.len()),
        last_chapter_start: 0,
        findings: Findings::new(&outline.parts),
    };
    let last_claim = narrator.narrate(verdict)?;
    let Narrator { track, mut run, last_chapter_start, findings, .. } = narrator;
    if let Some(track) = track.as_ref().filter(|_| run.cycle_start.is_none()) {
        run.append(track.run.rest(run.labels.len()));
    }
    let findings = findings.into_list();
    run.roll_up(findings.last().map_or(0, |last| last.after_steps.max(last_chapter_start)));
    let is_worth_telling = track.is_some() || !run.labels.is_empty() || !findings.is_empty();
    Ok(Account { run: is_worth_telling.then_some(run), findings, last_claim })
}

/// That a marked state of the formula graph has this value at the end of the run so far.
type Claim = (State, bool);

struct Narrator<'a> {
    problem: &'a Problem,
    outline: &'a Outline,
    source_map: &'a SourceMap,
    evidence: Option<&'a Evidence>,
    /// The evidence, if it is a run.
    track: Option<Track>,
    /// The legs so far.
    run: Run,
    /// The number of steps before the chapter in hand.
    last_chapter_start: usize,
    findings: Findings<'a>,
}

impl Narrator<'_> {
    /// Gives the subformula at which it stops for want of a leg, with its value.
    fn narrate(&mut self, verdict: bool) -> Result<Option<(Problem, bool)>> {
        let (graph, marks) = (&self.problem.graph, &self.outline.marks);
        let (top, is_negated) = if marks.contains_key(&0) { (0, false) } else { graph.top() };
        let mut next = marks.contains_key(&top).then_some((top, verdict != is_negated));
        for number in 0.. {
            let Some(claim @ (state, value)) = next else { break };
            let (mark, steps) = (&marks[&state], self.run.labels.len());
            self.last_chapter_start = steps;
            self.findings.follow(mark, value, steps, number == 0);
            let chapter = Chapter::new(self.problem, self.outline, claim, self.run.end())?;
            let whereabouts = self.whereabouts(state);
            let reason = match self.findings.reason_without_run(mark, value) {
                Some(reason) => Some(reason),
                None if whereabouts.is_some() => whereabouts.as_deref().map(Reason::anywhere),
                None if self.outline.parts[mark.inner.part].is_data => None,
                None if graph.literal(self.outline.behind(state)).is_some() => Some(Reason::CONSTANT),
                None if number == MAX_CHAPTERS => Some(Reason::NOT_FOUND),
                None => match self.find_leg(&chapter)? {
                    Found::Leg(leg) if leg.exits.len() <= MAX_OPERANDS => {
                        next = self.add_leg(mark, &chapter, leg);
                        continue;
                    }
                    Found::Leg(_) | Found::NoRun if self.track.is_none() => Some(Reason::NO_RUN),
                    Found::Leg(_) | Found::NoRun => Some(Reason::WHOLE_RUN),
                    Found::Nothing if self.track.is_none() => Some(Reason::NOT_FOUND),
                    // The diagnostic as a whole does show the verdict.
                    Found::Nothing => (number > 0).then_some(Reason::NOT_SHOWN),
                },
            };
            if let Some(reason) = reason {
                self.findings.conclude(mark, reason, steps);
            }
            return Ok(Some((chapter.problem()?, value)));
        }
        Ok(None)
    }

    /// If the marked `state` is a test of states: where its components are at the end of the run so far.
    fn whereabouts(&self, state: State) -> Option<String> {
        let Problem { graph, network } = self.problem;
        if !self.outline.parts[self.outline.marks[&state].inner.part].is_state_test {
            return None;
        }
        let observed = graph.rooted_at(state).observations(network);
        let inequalities = observed.iter().map(|&number| &*network.observations[number].inequality);
        (!observed.is_empty()).then(|| whereabouts(inequalities, self.run.end(), network, self.source_map))
    }

    fn find_leg(&self, chapter: &Chapter) -> Result<Found> {
        if chapter.has_losers_steps() {
            return Ok(Found::NoRun);
        }
        match &self.track {
            Some(track) => track.find(chapter, self.run.labels.len()),
            // Until there is a path, the explanation says nothing that the verdict does not.
            None if self.run.labels.is_empty() => chapter.find(self.evidence, Effort::Full),
            None => chapter.find(self.evidence, Effort::Modest),
        }
    }

    /// Adds the leg of `chapter`, which explains `mark`, and gives the claim to go on with.
    fn add_leg(&mut self, mark: &Mark, chapter: &Chapter, Leg { run, exits }: Leg) -> Option<Claim> {
        self.run.append(run);
        let steps = self.run.labels.len();
        if self.run.cycle_start.is_some() {
            if let Some(reason) = self.findings.reason_of_endless_run(mark) {
                self.findings.conclude(mark, reason, self.last_chapter_start);
            }
        } else if exits.is_empty() {
            self.findings.mention_condition(mark, steps);
        }
        let mut claims: Vec<Claim> =
            exits.iter().map(|&(leaf, value)| (chapter.originals[leaf as usize], value)).collect();
        // In `P implies Q`, the last operand is the one that went wrong.
        claims.sort_by_key(|(state, _)| self.outline.marks[state].rank);
        let last = claims.pop();
        for (state, value) in claims {
            self.findings.mention(&self.outline.marks[&state], value, steps, self.whereabouts(state));
        }
        last
    }
}
