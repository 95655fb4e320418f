//! `exp-decide`: all methods side by side.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_engine::archive::Archive;
use pmc_engine::schedule::Schedule;
use pmc_formats::{Error, Result};
use pmc_front::driver::Answer;
use pmc_runtime::folder::Folder;
use pmc_runtime::{self as runtime, Step};

use super::network_args::ProblemInput;

/// Decide a formula graph by all methods side by side, and print TRUE or FALSE
///
/// Searches, walks, invariants, subsystems and quotients, decision diagrams and smaller questions share the cores and
/// the memory. The method that gives the verdict is the same on any number of cores. If the memory is too little for
/// them to go on together, it prints UNKNOWN or stops with status 3; one of them alone may still finish.
#[derive(Parser)]
#[command(name = "exp-decide", version, after_help = "Example:\n  exp-decide network.exp graph.aut")]
pub(super) struct Args {
    /// Write the files of the steps that lead to the verdict in DIR, as pmc --keep has them, and remove any others
    #[arg(long, value_name = "DIR")]
    into: Option<PathBuf>,
    /// Print behind the verdict the number of the problem that was decided, or -1 for the input, and the method
    #[arg(long)]
    route: bool,
    #[command(flatten)]
    problem: ProblemInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step(Step::SideBySide);
    let archive = match &args.into {
        Some(path) => {
            std::fs::create_dir_all(path).map_err(|cause| Error::io(path, &cause))?;
            Archive::Folder(Folder::new(path))
        }
        None => Archive::Nowhere,
    };
    let problem = args.problem.load()?;
    // From here on, each method tells its own size.
    runtime::report_progress(0, 0);
    match Schedule::for_run(&archive).decide(&problem)? {
        Some(decision) if args.route => runtime::print_line(Answer::from(decision)),
        decision => runtime::print_line(runtime::verdict_text(decision.map(|decision| decision.verdict))),
    }
}
