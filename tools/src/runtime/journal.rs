//! The journal of a run: one line per step, in the driver's work folder.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use super::{memory, run_folder, watchdog};

const JOURNAL: &str = "steps.tsv";
/// The driver creates this empty file first.
const START_MARK: &str = "started";

/// Notes that the current step ended with a graph of this size. Does nothing outside the driver.
pub fn record(states: usize, transitions: usize) {
    let Some(folder) = run_folder() else { return };
    let step = watchdog::step().replace(char::is_control, " ");
    let seconds = watchdog::elapsed().as_secs_f64();
    let line = format!("{step}\t{states}\t{transitions}\t{seconds:.4}\t{}\n", memory::peak());
    let journal = std::fs::File::options().append(true).create(true).open(folder.join(JOURNAL));
    // Statistics are not worth failing a step for; a full disk will stop the step's own output.
    let _ = journal.and_then(|mut file| file.write_all(line.as_bytes()));
}

/// How long ago the run in `folder` began.
pub fn age(folder: &Path) -> Option<Duration> {
    folder.join(START_MARK).metadata().ok()?.modified().ok()?.elapsed().ok()
}
