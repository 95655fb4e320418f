//! Counting the work of a thread against the budget in force.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::Work;
use super::gate::Gate;

/// What a thread unwinds with when it must stop working.
struct Stop;

/// What work is counted against.
#[derive(Clone)]
enum Meter {
    Budget(Arc<Budget>),
    Worker(Arc<Gate>),
}

struct Budget {
    size: u64,
    spent: AtomicU64,
    /// It pays for this one.
    outer: Option<Meter>,
}

thread_local! {
    static METER: RefCell<Option<Meter>> = const { RefCell::new(None) };
}

/// Counts `work`. This may wait for the turn of the thread's worker, and does not return if the budget has run out or
/// the worker has lost its race. It costs some nanoseconds, so an inner loop adds up its work first.
///
/// A closure that may run on another thread must spend through a [`Payer`].
pub fn spend(work: Work) {
    METER.with_borrow(|meter| {
        if let Some(meter) = meter {
            meter.spend(work.0);
        }
    });
}

/// What has been spent of the budget in force, or in the thread's worker.
pub fn spent() -> Work {
    METER.with_borrow(|meter| match meter {
        Some(Meter::Budget(budget)) => Work(budget.spent.load(Relaxed)),
        Some(Meter::Worker(gate)) => gate.spent(),
        None => Work::ZERO,
    })
}

/// What is left of the innermost budget. A worker has no end but that of its race.
pub fn remaining() -> Work {
    METER.with_borrow(|meter| match meter {
        Some(Meter::Budget(budget)) if Work(budget.size) != Work::ENDLESS => {
            Work(budget.size) - Work(budget.spent.load(Relaxed))
        }
        _ => Work::ENDLESS,
    })
}

/// What `task` gives, unless it spends more than `budget`. The budget in force pays for what it spends of that.
///
/// A spent budget throws the work away. So `task` is a `Fn`, which cannot leave a value of its caller half changed.
pub fn within<T>(budget: Work, task: impl Fn() -> T) -> Option<T> {
    until_spent(budget, task)
}

/// A structure that is in order wherever it spends work, and can so be used again after a budget has run out.
pub trait Resumable {}

/// A result that is replaced as a whole, as better ones are found.
impl<T> Resumable for Option<T> {}

/// The budget has run out before the work was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// Like [`within`], for a `task` that changes a `subject` which lives on.
pub fn resume<S: Resumable, T>(budget: Work, subject: &mut S, task: impl Fn(&mut S) -> T) -> Result<T, Exhausted> {
    until_spent(budget, || task(subject)).ok_or(Exhausted)
}

/// What `task` gives, and the work that it has spent.
pub fn counted<T>(task: impl FnOnce() -> T) -> (T, Work) {
    until_spent(Work::ENDLESS, || (task(), spent())).expect("an endless budget is never spent")
}

fn until_spent<T>(budget: Work, task: impl FnOnce() -> T) -> Option<T> {
    let own = Arc::new(Budget { size: budget.0, spent: AtomicU64::new(0), outer: Payer::current().0 });
    let payer = Payer(Some(Meter::Budget(Arc::clone(&own))));
    match payer.pays_until_stopped(task) {
        // If an outer budget has run out too, the next work that is spent finds that out.
        _ if own.is_overdrawn() => None,
        None => stop(),
        outcome => outcome,
    }
}

pub(super) fn stop() -> ! {
    resume_unwind(Box::new(Stop))
}

/// The gate of the worker that this thread works in.
pub(super) fn own_gate() -> Option<Arc<Gate>> {
    let mut meter = Payer::current().0?;
    loop {
        meter = match meter {
            Meter::Worker(gate) => return Some(gate),
            Meter::Budget(budget) => budget.outer.clone()?,
        };
    }
}

impl Meter {
    fn spend(&self, work: u64) {
        match self {
            Self::Budget(budget) => budget.spend(work),
            Self::Worker(gate) => gate.pass(Work(work)),
        }
    }
}

impl Budget {
    /// The outer meter gets just what fits in this one, so its count does not depend on the order of the threads.
    fn spend(&self, work: u64) {
        let left = self.size.saturating_sub(self.spent.fetch_add(work, Relaxed));
        if let Some(outer) = &self.outer {
            outer.spend(work.min(left));
        }
        if self.is_overdrawn() {
            stop();
        }
    }

    fn is_overdrawn(&self) -> bool {
        self.spent.load(Relaxed) > self.size
    }
}

/// Carries the budget in force to another thread.
pub struct Payer(Option<Meter>);

impl Payer {
    pub fn current() -> Self {
        Self(METER.with_borrow(Clone::clone))
    }

    pub(super) fn of_worker(gate: Arc<Gate>) -> Self {
        Self(Some(Meter::Worker(gate)))
    }

    pub fn pays_for<T>(&self, task: impl FnOnce() -> T) -> T {
        struct Restore(Option<Meter>);

        impl Drop for Restore {
            fn drop(&mut self) {
                METER.set(self.0.take());
            }
        }

        let _restore = Restore(METER.replace(self.0.clone()));
        task()
    }

    /// What `task` gives, unless it must stop working first.
    pub(super) fn pays_until_stopped<T>(&self, task: impl FnOnce() -> T) -> Option<T> {
        match catch_unwind(AssertUnwindSafe(|| self.pays_for(task))) {
            Ok(outcome) => Some(outcome),
            Err(cause) if cause.is::<Stop>() => None,
            Err(panic) => resume_unwind(panic),
        }
    }
}

/// Measures time, less what the thread's worker has spent waiting for its turn.
pub struct Stopwatch {
    started: Instant,
    waited_before: Duration,
}

impl Stopwatch {
    pub fn start() -> Self {
        Self { started: Instant::now(), waited_before: waited() }
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed().saturating_sub(waited() - self.waited_before)
    }
}

fn waited() -> Duration {
    own_gate().map_or(Duration::ZERO, |gate| gate.waited())
}
