//! The methods side by side in one process. The verdict that counts is the first by the clocks of the race, so the
//! route is the same on any number of cores.
//!
//! A search and walks begin, and then the partial method, the dive and the refutation join them on the input. The
//! problems that the partial method reports on its way go to the others: each to a new search, the reduced one to the
//! smaller questions, and the one with the first subsystems to the probes and the diagrams.

use std::sync::Arc;

use pmc_formats::{ErrorKind, Result};

use super::shares::HEAD_START;
use super::shrinking::{self, News, Smaller};
use super::{Method, Situation};
use crate::methods::archive::Archive;
use crate::methods::fly::{self, Arena};
use crate::methods::{never, questions, symbolic, walk};
use crate::problems::Problem;
use crate::problems::simplify::simplify_unless_large;
use crate::runtime::journal::{self, Record};
use crate::runtime::progress::{Gauge, Progress};
use crate::runtime::work::race::{self, Entry, Event, LaneId, Race, Share};
use crate::runtime::work::{self, Work};
use crate::runtime::{Step, memory};

/// Shares and memory are looked at whenever the time has grown by this part.
const REVIEWS_IN_TIME: usize = 16;
/// In a series, the other methods get this part of their share beside the one that has given the last verdict.
const OUTSIDERS_PART: usize = 4;
/// A method that holds less than this part of the memory is not worth stopping for it.
const NEGLIGIBLE_PART: u64 = 16;
/// Once a method has been put aside for want of memory, the others go on until the time has grown by this factor.
const PATIENCE: usize = 4;

/// The methods that have a lane, in the order of their gauges.
const LANES: [Method; 8] = [
    Method::Diagrams,
    Method::Quotients,
    Method::Search,
    Method::Walk,
    Method::Dive,
    Method::Probe,
    Method::Refute,
    Method::Questions,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    pub verdict: bool,
    pub method: Method,
    /// The number of the problem that it has decided, or `None` for the input.
    pub stage: Option<usize>,
}

#[derive(Clone, Copy)]
pub struct Schedule<'a> {
    /// It is left with the problems up to the one that was decided.
    archive: &'a Archive,
    /// This is the work of the whole process. So it writes the journal, shows progress and minds the memory.
    is_whole_run: bool,
    favourite: Option<Method>,
}

impl<'a> Schedule<'a> {
    pub fn for_run(archive: &'a Archive) -> Self {
        Self { archive, is_whole_run: true, favourite: None }
    }

    /// For a question that comes up on the way. It is not divided into smaller ones.
    pub fn for_question(archive: &'a Archive) -> Self {
        Self { archive, is_whole_run: false, favourite: None }
    }

    /// With smaller shares for all methods but the `favourite`, if there is one.
    pub(super) fn favouring(self, favourite: Option<Method>) -> Self {
        Self { favourite, ..self }
    }

    /// `None` if every method has ended at a limit, or if the memory is too little for them to go on together.
    pub fn decide(self, input: &Problem) -> Result<Option<Decision>> {
        let winner = race::race(|race| {
            let situation = Situation::of(&input.network);
            let mut referee = Referee {
                schedule: self,
                input,
                situation,
                cores: race::cores(),
                components_left: situation.components,
                is_composed: false,
                runners: Vec::new(),
                deadline: Work::ENDLESS,
                race,
            };
            referee.run()
        })?;
        // The partial method has stopped by now, but it may have gone further than the winner.
        let Some((decision, problem)) = winner else { return self.archive.cut_back(None, None).map(|()| None) };
        if let Some(smaller) = problem {
            self.archive.cut_back(Some(smaller.stage), smaller.subsystems.as_ref())?;
        } else if decision.stage.is_none() {
            self.archive.cut_back(None, None)?;
        }
        Ok(Some(decision))
    }
}

/// Similar questions, one after the other. The method that has answered the last is favoured for the next.
pub struct Series {
    /// That of each question.
    budget: Work,
    last_winner: Option<Method>,
}

impl Series {
    pub fn new(budget: Work) -> Self {
        Self { budget, last_winner: None }
    }

    /// Whether a question is left open only where no budget would help.
    pub fn is_endless(&self) -> bool {
        self.budget == Work::ENDLESS
    }

    /// The verdict, unless it takes more than the budget.
    pub fn ask(&mut self, problem: &Problem) -> Result<Option<bool>> {
        let schedule = Schedule::for_question(&Archive::Nowhere).favouring(self.last_winner);
        let Some(decision) = work::within(self.budget, || schedule.decide(problem)).transpose()?.flatten() else {
            return Ok(None);
        };
        self.last_winner = Some(if decision.method == Method::Reduce { Method::Quotients } else { decision.method });
        Ok(Some(decision.verdict))
    }
}

/// What a lane ends with, if it has a verdict.
struct Finding {
    decision: Decision,
    /// What it has visited, for the journal.
    size: (usize, usize),
}

type Finish = Result<Option<Finding>>;

/// The decision, and the problem that the winner was given, unless that is the input.
type Winner = (Decision, Option<Arc<Smaller>>);

/// A method that is at work.
struct Runner {
    method: Method,
    lane: LaneId,
    /// `None` for the input.
    problem: Option<Arc<Smaller>>,
}

struct Referee<'race, 'scope, 'env> {
    schedule: Schedule<'env>,
    input: &'env Problem,
    situation: Situation,
    cores: usize,
    components_left: usize,
    /// The diagrams have the problem that they will keep.
    is_composed: bool,
    runners: Vec<Runner>,
    /// When to give up, so that a method that was put aside can have the memory to itself.
    deadline: Work,
    race: &'race mut Race<'scope, 'env, News, Finish>,
}

impl Referee<'_, '_, '_> {
    fn run(&mut self) -> Result<Option<Winner>> {
        self.start(Method::Search, None)?;
        self.start(Method::Walk, None)?;
        let (mut alarm, mut has_begun) = (HEAD_START, false);
        while self.race.now() < self.deadline {
            match self.race.next(alarm) {
                Event::Note(_, news) => self.hear(news)?,
                Event::Finished(lane, finish) => {
                    if let winner @ Some(_) = self.finish(lane, finish)? {
                        return Ok(winner);
                    }
                }
                Event::Alarm | Event::Over if !has_begun => {
                    self.start_on_input()?;
                    has_begun = true;
                }
                Event::Alarm => {
                    self.review_shares();
                    self.mind_memory();
                    alarm = alarm + (alarm / REVIEWS_IN_TIME).max(HEAD_START);
                }
                Event::Over => break,
            }
            if has_begun && !self.runners.iter().any(|runner| runner.method.always_decides()) {
                break;
            }
        }
        for runner in std::mem::take(&mut self.runners) {
            self.note_progress(&runner, false);
            self.record(&runner, (0, 0));
        }
        Ok(None)
    }

    fn start_on_input(&mut self) -> Result<()> {
        if !self.situation.has_few_components() {
            self.start(Method::Dive, None)?;
        }
        if !self.situation.is_dominated() {
            self.start(Method::Refute, None)?;
        }
        if self.situation.has_many_components() {
            self.start(Method::Diagrams, None)?;
        }
        self.start(Method::Quotients, None)
    }

    fn hear(&mut self, news: News) -> Result<()> {
        match news {
            News::Steps(records) if self.schedule.is_whole_run => journal::add(&records),
            News::Steps(_) => {}
            News::ComponentsLeft(count) => self.components_left = count,
            News::Reduced(problem) => {
                self.show(Method::Quotients, Some(Step::Compose));
                if self.schedule.is_whole_run {
                    self.start(Method::Questions, Some(Arc::clone(&problem)))?;
                }
                self.start(Method::Search, Some(problem))?;
            }
            News::Composed(problem) => {
                self.is_composed = true;
                self.show(Method::Quotients, Some(Step::Choose));
                if problem.subsystems.as_ref().is_some_and(|subsystems| !subsystems.merges.is_empty()) {
                    self.start(Method::Search, Some(Arc::clone(&problem)))?;
                }
                self.start(Method::Probe, Some(Arc::clone(&problem)))?;
                self.start(Method::Diagrams, Some(problem))?;
                self.review_shares();
            }
            // The search has more to lose by beginning anew than to gain by a component or two.
            News::Shrunk(_) if self.situation.is_dominated() => {}
            News::Shrunk(problem) => self.start(Method::Search, Some(problem))?,
        }
        Ok(())
    }

    /// Sets `method` to work on `smaller`, or on the input, in place of what it was doing.
    fn start(&mut self, method: Method, smaller: Option<Arc<Smaller>>) -> Result<()> {
        if let Some(old) = self.take_runner(|runner| runner.method == method) {
            self.race.retire(old.lane);
            self.record(&old, (0, 0));
        }
        let (input, archive, given) = (self.input, self.schedule.archive, smaller.clone());
        self.show(method, Some(step_of(method)));
        let lane = self.race.enter(self.entry(method), move |reporter| match method {
            Method::Quotients => {
                let decision = shrinking::decide(input, archive, &reporter)?;
                Ok(Some(Finding { decision, size: (0, 0) }))
            }
            _ => apply(
                method,
                given.as_ref().map_or(input, |given| &given.problem),
                given.as_ref().map(|given| given.stage),
            ),
        })?;
        self.runners.push(Runner { method, lane, problem: smaller });
        Ok(())
    }

    fn entry(&self, method: Method) -> Entry {
        // Only these two have parallel loops. The diagrams use a core for each of their orders.
        let threads = if matches!(method, Method::Search | Method::Quotients) { (self.cores / 3).max(1) } else { 1 };
        Entry { share: self.share(method), threads, gauge: self.gauge(method), ..Entry::default() }
    }

    fn share(&self, method: Method) -> Share {
        // The others wait for the reduction and the first subsystems.
        let is_awaited = method == Method::Quotients && !self.is_composed;
        let stage = if is_awaited { Method::Reduce } else { method };
        let share = self.situation.share(stage, self.race.now(), self.components_left);
        let is_outsider = !is_awaited && self.schedule.favourite.is_some_and(|favourite| favourite != method);
        if is_outsider { share / OUTSIDERS_PART } else { share }
    }

    fn review_shares(&mut self) {
        for runner in &self.runners {
            self.race.set_share(runner.lane, self.share(runner.method));
        }
    }

    /// Where memory is scarce, stops the method with the least share of those that hold a fair part of it. The one
    /// with the greatest share is never stopped, and may take the process to its limit.
    fn mind_memory(&mut self) {
        let Some(limit) = memory::limit_if_scarce().filter(|_| self.schedule.is_whole_run) else { return };
        let mut methods: Vec<Method> = self.runners.iter().map(|runner| runner.method).collect();
        methods.sort_by_key(|&method| (self.share(method), self.gauge(method).memory()));
        methods.pop();
        let victim = methods.into_iter().find(|&method| self.gauge(method).memory() > limit / NEGLIGIBLE_PART);
        let Some(runner) = self.take_runner(|runner| Some(runner.method) == victim) else { return };
        self.note_progress(&runner, true);
        self.race.retire_and_wait(runner.lane);
        self.record(&runner, (0, 0));
        if runner.method.always_decides() {
            self.deadline = self.deadline.min(self.race.now() * PATIENCE);
        }
    }

    fn finish(&mut self, lane: LaneId, finish: Finish) -> Result<Option<Winner>> {
        let runner = self.take_runner(|runner| runner.lane == lane).expect("a retired lane is not heard");
        let finding = match finish {
            Err(error) if error.kind() == ErrorKind::Limit => None,
            finish => finish?,
        };
        let Some(Finding { decision, size }) = finding else {
            self.record(&runner, (0, 0));
            return Ok(None);
        };
        // Just where a loser is stopped is a matter of time, so its size is not told.
        for loser in std::mem::take(&mut self.runners) {
            self.record(&loser, (0, 0));
        }
        self.record(&runner, size);
        Ok(Some((decision, runner.problem)))
    }

    fn take_runner(&mut self, is_wanted: impl Fn(&Runner) -> bool) -> Option<Runner> {
        let place = self.runners.iter().position(is_wanted)?;
        Some(self.runners.remove(place))
    }

    fn gauge(&self, method: Method) -> Gauge {
        match LANES.iter().position(|&other| other == method) {
            Some(number) if self.schedule.is_whole_run => Gauge::of_method(number),
            _ => Gauge::own(),
        }
    }

    fn show(&self, method: Method, step: Option<Step>) {
        if self.schedule.is_whole_run {
            self.gauge(method).show(step);
        }
    }

    fn note_progress(&self, runner: &Runner, is_out_of_memory: bool) {
        if let Some(progress) = self.gauge(runner.method).read().filter(|_| self.schedule.is_whole_run) {
            journal::note_progress(&Progress { is_out_of_memory, ..progress });
        }
    }

    /// Notes that `runner` has ended. The partial method reports its steps itself.
    fn record(&self, runner: &Runner, size: (usize, usize)) {
        self.show(runner.method, None);
        if self.schedule.is_whole_run && runner.method != Method::Quotients {
            journal::add(&[Record::new(step_of(runner.method), size, self.race.time_worked(runner.lane))]);
        }
    }
}

/// The step that the lane of `method` begins with.
fn step_of(method: Method) -> Step {
    match method {
        Method::Search => Step::Search,
        Method::Probe => Step::Probes,
        Method::Walk => Step::Walks,
        Method::Refute => Step::Refute,
        Method::Dive => Step::Dive,
        Method::Questions => Step::Questions,
        Method::Diagrams | Method::Restart => Step::Diagrams,
        Method::Reduce | Method::Subsystems | Method::Quotients => Step::Reduce,
    }
}

/// Runs a method that leaves no smaller problem, as its filter does. `stage` is the number of `problem`.
fn apply(method: Method, problem: &Problem, stage: Option<usize>) -> Finish {
    let found = |verdict, size| Finding { decision: Decision { verdict, method, stage }, size };
    if method == Method::Questions {
        return Ok(questions::decide(problem)?.verdict.map(|verdict| found(verdict, (0, 0))));
    }
    if method == Method::Refute {
        return Ok(never::decide(problem, &mut None)?.map(|verdict| found(verdict, (0, 0))));
    }
    if let Some(manner) = method.manner() {
        return Ok(
            walk::decide(problem, manner)?.map(|outcome| found(outcome.verdict, (outcome.positions, outcome.moves)))
        );
    }
    if method == Method::Probe && walk::covers(problem)? {
        return Ok(None);
    }
    let (graph, network) = (simplify_unless_large(problem.graph.clone())?, &problem.network);
    if method == Method::Diagrams {
        let outcome = symbolic::decide(&graph, network)?;
        return Ok(Some(found(outcome.verdict, (outcome.nodes.max(1), outcome.links))));
    }
    let arena = Arena::new(&graph, network)?;
    let outcome = if method == Method::Probe { fly::probe(&arena)?.0 } else { fly::evaluate(&arena)? };
    Ok(Some(found(outcome.verdict, (outcome.positions, outcome.moves))))
}
