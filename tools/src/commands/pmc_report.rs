//! `pmc-report`: the statistics of a run, from its work folder.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::{Error, Result};
use pmc_front::driver::Answer;
use pmc_front::driver::stats::Run;
use pmc_runtime as runtime;
use pmc_runtime::folder::{Folder, Note};

use super::pmc_options::Verdict;

/// Show the steps of a run of pmc, from its work folder
#[derive(Parser)]
#[command(name = "pmc-report", version, after_help = "Example:\n  pmc-report work --stats")]
pub(super) struct Args {
    /// The work folder
    folder: PathBuf,
    /// The verdict of the run [default: the one in the folder, if any]
    #[arg(long)]
    verdict: Option<Verdict>,
    /// Write a table to standard error [default, unless --json is given]
    #[arg(long)]
    stats: bool,
    /// Write one JSON object to standard output
    #[arg(long)]
    json: bool,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let args = Args::parse();
    // No limit applies: a run that ran out of time has statistics too.
    runtime::run("pmc-report", &runtime::Limits::default(), || run(&args))
}

fn run(args: &Args) -> Result<()> {
    let folder = Folder::new(&args.folder);
    if !folder.has(Note::Started) {
        return Err(Error::input("this is no work folder of pmc; --keep leaves one").at(args.folder.display()));
    }
    let given = args.verdict.map(|verdict| verdict == Verdict::True);
    let run = Run::read(&folder, given.or_else(|| Some(Answer::read(&folder)?.verdict)), None);
    run.show(args.stats || !args.json, args.json)
}
