//! The policy for a list of questions.
//!
//! A few *lanes* run side by side. Each method that has a [`Session`] gets a lane for each network, in which it finds once
//! what all questions need. Two more lanes run the other methods, on one question at a time. Every lane goes round the
//! open questions with budgets that grow fourfold, so a hard question holds up no other. As for one question, the clocks
//! of the race decide what happens, and not the threads.

mod agenda;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::time::Duration;

use pmc_core::Problem;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::{Network, Offers};
use pmc_formats::{ErrorKind, Result};
use pmc_methods::symbolic;
use pmc_runtime::memory;
use pmc_runtime::progress::Gauge;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::race::{self, Event, Race, Share, WorkerId};
use pmc_runtime::work::{self, Work};

use super::concurrent::{PATIENCE, REVIEWS_IN_TIME};
use super::{Schedule, presolve};
use crate::archive::Archive;
use crate::features::quadrupled;
use crate::method::Circumstances;
use crate::{Decision, Features, MethodRef, Progress, Session, methods};
use agenda::{Crew, Entry, Status};

const OWN_LANES: usize = 2;
const OWN_SHARE: Share = Share::percent(150);
/// That of the first attempt at a question, and what each move of a rule adds to it.
const FIRST_BUDGET: Threshold<Work> = Threshold::new(Work::milliseconds(25), Work::microseconds(50));
const FIRST_BUDGET_FOR_A_MOVE: Threshold<Work> = Threshold::new(Work::microseconds(2), Work::ZERO);
/// The sessions wait for this long, in which walks answer the easiest questions.
const HEAD_START: Threshold<Work> = Threshold::new(Work::milliseconds(2), Work::microseconds(30));

pub struct Question {
    /// The number of the network that it is about.
    pub network: usize,
    pub graph: FormulaGraph,
}

pub struct Answer {
    pub verdict: bool,
    pub method: MethodRef,
    /// The method has decided the question as it was asked, so its way to the evidence applies.
    pub is_direct: bool,
    /// What all attempts at the question have taken.
    pub time: Duration,
    pub work: Work,
}

/// Is told the answer to the question with this number, or why there is none. If the answer is not final, it gives the
/// graph to be decided next. It runs beside the methods.
pub type Listener<'a> = dyn Fn(usize, Result<Answer>) -> Option<FormulaGraph> + Sync + 'a;

/// Decides `questions` about `networks`. It leaves open those that need the memory to themselves. Once it has given an
/// answer and has taken more than `patience`, it leaves open all that are left.
pub fn decide_list(networks: &[&Network], questions: Vec<Question>, patience: Work, listener: &Listener) -> Result<()> {
    let offers: Vec<Offers> = networks.iter().map(|network| Offers::new(network, |_| true)).collect();
    let entries = questions.into_iter().map(|Question { network, graph }| Entry::new(network, graph)).collect();
    race::race(|race| {
        let lanes = (0..OWN_LANES).map(|_| Lane { crew: Crew::Own, network: None, session: None, job: None }).collect();
        let mut scheduler = Scheduler {
            offers: &offers,
            entries,
            lanes,
            settling: Vec::new(),
            listener,
            deadline: Work::ENDLESS,
            race,
        };
        let outcome = scheduler.run(patience);
        (0..scheduler.lanes.len()).for_each(|lane| gauge(lane).show(None));
        outcome
    })
}

struct Lane<'a> {
    crew: Crew,
    /// The one network that its session is about.
    network: Option<usize>,
    /// It goes with the worker, and is lost if that is stopped.
    session: Option<Box<dyn Session + 'a>>,
    job: Option<Job>,
}

/// One attempt at a question.
#[derive(Clone, Copy)]
struct Job {
    worker: WorkerId,
    question: usize,
    version: usize,
    is_simplified: bool,
    started: Work,
}

enum Outcome<'a> {
    Own(Result<Option<Decision>>),
    Session(Result<Progress>, Box<dyn Session + 'a>),
    Settled(Option<FormulaGraph>),
}

struct Scheduler<'race, 'scope, 'env> {
    offers: &'env [Offers<'env>],
    entries: Vec<Entry>,
    lanes: Vec<Lane<'env>>,
    /// The workers in which the listener hears of a question.
    settling: Vec<(WorkerId, usize)>,
    listener: &'env Listener<'env>,
    /// When to give up, so that a question that was put aside can have the memory to itself.
    deadline: Work,
    race: &'race mut Race<'scope, 'env, (), Outcome<'env>>,
}

/// Lanes beyond the number of gauges share the last.
fn gauge(lane: usize) -> Gauge {
    Gauge::of_method(lane.min(Gauge::MAX_METHODS - 1))
}

impl<'env> Scheduler<'_, '_, 'env> {
    fn run(&mut self, patience: Work) -> Result<()> {
        let (mut alarm, mut has_sessions) = (HEAD_START.get(), false);
        while self.entries.iter().any(|entry| entry.status != Status::Closed) {
            let has_answered = self.entries.iter().any(|entry| entry.status == Status::Closed);
            if self.settling.is_empty()
                && (self.race.now() > self.deadline || has_answered && self.race.now() > patience)
            {
                break;
            }
            (0..self.lanes.len()).try_for_each(|lane| self.give_work(lane))?;
            match self.race.next(alarm) {
                Event::Finished(worker, outcome) => self.finish(worker, outcome)?,
                Event::Alarm | Event::Over if !has_sessions => {
                    self.open_sessions();
                    has_sessions = true;
                }
                Event::Alarm => {
                    self.review_shares();
                    self.mind_memory();
                    alarm = alarm + (alarm / REVIEWS_IN_TIME).max(HEAD_START.get());
                }
                Event::Over => break,
                Event::Note(..) => unreachable!("no worker reports"),
            }
        }
        Ok(())
    }

    fn open_sessions(&mut self) {
        for (network, offers) in self.offers.iter().enumerate() {
            // A huge component is a case for quotients or a search.
            if Features::of_components(offers.network).is_dominated() {
                continue;
            }
            for (number, method) in methods::ALL.iter().enumerate() {
                if let session @ Some(_) = method.session(offers) {
                    self.lanes.push(Lane { crew: Crew::Session(number), network: Some(network), session, job: None });
                }
            }
        }
    }

    fn give_work(&mut self, number: usize) -> Result<()> {
        let Lane { crew, network, ref session, job } = self.lanes[number];
        if job.is_some() || crew != Crew::Own && session.is_none() {
            return Ok(());
        }
        let is_taken = |question| {
            self.lanes.iter().any(|lane| lane.crew == crew && lane.job.is_some_and(|job| job.question == question))
        };
        let is_free =
            |question: usize| network.is_none_or(|own| self.entries[question].network == own) && !is_taken(question);
        let Some((question, attempts)) = agenda::next_for(crew, &self.entries, is_free) else {
            gauge(number).show(None);
            return Ok(());
        };
        let entry = &self.entries[question];
        let (network, graph) = (self.offers[entry.network].network, Arc::clone(&entry.graph));
        let budget = quadrupled(FIRST_BUDGET.get() + FIRST_BUDGET_FOR_A_MOVE.get() * network.move_count(), attempts);
        let start = race::Entry {
            share: self.share(number),
            gauge: gauge(number),
            stack_bytes: symbolic::stack_bytes(network),
            threads: 1,
        };
        let worker = match (crew, self.lanes[number].session.take()) {
            (Crew::Session(method), Some(mut session)) => {
                gauge(number).show(Some(methods::ALL[method].step()));
                self.race.enter(start, move |_| Outcome::Session(session.attempt(&graph, budget), session))?
            }
            _ => {
                gauge(number).show(Some(pmc_runtime::Step::SideBySide));
                let is_alone = self.entries.iter().filter(|entry| entry.status != Status::Closed).count() <= OWN_LANES;
                let (budget, shared) =
                    (if is_alone && attempts > 0 { Work::ENDLESS } else { budget }, self.shared(entry.network));
                self.race
                    .enter(start, move |_| Outcome::Own(attempt(&graph, network, attempts == 0, budget, &shared)))?
            }
        };
        let Entry { version, is_simplified, .. } = self.entries[question];
        self.lanes[number].job = Some(Job { worker, question, version, is_simplified, started: self.race.now() });
        Ok(())
    }

    /// The methods that have a lane for `network`.
    fn shared(&self, network: usize) -> Vec<MethodRef> {
        let own = self.lanes.iter().filter(|lane| lane.network == Some(network));
        own.filter_map(|lane| if let Crew::Session(method) = lane.crew { Some(methods::ALL[method]) } else { None })
            .collect()
    }

    fn share(&self, lane: usize) -> Share {
        let Lane { crew: Crew::Session(method), network: Some(network), .. } = self.lanes[lane] else {
            return OWN_SHARE;
        };
        let features = Features::of_components(self.offers[network].network);
        // For each question, it gets what it would get for that one alone.
        let time = self.race.now() / self.entries.len();
        let circumstances = Circumstances { features, time: Work::ENDLESS, components_left: features.components };
        methods::ALL[method].share(circumstances).at(time)
    }

    fn review_shares(&mut self) {
        for lane in 0..self.lanes.len() {
            if let Some(job) = self.lanes[lane].job {
                self.race.set_share(job.worker, self.share(lane));
            }
        }
    }

    /// Where memory is scarce, stops the lane that holds most. A session is lost, and a question is left for later.
    fn mind_memory(&mut self) {
        if memory::limit_if_scarce().is_none() {
            return;
        }
        let holders =
            (0..self.lanes.len()).filter(|&lane| self.lanes[lane].job.is_some() || self.lanes[lane].session.is_some());
        let Some(lane) = holders.max_by_key(|&lane| gauge(lane).memory()) else { return };
        if let Some(job) = self.end_job(lane) {
            self.race.retire_and_wait(job.worker);
            self.entries[job.question].give_up(self.lanes[lane].crew);
        }
        self.lanes[lane].session = None;
        gauge(lane).show(None);
        self.deadline = self.deadline.min(self.race.now() * PATIENCE);
    }

    /// Charges the job of `lane` to its question.
    fn end_job(&mut self, lane: usize) -> Option<Job> {
        let (job, share) = (self.lanes[lane].job.take()?, self.share(lane));
        let entry = &mut self.entries[job.question];
        entry.time += self.race.time_worked(job.worker);
        entry.work += share.of(self.race.now() - job.started);
        Some(job)
    }

    /// Stops the methods that begin anew each time, where they work on `question`. A session must come to its own end.
    fn stop_own_work(&mut self, question: usize) {
        for lane in 0..OWN_LANES {
            if self.lanes[lane].job.is_some_and(|job| job.question == question)
                && let Some(job) = self.end_job(lane)
            {
                self.race.retire(job.worker);
            }
        }
    }

    fn finish(&mut self, worker: WorkerId, outcome: Outcome<'env>) -> Result<()> {
        let lane = self.lanes.iter().position(|lane| lane.job.is_some_and(|job| job.worker == worker));
        let (lane, progress, decision) = match (lane, outcome) {
            (Some(lane), Outcome::Session(progress, session)) => {
                self.lanes[lane].session = Some(session);
                (lane, progress, None)
            }
            (Some(lane), Outcome::Own(Ok(Some(decision)))) => {
                (lane, Ok(Progress::Verdict(decision.verdict)), Some(decision))
            }
            (Some(lane), Outcome::Own(Ok(None))) => (lane, Ok(Progress::OutOfBudget), None),
            (Some(lane), Outcome::Own(Err(error))) => (lane, Err(error), None),
            (_, Outcome::Settled(next)) => {
                self.close(worker, next);
                return Ok(());
            }
            (None, _) => unreachable!("a retired worker is not heard"),
        };
        let (crew, job) = (self.lanes[lane].crew, self.end_job(lane).expect("the lane was found by its job"));
        let entry = &mut self.entries[job.question];
        if entry.status != Status::Open || entry.version != job.version {
            return Ok(());
        }
        match progress {
            Ok(Progress::Verdict(verdict)) => {
                let (method, stage) = match (crew, decision) {
                    (Crew::Session(method), _) => (methods::ALL[method], None),
                    (Crew::Own, decision) => {
                        decision.map(|one| (one.method, one.stage)).expect("it has given the verdict")
                    }
                };
                let (is_direct, time, work) = (stage.is_none() && !job.is_simplified, entry.time, entry.work);
                return self.settle(job.question, Ok(Answer { verdict, method, is_direct, time, work }));
            }
            Ok(Progress::Simpler(graph)) => {
                entry.simplify(graph);
                self.stop_own_work(job.question);
            }
            Ok(Progress::OutOfBudget) => entry.count_attempt(crew),
            Ok(Progress::Stuck) => entry.give_up(crew),
            Err(error) if error.kind() == ErrorKind::Limit => entry.give_up(crew),
            Err(error) => return self.settle(job.question, Err(error)),
        }
        Ok(())
    }

    fn settle(&mut self, question: usize, answer: Result<Answer>) -> Result<()> {
        self.stop_own_work(question);
        let (entry, listener) = (&mut self.entries[question], self.listener);
        entry.status = Status::Settling;
        let stack_bytes = pmc_runtime::STACK_BYTES.max(symbolic::stack_bytes(self.offers[entry.network].network));
        let start = race::Entry { share: OWN_SHARE, stack_bytes, ..race::Entry::default() };
        let worker = self.race.enter(start, move |_| Outcome::Settled(listener(question, answer)))?;
        self.settling.push((worker, question));
        Ok(())
    }

    /// The listener has heard of a question in `worker`, and has perhaps given the `next` graph for it.
    fn close(&mut self, worker: WorkerId, next: Option<FormulaGraph>) {
        let place = self.settling.iter().position(|&(own, _)| own == worker).expect("it was entered there");
        let entry = &mut self.entries[self.settling.remove(place).1];
        match next {
            Some(graph) => entry.reopen(graph),
            None => entry.status = Status::Closed,
        }
    }
}

/// The first attempt at a question is by walks alone. The later ones are by all methods that have no lane of their own.
fn attempt(
    graph: &FormulaGraph,
    network: &Network,
    is_first: bool,
    budget: Work,
    shared: &[MethodRef],
) -> Result<Option<Decision>> {
    if is_first {
        return presolve::walks_alone(graph, network);
    }
    let problem = Problem::observing_only_what_is_named(graph.clone(), network.clone());
    let schedule = Schedule::for_question(&Archive::Nowhere).in_list(shared);
    match work::within(budget, || schedule.decide(&problem)).transpose()? {
        Some(None) => Err(pmc_formats::Error::limit("every method has ended at a limit")),
        decision => Ok(decision.flatten()),
    }
}
