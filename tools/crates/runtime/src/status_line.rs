//! The line that shows progress on a terminal.

use std::io::{IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use itertools::Itertools;

use super::folder::Folder;
use super::messages::{is_quiet, masked};
use super::progress::{self, Progress};

const REDRAW: Duration = Duration::from_millis(200);
/// Of the methods that run side by side, each has the line for this long, since all would not fit.
const SECONDS_OF_A_METHOD: u64 = 2;
const WIPE: &[u8] = b"\r\x1b[K";

static IS_SHOWN: AtomicBool = AtomicBool::new(false);

static HAS_ENDED: AtomicBool = AtomicBool::new(false);

fn is_wanted() -> bool {
    !is_quiet() && std::io::stderr().is_terminal()
}

/// Leaves the terminal to a dialogue with the user.
pub fn end_progress() {
    HAS_ENDED.store(true, Relaxed);
    clear();
}

/// Redraws the line a few times a second.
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
        if self.next_draw.is_some_and(|next| time >= next) && !HAS_ENDED.load(Relaxed) {
            self.next_draw = Some(time + REDRAW);
            let text = masked(text(time, &progress::of_all(false)));
            // Wrapping is off while the line is written, so that a carriage return always finds its start.
            let _ = std::io::stderr().write_all(format!("\r\x1b[?7l{text}\x1b[K\x1b[?7h").as_bytes());
            IS_SHOWN.store(true, Relaxed);
        }
    }
}

fn text(time: Duration, at_work: &[Progress]) -> String {
    let seconds = time.as_secs();
    let telling = at_work.iter().positions(|progress| progress.extent().is_some()).collect_vec();
    let shown = telling.iter().cycle().nth((seconds / SECONDS_OF_A_METHOD) as usize).copied().unwrap_or(0);
    let Some(progress) = at_work.get(shown) else { return format!("[{seconds} s]") };
    let others = at_work.iter().enumerate().filter(|&(place, _)| place != shown).map(|(_, other)| other.subject());
    match others.collect_vec().join(", ") {
        others if others.is_empty() => format!("[{seconds} s] {progress}"),
        others => format!("[{seconds} s] {progress} (beside {others})"),
    }
}

pub(super) fn clear() {
    if IS_SHOWN.swap(false, Relaxed) {
        let _ = std::io::stderr().write_all(WIPE);
    }
}

/// In a run of the driver the line stays for the next step, or it would flicker.
pub(super) fn clear_unless_in_a_run() {
    if Folder::of_run().is_none() {
        clear();
    }
}

/// Removes the line that the last step of a run has left.
pub fn wipe_line() {
    if is_wanted() {
        let _ = std::io::stderr().write_all(WIPE);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Step;

    #[test]
    fn each_method_that_has_come_some_way_has_the_line_in_turn() {
        let progress = |step, states, parts_done, parts| Progress {
            step,
            states,
            transitions: 3 * states,
            parts_done,
            parts,
            is_out_of_memory: false,
        };
        let at_work = [
            progress(Step::Questions, 7, 0, 0),
            progress(Step::Choose, 4_001, 3, 33),
            progress(Step::Diagrams, 2_460_000, 0, 0),
        ];
        let line = |seconds, at_work| text(Duration::from_secs(seconds), at_work);
        assert_eq!(
            line(1, &at_work),
            "[1 s] quotients: 3 of 33 components taken, a formula of 12,003 transitions \
             (beside smaller questions, decision diagrams)"
        );
        assert_eq!(
            line(2, &at_work),
            "[2 s] decision diagrams: finding the reachable states, with 2.5 million nodes \
             (beside smaller questions, quotients)"
        );
        assert_eq!(line(9, &at_work[..1]), "[9 s] smaller questions");
    }
}
