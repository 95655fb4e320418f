//! The partial method within one process: the reduction, and then rounds of subsystems and quotients. It takes the steps
//! that the script takes under `--method partial`, and reports the smaller problems for the other methods to work on.

use std::sync::Arc;

use pmc_core::{Problem, solve};
use pmc_formats::Result;
use pmc_methods::partial::{self, Pause, Phase, Quotienter};
use pmc_methods::prepare::prepare;
use pmc_methods::subsystems::compose;
use pmc_runtime::Step;
use pmc_runtime::journal::Record;
use pmc_runtime::progress::Gauge;
use pmc_runtime::work::race::Reporter;
use pmc_runtime::work::{self, Stopwatch, Work};

use crate::Features;
use crate::archive::{Archive, Subsystems};
use crate::features::FEW_COMPONENTS;
use crate::method::{Circumstances, EvidenceRoute, FadingShare, Finding, Method, Moment, News, Smaller, Task};

/// A search on a larger formula graph would spend its share on setting out, and double the memory of the graph.
const MAX_REPORTED_TRANSITIONS: usize = 2_000_000;

pub struct Partial;

impl Method for Partial {
    fn name(&self) -> &'static str {
        "quotients"
    }

    fn description(&self) -> &'static str {
        "quotients"
    }

    /// The first of its steps. It reports them all itself.
    fn step(&self) -> Step {
        Step::Reduce
    }

    fn starts_at(&self, moment: Moment, _: Features) -> bool {
        moment == Moment::AfterHeadStart
    }

    fn share(&self, Circumstances { features, time, components_left }: Circumstances) -> FadingShare {
        if features.is_dominated() || features.do_quotients_lead(time) {
            FadingShare::steady(300)
        } else if features.has_few_components() {
            FadingShare::steady(130)
        } else if components_left < FEW_COMPONENTS {
            FadingShare::steady(60)
        } else {
            FadingShare::fading(100, 30)
        }
    }

    fn run(&self, task: &Task) -> Result<Option<Finding>> {
        let mut shrinker =
            Shrinker { archive: task.archive, reporter: task.reporter, stage: 0, reported_at: Work::ZERO };
        let verdict = decide(task.problem, &mut shrinker)?;
        Ok(Some(Finding { stage: Some(shrinker.stage), ..Finding::new(verdict, (0, 0)) }))
    }

    fn evidence(&self) -> EvidenceRoute {
        EvidenceRoute::Search
    }

    fn is_complete(&self) -> bool {
        true
    }

    fn has_parallel_loops(&self) -> bool {
        true
    }
}

struct Shrinker<'a> {
    archive: &'a Archive,
    reporter: Option<&'a Reporter<News>>,
    stage: usize,
    /// The work of the worker when it last reported a problem.
    reported_at: Work,
}

/// How a round of quotients has ended.
enum Outcome {
    Decided(bool),
    /// With the problem that it has come to, if it has taken any step.
    OutOfBudget(Option<Box<Problem>>),
}

fn decide(input: &Problem, shrinker: &mut Shrinker) -> Result<bool> {
    let mut problem = shrinker.reduce(input)?;
    if let Some(verdict) = solve::verdict(&problem.graph)? {
        return Ok(verdict);
    }
    shrinker.report_problem(Moment::Reduced, problem.clone(), None);
    // With the subsystems that were made for `problem`, which are made anew in each round.
    let mut composed = None;
    for number in 0.. {
        let round = Features::of(&input.network).partial_round(number);
        if let Some(budget) = round.subsystems {
            composed = Some(shrinker.compose(&problem, budget, number == 0)?);
        }
        let budget = if round.subsystems.is_some() { round.quotients } else { Work::ENDLESS };
        match shrinker.take_quotients(composed.clone().unwrap_or_else(|| problem.clone()), budget)? {
            Outcome::Decided(verdict) => return Ok(verdict),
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
        self.report(News::Steps(vec![Record::new(Step::Reduce, size, stopwatch.elapsed())]));
        Ok(reduced)
    }

    fn compose(&mut self, problem: &Problem, budget: Work, is_first: bool) -> Result<Problem> {
        let stopwatch = Stopwatch::start();
        let composition = compose(problem, budget)?;
        let mut records = composition.records();
        records.insert(0, Record::new(Step::Compose, (0, 0), stopwatch.elapsed()));
        self.report(News::Steps(records));
        let subsystems = Subsystems { merges: composition.merges, network: composition.network.into_read_back() };
        let network = self.archive.keep_subsystems(self.stage, &subsystems)?;
        let composed = Problem { graph: problem.graph.clone(), network };
        self.report(News::ComponentsLeft(composed.network.components.len()));
        if is_first {
            let moment = Moment::Composed { has_subsystems: !subsystems.merges.is_empty() };
            self.report_problem(moment, composed.clone(), Some(subsystems));
        } else if !subsystems.merges.is_empty() && is_worth_reporting(&composed) {
            self.report_problem(Moment::Shrunk, composed.clone(), Some(subsystems));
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
        self.report(News::Steps(vec![Record::new(Step::Choose, (0, 0), stopwatch.elapsed())]));
        let reached = (self.stage > first_stage).then(|| Box::new(quotienter.into_problem().into_read_back()));
        Ok(Outcome::OutOfBudget(reached))
    }

    /// `stopwatch` has the time of the choice too.
    fn report_step(&self, step: &partial::TakenQuotient, after: &Quotienter, stopwatch: &Stopwatch) {
        let mut records = step.records(&after.graph);
        let choosing = stopwatch.elapsed().saturating_sub(step.quotient_time + step.simplify_time);
        records.insert(0, Record::new(Step::Choose, (0, 0), choosing));
        self.report(News::Steps(records));
        self.report(News::ComponentsLeft(after.wiring.components().len()));
    }

    fn report_shrunk(&mut self, problem: &Problem) {
        if is_worth_reporting(problem) {
            self.report_problem(Moment::Shrunk, problem.clone(), None);
        }
    }

    fn report_problem(&mut self, moment: Moment, problem: Problem, subsystems: Option<Subsystems>) {
        self.reported_at = work::spent();
        self.report(News::Problem(moment, Arc::new(Smaller { stage: self.stage, subsystems, problem })));
    }

    fn report(&self, news: News) {
        if let Some(reporter) = self.reporter {
            reporter.report(news);
        }
    }
}

fn is_worth_reporting(problem: &Problem) -> bool {
    problem.graph.literal(0).is_none() && problem.graph.lts().transition_count() <= MAX_REPORTED_TRANSITIONS
}
