//! The dead labels of a model. One of its pairs finds them after its own check, and they are stored apart from its result.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

use pmc_formats::Result;
use pmc_methods::cover::Report;
use pmc_runtime::programs;
use serde::{Deserialize, Serialize};

use super::check::end_with_this_process;
use super::job::{Job, read_json, write_json};
use super::stamp::Stamp;

/// The page can do without them, so they get no more time than this.
const MOST_TIME: Duration = Duration::from_secs(10);

/// What a campaign knows of the dead labels of one model.
pub(super) struct Coverage {
    pub job: CoverJob,
    /// The result of `job`, if there is one.
    pub report: Option<Report>,
}

/// All that the dead labels depend on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct CoverJob {
    /// The name of the file that they go to, beside the folders of the pairs.
    pub file: String,
    /// The options for reading the model.
    pub reading: Vec<String>,
    pub inputs: Vec<Stamp>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Stored {
    job: CoverJob,
    report: Report,
}

impl CoverJob {
    /// What is stored in `pairs_folder`, if it is still right.
    pub fn stored(&self, pairs_folder: &Path) -> Option<Report> {
        let Stored { job, report } = read_json(&pairs_folder.join(&self.file)).ok()?;
        (job.reading == self.reading && Stamp::all_hold_for(&job.inputs, &self.inputs)).then_some(report)
    }

    /// Finds them within the limits of `pair`. A model that cannot be read has had its error from that pair.
    pub fn run(&self, pair: &Job, pairs_folder: &Path) -> Result<()> {
        let mut command = Command::new(programs::path_of("exp-cover"));
        command.current_dir(&pair.directory).stdin(Stdio::null()).args(["--json", "--labels"]);
        let timeout = Some(pair.limits.timeout.map_or(MOST_TIME, |time| time.min(MOST_TIME)));
        command.args(super::PairLimits { timeout, ..pair.limits }.to_arguments());
        command.args(&self.reading).args(pair.question.definitions()).args(["--", &pair.question.model]);
        end_with_this_process(&mut command);
        let report = command.output().ok().and_then(|output| serde_json::from_slice(&output.stdout).ok());
        let is_unchanged = self.inputs.iter().all(|stamp| stamp.renewed(&pair.directory).is_some());
        match report.filter(|_| is_unchanged) {
            Some(report) => write_json(&pairs_folder.join(&self.file), &Stored { job: self.clone(), report }),
            None => Ok(()),
        }
    }
}
