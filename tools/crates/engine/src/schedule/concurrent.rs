//! The concurrent policy: the methods side by side in one process. The verdict that counts is the first by the clocks of
//! the race, so the route is the same on any number of cores.
//!
//! Each method says at which [`Moment`]s it begins. The partial method makes the later moments, by reporting the smaller
//! problems on its way.

use std::sync::Arc;

use pmc_core::Problem;
use pmc_formats::{ErrorKind, Result};
use pmc_runtime::journal::{self, Record};
use pmc_runtime::progress::{self, Gauge, Progress};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::race::{self, Entry, Event, Race, Share, WorkerId};
use pmc_runtime::work::{self, Work};
use pmc_runtime::{Step, memory};

use crate::archive::Archive;
use crate::method::{Circumstances, Finding, Moment, News, Smaller, Task};
use crate::methods::{self, PARTIAL};
use crate::{Decision, Features, MethodRef};

/// The methods that begin at the start have this time to themselves.
const HEAD_START: Threshold<Work> = Threshold::new(Work::milliseconds(2), Work::microseconds(30));
/// Shares and memory are looked at whenever the time has grown by this part.
pub(super) const REVIEWS_IN_TIME: usize = 16;
/// In a series, the other methods get this part of their share beside the one that has given the last verdict.
const OUTSIDERS_PART: usize = 4;
/// A method that holds less than this part of the memory is not worth stopping for it.
const NEGLIGIBLE_PART: u64 = 16;
/// Once a method has been put aside for want of memory, the others go on until the time has grown by this factor.
pub(super) const PATIENCE: usize = 4;
/// In a list, a problem is worth a start of the methods with sessions if its states have no more than this part of the bits.
const MUCH_SMALLER: (usize, usize) = (2, 3);

#[derive(Clone, Copy)]
pub struct Schedule<'a> {
    /// It is left with the problems up to the one that was decided.
    archive: &'a Archive,
    /// This is the work of the whole process. So it writes the journal, shows progress and minds the memory.
    is_whole_run: bool,
    favourite: Option<MethodRef>,
    /// For a question of a list: the methods that work on its network elsewhere.
    shared: Option<&'a [MethodRef]>,
}

impl<'a> Schedule<'a> {
    pub fn for_run(archive: &'a Archive) -> Self {
        Self { archive, is_whole_run: true, favourite: None, shared: None }
    }

    /// For a question that comes up on the way. It is not divided into smaller ones.
    pub fn for_question(archive: &'a Archive) -> Self {
        Self { archive, is_whole_run: false, favourite: None, shared: None }
    }

    /// For a question of a list. The `shared` methods start only on a much smaller problem.
    pub(super) fn in_list(self, shared: &'a [MethodRef]) -> Self {
        Self { shared: Some(shared), ..self }
    }

    /// With smaller shares for all methods but the `favourite`, if there is one.
    pub(super) fn favouring(self, favourite: Option<MethodRef>) -> Self {
        Self { favourite, ..self }
    }

    /// `None` if every method has ended at a limit, or if the memory is too little for them to go on together.
    pub fn decide(self, input: &Problem) -> Result<Option<Decision>> {
        let winner = race::race(|race| {
            let features = Features::of(&input.network);
            let mut scheduler = Scheduler {
                schedule: self,
                input,
                features,
                cores: race::cores(),
                components_left: features.components,
                is_composed: false,
                runners: Vec::new(),
                deadline: Work::ENDLESS,
                race,
            };
            scheduler.run()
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
    /// The budget of each question.
    pub(crate) budget: Work,
    last_winner: Option<MethodRef>,
}

impl Series {
    pub fn new(budget: Work) -> Self {
        Self { budget, last_winner: None }
    }

    /// The verdict, unless it takes more than the budget.
    pub fn ask(&mut self, problem: &Problem) -> Result<Option<bool>> {
        let schedule = Schedule::for_question(&Archive::Nowhere).favouring(self.last_winner);
        let Some(decision) = work::within(self.budget, || schedule.decide(problem)).transpose()?.flatten() else {
            return Ok(None);
        };
        self.last_winner = Some(decision.method);
        Ok(Some(decision.verdict))
    }
}

type Finish = Result<Option<Finding>>;

/// The decision, and the problem that the winner was given, unless that is the input.
type Winner = (Decision, Option<Arc<Smaller>>);

/// A method that is at work.
struct Runner {
    method: MethodRef,
    worker: WorkerId,
    /// `None` for the input.
    problem: Option<Arc<Smaller>>,
}

struct Scheduler<'race, 'scope, 'env> {
    schedule: Schedule<'env>,
    input: &'env Problem,
    features: Features,
    cores: usize,
    components_left: usize,
    /// The diagrams have the problem that they will keep.
    is_composed: bool,
    runners: Vec<Runner>,
    /// When to give up, so that a method that was put aside can have the memory to itself.
    deadline: Work,
    race: &'race mut Race<'scope, 'env, News, Finish>,
}

impl Scheduler<'_, '_, '_> {
    fn run(&mut self) -> Result<Option<Winner>> {
        self.start_all(Moment::Start, None)?;
        let (mut alarm, mut has_begun) = (HEAD_START.get(), false);
        while self.race.now() < self.deadline {
            match self.race.next(alarm) {
                Event::Note(_, news) => self.hear(news)?,
                Event::Finished(worker, finish) => {
                    if let winner @ Some(_) = self.finish(worker, finish)? {
                        return Ok(winner);
                    }
                }
                Event::Alarm | Event::Over if !has_begun => {
                    self.start_all(Moment::AfterHeadStart, None)?;
                    has_begun = true;
                }
                Event::Alarm => {
                    self.review_shares();
                    self.mind_memory();
                    alarm = alarm + (alarm / REVIEWS_IN_TIME).max(HEAD_START.get());
                }
                Event::Over => break,
            }
            if has_begun && !self.runners.iter().any(|runner| runner.method.is_complete()) {
                break;
            }
        }
        for runner in std::mem::take(&mut self.runners) {
            self.note_progress(&runner, false);
            self.record(&runner, (0, 0));
        }
        Ok(None)
    }

    fn hear(&mut self, news: News) -> Result<()> {
        match news {
            News::Steps(records) if self.schedule.is_whole_run => journal::add(&records),
            News::Steps(_) => {}
            News::ComponentsLeft(count) => self.components_left = count,
            News::Problem(moment @ Moment::Composed { .. }, problem) => {
                self.is_composed = true;
                self.show(PARTIAL, Some(Step::Choose));
                self.start_all(moment, Some(problem))?;
                self.review_shares();
            }
            News::Problem(moment, problem) => {
                if moment == Moment::Reduced {
                    self.show(PARTIAL, Some(Step::Compose));
                }
                self.start_all(moment, Some(problem))?;
            }
        }
        Ok(())
    }

    /// Starts the methods of this `moment` on `smaller`, or on the input.
    fn start_all(&mut self, moment: Moment, smaller: Option<Arc<Smaller>>) -> Result<()> {
        for &method in methods::ALL {
            if method.starts_at(moment, self.features) && self.may_start(method, smaller.as_deref()) {
                self.start(method, smaller.clone())?;
            }
        }
        Ok(())
    }

    fn may_start(&self, method: MethodRef, smaller: Option<&Smaller>) -> bool {
        let bits = |problem: &Problem| -> usize {
            let counts = problem.network.components.iter().map(|component| component.lts.state_count());
            counts.map(|count| count.next_power_of_two().ilog2() as usize).sum()
        };
        let is_much_smaller =
            |smaller: &Smaller| bits(&smaller.problem) * MUCH_SMALLER.1 <= bits(self.input) * MUCH_SMALLER.0;
        match self.schedule.shared {
            Some(shared) => !shared.contains(&method) || smaller.is_some_and(is_much_smaller),
            None => self.schedule.is_whole_run || !method.asks_questions(),
        }
    }

    /// Sets `method` to work on `smaller`, or on the input, in place of what it was doing.
    fn start(&mut self, method: MethodRef, smaller: Option<Arc<Smaller>>) -> Result<()> {
        if let Some(old) = self.take_runner(|runner| runner.method == method) {
            self.race.retire(old.worker);
            self.record(&old, (0, 0));
        }
        let (input, archive, given) = (self.input, self.schedule.archive, smaller.clone());
        self.show(method, Some(method.step()));
        let worker = self.race.enter(self.entry(method), move |reporter| {
            let problem = given.as_ref().map_or(input, |given| &given.problem);
            method.run(&Task { problem, archive, reporter: Some(&reporter) })
        })?;
        self.runners.push(Runner { method, worker, problem: smaller });
        Ok(())
    }

    fn entry(&self, method: MethodRef) -> Entry {
        let threads = if method.has_parallel_loops() { (self.cores / 3).max(1) } else { 1 };
        Entry { share: self.share(method), threads, gauge: self.gauge(method), ..Entry::default() }
    }

    fn share(&self, method: MethodRef) -> Share {
        // The others wait for the reduction and the first subsystems.
        if method == PARTIAL && !self.is_composed {
            return Share::FULL;
        }
        let time = self.race.now();
        let share = method
            .share(Circumstances { features: self.features, time, components_left: self.components_left })
            .at(time);
        let is_outsider = self.schedule.favourite.is_some_and(|favourite| favourite != method);
        if is_outsider { share / OUTSIDERS_PART } else { share }
    }

    fn review_shares(&mut self) {
        for runner in &self.runners {
            self.race.set_share(runner.worker, self.share(runner.method));
        }
    }

    /// Where memory is scarce, stops the method with the least share of those that hold a fair part of it. The one
    /// with the greatest share is never stopped, and may take the process to its limit.
    fn mind_memory(&mut self) {
        let Some(limit) = memory::limit_if_scarce().filter(|_| self.schedule.is_whole_run) else { return };
        let mut methods: Vec<MethodRef> = self.runners.iter().map(|runner| runner.method).collect();
        methods.sort_by_key(|&method| (self.share(method), self.gauge(method).memory()));
        methods.pop();
        let victim = methods.into_iter().find(|&method| self.gauge(method).memory() > limit / NEGLIGIBLE_PART);
        let Some(runner) = self.take_runner(|runner| Some(runner.method) == victim) else { return };
        self.note_progress(&runner, true);
        self.race.retire_and_wait(runner.worker);
        self.record(&runner, (0, 0));
        if runner.method.is_complete() {
            self.deadline = self.deadline.min(self.race.now() * PATIENCE);
        }
    }

    fn finish(&mut self, worker: WorkerId, finish: Finish) -> Result<Option<Winner>> {
        let runner = self.take_runner(|runner| runner.worker == worker).expect("a retired lane is not heard");
        let finding = match finish {
            Err(error) if error.kind() == ErrorKind::Limit => None,
            finish => finish?,
        };
        let Some(Finding { verdict, size, stage, rests_on }) = finding else {
            self.record(&runner, (0, 0));
            return Ok(None);
        };
        // Just where a loser is stopped is a matter of time, so its size is not told.
        for loser in std::mem::take(&mut self.runners) {
            self.record(&loser, (0, 0));
        }
        self.record(&runner, size);
        if let Some(names) = rests_on.filter(|_| self.schedule.is_whole_run) {
            journal::note_rests_on(&names);
        }
        let stage = stage.or(runner.problem.as_ref().map(|given| given.stage));
        Ok(Some((Decision { verdict, method: runner.method, stage }, runner.problem)))
    }

    fn take_runner(&mut self, is_wanted: impl Fn(&Runner) -> bool) -> Option<Runner> {
        let place = self.runners.iter().position(is_wanted)?;
        Some(self.runners.remove(place))
    }

    fn gauge(&self, method: MethodRef) -> Gauge {
        match methods::ALL.iter().position(|&other| other == method) {
            Some(number) if self.schedule.is_whole_run => Gauge::of_method(number),
            _ => Gauge::own(),
        }
    }

    fn show(&self, method: MethodRef, step: Option<Step>) {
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
        if self.schedule.is_whole_run && runner.method != PARTIAL {
            journal::add(&[Record::new(runner.method.step(), size, self.race.time_worked(runner.worker))]);
        }
    }
}

/// The verdict of `method` alone, unless that takes more than `budget`. It writes its line in the journal.
pub fn run_alone(method: MethodRef, problem: &Problem, budget: Work) -> Result<Option<bool>> {
    let run = || method.run(&Task { problem, archive: &Archive::Nowhere, reporter: None });
    let finding = work::within(budget, run).transpose()?.flatten();
    let (states, transitions) = finding.as_ref().map_or_else(progress::size, |finding| finding.size);
    journal::record(states, transitions);
    Ok(finding.map(|finding| finding.verdict))
}
