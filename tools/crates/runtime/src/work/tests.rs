//! Races against their definition: the events of all workers, sorted by the times at which they happen.

use std::cell::Cell;

use fastrand::Rng;
use itertools::Itertools;
use pmc_oracle::seeds;

use super::race::{Entry, Event, Reporter, Share, race};
use super::{Payer, Work, spend, spent, within};

fn on_cores<T: Send>(cores: usize, task: impl FnOnce() -> T + Send) -> T {
    rayon::ThreadPoolBuilder::new().num_threads(cores).build().unwrap().install(task)
}

#[test]
fn a_budget_stops_its_task_and_the_outer_one_pays_only_for_what_fits() {
    let steps = Cell::new(0);
    let outer = within(Work(100), || {
        let inner = within(Work(25), || {
            while steps.get() < 100 {
                spend(Work(10));
                steps.set(steps.get() + 1);
            }
        });
        (inner.is_some(), spent(), within(Work(5), || spend(Work(5))), spent())
    });
    assert_eq!((outer, steps.get()), (Some((false, Work(25), Some(()), Work(30))), 2));
    let has_gone_on = Cell::new(false);
    let outer = within(Work(10), || {
        within(Work(1000), || spend(Work(11)));
        has_gone_on.set(true);
    });
    assert_eq!((outer, has_gone_on.get()), (None, false));
}

#[test]
fn other_threads_spend_from_the_budget_of_their_payer() {
    let twice = |budget| {
        within(budget, || {
            let payer = Payer::current();
            rayon::join(|| payer.pays_for(|| spend(Work(6))), || payer.pays_for(|| spend(Work(6))));
            spent()
        })
    };
    assert_eq!((twice(Work(12)), twice(Work(11))), (Some(Work(12)), None));
}

/// A worker that reports after each of its amounts of work.
struct Plan {
    percent: u64,
    amounts: Vec<u64>,
}

impl Plan {
    fn random(random: &mut Rng) -> Self {
        let amounts = (0..random.usize(1..6)).map(|_| 10_000 * random.u64(0..12)).collect();
        Self { percent: [25, 50, 100, 200][random.usize(..4)], amounts }
    }

    fn times(&self) -> Vec<u64> {
        let work = (1..=self.amounts.len()).map(|count| self.amounts[..count].iter().sum::<u64>());
        work.map(|work| work * 100 / self.percent).collect()
    }

    /// In pieces of its own choice, some of them in a race of its own.
    fn work(&self, amount: u64, random: &mut Rng) {
        let in_pieces = |mut left: u64, mut random: Rng| {
            while left > 0 {
                let piece = random.u64(1..=left.min(30_000));
                spend(Work(piece));
                left -= piece;
            }
        };
        let (own, other) = (random.fork(), random.fork());
        if random.bool() {
            return in_pieces(amount, own);
        }
        // The worker that never ends has done as much as the other when that is done.
        race(|race| {
            race.enter(Entry::default(), |_: Reporter<()>| in_pieces(amount / 2, own)).unwrap();
            race.enter(Entry::default(), |_| in_pieces(u64::MAX, other)).unwrap();
            assert!(matches!(race.next(Work::ENDLESS), Event::Finished(..)));
        });
    }
}

/// The time and the worker of each note up to the first end, that end, and the work that the scheduler has paid for.
fn run(plans: &[Plan], mut random: Rng) -> (Vec<(u64, usize)>, Work) {
    let scheduler = || {
        race(|race| {
            for (number, plan) in plans.iter().enumerate() {
                let (entry, mut random) =
                    (Entry { share: Share::percent(plan.percent), ..Entry::default() }, random.fork());
                let task = move |reporter: Reporter<usize>| {
                    for &amount in &plan.amounts {
                        plan.work(amount, &mut random);
                        reporter.report(number);
                    }
                    number
                };
                race.enter(entry, task).unwrap();
            }
            let mut heard = Vec::new();
            loop {
                match race.next(Work::ENDLESS) {
                    Event::Note(_, number) => heard.push((race.now().0, number)),
                    Event::Finished(_, number) => return [heard, vec![(race.now().0, number)]].concat(),
                    Event::Alarm | Event::Over => unreachable!(),
                }
            }
        })
    };
    super::counted(scheduler)
}

#[test]
fn events_are_heard_in_the_order_of_their_clocks_on_any_number_of_cores() {
    for seed in seeds(150) {
        let random = &mut Rng::with_seed(seed);
        let plans = (0..random.usize(1..5)).map(|_| Plan::random(random)).collect_vec();
        let notes =
            plans.iter().zip(0..).flat_map(|(plan, number)| plan.times().into_iter().map(move |time| (time, number)));
        let end = plans.iter().zip(0..).map(|(plan, number)| (*plan.times().last().unwrap(), number)).min().unwrap();
        let expected = notes.filter(|&note| note <= end).sorted().chain([end]).collect_vec();
        let work = Work(plans.iter().map(|plan| end.0 * plan.percent / 100).sum());
        for cores in [1, 2, 5] {
            let random = random.fork();
            assert_eq!(on_cores(cores, || run(&plans, random)), (expected.clone(), work), "seed {seed}, {cores} cores");
        }
    }
}

#[test]
fn a_change_of_share_counts_from_the_alarm_and_a_retired_worker_is_not_heard() {
    for cores in [1, 3] {
        let end = on_cores(cores, || {
            race(|race| {
                let task = |steps| move |_: Reporter<()>| (0..steps).for_each(|_| spend(Work(1_000)));
                let [slowed, retired] = [300, 110].map(|steps| race.enter(Entry::default(), task(steps)).unwrap());
                assert!(matches!(race.next(Work(100_000)), Event::Alarm));
                race.set_share(slowed, Share::percent(10));
                race.retire(retired);
                assert!(matches!(race.next(Work::ENDLESS), Event::Finished(worker, ()) if worker == slowed));
                assert!(matches!(race.next(Work::ENDLESS), Event::Over));
                race.now()
            })
        });
        assert_eq!(end, Work(100_000 + 200_000 * 10));
    }
}

#[test]
fn a_race_ends_with_the_budget_of_its_scheduler() {
    let endless = || {
        race(|race| {
            let task = |_: Reporter<()>| loop {
                spend(Work(1_000));
            };
            race.enter(Entry::default(), task).unwrap();
            race.next(Work::ENDLESS);
        })
    };
    assert_eq!(within(Work::milliseconds(1), endless), None);
}
