//! The launcher: all of `pmc` that is not the method.
//!
//! It sets up the work folder, runs the script under supervision, and turns what the script has found into output and
//! an exit status. The script is `scripts/pmc`, or a user's copy of it.

mod advice;
mod answer;
mod items;
pub mod list;
mod own_folder;
pub mod stats;
mod supervisor;

pub use answer::Answer;
pub use items::Properties;

use std::ffi::OsString;
use std::fs::File;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use pmc_core::network::load::is_named_network;
use pmc_engine::schedule::Strategy;
use pmc_evidence::{NO_DIAGNOSTIC, NO_EXPLANATION};
use pmc_formats::{Error, Result, graph, output};
use pmc_logics::property::Language;
use pmc_runtime::folder::{self, Folder, Note, StageFile};
use pmc_runtime::journal;
use pmc_runtime::{self as runtime, Limits, Status, verdict_text};

use own_folder::OwnFolder;
use stats::{Run, Stop};
use supervisor::Supervisor;

/// It is embedded so that `cargo install` brings it along.
const SCRIPT: &str = include_str!("../../scripts/pmc");
/// The name under which the large program looks for what a TRUE rests on. No file has it.
pub const FIND_BASIS: &str = "pmc-basis";
/// How a shell reports a command that SIGKILL has ended.
const EXIT_KILLED: i32 = 128 + libc::SIGKILL;

/// A command line of `pmc`.
#[derive(Clone)]
pub struct Request {
    /// A copy of the script, to run in place of the embedded one.
    pub script: Option<PathBuf>,
    pub model: PathBuf,
    pub property: PathBuf,
    /// The options for reading the model.
    pub reading: Vec<String>,
    pub strategy: Strategy,
    pub paper: bool,
    pub order: Option<OsString>,
    pub diagnostic: Option<PathBuf>,
    /// True with a diagnostic too.
    pub explain: bool,
    /// The only verdict that is explained.
    pub only_if: Option<bool>,
    pub vacuity: VacuityCheck,
    pub expected: Option<bool>,
    pub keep: Option<PathBuf>,
    pub stats: bool,
    pub json: bool,
    pub limits: Limits,
}

impl Request {
    fn is_explained(&self, verdict: bool) -> bool {
        self.explain && self.only_if.is_none_or(|only| only == verdict)
    }
}

/// How hard to look for triggers that never fire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum VacuityCheck {
    /// Until each is settled, or a limit is reached
    Full,
    /// With no more work than the verdict took
    Bounded,
    /// Not at all
    None,
}

/// Why a run has not done all that it was asked to. The cause has been said.
#[derive(Clone, Copy, PartialEq)]
enum Failure {
    Stopped(Stop),
    Refused(Status),
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        runtime::say(&error);
        Self::Refused(Status::of(&error))
    }
}

type Outcome<T> = std::result::Result<T, Failure>;

pub fn launch(request: &Request) -> Status {
    runtime::introduce("pmc", request.limits.quiet);
    let supervisor = Supervisor::new(request.limits.timeout);
    let folder = match check_outputs(request).and_then(|()| OwnFolder::open(request)) {
        Ok(folder) => folder,
        Err(error) => return Failure::from(error).status(),
    };
    let launch = Launch { request, folder: folder.folder(), supervisor: &supervisor };
    supervisor.watch(|| launch.run(), || folder.discard())
}

fn check_outputs(request: &Request) -> Result<()> {
    let Some(path) = request.diagnostic.as_deref() else { return Ok(()) };
    if request.json && output::is_standard_output(path) {
        return Err(Error::usage("--json and --diag cannot both go to standard output"));
    }
    // The diagnostic may be meant for the folder that the run is about to make.
    if let Some(folder) = request.keep.as_deref().filter(|&folder| path.starts_with(folder)) {
        std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, &cause))?;
    }
    output::check_writable(path)
}

impl Failure {
    fn status(self) -> Status {
        match self {
            Self::Stopped(_) => Status::Limit,
            Self::Refused(status) => status,
        }
    }
}

struct Launch<'a> {
    request: &'a Request,
    folder: &'a Folder,
    supervisor: &'a Supervisor,
}

impl Launch<'_> {
    fn run(&self) -> Status {
        let answer = self.decide();
        let verdict = answer.as_ref().ok().map(|answer| answer.verdict);
        let delivered = answer.and_then(|answer| self.deliver(&answer));
        let mismatch = verdict.zip(self.request.expected).filter(|(found, expected)| found != expected);
        if let Some((found, expected)) = mismatch {
            let [found, expected] = [Some(found), Some(expected)].map(verdict_text);
            runtime::say(format_args!("the verdict is {found}, but {expected} was expected"));
        }
        journal::note_end(self.folder);
        let reported = match delivered {
            Ok(()) => self.report(verdict, None),
            Err(Failure::Stopped(stop)) => self.report(verdict, Some(stop)).and(delivered),
            Err(_) if mismatch.is_some() => self.report(verdict, None),
            Err(_) => delivered,
        };
        if mismatch.is_some() { Status::Unexpected } else { reported.map_or_else(Failure::status, |()| Status::Done) }
    }

    fn script_command(&self) -> Result<Command> {
        let (request, folder) = (self.request, self.folder);
        let flag = |is_given: bool| if is_given { "1" } else { "" };
        let printed = folder.note_file(Note::Verdict);
        let mut script = self.script();
        script.arg("--launched").args(&request.reading);
        script.env("PMC_MODEL", &request.model).env("PMC_PROPERTY", &request.property);
        script.env("PMC_METHOD", request.strategy.name()).env("PMC_PAPER", flag(request.paper));
        script.env("PMC_ORDER", request.order.as_deref().unwrap_or_default());
        script.env("PMC_PLAIN", flag(request.paper || request.order.is_some()));
        // A diagnostic is lifted through every step.
        script.env("PMC_KEEP", flag(request.keep.is_some() || request.explain));
        script.env(
            "PMC_LEGEND",
            flag(request.keep.is_some() || request.explain || request.vacuity != VacuityCheck::None),
        );
        script.stdout(File::create(&printed).map_err(|cause| Error::io(&printed, &cause))?);
        Ok(script)
    }

    fn decide(&self) -> Outcome<Answer> {
        let (request, folder) = (self.request, self.folder);
        self.execute(self.script_command()?).inspect_err(|&failure| {
            if failure == Failure::Refused(Status::BadInput) && seem_swapped(&request.model, &request.property) {
                runtime::say("the arguments seem to be swapped: the model comes first, and then the property");
            }
            let is_out_of_time = folder.has(Note::OutOfTime) || self.supervisor.overrun().is_some();
            let is_exhausted = match failure {
                Failure::Stopped(stop) => stop == Stop::Killed || is_out_of_time || folder.has(Note::Exhausted),
                Failure::Refused(_) => false,
            };
            if is_exhausted && !request.limits.quiet {
                for line in advice::at_limit(request, folder, is_out_of_time) {
                    runtime::say(line);
                }
            }
        })?;
        self.answer()
    }

    /// What the script has found.
    fn answer(&self) -> Outcome<Answer> {
        match Answer::read(self.folder) {
            None => Err(Error::input("the script has ended without a verdict").into()),
            Some(Answer { verdict: false, .. }) if self.folder.has(Note::Deferred) => {
                Err(Error::input("the script has left assumptions of fairness out; it must call pmc-assume").into())
            }
            Some(answer) => Ok(answer),
        }
    }

    fn script(&self) -> Command {
        let is_executable = |path: &Path| path.metadata().is_ok_and(|file| file.permissions().mode() & 0o111 != 0);
        match self.request.script.as_deref().map(|path| Path::new(".").join(path)) {
            // Its first line may name another shell.
            Some(path) if is_executable(&path) => self.command(path),
            copy => {
                let mut shell = self.command("/bin/sh");
                shell.args(copy.map_or_else(|| ["-c", SCRIPT, "pmc"].map(PathBuf::from).to_vec(), |path| vec![path]));
                shell
            }
        }
    }

    /// `program`, as a part of this run.
    fn command(&self, program: impl Into<OsString>) -> Command {
        let own_folder = runtime::programs::own_folder();
        let inherited = std::env::var_os("PATH").unwrap_or_default();
        let mut folders: Vec<PathBuf> = std::env::split_paths(&inherited).collect();
        // The embedded script goes with the commands beside it. A copy may call the user's own.
        folders.splice(if self.request.script.is_none() { 0..0 } else { folders.len()..folders.len() }, own_folder);
        // The script needs a few standard utilities, whatever the caller's PATH holds.
        folders.extend(["/usr/bin".into(), "/bin".into()]);
        let mut command = Command::new(program.into());
        command.env("PATH", std::env::join_paths(folders).unwrap_or(inherited));
        command.env(folder::VARIABLE, self.folder.path()).envs(self.request.limits.variables());
        command
    }

    /// Runs a part of the run to its end, and says what the part could not say itself.
    fn execute(&self, command: Command) -> Outcome<()> {
        self.run_child(command)?.map_err(|(failure, message)| {
            message.iter().for_each(runtime::say);
            failure
        })
    }

    /// The same, but it leaves to the caller what is to be said.
    fn run_child(&self, command: Command) -> Result<std::result::Result<(), (Failure, Option<String>)>> {
        let (exit, folder) = (self.supervisor.run(command)?, self.folder);
        runtime::wipe_line();
        let code = exit.code().unwrap_or_else(|| 128 + exit.signal().unwrap_or(0));
        let step = || journal::last_begun(folder);
        let (message, failure) = match (Status::with_code(code), self.supervisor.overrun()) {
            (Some(Status::Done), _) => return Ok(Ok(())),
            (Some(Status::Limit), _) => (folder.take(Note::Limit), Failure::Stopped(Stop::Limit)),
            (Some(status @ (Status::BadInput | Status::Usage)), _) => (None, Failure::Refused(status)),
            (_, Some(timeout)) => {
                let message =
                    format!("the time limit of {} s was reached after step \"{}\"", timeout.as_secs_f64(), step());
                (Some(message), Failure::Stopped(Stop::Limit))
            }
            _ if code == EXIT_KILLED => {
                let advice = "perhaps for want of memory; PMC_MEMORY sets a limit that pmc keeps";
                (Some(format!("step \"{}\" was killed, {advice}", step())), Failure::Stopped(Stop::Killed))
            }
            _ => {
                let message = format!("step \"{}\" ended abnormally, with status {code}", step());
                (Some(message), Failure::Refused(Status::BadInput))
            }
        };
        Ok(Err((failure, message)))
    }

    /// Prints the verdict and writes the files. One output that fails keeps back no other.
    fn deliver(&self, answer: &Answer) -> Outcome<()> {
        let printed = if self.request.json { Ok(()) } else { runtime::print_line(verdict_text(Some(answer.verdict))) };
        printed.map_err(Failure::from).and(self.follow_up(answer))
    }

    fn follow_up(&self, answer: &Answer) -> Outcome<()> {
        let examined = self.look_for_vacuity(answer.verdict);
        let explained = if self.request.is_explained(answer.verdict) { self.explain() } else { Ok(()) };
        if answer.verdict {
            self.look_for_basis();
        }
        self.complete_folder(answer);
        examined.and(explained)
    }

    /// The verdict stands, whatever limit this meets.
    fn look_for_vacuity(&self, verdict: bool) -> Outcome<()> {
        if self.request.vacuity == VacuityCheck::None {
            return Ok(());
        }
        if !verdict || self.folder.has(Note::VacuitySettled) {
            let _ = self.folder.add(Note::VacuitySettled, "");
            return Ok(());
        }
        let mut command = self.command("pmc-vacuity");
        command.arg(self.folder.path()).args((self.request.vacuity == VacuityCheck::Bounded).then_some("--bounded"));
        match self.execute(command) {
            Err(Failure::Stopped(_)) => {
                runtime::say("vacuity was not settled");
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Whoever asks what a TRUE is worth is also told what it rests on. The verdict stands, whatever becomes of this.
    fn look_for_basis(&self) {
        let (request, folder) = (self.request, self.folder);
        if request.vacuity != VacuityCheck::None && !folder.has(Note::RestsOn) && folder.input_formula().exists() {
            let mut command = self.command(runtime::programs::path_of("pmc"));
            command.arg0(FIND_BASIS).arg("--quiet").arg(folder.path());
            let _ = self.run_child(command);
        }
        if let Some(names) =
            journal::read_rests_on(folder).filter(|_| request.is_explained(true) && !request.limits.quiet)
        {
            runtime::say(format_args!("it rests on {}, whatever the other components do", names.join(", ")));
        }
    }

    fn explain(&self) -> Outcome<()> {
        let mut command = self.command("pmc-explain");
        command.arg(self.folder.path());
        command.args(self.request.diagnostic.iter().flat_map(|path| [Path::new("--diag"), path]));
        command.args(self.request.paper.then_some("--paper"));
        match self.execute(command) {
            Err(Failure::Stopped(Stop::Limit)) => {
                let text = if self.request.diagnostic.is_some() { NO_DIAGNOSTIC } else { NO_EXPLANATION };
                let _ = self.folder.add(Note::Explanation, text);
                runtime::say(text);
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// A folder that `auto` keeps has a step 0, even if the first search has made it needless.
    fn complete_folder(&self, answer: &Answer) {
        if self.request.keep.is_some() && answer.stage.is_none() && self.request.strategy != Strategy::Fly {
            let mut command = self.command("exp-reduce");
            command.env_remove(folder::VARIABLE).stdin(Stdio::null());
            command.arg(self.folder.input_network()).arg("--formula").arg(self.folder.input_formula());
            command.arg("--rest").arg(self.folder.stage_file(0, StageFile::Rest));
            command.arg("--output").arg(self.folder.stage_file(0, StageFile::Graph));
            // The verdict stands, and the command says itself why it fails.
            let _ = self.supervisor.run(command);
        }
    }

    fn report(&self, verdict: Option<bool>, stop: Option<Stop>) -> Outcome<()> {
        if self.request.stats || self.request.json {
            Run::read(self.folder, verdict, stop).show(self.request.stats, self.request.json)?;
        }
        Ok(())
    }
}

fn seem_swapped(model: &Path, property: &Path) -> bool {
    let is_named_model = |path: &Path| is_named_network(path) || graph::Format::of_path(path).is_some();
    let is_named_property = |path: &Path| Language::of_path(path).is_some();
    !is_named_property(property) && !is_named_model(model) && (is_named_property(model) || is_named_model(property))
}
