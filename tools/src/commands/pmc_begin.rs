//! `pmc-begin`: the first step of a run under `--method auto`, in copies of the script from version 0.2.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::{Error, Result};
use pmc_front::driver::Answer;
use pmc_runtime as runtime;
use pmc_runtime::folder::Folder;

use super::beginning::Beginning;

/// Read a model and a property, take the first walks, and leave the problem in a work folder unless they decide it
///
/// It prints what exp-decide --route does, or UNKNOWN. The files are those of mcl2fg --flat --defer-fairness. They are
/// also written after a verdict that pmc-assume or pmc-vacuity has to look at.
#[derive(Parser)]
#[command(name = "pmc-begin", version, after_help = "Example:\n  pmc-begin network.exp property.mcl --into work")]
pub(super) struct Args {
    /// The work folder
    #[arg(long, value_name = "DIR")]
    into: PathBuf,
    #[command(flatten)]
    beginning: Beginning,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    std::fs::create_dir_all(&args.into).map_err(|cause| Error::io(&args.into, &cause))?;
    match args.beginning.run(&Folder::new(&args.into), true)? {
        Some(decision) => runtime::print_line(Answer::from(decision)),
        None => runtime::print_line(runtime::verdict_text(None)),
    }
}
