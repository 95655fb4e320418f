//! Tasks that run side by side, with an outcome that does not depend on how they are interleaved.
//!
//! Each task has a *worker*: a thread, and a clock that shows its work divided by its [`Share`]. What a worker reports is
//! stamped with its clock, and the scheduler hears of it once every other clock has passed that time. So the scheduler
//! hears the same events in the same order, whichever worker gets there first, and with one core as with many.
//!
//! The cores go to the workers in slices of work, so that the clocks keep roughly level. Between two slices a worker only
//! waits, and so it goes on where it stopped. A worker may run a race of its own, on the cores that it is given.

use std::cmp::Reverse;
use std::collections::VecDeque;
use std::panic::resume_unwind;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{Builder, Scope, ScopedJoinHandle};
use std::time::Duration;

use pmc_formats::{Error, Result};

use super::gate::{Gate, Phase};
use super::meter::{Payer, own_gate};
use super::{Work, spend};
use crate::progress::Gauge;
use crate::tuning::Threshold;

/// A worker may be ahead of the slowest clock by this part of it, which evens out long passes that cannot be stopped.
const LEAD: usize = 4;
const LEAST_LEAD: Threshold<Work> = Threshold::new(Work::milliseconds(1), Work::microseconds(20));
/// A slice is this part of the time so far. A shorter one costs more in cold caches, and a longer one in idle cores.
const SLICE: usize = 16;
const LONGEST_SLICE: Work = Work::milliseconds(20);

/// Enough for any task that does not recurse on the size of its input.
pub const PLAIN_STACK_BYTES: usize = 8 << 20;
/// For the thread that only waits for the pool of a worker.
const WAITING_STACK_BYTES: usize = 256 << 10;

/// The work that a worker does while its clock advances by a hundred.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Share(u64);

impl Share {
    /// The clock shows the work.
    pub const FULL: Self = Self(100);

    /// One per cent at least, so that every worker gets on.
    pub const fn percent(percent: u64) -> Self {
        Self(if percent == 0 { 1 } else { percent })
    }

    /// The work that is done in `time`.
    pub fn of(self, time: Work) -> Work {
        scaled(time, self.0, Self::FULL.0)
    }

    fn time_for(self, work: Work) -> Work {
        scaled(work, Self::FULL.0, self.0)
    }

    /// It times the square root of `part` / `whole`.
    pub fn faded(self, part: Work, whole: Work) -> Self {
        let square = u128::from(self.0 * self.0) * u128::from(part.0) / u128::from(whole.0);
        Self::percent(square.isqrt() as u64)
    }
}

impl std::ops::Div<usize> for Share {
    type Output = Self;

    fn div(self, parts: usize) -> Self {
        Self::percent(self.0 / parts as u64)
    }
}

fn scaled(amount: Work, numerator: u64, denominator: u64) -> Work {
    let exact = u128::from(amount.0) * u128::from(numerator) / u128::from(denominator);
    Work(u64::try_from(exact).unwrap_or(u64::MAX))
}

/// How a task takes part.
#[derive(Clone, Copy)]
pub struct Entry {
    pub share: Share,
    /// For its parallel loops.
    pub threads: usize,
    pub stack_bytes: usize,
    /// Where its progress and its memory show.
    pub gauge: Gauge,
}

impl Default for Entry {
    fn default() -> Self {
        Self { share: Share::FULL, threads: 1, stack_bytes: PLAIN_STACK_BYTES, gauge: Gauge::own() }
    }
}

/// Workers are numbered in the order of their entry, and at equal times the lower one is heard first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct WorkerId(usize);

pub enum Event<Note, Outcome> {
    Note(WorkerId, Note),
    Finished(WorkerId, Outcome),
    /// The time that the scheduler has asked for has come.
    Alarm,
    /// No worker is left.
    Over,
}

/// By which a task reports to the scheduler on its way.
pub struct Reporter<Note> {
    gate: Arc<Gate>,
    notes: Arc<Notes<Note>>,
}

/// The notes that the scheduler has not heard yet, each with the work of the worker up to it.
struct Notes<Note>(Mutex<VecDeque<(Work, Note)>>);

impl<Note> Notes<Note> {
    fn queue(&self) -> MutexGuard<'_, VecDeque<(Work, Note)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<Note> Reporter<Note> {
    pub fn report(&self, note: Note) {
        self.notes.queue().push_back((self.gate.spent(), note));
        self.gate.wake_scheduler();
    }
}

/// Runs a race with `scheduler` in charge. The budget in force pays for the work of each worker up to the time of the
/// last event. When the scheduler returns, the workers that are left are stopped.
pub fn race<'env, Note: Send + 'env, Outcome: Send + 'env, T>(
    scheduler: impl for<'scope> FnOnce(&mut Race<'scope, 'env, Note, Outcome>) -> T,
) -> T {
    std::thread::scope(|scope| {
        let outer = own_gate().map(|gate| Outer { own_threads: gate.wanted_cores(), gate });
        scheduler(&mut Race { scope, workers: Vec::new(), now: Work::ZERO, outer })
    })
}

/// A task that may or may not find what is sought.
pub type Attempt<'a, T> = Box<dyn FnOnce() -> Result<Option<T>> + Send + 'a>;

/// What the first of `attempts` to find anything finds, when they run side by side.
pub fn first_found<T: Send>(attempts: Vec<(Entry, Attempt<T>)>) -> Result<Option<T>> {
    race(|race: &mut Race<(), _>| {
        for (entry, attempt) in attempts {
            race.enter(entry, |_| attempt())?;
        }
        while let Event::Finished(_, outcome) = race.next(Work::ENDLESS) {
            if let found @ Some(_) = outcome? {
                return Ok(found);
            }
        }
        Ok(None)
    })
}

/// The cores that a race on this thread has at present.
pub fn cores() -> usize {
    own_gate().map_or_else(rayon::current_num_threads, |gate| gate.cores())
}

pub struct Race<'scope, 'env, Note, Outcome> {
    scope: &'scope Scope<'scope, 'env>,
    workers: Vec<Worker<'scope, Note, Outcome>>,
    /// The time of the last event.
    now: Work,
    outer: Option<Outer>,
}

/// The worker in which the scheduler works.
struct Outer {
    gate: Arc<Gate>,
    own_threads: usize,
}

struct Worker<'scope, Note, Outcome> {
    gate: Arc<Gate>,
    notes: Arc<Notes<Note>>,
    /// Until it is joined. It gives `None` if the worker was stopped.
    thread: Option<ScopedJoinHandle<'scope, Option<Outcome>>>,
    /// Until its end is heard, or it is retired.
    is_in_race: bool,
    threads: usize,
    clock: Clock,
    /// The part of its work that the scheduler has paid for.
    paid: Work,
}

/// It showed `time` when its worker had done `work`, and has gone at the pace of `share` since.
#[derive(Clone, Copy)]
struct Clock {
    time: Work,
    work: Work,
    share: Share,
}

impl Clock {
    fn time_at(self, work: Work) -> Work {
        self.time + self.share.time_for(work - self.work)
    }

    fn work_at(self, time: Work) -> Work {
        self.work + self.share.of(time - self.time)
    }
}

/// What the scheduler can see of a worker at one moment.
#[derive(Clone, Copy)]
struct Sighting {
    worker: usize,
    phase: Phase,
    /// The time of its next event, or else a time before which it has none.
    time: Work,
    next: Next,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Next {
    Unknown,
    Note,
    End,
}

impl<'scope, Note: Send + 'scope, Outcome: Send + 'scope> Race<'scope, '_, Note, Outcome> {
    /// Gives `task` a worker, whose clock starts at the time of the last event.
    pub fn enter(
        &mut self,
        entry: Entry,
        task: impl FnOnce(Reporter<Note>) -> Outcome + Send + 'scope,
    ) -> Result<WorkerId> {
        let (gate, notes) = (Arc::new(Gate::new(entry.threads)), Arc::new(Notes(Mutex::default())));
        let reporter = Reporter { gate: Arc::clone(&gate), notes: Arc::clone(&notes) };
        // With a pool of its own, a worker that waits holds up no other worker's parallel loops.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(entry.threads).stack_size(entry.stack_bytes);
        let pool = pool.start_handler(move |_| entry.gauge.adopt()).build().map_err(no_thread)?;
        let own_gate = Arc::clone(&gate);
        let run = move || pool.install(|| run_worker(own_gate, || task(reporter)));
        let thread = Builder::new().stack_size(WAITING_STACK_BYTES).spawn_scoped(self.scope, run).map_err(no_thread)?;
        self.workers.push(Worker {
            gate,
            notes,
            thread: Some(thread),
            is_in_race: true,
            threads: entry.threads,
            clock: Clock { time: self.now, work: Work::ZERO, share: entry.share },
            paid: Work::ZERO,
        });
        Ok(WorkerId(self.workers.len() - 1))
    }

    /// The time of the last event.
    pub fn now(&self) -> Work {
        self.now
    }

    /// From the time of the last event on.
    pub fn set_share(&mut self, worker: WorkerId, share: Share) {
        let clock = &mut self.workers[worker.0].clock;
        *clock = Clock { time: self.now, work: clock.work_at(self.now), share };
    }

    /// Stops a worker. Nothing more is heard of it, even if it has got further than the time of the last event.
    pub fn retire(&mut self, worker: WorkerId) {
        let worker = &mut self.workers[worker.0];
        worker.is_in_race = false;
        worker.gate.shut();
    }

    /// Like [`Self::retire`], and waits until the worker has given back its memory.
    pub fn retire_and_wait(&mut self, worker: WorkerId) {
        self.retire(worker);
        self.workers[worker.0].join();
    }

    /// The time for which a worker has had a core.
    pub fn time_worked(&self, worker: WorkerId) -> Duration {
        self.workers[worker.0].gate.worked()
    }

    /// Runs the workers up to the next event, which is at the time of `alarm` at the latest.
    pub fn next(&mut self, alarm: Work) -> Event<Note, Outcome> {
        loop {
            let in_race = (0..self.workers.len()).filter(|&worker| self.workers[worker].is_in_race);
            let sightings: Vec<Sighting> = in_race.map(|worker| self.sight(worker)).collect();
            // At one time, a worker that may yet report comes before those that have.
            let first = sightings.iter().min_by_key(|seen| (seen.time, seen.next != Next::Unknown, seen.worker));
            let Some(&first) = first else { return Event::Over };
            if first.time >= alarm {
                self.advance_to(alarm);
                return Event::Alarm;
            }
            if first.next != Next::Unknown {
                self.advance_to(first.time);
                return self.take_event(first);
            }
            self.pay_up_to(first.time);
            self.hand_out_cores(&sightings, first.time);
            std::thread::park();
        }
    }

    fn sight(&self, number: usize) -> Sighting {
        let worker = &self.workers[number];
        // In this order, a note from before the work that is read cannot be missed.
        let (phase, spent) = (worker.gate.phase(), worker.gate.spent());
        let (work, next) = match worker.notes.queue().front() {
            Some(&(work, _)) => (work, Next::Note),
            None if phase == Phase::Ended => (spent, Next::End),
            None => (spent, Next::Unknown),
        };
        Sighting { worker: number, phase, time: worker.clock.time_at(work), next }
    }

    fn take_event(&mut self, seen: Sighting) -> Event<Note, Outcome> {
        let (id, worker) = (WorkerId(seen.worker), &mut self.workers[seen.worker]);
        if let Some((_, note)) = worker.notes.queue().pop_front() {
            return Event::Note(id, note);
        }
        worker.is_in_race = false;
        Event::Finished(id, worker.join().expect("only a retired lane is stopped"))
    }

    fn advance_to(&mut self, time: Work) {
        self.pay_up_to(time);
        self.now = self.now.max(time);
    }

    fn pay_up_to(&mut self, time: Work) {
        let mut due = Work::ZERO;
        for worker in self.workers.iter_mut().filter(|worker| worker.is_in_race) {
            let more = worker.clock.work_at(time) - worker.paid;
            worker.paid += more;
            due += more;
        }
        spend(due);
    }

    /// Opens the gates of waiting workers while cores are free. Those with the most work before them go first.
    fn hand_out_cores(&self, sightings: &[Sighting], slowest: Work) {
        let mut horizon = slowest + (slowest / LEAD).max(LEAST_LEAD.get());
        // A worker that has finished may well end the race, and work past that time would be wasted.
        for finished in sightings.iter().filter(|seen| seen.next == Next::End) {
            horizon = horizon.min(finished.time + LEAST_LEAD.get());
        }
        let slice = (slowest / SLICE).clamp(LEAST_LEAD.get(), LONGEST_SLICE);
        let work_before = |worker: &Worker<Note, Outcome>| worker.clock.work_at(horizon) - worker.gate.spent();
        let waiting = sightings.iter().filter(|seen| seen.phase == Phase::Waiting);
        let mut waiting: Vec<_> = waiting.map(|seen| &self.workers[seen.worker]).collect();
        waiting.retain(|worker| work_before(worker) > Work::ZERO);
        waiting.sort_by_key(|worker| Reverse(work_before(worker)));

        if let Some(outer) = &self.outer {
            outer.gate.want_cores(sightings.iter().map(|seen| self.workers[seen.worker].gate.wanted_cores()).sum());
        }
        let running =
            self.workers.iter().filter(|worker| worker.thread.is_some() && worker.gate.phase() == Phase::Running);
        let (all, busy) = (cores(), running.map(|worker| worker.gate.cores()).sum());
        let mut free = all.saturating_sub(busy);
        for worker in waiting {
            if free >= worker.threads.min(all) {
                let cores = worker.gate.wanted_cores().min(free);
                worker.gate.open(worker.gate.spent() + work_before(worker).min(slice * cores), cores);
                free -= cores;
            }
        }
    }
}

impl<Note, Outcome> Worker<'_, Note, Outcome> {
    fn join(&mut self) -> Option<Outcome> {
        self.thread.take()?.join().unwrap_or_else(|panic| resume_unwind(panic))
    }
}

impl<Note, Outcome> Drop for Race<'_, '_, Note, Outcome> {
    fn drop(&mut self) {
        for worker in &self.workers {
            worker.gate.shut();
        }
        if let Some(outer) = &self.outer {
            outer.gate.want_cores(outer.own_threads);
        }
    }
}

/// What `task` gives, unless its worker is stopped first.
fn run_worker<T>(gate: Arc<Gate>, task: impl FnOnce() -> T) -> Option<T> {
    /// The scheduler must hear of the end after a panic too.
    struct Ending(Arc<Gate>);

    impl Drop for Ending {
        fn drop(&mut self) {
            self.0.end();
        }
    }

    let _ending = Ending(Arc::clone(&gate));
    Payer::of_worker(gate).pays_until_stopped(|| {
        spend(Work::ZERO);
        task()
    })
}

fn no_thread(cause: impl std::fmt::Display) -> Error {
    Error::limit(format_args!("cannot start a thread: {cause}"))
}
