//! Exit statuses, and the ending of a command at a limit.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{ExitCode, ExitStatus};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use pmc_formats::{Error, ErrorKind, Result};

use super::folder::Note;
use super::{journal, lifeline, progress, say, terminal};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Done = 0,
    BadInput = 1,
    Usage = 2,
    Limit = 3,
    Unexpected = 4,
}

impl Status {
    pub fn of(error: &Error) -> Self {
        match error.kind() {
            ErrorKind::ClosedPipe => Self::Done,
            ErrorKind::Usage => Self::Usage,
            ErrorKind::Limit => Self::Limit,
            _ => Self::BadInput,
        }
    }

    pub fn with_code(code: i32) -> Option<Self> {
        let all = [Self::Done, Self::BadInput, Self::Usage, Self::Limit, Self::Unexpected];
        all.into_iter().find(|&status| status as i32 == code)
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(status as u8)
    }
}

/// What is lost if a limit ends the work in hand, for just as long as [`attempt`] runs it. The limit is noticed by
/// another thread or by the allocator, so this cannot be an argument.
static AT_STAKE: Mutex<Option<&'static str>> = Mutex::new(None);

/// Does the last part of a command, which its result does not depend on. If a limit stops that work, and no other,
/// the command says so, beginning with `consequence`, and still succeeds.
pub fn attempt(consequence: &'static str, work: impl FnOnce() -> Result<()>) -> Result<()> {
    let put_at_stake = |stake| AT_STAKE.lock().map_or(None, |mut held| std::mem::replace(&mut *held, stake));
    let before = put_at_stake(Some(consequence));
    let outcome = work();
    put_at_stake(before);
    match outcome {
        Err(error) if error.kind() == ErrorKind::Limit => {
            journal::explain(format_args!("{consequence}: {error}"));
            Ok(())
        }
        outcome => outcome,
    }
}

type LastWords = Box<dyn FnOnce() -> Result<()> + Send>;

/// Whoever ends the work in hand, that or a limit, takes them and holds the lock while they are said.
static LAST_WORDS: Mutex<Option<LastWords>> = Mutex::new(None);

/// Does `work`, and then calls `print` once, even if a limit ends the process first.
pub fn with_last_words(
    print: impl FnOnce() -> Result<()> + Send + 'static,
    work: impl FnOnce() -> Result<()>,
) -> Result<()> {
    *LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner) = Some(Box::new(print));
    let outcome = work();
    outcome.and(say_last_words())
}

fn say_last_words() -> Result<()> {
    let mut held = LAST_WORDS.lock().unwrap_or_else(PoisonError::into_inner);
    held.take().map_or(Ok(()), |print| print())
}

/// Under the launcher, another method may yet give the verdict. Whoever knows that words the message.
pub(super) fn tell_limit(message: &str) {
    if !(lifeline::is_held() && Note::Limit.add_line(message)) {
        say(message);
    }
}

/// Called by the allocator. The report needs a little memory, so a second failure ends the process at once.
pub(super) fn out_of_memory() -> ! {
    static IS_REPORTING: AtomicBool = AtomicBool::new(false);
    if IS_REPORTING.swap(true, Relaxed) {
        std::thread::sleep(Duration::from_millis(200));
        let _ = std::io::stderr().write_all(b"pmc: the system refused more memory\n");
        signal_hook::low_level::exit(Status::Limit as i32);
    }
    give_up("the system refused more memory")
}

/// Threads unwind when their budget is spent. A panic is a fault, and must not be taken for that or wait for others.
pub(super) fn abort_on_panic() {
    let tell = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        tell(panic);
        std::process::abort();
    }));
}

/// Ends the process as a child of it has ended, which has said why.
pub fn end_as(child: ExitStatus) -> ! {
    pmc_formats::output::discard_unfinished();
    signal_hook::low_level::exit(child.code().unwrap_or_else(|| 128 + child.signal().unwrap_or(0)))
}

/// Ends the process for want of memory, whatever its other threads are doing.
pub fn give_up(reason: &str) -> ! {
    end_at_limit(reason, true)
}

pub(super) fn run_out_of_time(reason: &str) -> ! {
    Note::OutOfTime.add_line("");
    end_at_limit(reason, false)
}

fn end_at_limit(reason: &str, is_out_of_memory: bool) -> ! {
    terminal::restore_settings();
    let extent = progress::Gauge::COMMAND.read().and_then(|progress| progress.extent());
    let extent = extent.map_or_else(String::new, |extent| format!(" ({extent})"));
    let message = format!("{reason} in step \"{}\"{extent}", progress::step());
    let (status, (states, transitions)) = match AT_STAKE.try_lock().ok().and_then(|stake| *stake) {
        Some(consequence) => {
            journal::explain(format_args!("{consequence}: {message}"));
            (Status::Done, (0, 0))
        }
        None => {
            tell_limit(&message);
            Note::Exhausted.add_line("");
            for progress in progress::of_all(is_out_of_memory) {
                journal::note_progress(&progress);
            }
            (Status::Limit, progress::size())
        }
    };
    // The allocator may have come here from within those words, and must not wait for itself.
    if !(is_out_of_memory && LAST_WORDS.try_lock().is_err()) {
        let _ = say_last_words();
    }
    journal::record(states, transitions);
    pmc_formats::output::discard_unfinished();
    signal_hook::low_level::exit(status as i32)
}
