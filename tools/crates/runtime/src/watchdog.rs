//! Watching over the body of a command, from a thread that is never busy.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use pmc_formats::{Error, Result};

use super::exit::{give_up, run_out_of_time};
use super::folder::Folder;
use super::signals::Signals;
use super::{Limits, STACK_BYTES, journal, lifeline, memory, status_line, terminal};

/// Short enough that a process cannot touch more than a few megabytes between two looks.
const TICK: Duration = Duration::from_millis(4);

/// Runs `body` on a thread of its own. Ends the process if it passes a limit, a signal arrives, or the launcher goes.
pub(super) fn supervise(limits: &Limits, body: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    let (started, signals) = (Instant::now(), Signals::catch());
    memory::set_limit(limits.memory);
    // In a run of the driver, the time limit covers the whole run and not each command.
    let spent_before = Folder::of_run().and_then(journal::age).unwrap_or_default();
    let time = || spent_before + started.elapsed();
    let mut painter = status_line::Painter::new(spent_before);
    journal::start_clock();
    let check = || {
        signals.obey(tidy_up);
        lifeline::obey(tidy_up);
        if let Some(timeout) = limits.timeout.filter(|&timeout| time() >= timeout) {
            run_out_of_time(&format!("the time limit of {} s was reached", timeout.as_secs_f64()));
        }
        if let Some(limit) = memory::reached_limit() {
            give_up(&format!("the memory limit of {} was reached", memory::in_words(limit)));
        }
    };
    check();
    std::thread::scope(|scope| {
        let (sender, outcome) = mpsc::channel();
        let worker =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || sender.send(body()));
        worker.map_err(|cause| Error::limit(format_args!("cannot start a thread: {cause}")))?;
        loop {
            // The first look comes early, so that a run of many short commands shows progress too.
            match outcome.recv_timeout(if started.elapsed() < TICK { TICK / 4 } else { TICK }) {
                Ok(outcome) => {
                    // A signal of the last tick counts too.
                    signals.obey(tidy_up);
                    return outcome;
                }
                Err(RecvTimeoutError::Disconnected) => return Err(Error::input("internal error")),
                Err(RecvTimeoutError::Timeout) => check(),
            }
            painter.draw(time());
        }
    })
}

fn tidy_up() {
    terminal::restore_settings();
    status_line::clear();
    pmc_formats::output::discard_unfinished();
}
