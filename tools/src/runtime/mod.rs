//! What every command shares: limits, threads, progress, the journal of steps, and exit statuses.

mod allocator;
pub mod journal;
mod memory;
pub mod prefetch;
pub mod tuning;
mod watchdog;

use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::OnceLock;
use std::time::Duration;

use pmc_formats::{Error, ErrorKind, Result, Warnings};

pub use watchdog::{attempt, report_progress, set_step};

const EXIT_INPUT: u8 = 1;
const EXIT_USAGE: u8 = 2;
const EXIT_LIMIT: u8 = 3;

/// The body of a command gets this much, since parsers recurse up to their stated nesting limits.
/// Only the pages that get touched cost memory.
pub const STACK_BYTES: usize = 256 << 20;

/// The options that every command takes. The driver hands them down through the environment.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop with status 3 at this much memory, such as 500M or 2G [default: most of what is free]
    #[arg(long, value_name = "SIZE", env = "PMC_MEMORY", hide_env_values = true, value_parser = parse_memory)]
    pub memory: Option<u64>,
    /// Stop with status 3 after this many seconds
    #[arg(long, value_name = "SECONDS", env = "PMC_TIMEOUT", hide_env_values = true, value_parser = parse_seconds)]
    pub timeout: Option<Duration>,
    /// Use this many threads; the output does not depend on it [default: one per core]
    #[arg(long, value_name = "N", env = "PMC_THREADS", hide_env_values = true)]
    pub threads: Option<NonZeroUsize>,
    /// Print no warnings and no progress
    #[arg(short, long, env = "PMC_QUIET", hide_env_values = true, value_parser = clap::builder::FalseyValueParser::new())]
    pub quiet: bool,
}

fn parse_memory(text: &str) -> std::result::Result<u64, &'static str> {
    let bytes = parse_size::Config::new().with_binary().parse_size(text);
    bytes.ok().filter(|&bytes| bytes > 0).ok_or("expected a size such as 500M or 2G")
}

fn parse_seconds(text: &str) -> std::result::Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds")
}

static PROGRAM: OnceLock<String> = OnceLock::new();
static QUIET: OnceLock<bool> = OnceLock::new();

/// The work folder of the driver, if it started this command.
fn run_folder() -> Option<PathBuf> {
    std::env::var_os("PMC_RUN").map(PathBuf::from)
}

/// Runs the body of command `name` within `limits`, and turns its outcome into an exit status.
pub fn run(name: &str, limits: &Limits, body: impl FnOnce() -> Result<()> + Send) -> ExitCode {
    PROGRAM.get_or_init(|| if run_folder().is_some() { "pmc" } else { name }.to_owned());
    QUIET.get_or_init(|| limits.quiet);
    set_step(name);
    allocator::tune();
    let threads = limits.threads.map_or(0, NonZeroUsize::get);
    let outcome = watchdog::supervise(limits, || {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).use_current_thread().build_global();
        pool.map_err(|cause| Error::limit(format_args!("cannot start threads ({cause}); try --threads 1")))?;
        body()
    });
    if run_folder().is_none() {
        watchdog::clear_progress();
    }
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    let status = match error.kind() {
        ErrorKind::ClosedPipe => return ExitCode::SUCCESS,
        ErrorKind::Usage => EXIT_USAGE,
        ErrorKind::Limit => EXIT_LIMIT,
        _ => EXIT_INPUT,
    };
    say(&error);
    ExitCode::from(status)
}

/// Writes a message to standard error, behind the program's name.
pub fn say(message: impl std::fmt::Display) {
    watchdog::clear_progress();
    let program = PROGRAM.get().map_or("pmc", String::as_str);
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(std::io::stderr(), "{program}: {message}");
}

pub fn is_quiet() -> bool {
    QUIET.get().is_some_and(|&quiet| quiet)
}

/// Runs a reader and shows its warnings, whether or not it succeeds.
pub fn with_warnings<T>(read: impl FnOnce(&mut Warnings) -> Result<T>) -> Result<T> {
    let mut warnings = Warnings::default();
    let outcome = read(&mut warnings);
    if !is_quiet() {
        warnings.messages().iter().for_each(|message| say(format_args!("warning: {message}")));
    }
    outcome
}

/// Writes one line to standard output. Unlike `println!`, it survives a closed pipe.
pub fn print_line(line: impl std::fmt::Display) -> Result<()> {
    if run_folder().is_none() {
        watchdog::clear_progress();
    }
    writeln!(std::io::stdout(), "{line}").map_err(|cause| Error::io("standard output", &cause))
}

/// `TRUE`, `FALSE`, or `UNKNOWN` for no verdict.
pub fn verdict_text(verdict: Option<bool>) -> &'static str {
    match verdict {
        Some(true) => "TRUE",
        Some(false) => "FALSE",
        None => "UNKNOWN",
    }
}
