//! `pmc-vacuity`: what a TRUE is worth, from the work folder of a finished run.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_core::Problem;
use pmc_engine::archive;
use pmc_evidence::explain::SourceMap;
use pmc_evidence::vacuity::{self, Vacuity};
use pmc_formats::{Error, Result};
use pmc_front::driver::Answer;
use pmc_runtime::folder::{Folder, Note};
use pmc_runtime::work::{self, Work};
use pmc_runtime::{self as runtime, journal};

/// A bounded check gets the work of the run, or this much if that is more.
const LEAST_BUDGET: Work = Work::milliseconds(300);

/// Name the triggers of a true property that never fire, from the files that a run of pmc has kept
#[derive(Parser)]
#[command(name = "pmc-vacuity", version, after_help = "Example:\n  pmc-vacuity work")]
pub(super) struct Args {
    /// The work folder
    folder: PathBuf,
    /// Do no more work than the run has done
    #[arg(long)]
    bounded: bool,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step("look for vacuity");
    let folder = Folder::new(&args.folder);
    let Problem { graph, network } = archive::read_input(&folder)?;
    if !Answer::read(&folder).is_some_and(|answer| answer.verdict) {
        return Err(Error::input("the run has not left the verdict TRUE").at(args.folder.display()));
    }
    let source_map = SourceMap::read(&folder.note_file(Note::SourceMap), &graph)?;
    let budget =
        if args.bounded { journal::total_work(&folder).unwrap_or_default().max(LEAST_BUDGET) } else { Work::ENDLESS };
    let tell = |found: Vacuity| {
        journal::note_vacuity(&found);
        if !runtime::is_quiet() {
            runtime::say(format_args!("vacuous: {found}"));
        }
    };
    let is_settled = work::within(budget, || vacuity::find(&network, &source_map, tell)).transpose()?;
    journal::record(0, 0);
    match is_settled {
        Some(true) => _ = Note::VacuitySettled.add_line(""),
        _ if runtime::is_quiet() => {}
        Some(false) => {
            runtime::say("vacuity was not settled: the property is too large for that, or has left no legend")
        }
        None => runtime::say("vacuity was not settled in the time that the verdict took; --vacuity gives it more"),
    }
    Ok(())
}
