//! `pmc-explain`: a diagnostic from the work folder of a finished run.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_engine::archive::{self, Archive};
use pmc_engine::schedule::scripts;
use pmc_engine::{EvidenceRoute, methods};
use pmc_evidence::explain::SourceMap;
use pmc_evidence::{self as evidence, Request, Trail};
use pmc_formats::{Error, Result};
use pmc_front::driver::Answer;
use pmc_runtime as runtime;
use pmc_runtime::folder::{Folder, Note, StageFile};

use super::pmc_options::Verdict;

/// Explain a verdict, and write its witness or counterexample, from the files that a run of pmc has kept
///
/// The folder tells the verdict, the last step and the method. The options for those serve a folder that does not.
#[derive(Parser)]
#[command(name = "pmc-explain", version, after_help = "Example:\n  pmc-explain work --diag trace.seq")]
pub(super) struct Args {
    /// The work folder
    folder: PathBuf,
    /// The number of the last formula graph in the folder
    #[arg(long, value_name = "N")]
    step: Option<usize>,
    /// The verdict of the run
    #[arg(long)]
    verdict: Option<Verdict>,
    /// The function of the script that gave the verdict. After one of your own, the verdict is found again
    #[arg(long, value_name = "METHOD")]
    by: Option<String>,
    /// The file to write: .aut, .seq or .dot [default: only explain]
    #[arg(long, value_name = "FILE")]
    diag: Option<PathBuf>,
    /// The run had --paper, so its network was not reduced
    #[arg(long)]
    paper: bool,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.diag)?;
    let folder = Folder::new(&args.folder);
    let original = archive::read_input(&folder)?;
    let Answer { verdict, stage, method } = args.answer(&folder)?;
    let is_prepared = !args.paper && !folder.stage_file(0, StageFile::Simplified).exists();
    let source_map = SourceMap::read(&folder.note_file(Note::SourceMap), &original.graph)?;
    let route = method.map_or(EvidenceRoute::Afresh, |method| method.evidence());
    let trail = Trail { original: &original, route, last: stage, is_prepared, archive: &Archive::Folder(folder) };
    let request = Request { problem: &original, source_map: &source_map, verdict, file: args.diag.as_deref() };
    evidence::report(&request, |wanted| evidence::from_trail(&trail, wanted))
}

impl Args {
    /// The answer in `folder`, with what the options say in place of its parts.
    fn answer(&self, folder: &Folder) -> Result<Answer> {
        let stored = Answer::read(folder);
        let verdict = self.verdict.map(|verdict| verdict == Verdict::True).or(stored.map(|stored| stored.verdict));
        let verdict = verdict.ok_or_else(|| {
            Error::input("the run has left no verdict; if it had one, give it with --verdict").at(self.folder.display())
        })?;
        if stored.is_some_and(|stored| stored.verdict != verdict) {
            let told = runtime::verdict_text(Some(!verdict));
            return Err(Error::input(format_args!("the verdict of this run is {told}")).at(self.folder.display()));
        }
        let stage = self.step.or(stored.and_then(|stored| stored.stage));
        let (method, stage) = match (&self.by, stored) {
            (Some(name), _) => scripts::decider(name, stage),
            (None, Some(stored)) if stored.stage == stage => (stored.method, stage),
            (None, _) => (Some(methods::PARTIAL), stage),
        };
        Ok(Answer { verdict, stage, method })
    }
}
