//! A thread that ends the process at its limits or on a signal, and shows progress on a terminal.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use pmc_formats::{ErrorKind, Result};
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ};

use super::{EXIT_LIMIT, Limits, allocator, memory, run_folder, say};

/// Short enough that a process cannot touch more than a few megabytes between two looks.
const TICK: Duration = Duration::from_millis(2);
const REDRAW: Duration = Duration::from_millis(200);

static STARTED: OnceLock<Instant> = OnceLock::new();
static STEP: Mutex<String> = Mutex::new(String::new());
static STATES: AtomicU64 = AtomicU64::new(0);
static TRANSITIONS: AtomicU64 = AtomicU64::new(0);
static PROGRESS_SHOWN: AtomicBool = AtomicBool::new(false);
/// Held while the watchdog acts, and true once the command's own outcome is final.
static FINISHED: Mutex<bool> = Mutex::new(false);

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

pub(super) fn start(limits: &Limits) {
    STARTED.get_or_init(Instant::now);
    allocator::tune();
    let signal = Arc::new(AtomicUsize::new(0));
    for number in [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&number| !is_ignored(number)) {
        let _ = signal_hook::flag::register_usize(number, Arc::clone(&signal), number as usize);
    }
    // Caught, a file-size limit is an ordinary write error.
    let _ = signal_hook::flag::register(SIGXFSZ, Arc::default());
    let limits = limits.clone();
    let spent = time_spent_by_driver();
    let _ = std::thread::Builder::new().spawn(move || watch(&limits, spent, &signal));
}

pub(super) fn stop() {
    if let Ok(mut finished) = FINISHED.lock() {
        *finished = true;
    }
    clear_progress();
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

/// Under the driver, the time limit covers the whole run and not each command.
fn time_spent_by_driver() -> Duration {
    run_folder().and_then(|folder| super::journal::age(&folder)).unwrap_or_default()
}

fn check_time(limits: &Limits, spent: Duration) {
    if let Some(timeout) = limits.timeout.filter(|&timeout| spent + elapsed() >= timeout) {
        super::journal::mark_out_of_time();
        give_up(&format!("the time limit of {} s was reached", timeout.as_secs_f64()));
    }
}

fn watch(limits: &Limits, spent: Duration, signal: &AtomicUsize) {
    let show = !limits.quiet && std::io::stderr().is_terminal();
    let mut next_draw = REDRAW.saturating_sub(spent);
    let mut memory_limit = None;
    loop {
        std::thread::sleep(TICK);
        let Ok(finished) = FINISHED.lock() else { return };
        if *finished {
            return;
        }
        if let number @ 1.. = signal.load(Relaxed) {
            clear_progress();
            pmc_formats::output::discard_unfinished();
            let _ = signal_hook::low_level::emulate_default_handler(number as i32);
        }
        check_time(limits, spent);
        let limit = *memory_limit.get_or_insert_with(|| limits.memory.or_else(memory::default_limit));
        if let Some(limit) = limit.filter(|&limit| memory::peak() > limit - limit / 32) {
            give_up(&format!("the memory limit of {} MB was reached", limit >> 20));
        }
        if show && elapsed() >= next_draw {
            next_draw = elapsed() + REDRAW;
            draw_progress(spent + elapsed());
        }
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
    let step = step();
    let during = if step.is_empty() { step } else { format!(" in step \"{step}\"") };
    let excuse = EXCUSE.get();
    say(format_args!("{}{reason}{during}{}", excuse.map_or("", String::as_str), size_so_far()));
    let size = |count: &AtomicU64| if excuse.is_some() { 0 } else { count.load(Relaxed) as usize };
    super::journal::record(size(&STATES), size(&TRANSITIONS));
    pmc_formats::output::discard_unfinished();
    signal_hook::low_level::exit(if excuse.is_some() { 0 } else { EXIT_LIMIT.into() })
}
