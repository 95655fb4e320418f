//! `pmc-decide`: the engine, as the script calls it.
//!
//! It reads the inputs and presolves. If that leaves work, it becomes a process that holds no memory and only starts the
//! turns. Each method of the table then runs as a child of that. Both are this program under other names.

use std::ffi::OsString;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};
use std::sync::OnceLock;

use clap::Parser;
use pmc_engine::schedule::{self, Strategy};
use pmc_engine::{Features, Subject, archive, methods};
use pmc_formats::{Error, Result};
use pmc_front::driver::Answer;
use pmc_front::turns::{self, Failure};
use pmc_runtime::folder::{self, Folder, Note};
use pmc_runtime::work::Work;
use pmc_runtime::{self as runtime, Limits, Status, programs};

use super::beginning::Beginning;

/// The name under which the large program starts the turns. No file has it.
pub(super) const ALL_TURNS: &str = "pmc-turns";

/// Decide a property by the engine, within a run of pmc
///
/// The script of pmc calls this for every method but the partial one. It prints the verdict, the number of the problem
/// that was decided, or -1 for the input, and the method. Its files go to the work folder $PMC_RUN.
#[derive(Parser)]
#[command(name = "pmc-decide", version, after_help = "Example:\n  PMC_RUN=work pmc-decide network.exp property.mcl")]
pub(super) struct Args {
    /// As for pmc
    #[arg(long, default_value = "auto")]
    method: Strategy,
    #[command(flatten)]
    beginning: Beginning,
}

/// A program to become, by its name and its arguments.
type Successor = (&'static str, Vec<OsString>);

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let successor = OnceLock::new();
    let status = super::filter::main_with_matches(|args, _| {
        begin(args).map(|next| next.into_iter().for_each(|next| _ = successor.set(next)))
    });
    let Some((name, arguments)) = successor.into_inner() else { return status };
    runtime::signals::release();
    let mut command = Command::new(programs::path_of("pmc"));
    let cause = command.arg0(name).args(arguments).envs(Limits::in_force().variables()).exec();
    runtime::say(Error::io(command.get_program(), &cause));
    Status::BadInput.into()
}

fn work_folder() -> Result<&'static Folder> {
    Folder::of_run().ok_or_else(|| Error::usage(format_args!("{} must name a work folder", folder::VARIABLE)))
}

/// Prints the answer, or else says who goes on.
fn begin(Args { method, beginning }: &Args) -> Result<Option<Successor>> {
    let folder = work_folder()?;
    std::fs::create_dir_all(folder.path()).map_err(|cause| Error::io(folder.path(), &cause))?;
    // A search alone needs no files, unless they are to be kept or looked at afterwards.
    if *method == Strategy::Fly && !beginning.source_map && !beginning.keep {
        let options = beginning.input.options.to_arguments().into_iter().chain(beginning.assumptions.to_arguments());
        let operands = ["--".into(), beginning.input.model.clone().into(), beginning.property.clone().into()];
        return Ok(Some(("exp-evaluate", options.map(OsString::from).chain(operands).collect())));
    }
    let found = beginning.run(folder, *method == Strategy::Auto)?.map(Answer::from);
    if let Some(answer) = found.filter(|answer| answer.verdict || !folder.has(Note::Deferred)) {
        return runtime::print_line(answer).map(|()| None);
    }
    let keep = beginning.keep.then(|| "--keep".to_owned());
    let arguments = keep.into_iter().chain([method.name()]).chain(found.map(|answer| answer.to_string()));
    Ok(Some((ALL_TURNS, arguments.map(OsString::from).collect())))
}

#[derive(Parser)]
struct AllTurns {
    method: Strategy,
    /// The answer of the presolve.
    found: Option<String>,
    #[arg(long)]
    keep: bool,
    #[command(flatten)]
    limits: Limits,
}

/// It only waits for its children, which keep the limits themselves.
pub(super) fn take_all_turns() -> ExitCode {
    let AllTurns { method, found, keep, limits } = AllTurns::parse();
    runtime::introduce("pmc-decide", limits.quiet);
    let decide = || {
        let answer = turns::decide(work_folder()?, method, keep, found.as_deref().and_then(Answer::parse))?;
        Ok(runtime::print_line(answer)?)
    };
    match decide() {
        Ok(()) => Status::Done.into(),
        Err(Failure::Child(status)) => runtime::end_as(status),
        Err(Failure::Own(error)) => {
            runtime::say(&error);
            Status::of(&error).into()
        }
    }
}

#[derive(Parser)]
#[command(name = turns::ONE_METHOD)]
struct OneTurn {
    method: String,
    nanoseconds: u64,
    /// The number of the problem, unless that is the input.
    stage: Option<usize>,
}

pub(super) fn take_one_turn() -> ExitCode {
    super::filter::main(|OneTurn { method, nanoseconds, stage }: &OneTurn| {
        let (folder, method) = (work_folder()?, methods::named(method).ok_or_else(|| Error::usage("no such method"))?);
        runtime::set_step(method.step());
        let subject = method.subject_of_turns(Features::noted_in(folder).unwrap_or_default());
        let problem = match *stage {
            Some(stage) => archive::read_stage(folder, stage, subject != Some(Subject::Reduced))?,
            None => archive::read_input(folder)?,
        };
        let verdict = schedule::run_alone(method, &problem, Work::nanoseconds(*nanoseconds))?;
        runtime::print_line(runtime::verdict_text(verdict))
    })
}
