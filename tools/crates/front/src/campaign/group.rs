//! Runs the driver once on several pairs of one model, so that they share their work.
//!
//! Only complete answers are stored. Any other pair is then checked by itself, so a limit or an error in a result is
//! always that of the pair alone.

use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::Stdio;

use itertools::Itertools;
use pmc_formats::{Error, Result};
use serde::Deserialize;

use super::check::{self, Attempt};
use super::job::{DIAGNOSTIC, Job, Run};
use super::stamp::Stamp;
use super::{basis, create_folder, remove};

/// In the folder of the first pair, for the diagnostics on their way to their own pairs.
const DIAGNOSTICS: &str = "group";

/// What `pmc --json` prints for a property of a list.
#[derive(Deserialize)]
struct Line {
    #[serde(flatten)]
    run: Run,
    messages: String,
    error: bool,
    diagnostic: Option<PathBuf>,
}

struct Member {
    folder: PathBuf,
    job: Job,
    stamps: Vec<Stamp>,
}

/// Does the jobs in `folders`, which differ only in their properties.
pub fn run(folders: &[PathBuf]) -> Result<()> {
    let mut members = Vec::new();
    for folder in folders {
        let folder = std::path::absolute(folder).map_err(|cause| Error::io(folder, &cause))?;
        let job = Job::read(&folder)?;
        if basis::keep_earlier(&job, &folder)? {
            check::find_dead_labels(&job, &folder)?;
            continue;
        }
        members.extend(check::present_stamps(&job).ok().map(|stamps| Member { folder, job, stamps }));
    }
    let [first, _, ..] = &members[..] else { return Ok(()) };
    let diagnostics = first.folder.join(DIAGNOSTICS);
    create_folder(&diagnostics)?;
    let mut command = check::driver(&first.job, &diagnostics.join("%.aut"));
    command.args(members.iter().map(|member| &member.job.question.property));
    let failed = |cause| Error::io("pmc", &cause);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().map_err(failed)?;
    let lines = BufReader::new(child.stdout.take().expect("it is piped")).lines().map_while(std::io::Result::ok);
    let stored: Vec<bool> = lines.zip(&members).map(|(line, member)| member.store(&line)).try_collect()?;
    child.wait().map_err(failed)?;
    std::fs::remove_dir_all(&diagnostics).map_err(|cause| Error::io(&diagnostics, &cause))?;
    let mut answered = members.iter().zip(stored).filter_map(|(member, is_stored)| is_stored.then_some(member));
    answered.try_for_each(|member| check::find_dead_labels(&member.job, &member.folder))
}

impl Member {
    /// Tells whether `line` is a complete answer.
    fn store(&self, line: &str) -> Result<bool> {
        let Ok(Line { run, messages, error: false, diagnostic }) = serde_json::from_str(line) else { return Ok(false) };
        let Some(status) = run.verdict else { return Ok(false) };
        let lacks_diagnostic = self.job.question.diagnose.covers(status) && diagnostic.is_none();
        if lacks_diagnostic {
            return Ok(false);
        }
        let own: &Path = &self.folder.join(DIAGNOSTIC);
        remove(own)?;
        diagnostic.map_or(Ok(()), |file| std::fs::rename(file, own)).map_err(|cause| Error::io(own, &cause))?;
        let outcome = Attempt { has_succeeded: true, run: Some(run), messages }.into_outcome(self.job.clone(), own);
        if !self.stamps.iter().all(|stamp| stamp.is_untouched(&self.job.directory)) {
            return Ok(false);
        }
        check::store(&outcome, &self.folder).map(|()| true)
    }
}
