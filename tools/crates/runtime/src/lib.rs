//! What every command shares: limits, budgets of work, threads, progress, the journal of steps, and exit statuses.

mod allocator;
mod exit;
pub mod folder;
pub mod journal;
pub mod lifeline;
mod limits;
pub mod memory;
mod messages;
pub mod prefetch;
pub mod programs;
pub mod progress;
pub mod signals;
mod status_line;
mod step;
pub mod terminal;
pub mod tuning;
mod watchdog;
pub mod work;
pub mod written;

use std::path::Path;
use std::process::ExitCode;

use pmc_formats::{Error, ErrorKind, Result};

pub use exit::{Status, attempt, end_as, give_up, with_last_words};
pub use limits::Limits;
pub use messages::{
    introduce, is_quiet, masked, noting_messages, own_name, print_line, say, say_bare, unless_closed, verdict_text,
    warn, with_warnings,
};
pub use progress::{report_progress, set_step};
pub use status_line::{end_progress, wipe_line};
pub use step::Step;

/// The body of a command gets this much, since parsers recurse up to their stated nesting limits.
/// Only the pages that get touched cost memory.
pub const STACK_BYTES: usize = 256 << 20;

/// Runs the body of command `name` within `limits`, and turns its outcome into an exit status.
pub fn run(name: &str, limits: &Limits, body: impl FnOnce() -> Result<()> + Send) -> ExitCode {
    introduce(name, limits.quiet);
    limits.put_in_force();
    set_step(name);
    allocator::tune();
    if std::env::var_os(tuning::VARIABLE).is_some_and(|value| !value.is_empty()) {
        tuning::lower_thresholds();
    }
    exit::abort_on_panic();
    let outcome = watchdog::supervise(limits, || {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(limits.thread_count()).use_current_thread();
        let started = pool.build_global();
        started.map_err(|cause| Error::limit(format_args!("cannot start threads ({cause}); try PMC_THREADS=1")))?;
        let (outcome, spent) = work::counted(body);
        journal::note_work(spent);
        outcome
    });
    status_line::clear_unless_in_a_run();
    let Err(error) = outcome else { return Status::Done.into() };
    match error.kind() {
        ErrorKind::ClosedPipe => {}
        ErrorKind::Limit => exit::tell_limit(&error.to_string()),
        _ => say(&error),
    }
    Status::of(&error).into()
}

/// Fails if one of these files could not be written, so that no work is done in vain.
pub fn check_outputs<'a>(paths: impl IntoIterator<Item = &'a (impl AsRef<Path> + ?Sized + 'a)>) -> Result<()> {
    paths.into_iter().try_for_each(|path| pmc_formats::output::check_writable(path.as_ref()))
}

test_with_low_thresholds!();
