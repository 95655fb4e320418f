//! Keeping a TRUE after an edit that has left alone the components that it rests on, and the rules.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, Stdio};

use itertools::Itertools;
use pmc_formats::{Error, Result};
use pmc_runtime::programs;
use serde::{Deserialize, Serialize};

use super::check::{self, end_with_this_process};
use super::job::{Diagnose, Job, OUTCOME, Outcome, Question, read_json};
use super::{Pair, remove};

/// The name under which the large program computes a digest. No file has it.
pub const DIGEST: &str = "pmc-digest";
/// The last result of a pair, while it may yet be kept.
const EARLIER: &str = "earlier.json";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Basis {
    pub components: Vec<String>,
    /// Of those, of the rules and of the property.
    digest: String,
}

impl Basis {
    /// As the inputs of `job` are now. `None` if they cannot be read.
    pub fn of(job: &Job, components: Vec<String>) -> Option<Self> {
        let Job { question, limits, directory, reading, .. } = job;
        let mut command = Command::new(programs::path_of("pmc"));
        command
            .arg0(DIGEST)
            .current_dir(directory)
            .args(limits.to_arguments())
            .args(reading)
            .args(question.definitions());
        command.args(question.options.iter().filter(|&option| option == "--strict"));
        command.args(["--", &question.model, &question.property]);
        end_with_this_process(&mut command);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
        let _ = child.stdin.take()?.write_all(&serde_json::to_vec(&components).ok()?);
        let output = child.wait_with_output().ok().filter(|output| output.status.success())?;
        Some(Self { components, digest: String::from_utf8(output.stdout).ok()?.trim().to_owned() })
    }
}

/// Takes the result of `pair` out of force. It stays at hand if it `may_be_kept` and only its inputs have changed. Whether
/// a trigger fires depends on all components, and so does a witness.
pub(super) fn set_aside(pair: &Pair, folder: &Path, may_be_kept: bool) -> Result<()> {
    let (present, file) = (&pair.job.question, folder.join(OUTCOME));
    let is_candidate = |earlier: Outcome| {
        let question = Question { inputs: present.inputs.clone(), ..earlier.job.question.clone() };
        earlier.basis.is_some() && earlier.other_version().is_none() && question.holds_for(present)
    };
    remove(&folder.join(EARLIER))?;
    if may_be_kept
        && !pair.fails_if_vacuous
        && present.diagnose != Diagnose::All
        && Outcome::read(folder).is_some_and(is_candidate)
    {
        std::fs::rename(&file, folder.join(EARLIER)).map_err(|cause| Error::io(&file, &cause))?;
    }
    remove(&file)
}

/// Stores the earlier result in `folder` as that of `job`, if its basis is unchanged. Tells whether it has.
pub(super) fn keep_earlier(job: &Job, folder: &Path) -> Result<bool> {
    let Ok(mut earlier) = read_json::<Outcome>(&folder.join(EARLIER)) else { return Ok(false) };
    remove(&folder.join(EARLIER))?;
    let Some((stamps, basis)) = check::present_stamps(job).ok().zip(earlier.basis.as_ref()) else { return Ok(false) };
    let is_same = Basis::of(job, basis.components.clone()).as_ref() == Some(basis);
    if !is_same || !stamps.iter().all(|stamp| stamp.is_untouched(&job.directory)) {
        return Ok(false);
    }
    let warnings = earlier.messages.lines().filter(|line| line.starts_with("warning: "));
    let remark = format!("kept, since the edit has changed neither the rules nor {}", basis.components.join(", "));
    let messages = warnings.chain([remark.as_str()]).join("\n");
    earlier.run.iter_mut().for_each(|run| run.vacuous = None);
    check::store(&Outcome { job: job.clone(), messages, is_kept: true, ..earlier }, folder)?;
    Ok(true)
}
