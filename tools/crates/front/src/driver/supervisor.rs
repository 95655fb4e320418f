//! Keeping the processes of a run from outliving it, whether a signal or the time limit ends it.

use std::process::{Command, ExitStatus};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pmc_formats::{Error, Result};
use pmc_runtime::lifeline::Lifeline;
use pmc_runtime::signals::Signals;
use pmc_runtime::{self as runtime, Status};
use rustix::process::{Pid, Signal, kill_process};

const TICK: Duration = Duration::from_millis(10);
/// Our commands keep the time limit themselves, and say where they were. Any other program gets this much more.
const GRACE: Duration = Duration::from_secs(1);

pub struct Supervisor {
    signals: Signals,
    started: Instant,
    timeout: Option<Duration>,
    running: Mutex<Option<Child>>,
}

struct Child {
    id: Pid,
    started: Instant,
    lifeline: Lifeline,
}

impl Child {
    fn stop(&self) {
        // A shell would else go on with its next command.
        let _ = kill_process(self.id, Signal::TERM);
        self.lifeline.cut();
    }
}

impl Supervisor {
    pub fn new(timeout: Option<Duration>) -> Self {
        Self { signals: Signals::catch(), started: Instant::now(), timeout, running: Mutex::new(None) }
    }

    /// Runs `body` on a thread of its own. On a signal, stops its processes, calls `tidy_up`, and dies of the signal.
    pub fn watch(&self, body: impl FnOnce() -> Status + Send, tidy_up: impl Fn()) -> Status {
        std::thread::scope(|scope| {
            let (sender, outcome) = mpsc::channel();
            let thread = std::thread::Builder::new();
            if let Err(cause) = thread.spawn_scoped(scope, move || sender.send(body())) {
                runtime::say(format_args!("cannot start a thread: {cause}"));
                return Status::Limit;
            }
            loop {
                let outcome = outcome.recv_timeout(TICK);
                self.signals.obey(|| {
                    let running = self.running();
                    running.iter().for_each(Child::stop);
                    runtime::wipe_line();
                    tidy_up();
                    // The body stays locked out, so it starts nothing more and says nothing more.
                    std::mem::forget(running);
                });
                match outcome {
                    Ok(status) => return status,
                    Err(RecvTimeoutError::Disconnected) => return Status::BadInput,
                    Err(RecvTimeoutError::Timeout) if self.overrun().is_some() => {
                        self.running().iter().filter(|child| child.started.elapsed() > GRACE).for_each(Child::stop);
                    }
                    Err(RecvTimeoutError::Timeout) => {}
                }
            }
        })
    }

    /// Runs `command`, and then ends whatever it has left running.
    pub fn run(&self, mut command: Command) -> Result<ExitStatus> {
        let program = command.get_program().to_owned();
        let failed = |cause| Error::io(&program, &cause);
        let mut process = {
            let mut running = self.running();
            let (lifeline, _their_end) = Lifeline::tie(&mut command).map_err(failed)?;
            let process = command.spawn().map_err(failed)?;
            *running = Some(Child { id: Pid::from_child(&process), started: Instant::now(), lifeline });
            process
        };
        let exit = process.wait().map_err(failed)?;
        self.running().take().inspect(|child| child.lifeline.cut());
        // A signal for the whole group has reached this process too, and is not the child's fault.
        while self.signals.has_arrived() {
            std::thread::park();
        }
        Ok(exit)
    }

    /// The time limit, if it is well past.
    pub fn overrun(&self) -> Option<Duration> {
        self.timeout.filter(|&timeout| self.started.elapsed().saturating_sub(GRACE) > timeout)
    }

    fn running(&self) -> MutexGuard<'_, Option<Child>> {
        self.running.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
