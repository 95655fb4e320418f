//! Runs the driver on one pair, and stores what came of it.

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::SystemTime;

use itertools::Itertools;
use pmc_formats::{Error, Result};
use pmc_runtime as runtime;
use pmc_runtime::programs;

use super::basis::{self, Basis};
use super::job::{DIAGNOSTIC, Diagnose, Job, OUTCOME, Outcome, Run, Status};
use super::remove;
use super::report::printable;
use super::stamp::Stamp;
use crate::driver::stats::Stop;

/// One run of the driver.
pub(super) struct Attempt {
    pub has_succeeded: bool,
    pub run: Option<Run>,
    pub messages: String,
}

/// Does the job in `folder`. An error or a limit of the pair is its outcome, and no failure of this function.
pub fn run(folder: &Path) -> Result<()> {
    let folder = std::path::absolute(folder).map_err(|cause| Error::io(folder, &cause))?;
    let job = Job::read(&folder)?;
    let diagnostic = folder.join(DIAGNOSTIC);
    // The outcome goes first and comes back last, so it never speaks of another run's diagnostic.
    remove(&folder.join(OUTCOME))?;
    remove(&diagnostic)?;

    if basis::keep_earlier(&job, &folder)? {
        return find_dead_labels(&job, &folder);
    }
    let outcome = decide(job, &diagnostic)?;
    store(&outcome, &folder)?;
    if outcome.status == Status::Error { Ok(()) } else { find_dead_labels(&outcome.job, &folder) }
}

pub(super) fn store(outcome: &Outcome, folder: &Path) -> Result<()> {
    outcome.write(folder)?;
    let question = &outcome.job.question;
    let remark = if outcome.is_kept { " (kept)" } else { "" };
    if !runtime::is_quiet() {
        runtime::say_bare(printable(&format!(
            "{:5} {} {}{remark}",
            outcome.status,
            question.model_name(),
            question.property
        )));
    }
    Ok(())
}

/// If that is a part of the `job` in `folder`.
pub(super) fn find_dead_labels(job: &Job, folder: &Path) -> Result<()> {
    job.cover.as_ref().zip(folder.parent()).map_or(Ok(()), |(cover, pairs_folder)| cover.run(job, pairs_folder))
}

/// Those of the inputs of `job`, or else the name of one that has changed since the plan.
pub(super) fn present_stamps(job: &Job) -> std::result::Result<Vec<Stamp>, String> {
    job.question
        .inputs
        .iter()
        .map(|planned| planned.renewed(&job.directory).ok_or_else(|| planned.file.clone()))
        .collect()
}

/// The command line of `job`, up to its model.
pub(super) fn driver(job: &Job, diagnostic: &Path) -> Command {
    let Job { question, limits, directory, .. } = job;
    let mut command = Command::new(programs::path_of("pmc"));
    command.current_dir(directory).env_remove("PMC_QUIET").stdin(Stdio::null()).arg("--json");
    command.args(limits.to_arguments()).arg("--vacuity=bounded");
    if question.diagnose != Diagnose::None {
        command.arg("--diag").arg(diagnostic);
    }
    command.args((question.diagnose == Diagnose::False).then_some("--only-if=FALSE"));
    command.args(&question.options).args(question.definitions()).args(["--", &question.model]);
    end_with_this_process(&mut command);
    command
}

/// A verdict is stored under the digests of its job. If it came from other content, it would pass for the right one as
/// soon as the old content is back, as after a change of branches. So no input may change between the plan and the end.
fn decide(job: Job, diagnostic: &Path) -> Result<Outcome> {
    let stamps = match present_stamps(&job) {
        Ok(stamps) => stamps,
        Err(changed) => return Ok(spoilt_by_change(&job, &changed)),
    };
    let outcome = Attempt::make(&job, diagnostic)?.into_outcome(job.clone(), diagnostic);
    if let Some(touched) = stamps.iter().find(|stamp| !stamp.is_untouched(&job.directory)) {
        remove(diagnostic)?;
        return Ok(spoilt_by_change(&job, &touched.file));
    }
    Ok(outcome)
}

fn spoilt_by_change(job: &Job, file: &str) -> Outcome {
    Outcome {
        job: job.clone(),
        status: Status::Error,
        run: None,
        messages: format!("{file} was changed during the campaign; run make again"),
        explanation: String::new(),
        story: None,
        has_diagnostic: false,
        finished: Some(SystemTime::now()),
        basis: None,
        is_kept: false,
    }
}

impl Attempt {
    fn make(job: &Job, diagnostic: &Path) -> Result<Self> {
        let mut command = driver(job, diagnostic);
        let output =
            command.arg(&job.question.property).output().map_err(|cause| Error::io(command.get_program(), &cause))?;
        let text = String::from_utf8_lossy(&output.stderr);
        let mut messages = text.lines().map(|line| line.strip_prefix("pmc: ").unwrap_or(line)).join("\n");
        if messages.is_empty() && !output.status.success() {
            messages = format!("pmc ended with {}", output.status);
        }
        Ok(Self { has_succeeded: output.status.success(), run: serde_json::from_slice(&output.stdout).ok(), messages })
    }

    pub fn into_outcome(self, job: Job, diagnostic: &Path) -> Outcome {
        let (status, (messages, explanation), mut run) = (self.status(), self.split_messages(), self.run);
        let basis =
            run.as_mut().and_then(|run| Basis::of(&job, run.rests_on.take()?)).filter(|_| status == Status::True);
        let story = run.as_mut().and_then(|run| run.story.take());
        Outcome {
            job,
            status,
            run,
            messages,
            explanation,
            story,
            has_diagnostic: diagnostic.is_file(),
            finished: Some(SystemTime::now()),
            basis,
            is_kept: false,
        }
    }

    fn status(&self) -> Status {
        match self.run.as_ref().map(|run| (run.verdict, run.stopped)) {
            Some((Some(verdict), _)) if self.has_succeeded => verdict,
            Some((_, Some(Stop::Limit))) => Status::Limit,
            // A kill from outside says nothing about the pair, so it is an error, which the next campaign tries again.
            _ => Status::Error,
        }
    }

    /// The messages on the run, and those on the diagnostic.
    fn split_messages(&self) -> (String, String) {
        let explanation = self.run.as_ref().and_then(|run| run.explanation.clone()).unwrap_or_default();
        let (before, after) = self.messages.rsplit_once(&explanation).unwrap_or((&self.messages, ""));
        ([before, after].concat().trim_end().to_owned(), explanation)
    }
}

/// Has the driver stopped, and so clean up, if this process alone is killed, as Make does on SIGTERM.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
pub(super) fn end_with_this_process(command: &mut Command) {
    use std::os::unix::process::CommandExt;
    // SAFETY: between fork and exec there is one system call, which allocates nothing and takes no lock.
    unsafe {
        command.pre_exec(|| {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM as libc::c_ulong);
            Ok(())
        });
    }
}

#[cfg(not(target_os = "linux"))]
pub(super) fn end_with_this_process(_: &mut Command) {}
