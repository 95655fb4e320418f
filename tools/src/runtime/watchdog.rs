//! Watching over the body of a command: its limits, signals, and progress on a terminal.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use pmc_formats::{Error, ErrorKind, Result};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

use super::{EXIT_LIMIT, Limits, STACK_BYTES, memory, run_folder, say};

/// Short enough that a process cannot touch more than a few megabytes between two looks.
const TICK: Duration = Duration::from_millis(4);
const REDRAW: Duration = Duration::from_millis(200);

static STARTED: OnceLock<Instant> = OnceLock::new();
static STEP: Mutex<String> = Mutex::new(String::new());
static STATES: AtomicU64 = AtomicU64::new(0);
static TRANSITIONS: AtomicU64 = AtomicU64::new(0);
static PROGRESS_SHOWN: AtomicBool = AtomicBool::new(false);
static EXCUSE: OnceLock<String> = OnceLock::new();

/// Does the last part of a command, which its result does not depend on. If a limit stops that work, the
/// command says so, beginning with `consequence`, and still succeeds.
pub fn attempt(consequence: &str, work: impl FnOnce() -> Result<()>) -> Result<()> {
    let excuse = EXCUSE.get_or_init(|| format!("{consequence}: "));
    work().or_else(|error| {
        if error.kind() != ErrorKind::Limit {
            return Err(error);
        }
        say(format_args!("{excuse}{error}"));
        Ok(())
    })
}

/// Names the work in hand, for the progress line and for the message if a limit ends it.
pub fn set_step(step: impl Into<String>) {
    let step = step.into();
    if let Ok(mut current) = STEP.lock() {
        *current = step;
    }
    report_progress(0, 0);
}

/// Tells the size of the graph in hand. Cheap enough to call once per batch of states.
#[inline]
pub fn report_progress(states: usize, transitions: usize) {
    STATES.store(states as u64, Relaxed);
    TRANSITIONS.store(transitions as u64, Relaxed);
}

pub(super) fn step() -> String {
    STEP.try_lock().map(|step| step.clone()).unwrap_or_default()
}

pub(super) fn elapsed() -> Duration {
    STARTED.get().map_or(Duration::ZERO, Instant::elapsed)
}

/// Runs `body` on a thread of its own, and ends the process if it passes a limit or a signal arrives.
pub(super) fn supervise(limits: &Limits, body: impl FnOnce() -> Result<()> + Send) -> Result<()> {
    let mut watch = Watch::new(limits);
    watch.check();
    std::thread::scope(|scope| {
        let (sender, outcome) = mpsc::channel();
        let worker =
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || sender.send(body()));
        worker.map_err(|cause| Error::limit(format_args!("cannot start a thread: {cause}")))?;
        loop {
            // The first look comes early, so that a run of many short commands shows progress too.
            match outcome.recv_timeout(if elapsed() < TICK { TICK / 4 } else { TICK }) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Disconnected) => return Err(Error::input("internal error")),
                Err(RecvTimeoutError::Timeout) => watch.check(),
            }
            watch.draw();
        }
    })
}

struct Watch {
    signal: Arc<AtomicUsize>,
    memory: memory::Ceiling,
    timeout: Option<Duration>,
    /// Under the driver, the time limit covers the whole run and not each command.
    spent_before: Duration,
    /// `None` if progress is not shown.
    next_draw: Option<Duration>,
}

impl Watch {
    fn new(limits: &Limits) -> Self {
        STARTED.get_or_init(Instant::now);
        let signal = Arc::new(AtomicUsize::new(0));
        for number in [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&number| !is_ignored(number)) {
            let _ = signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize);
        }
        // Caught, a file-size limit is an ordinary write error.
        let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
        let spent_before = run_folder().and_then(|folder| super::journal::age(&folder)).unwrap_or_default();
        let next_draw = (!limits.quiet && std::io::stderr().is_terminal()).then_some(REDRAW);
        // Under the driver, the step before has left its line for this one to overwrite.
        PROGRESS_SHOWN.store(next_draw.is_some_and(|first| spent_before >= first), Relaxed);
        Self { signal, memory: memory::Ceiling::new(limits.memory), timeout: limits.timeout, spent_before, next_draw }
    }

    fn check(&self) {
        if let number @ 1.. = self.signal.load(Relaxed) {
            clear_progress();
            pmc_formats::output::discard_unfinished();
            let _ = signal_hook::low_level::emulate_default_handler(number as i32);
        }
        if let Some(timeout) = self.timeout.filter(|&timeout| self.spent_before + elapsed() >= timeout) {
            super::journal::mark_out_of_time();
            give_up(&format!("the time limit of {} s was reached", timeout.as_secs_f64()));
        }
        if let Some(limit) = self.memory.reached() {
            give_up(&format!("the memory limit of {} MB was reached", limit >> 20));
        }
    }

    fn draw(&mut self) {
        let time = self.spent_before + elapsed();
        if self.next_draw.is_some_and(|next| time >= next) {
            self.next_draw = Some(time + REDRAW);
            draw_progress(time);
        }
    }
}

/// A signal that `nohup` or the shell told us to ignore stays ignored.
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: `sigaction` is plain data, and with no new action the call only reads the current one.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

fn size_so_far() -> String {
    match (STATES.load(Relaxed), TRANSITIONS.load(Relaxed)) {
        (0, _) => String::new(),
        (states, transitions) => format!(" ({states} states, {transitions} transitions)"),
    }
}

fn draw_progress(time: Duration) {
    // Wrapping is off while the line is written, so that a carriage return always finds its start.
    let line = format!("\r\x1b[?7l[{} s] {}{}\x1b[K\x1b[?7h", time.as_secs(), step(), size_so_far());
    let _ = std::io::stderr().write_all(line.as_bytes());
    PROGRESS_SHOWN.store(true, Relaxed);
}

pub(super) fn clear_progress() {
    if PROGRESS_SHOWN.swap(false, Relaxed) {
        let _ = std::io::stderr().write_all(b"\r\x1b[K");
    }
}

/// Called by the allocator. The report needs a little memory, so a second failure ends the process at once.
pub(super) fn out_of_memory() -> ! {
    static REPORTING: AtomicBool = AtomicBool::new(false);
    if REPORTING.swap(true, Relaxed) {
        std::thread::sleep(REDRAW);
        let _ = std::io::stderr().write_all(b"pmc: the system refused more memory\n");
        signal_hook::low_level::exit(EXIT_LIMIT.into());
    }
    give_up("the system refused more memory")
}

fn give_up(reason: &str) -> ! {
    let excuse = EXCUSE.get();
    say(format_args!("{}{reason} in step \"{}\"{}", excuse.map_or("", String::as_str), step(), size_so_far()));
    let size = |count: &AtomicU64| if excuse.is_some() { 0 } else { count.load(Relaxed) as usize };
    super::journal::record(size(&STATES), size(&TRANSITIONS));
    pmc_formats::output::discard_unfinished();
    signal_hook::low_level::exit(if excuse.is_some() { 0 } else { EXIT_LIMIT.into() })
}
