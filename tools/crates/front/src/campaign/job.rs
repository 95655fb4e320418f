//! The two files in the folder of a pair: the job, and its outcome.

use std::fmt;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use itertools::Itertools;
use pmc_evidence::explain::Story;
use pmc_evidence::vacuity::Vacuity;
use pmc_formats::{Error, Result};
use pmc_runtime as runtime;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::basis::Basis;
use super::coverage::CoverJob;
use super::stamp::Stamp;
use crate::driver::stats::Stop;

const JOB: &str = "job.json";
pub(super) const OUTCOME: &str = "result.json";
/// AUT holds a diagnostic of any shape.
pub(super) const DIAGNOSTIC: &str = "diagnostic.aut";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Job {
    pub question: Question,
    pub limits: PairLimits,
    /// Where Make runs, which relative names start from.
    pub directory: PathBuf,
    /// If this pair is also to find the dead labels of its model.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cover: Option<CoverJob>,
    /// Those of the options that say how the model is read.
    #[serde(default)]
    pub reading: Vec<String>,
}

/// All that a complete answer depends on.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Question {
    pub version: String,
    pub model: String,
    /// What a sweep defines for the model, such as `N=2`.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub setting: Vec<String>,
    pub property: String,
    pub options: Vec<String>,
    pub diagnose: Diagnose,
    pub inputs: Vec<Stamp>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PairLimits {
    pub memory: Option<u64>,
    pub timeout: Option<Duration>,
    pub threads: Option<NonZeroUsize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Diagnose {
    /// Counterexamples only
    False,
    /// Witnesses too; that of an invariant is the whole product
    All,
    /// No diagnostics
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
pub(super) enum Status {
    True,
    False,
    Limit,
    Error,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Outcome {
    pub job: Job,
    pub status: Status,
    pub run: Option<Run>,
    /// The warnings, and the cause of an error or a limit.
    pub messages: String,
    /// What pmc said of the diagnostic: its steps, its size, or why there is none.
    pub explanation: String,
    /// A result of version 0.1.0 may have none.
    #[serde(default)]
    pub story: Option<Story>,
    pub has_diagnostic: bool,
    /// A result of version 0.1.0 has no date.
    #[serde(default)]
    pub finished: Option<SystemTime>,
    /// What a TRUE rests on, if that is known and is not all.
    #[serde(default)]
    pub basis: Option<Basis>,
    /// It was found for other inputs, with the same basis.
    #[serde(default)]
    pub is_kept: bool,
}

/// What `pmc --json` prints.
#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Run {
    pub verdict: Option<Status>,
    pub route: Option<String>,
    pub seconds: f64,
    pub peak_memory_bytes: u64,
    pub largest_graph: Size,
    pub steps: Vec<StoredStep>,
    /// `None` if that was not settled.
    #[serde(default)]
    pub vacuous: Option<Vec<Vacuity>>,
    /// An outcome has fields of its own for these.
    #[serde(default, skip_serializing)]
    pub rests_on: Option<Vec<String>>,
    #[serde(default, skip_serializing)]
    pub stopped: Option<Stop>,
    #[serde(default, skip_serializing)]
    pub explanation: Option<String>,
    #[serde(default, skip_serializing)]
    pub story: Option<Story>,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct Size {
    pub states: u64,
    pub transitions: u64,
}

#[derive(Debug, Serialize, Deserialize)]
pub(super) struct StoredStep {
    pub step: String,
    pub states: u64,
    pub transitions: u64,
    pub seconds: f64,
    pub memory_bytes: u64,
}

impl StoredStep {
    pub fn kind(&self) -> runtime::Step {
        runtime::Step::from_stored_name(&self.step)
    }
}

impl Job {
    pub fn read(folder: &Path) -> Result<Self> {
        read_json(&folder.join(JOB))
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        write_json(&folder.join(JOB), self)
    }
}

impl PairLimits {
    pub(super) fn to_arguments(self) -> impl Iterator<Item = String> {
        let memory = self.memory.map(|bytes| format!("--memory={bytes}"));
        let timeout = self.timeout.map(|time| format!("--timeout={}", time.as_secs_f64()));
        [memory, timeout, self.threads.map(|count| format!("--threads={count}"))].into_iter().flatten()
    }
}

impl Question {
    /// With its setting.
    pub fn model_name(&self) -> String {
        [&self.model].into_iter().chain(&self.setting).join(" ")
    }

    /// The options for its setting.
    pub fn definitions(&self) -> impl Iterator<Item = String> {
        self.setting.iter().map(|definition| format!("--define={definition}"))
    }

    /// Whether this stored question is `present`, whichever version of pmc has answered it.
    pub fn holds_for(&self, present: &Self) -> bool {
        let Self { version: _, model, setting, property, options, diagnose, inputs } = self;
        (model, property, options, diagnose) == (&present.model, &present.property, &present.options, &present.diagnose)
            && *setting == present.setting
            && Stamp::all_hold_for(inputs, &present.inputs)
    }
}

impl Diagnose {
    pub(super) fn covers(self, status: Status) -> bool {
        matches!((self, status), (Self::False | Self::All, Status::False) | (Self::All, Status::True))
    }
}

impl Outcome {
    /// `None` for a file that is missing or damaged.
    pub fn read(folder: &Path) -> Option<Self> {
        read_json(&folder.join(OUTCOME)).ok()
    }

    pub fn write(&self, folder: &Path) -> Result<()> {
        write_json(&folder.join(OUTCOME), self)
    }

    /// Whether this is what `job` comes to. Limits matter only to an answer that they may have cut short.
    pub fn answers(&self, job: &Job) -> bool {
        let lacks_diagnostic = job.question.diagnose.covers(self.status) && !self.has_diagnostic;
        let is_cut_short = self.status == Status::Limit || lacks_diagnostic;
        self.job.question.holds_for(&job.question) && (!is_cut_short || self.job.limits == job.limits)
    }

    /// The version of pmc that gave this outcome, unless it is the one that runs.
    pub fn other_version(&self) -> Option<&str> {
        Some(self.job.question.version.as_str()).filter(|&version| version != env!("CARGO_PKG_VERSION"))
    }
}

impl fmt::Display for Status {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.pad(match self {
            Self::True => "TRUE",
            Self::False => "FALSE",
            Self::Limit => "LIMIT",
            Self::Error => "ERROR",
        })
    }
}

pub(super) fn read_json<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let bytes = std::fs::read(path).map_err(|cause| Error::io(path, &cause))?;
    serde_json::from_slice(&bytes).map_err(|cause| Error::input(cause).at(path.display()))
}

pub(super) fn write_json(path: &Path, value: &impl Serialize) -> Result<()> {
    let text = serde_json::to_string(value).map_err(|cause| Error::input(cause).at(path.display()))?;
    super::write_text(path, &text)
}
