//! The sequential policy: the methods take turns, each as a process of its own.
//!
//! A turn gets a problem and a budget. It gives a verdict, or else it leaves the same problem or a smaller one. A search
//! or a turn of diagrams that spends its budget begins anew the next time, but it has all the memory to itself.

use pmc_runtime::work::Work;

use super::Strategy;
use crate::features::quadrupled;
use crate::method::Circumstances;
use crate::methods::{self, DIAGRAMS, INVARIANTS, SEARCH};
use crate::{Features, MethodRef, Subject};

/// In a round, each method gets its share of this time, which grows fourfold from one round to the next.
const FIRST_ROUND: Work = Work::milliseconds(800);
/// The same where a huge component dominates, so that no search outgrows the quotients that it stands in for.
const FIRST_DOMINATED_ROUND: Work = Work::milliseconds(20);
/// The budgets of the turns that come before the rounds.
const VERY_SHORT: Work = Work::milliseconds(10);
const SHORT: Work = Work::milliseconds(100);
/// A method that cannot decide every problem takes part in no round of a longer time.
const LAST_CHANCE: Work = Work::seconds(400);

/// What is done in a turn. The partial method takes its three parts in turns of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Job {
    SideBySide,
    Reduce,
    Subsystems,
    Quotients,
    Run(MethodRef),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turn {
    pub job: Job,
    pub budget: Work,
}

/// How a turn ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ending {
    pub is_out_of_memory: bool,
    /// The number of the problem that it left, or -1 for the input. A later problem has a higher one.
    pub problem: i64,
}

/// The turns of a run: some first ones, and then rounds of growing budgets.
#[derive(Clone, Debug)]
pub struct Plan {
    features: Features,
    pub(super) first: Vec<Turn>,
    pub(super) round: Vec<Job>,
}

impl Job {
    /// How a message names it.
    pub fn description(self) -> &'static str {
        match self {
            Self::SideBySide => "the methods side by side",
            Self::Reduce => "reducing the network",
            Self::Subsystems => "subsystems",
            Self::Quotients => "quotients",
            Self::Run(method) => method.description(),
        }
    }

    pub(super) fn within(self, budget: Work) -> Turn {
        Turn { job: self, budget }
    }

    fn is_complete(self) -> bool {
        self == Self::Quotients || matches!(self, Self::Run(method) if method.is_complete())
    }
}

impl Plan {
    pub fn new(strategy: Strategy, features: Features) -> Self {
        let (reduce, partial) = (Job::Reduce.within(Work::ENDLESS), [Job::Subsystems, Job::Quotients]);
        let (first, round) = match strategy {
            Strategy::Fly => (vec![Job::Run(SEARCH).within(Work::ENDLESS)], Vec::new()),
            Strategy::Partial => (vec![reduce], partial.to_vec()),
            Strategy::Symbolic if features.has_sums => (vec![Job::Run(DIAGRAMS).within(Work::ENDLESS)], Vec::new()),
            Strategy::Symbolic => {
                let subsystems = Job::Subsystems.within(features.partial_round(0).subsystems.unwrap_or_default());
                (vec![reduce, subsystems, Job::Run(DIAGRAMS).within(Work::ENDLESS)], Vec::new())
            }
            Strategy::Auto => {
                let side_by_side = (!features.calls_for_turns()).then_some(Job::SideBySide.within(Work::ENDLESS));
                // Even the shortest search would index a huge component.
                let early = if features.is_dominated() { vec![reduce] } else { early_turns(features) };
                let others = methods::ALL.iter().filter(|method| method.subject_of_turns(features).is_some());
                let round = partial.into_iter().chain(others.map(|&method| Job::Run(method)));
                (side_by_side.into_iter().chain(early).collect(), round.collect())
            }
        };
        Self { features, first, round }
    }

    /// The partial method as the paper has it.
    pub fn without_subsystems(mut self) -> Self {
        self.round.retain(|&job| job != Job::Subsystems);
        self
    }

    /// The turn after those that had these `endings`, or `None` if no method has a chance left.
    pub fn next_turn(&self, endings: &[Ending]) -> Option<Turn> {
        let mut replay = Replay { plan: self, past: Vec::new(), places_passed: 0 };
        for &ending in endings {
            let turn = replay.next()?;
            replay.past.push((turn, ending));
        }
        replay.next()
    }

    /// The budget of `job` in the round with this `number`, if it takes part.
    fn budget(&self, job: Job, number: u32) -> Option<Work> {
        let features = self.features;
        let time = quadrupled(if features.is_dominated() { FIRST_DOMINATED_ROUND } else { FIRST_ROUND }, number);
        let circumstances = Circumstances { features, time, components_left: features.components };
        match job {
            Job::SideBySide | Job::Reduce => None,
            Job::Subsystems => features.partial_round(number).subsystems,
            Job::Quotients => Some(features.partial_round(number).quotients),
            Job::Run(method) if !method.is_complete() && time > LAST_CHANCE => None,
            Job::Run(method) => Some(method.share(circumstances).at(time).of(time)),
        }
    }
}

/// Short turns before and after the reduction, which decide the easy problems.
pub(super) fn early_turns(features: Features) -> Vec<Turn> {
    let mut turns = vec![Job::Run(SEARCH).within(VERY_SHORT), Job::Run(INVARIANTS).within(FIRST_ROUND)];
    turns.extend(features.has_many_components().then_some(Job::Run(DIAGRAMS).within(SHORT)));
    turns.extend([Job::Reduce.within(Work::ENDLESS), Job::Run(SEARCH).within(SHORT)]);
    turns
}

/// Goes through the turns that have been taken, to find the next.
struct Replay<'a> {
    plan: &'a Plan,
    past: Vec<(Turn, Ending)>,
    /// The places in rounds that have been passed, whether or not their jobs took a turn.
    places_passed: usize,
}

impl Replay<'_> {
    fn next(&mut self) -> Option<Turn> {
        let plan = self.plan;
        if let Some(&turn) = plan.first.get(self.past.len()) {
            // A short search costs little, so it is tried whatever has failed.
            let is_short_search = turn.job == Job::Run(SEARCH) && turn.budget != Work::ENDLESS;
            return (is_short_search || self.can_run(turn.job)).then_some(turn);
        }
        loop {
            let number = self.places_passed.checked_div(plan.round.len())? as u32;
            let job = plan.round[self.places_passed % plan.round.len()];
            self.places_passed += 1;
            let is_able = |other: Job| self.can_run(other) && plan.budget(other, number).is_some();
            let able: Vec<Job> = plan.round.iter().copied().filter(|&other| is_able(other)).collect();
            if !able.iter().any(|other| other.is_complete()) {
                return None;
            }
            if able == [job] {
                // A method that is left alone has no reason to stop.
                return Some(job.within(Work::ENDLESS));
            }
            if able.contains(&job) {
                return Some(job.within(plan.budget(job, number)?));
            }
        }
    }

    /// A job that has run out of memory gets another chance only on a smaller problem, and so only if it always works on
    /// the latest.
    fn can_run(&self, job: Job) -> bool {
        let latest = self.past.last().map(|(_, ending)| ending.problem);
        let rules_out = |(turn, ending): &(Turn, Ending)| match turn.job {
            Job::Reduce => ending.is_out_of_memory && job != Job::Run(SEARCH),
            other if other != job => false,
            Job::Run(method) if method.subject_of_turns(self.plan.features) != Some(Subject::Latest) => {
                ending.is_out_of_memory
            }
            _ => (ending.is_out_of_memory || turn.budget == Work::ENDLESS) && Some(ending.problem) == latest,
        };
        !self.past.iter().any(rules_out)
    }
}
