//! The partial method in one lane: the reduction, and then rounds of subsystems and quotients. It takes the steps that
//! the script takes under `--method partial`, and reports the smaller problems for the other methods to work on.

use std::sync::Arc;

use pmc_formats::Result;

use super::{Decision, Method, Situation};
use crate::methods::archive::{Archive, Subsystems};
use crate::methods::partial::{self, Pause, Phase, Quotienter};
use crate::methods::prepare::prepare;
use crate::methods::subsystems::compose;
use crate::problems::{Problem, solve};
use crate::runtime::Step;
use crate::runtime::journal::Record;
use crate::runtime::progress::Gauge;
use crate::runtime::work::race::Reporter;
use crate::runtime::work::{self, Stopwatch, Work};

/// A search on a larger formula graph would spend its share on setting out, and double the memory of the graph.
const MAX_REPORTED_TRANSITIONS: usize = 2_000_000;

/// A problem with the verdict of the input.
pub(super) struct Smaller {
    /// The number of quotients that have led to it.
    pub stage: usize,
    /// Those that were made after the last quotient.
    pub subsystems: Option<Subsystems>,
    pub problem: Problem,
}

pub(super) enum News {
    Steps(Vec<Record>),
    Reduced(Arc<Smaller>),
    /// After the first round of subsystems, whether or not it has made any.
    Composed(Arc<Smaller>),
    Shrunk(Arc<Smaller>),
    ComponentsLeft(usize),
}

struct Shrinker<'a> {
    archive: &'a Archive,
    reporter: &'a Reporter<News>,
    stage: usize,
    /// The work of the lane when it last reported a problem.
    reported_at: Work,
}

/// How a round of quotients has ended.
enum Outcome {
    Decided(bool),
    /// With the problem that it has come to, if it has taken any step.
    OutOfBudget(Option<Box<Problem>>),
}

pub(super) fn decide(input: &Problem, archive: &Archive, reporter: &Reporter<News>) -> Result<Decision> {
    let mut shrinker = Shrinker { archive, reporter, stage: 0, reported_at: Work::ZERO };
    let mut problem = shrinker.reduce(input)?;
    if let Some(verdict) = solve::verdict(&problem.graph)? {
        return Ok(Decision { verdict, method: Method::Reduce, stage: Some(0) });
    }
    reporter.report(News::Reduced(shrinker.smaller(problem.clone(), None)));
    // With the subsystems that were made for `problem`, which are made anew in each round.
    let mut composed = None;
    for number in 0.. {
        let round = Situation::of(&input.network).partial_round(number);
        if let Some(budget) = round.subsystems {
            composed = Some(shrinker.compose(&problem, budget, number == 0)?);
        }
        let budget = if round.subsystems.is_some() { round.quotients } else { Work::ENDLESS };
        match shrinker.take_quotients(composed.clone().unwrap_or_else(|| problem.clone()), budget)? {
            Outcome::Decided(verdict) => {
                return Ok(Decision { verdict, method: Method::Quotients, stage: Some(shrinker.stage) });
            }
            Outcome::OutOfBudget(Some(next)) => {
                shrinker.report_shrunk(&next);
                (problem, composed) = (*next, None);
            }
            Outcome::OutOfBudget(None) => {}
        }
    }
    unreachable!("the last round has no budget")
}

impl Shrinker<'_> {
    fn reduce(&self, input: &Problem) -> Result<Problem> {
        let stopwatch = Stopwatch::start();
        let mut reduced = prepare(input.clone())?.0.into_read_back();
        self.archive.keep_problem(0, &mut reduced)?;
        let lts = reduced.graph.lts();
        let size = (lts.state_count(), lts.transition_count());
        self.reporter.report(News::Steps(vec![Record::new(Step::Reduce, size, stopwatch.elapsed())]));
        Ok(reduced)
    }

    fn compose(&mut self, problem: &Problem, budget: Work, is_first: bool) -> Result<Problem> {
        let stopwatch = Stopwatch::start();
        let composition = compose(problem, budget)?;
        let mut records = composition.records();
        records.insert(0, Record::new(Step::Compose, (0, 0), stopwatch.elapsed()));
        self.reporter.report(News::Steps(records));
        let subsystems = Subsystems { merges: composition.merges, network: composition.network.into_read_back() };
        let network = self.archive.keep_subsystems(self.stage, &subsystems)?;
        let composed = Problem { graph: problem.graph.clone(), network };
        self.reporter.report(News::ComponentsLeft(composed.network.components.len()));
        if is_first {
            self.reporter.report(News::Composed(self.smaller(composed.clone(), Some(subsystems))));
        } else if !subsystems.merges.is_empty() && is_worth_reporting(&composed) {
            self.reporter.report(News::Shrunk(self.smaller(composed.clone(), Some(subsystems))));
        }
        Ok(composed)
    }

    fn take_quotients(&mut self, problem: Problem, budget: Work) -> Result<Outcome> {
        let (first_stage, mut stopwatch) = (self.stage, Stopwatch::start());
        let mut quotienter = Quotienter::new(problem, budget);
        loop {
            Gauge::own().set_parts(self.stage, self.stage + quotienter.wiring.components().len());
            let keep = |phase: Phase| match phase {
                Phase::Built(quotient) => self.archive.keep_quotient(self.stage + 1, quotient),
                Phase::Chosen(_) => Ok(()),
            };
            let step = match quotienter.step(true, keep)? {
                Ok(step) => step,
                Err(Pause::Decided(verdict)) => return Ok(Outcome::Decided(verdict)),
                Err(Pause::OutOfBudget | Pause::Large(_)) => break,
            };
            self.stage += 1;
            self.archive.keep_step(self.stage, &step, &quotienter)?;
            self.report_step(&step, &quotienter, &stopwatch);
            stopwatch = Stopwatch::start();
            let is_report_due = budget == Work::ENDLESS && work::spent() > self.reported_at * 2;
            if is_report_due && quotienter.graph.lts().transition_count() <= MAX_REPORTED_TRANSITIONS {
                self.report_shrunk(&quotienter.problem().into_read_back());
            }
            // The script leaves a large quotient to other filters, and begins anew after it.
            if step.was_large {
                quotienter = Quotienter::new(quotienter.into_problem().into_read_back(), budget);
            }
        }
        self.reporter.report(News::Steps(vec![Record::new(Step::Choose, (0, 0), stopwatch.elapsed())]));
        let reached = (self.stage > first_stage).then(|| Box::new(quotienter.into_problem().into_read_back()));
        Ok(Outcome::OutOfBudget(reached))
    }

    /// `stopwatch` has the time of the choice too.
    fn report_step(&self, step: &partial::Step, after: &Quotienter, stopwatch: &Stopwatch) {
        let mut records = step.records(&after.graph);
        let choosing = stopwatch.elapsed().saturating_sub(step.quotient_time + step.simplify_time);
        records.insert(0, Record::new(Step::Choose, (0, 0), choosing));
        self.reporter.report(News::Steps(records));
        self.reporter.report(News::ComponentsLeft(after.wiring.components().len()));
    }

    fn report_shrunk(&mut self, problem: &Problem) {
        if is_worth_reporting(problem) {
            self.reporter.report(News::Shrunk(self.smaller(problem.clone(), None)));
        }
    }

    fn smaller(&mut self, problem: Problem, subsystems: Option<Subsystems>) -> Arc<Smaller> {
        self.reported_at = work::spent();
        Arc::new(Smaller { stage: self.stage, subsystems, problem })
    }
}

fn is_worth_reporting(problem: &Problem) -> bool {
    problem.graph.literal(0).is_none() && problem.graph.lts().transition_count() <= MAX_REPORTED_TRANSITIONS
}
