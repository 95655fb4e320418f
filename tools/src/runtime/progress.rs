//! The step in hand and the size of its graph, and the line that shows them on a terminal.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

use super::journal::{self, Note};
use super::messages::{is_quiet, masked};

const REDRAW: Duration = Duration::from_millis(200);
const WIPE: &[u8] = b"\r\x1b[K";

static STEP: Mutex<String> = Mutex::new(String::new());
static STATES: AtomicUsize = AtomicUsize::new(0);
static TRANSITIONS: AtomicUsize = AtomicUsize::new(0);
static IS_SHOWN: AtomicBool = AtomicBool::new(false);

/// Names the work in hand, for the progress line and for the message if a limit or a kill ends it.
pub fn set_step(step: impl Into<String>) {
    let step = step.into().replace(char::is_control, " ");
    Note::Begun.add(&step);
    if let Ok(mut current) = STEP.lock() {
        *current = step;
    }
    report_progress(0, 0);
}

/// Tells the size of the graph in hand. Cheap enough to call once per batch of states.
#[inline]
pub fn report_progress(states: usize, transitions: usize) {
    STATES.store(states, Relaxed);
    TRANSITIONS.store(transitions, Relaxed);
}

/// The allocator may ask while its own thread holds the lock, so this does not wait.
pub(super) fn step() -> String {
    STEP.try_lock().map(|step| step.clone()).unwrap_or_default()
}

/// The states and transitions reported last.
pub(super) fn size() -> (usize, usize) {
    (STATES.load(Relaxed), TRANSITIONS.load(Relaxed))
}

pub(super) fn size_in_words() -> String {
    match size() {
        (0, _) => String::new(),
        (states, transitions) => format!(" ({states} states, {transitions} transitions)"),
    }
}

fn is_wanted() -> bool {
    !is_quiet() && std::io::stderr().is_terminal()
}

/// Redraws the progress line a few times a second.
pub(super) struct Painter {
    /// `None` if progress is not shown.
    next_draw: Option<Duration>,
}

impl Painter {
    pub fn new(time: Duration) -> Self {
        let next_draw = is_wanted().then_some(REDRAW);
        // In a run of the driver, the step before has left its line for this one to overwrite.
        IS_SHOWN.store(next_draw.is_some_and(|first| time >= first), Relaxed);
        Self { next_draw }
    }

    pub fn draw(&mut self, time: Duration) {
        if self.next_draw.is_some_and(|next| time >= next) {
            self.next_draw = Some(time + REDRAW);
            // Wrapping is off while the line is written, so that a carriage return always finds its start.
            let line = format!("\r\x1b[?7l[{} s] {}{}\x1b[K\x1b[?7h", time.as_secs(), masked(step()), size_in_words());
            let _ = std::io::stderr().write_all(line.as_bytes());
            IS_SHOWN.store(true, Relaxed);
        }
    }
}

pub(super) fn clear() {
    if IS_SHOWN.swap(false, Relaxed) {
        let _ = std::io::stderr().write_all(WIPE);
    }
}

/// In a run of the driver the line stays for the next step, or it would flicker.
pub(super) fn clear_unless_in_a_run() {
    if journal::folder().is_none() {
        clear();
    }
}

/// Removes the line that the last step of a run has left.
pub fn wipe_line() {
    if is_wanted() {
        let _ = std::io::stderr().write_all(WIPE);
    }
}
