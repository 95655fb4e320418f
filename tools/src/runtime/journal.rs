//! The journal of a run: one line per step, in the driver's work folder.

use std::io::Write;
use std::path::Path;
use std::time::Duration;

use itertools::Itertools;

use super::{memory, run_folder, watchdog};

const JOURNAL: &str = "run.steps.tsv";
/// The driver creates this file first.
const START_MARK: &str = "run.started";
const OUT_OF_TIME_MARK: &str = "run.out-of-time";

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

/// Tells the driver that no other route is worth trying.
pub(super) fn mark_out_of_time() {
    let _ = run_folder().map(|folder| std::fs::File::create(folder.join(OUT_OF_TIME_MARK)));
}

/// One line of the journal.
#[derive(Clone, Debug)]
pub struct Step {
    pub name: String,
    pub states: u64,
    pub transitions: u64,
    pub seconds: f64,
    pub memory: u64,
}

/// The steps recorded in `folder` so far.
pub fn read(folder: &Path) -> Vec<Step> {
    let parse = |line: &str| {
        let (name, states, transitions, seconds, memory) = line.split('\t').collect_tuple()?;
        let (states, transitions) = (states.parse().ok()?, transitions.parse().ok()?);
        Some(Step {
            name: name.to_owned(),
            states,
            transitions,
            seconds: seconds.parse().ok()?,
            memory: memory.parse().ok()?,
        })
    };
    std::fs::read_to_string(folder.join(JOURNAL)).unwrap_or_default().lines().filter_map(parse).collect()
}

/// How long ago the run in `folder` began.
pub fn age(folder: &Path) -> Option<Duration> {
    folder.join(START_MARK).metadata().ok()?.modified().ok()?.elapsed().ok()
}
