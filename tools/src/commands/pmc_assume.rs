//! `pmc-assume`: letting more assumptions of fairness count, after a FALSE that may be for want of them.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_core::Problem;
use pmc_engine::archive;
use pmc_evidence::explain::{SourceMap, Temporal};
use pmc_evidence::temporal::{budget_after, more_constraints};
use pmc_formats::{Error, Result, graph};
use pmc_logics::temporal::{Runs, Violations};
use pmc_runtime::folder::{Folder, Note};
use pmc_runtime::{self as runtime, journal};

/// After a verdict FALSE, let more of the assumptions of fairness count that --defer-fairness has left out
///
/// It prints FALSE if it finds a counterexample that is fair. Otherwise it replaces input-formula.blts by a graph with
/// more assumptions, removes the steps of the last round, and prints UNKNOWN. The file run.deferred is there for as long
/// as a FALSE is not final.
#[derive(Parser)]
#[command(name = "pmc-assume", version, after_help = "Example:\n  pmc-assume work")]
pub(super) struct Args {
    /// The work folder
    folder: PathBuf,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step("check the counterexample for fairness");
    let folder = Folder::new(&args.folder);
    let Problem { graph, network } = archive::read_input(&folder)?;
    let mut source_map = SourceMap::read(&folder.note_file(Note::SourceMap), &graph)?;
    let Some(Temporal { specification, counted }) = source_map.temporal.take().filter(|_| folder.has(Note::Deferred))
    else {
        return Err(Error::input("no assumptions of fairness have been left out here").at(args.folder.display()));
    };
    let violations = Violations::restored(specification, &network)?;
    let budget = budget_after(journal::total_work(&folder).unwrap_or_default());
    let counted = more_constraints(&violations, &network, &violations.existing(&counted), budget)?;
    journal::record(0, 0);
    let Some(counted) = counted else {
        folder.take(Note::Deferred);
        return runtime::print_line(runtime::verdict_text(Some(false)));
    };

    runtime::set_step(format!("let {} of {} assumptions count", counted.len(), violations.constraints.len()));
    let (graph, is_whole) =
        (violations.graph(Runs::Fair(&violations.selected(&counted)))?, counted.len() == violations.constraints.len());
    folder.clear_stages_from(0).map_err(|cause| Error::io(folder.path(), &cause))?;
    graph::write(graph.lts(), Some(&folder.input_formula()))?;
    let temporal = Temporal { specification: violations.specification, counted };
    source_map.with_temporal(temporal, &graph).write(&folder.note_file(Note::SourceMap))?;
    if is_whole {
        folder.take(Note::Deferred);
    }
    journal::record(graph.lts().state_count(), graph.lts().transition_count());
    runtime::print_line(runtime::verdict_text(None))
}
