//! Where the threads of a worker wait for their turn. The scheduler of the race opens the gate for a slice of work.

use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::SeqCst};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::Thread;
use std::time::{Duration, Instant};

use super::Work;
use super::meter::stop;

pub(super) struct Gate {
    spent: AtomicU64,
    /// The worker waits once it has spent this much.
    allowance: AtomicU64,
    /// More than its own threads while it runs a race itself.
    wanted_cores: AtomicUsize,
    state: Mutex<State>,
    opened: Condvar,
    scheduler: Thread,
}

struct State {
    phase: Phase,
    /// The cores that it has, or had last.
    cores: usize,
    must_stop: bool,
    /// When the present phase began.
    since: Instant,
    waited: Duration,
    worked: Duration,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Waiting,
    Running,
    Ended,
}

impl Gate {
    /// A closed gate, whose scheduler is the calling thread.
    pub fn new(threads: usize) -> Self {
        let state = State {
            phase: Phase::Waiting,
            cores: 0,
            must_stop: false,
            since: Instant::now(),
            waited: Duration::ZERO,
            worked: Duration::ZERO,
        };
        Self {
            spent: AtomicU64::new(0),
            allowance: AtomicU64::new(0),
            wanted_cores: AtomicUsize::new(threads),
            state: Mutex::new(state),
            opened: Condvar::new(),
            scheduler: std::thread::current(),
        }
    }

    /// Waits until the worker may work, and counts `work`. However large that is, the worker may then go and do it.
    #[inline]
    pub fn pass(&self, work: Work) {
        if self.is_closed() {
            self.wait();
        }
        self.spent.fetch_add(work.0, SeqCst);
    }

    fn is_closed(&self) -> bool {
        self.spent.load(SeqCst) >= self.allowance.load(SeqCst)
    }

    #[cold]
    fn wait(&self) {
        let mut state = self.state();
        while !state.must_stop && self.is_closed() {
            state.enter(Phase::Waiting);
            self.wake_scheduler();
            state = self.opened.wait(state).unwrap_or_else(PoisonError::into_inner);
        }
        if state.must_stop {
            drop(state);
            stop();
        }
    }

    pub fn open(&self, allowance: Work, cores: usize) {
        let mut state = self.state();
        self.allowance.store(allowance.0, SeqCst);
        state.cores = cores;
        state.enter(Phase::Running);
        drop(state);
        self.opened.notify_all();
    }

    /// Makes the worker unwind when it next spends work.
    pub fn shut(&self) {
        let mut state = self.state();
        self.allowance.store(0, SeqCst);
        state.must_stop = true;
        drop(state);
        self.opened.notify_all();
    }

    pub fn end(&self) {
        self.state().enter(Phase::Ended);
        self.wake_scheduler();
    }

    pub fn wake_scheduler(&self) {
        self.scheduler.unpark();
    }

    pub fn spent(&self) -> Work {
        Work(self.spent.load(SeqCst))
    }

    pub fn phase(&self) -> Phase {
        self.state().phase
    }

    pub fn cores(&self) -> usize {
        self.state().cores
    }

    pub fn wanted_cores(&self) -> usize {
        self.wanted_cores.load(SeqCst)
    }

    pub fn want_cores(&self, cores: usize) {
        self.wanted_cores.store(cores, SeqCst);
    }

    pub fn waited(&self) -> Duration {
        self.state().waited
    }

    /// The time for which the gate has been open.
    pub fn worked(&self) -> Duration {
        let state = self.state();
        if state.phase == Phase::Running { state.worked + state.since.elapsed() } else { state.worked }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl State {
    fn enter(&mut self, phase: Phase) {
        let now = Instant::now();
        match self.phase {
            Phase::Waiting => self.waited += now - self.since,
            Phase::Running => self.worked += now - self.since,
            Phase::Ended => return,
        }
        (self.phase, self.since) = (phase, now);
    }
}
