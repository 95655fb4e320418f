//! `pmc-begin`: the first step of a run under `--method auto`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::{Error, Result, graph};

use super::network_args::ModelInput;
use super::translation::{Assume, Translation};
use crate::front::driver::Answer;
use crate::methods::schedule::{self, Decision, Method, Situation};
use crate::problems::Problem;
use crate::problems::network::write::write_snapshot;
use crate::problems::property::{Language, Property};
use crate::runtime::folder::{Folder, Note};
use crate::runtime::{self, Step, journal};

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
    /// Write the files whatever the walks find
    #[arg(long)]
    keep: bool,
    /// Also write what pmc-explain and pmc-vacuity need to know of the sources
    #[arg(long)]
    legend: bool,
    #[command(flatten)]
    input: ModelInput,
    /// The property, in MCL or LTL
    #[arg(help_heading = None::<&str>)]
    property: PathBuf,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    std::fs::create_dir_all(&args.into).map_err(|cause| Error::io(&args.into, &cause))?;
    let folder = Folder::new(&args.into);
    let note = |note| folder.add(note, "").map_err(|cause| Error::io(folder.path(), &cause));

    runtime::set_step(Step::Read);
    let read = || runtime::with_warnings(|warnings| Property::read(&args.property, Language::Mcl, warnings));
    let (property, mut network) = args.input.options.load_beside(&args.input.model, &args.property, read)?;
    let translation = Translation::begin(&property, &mut network)?;
    journal::record(0, 0);

    runtime::set_step(Step::Translate);
    let is_deferring = translation.has_assumptions();
    let (graph, notes) = translation.finish(&network, Assume::Nothing, args.legend && args.keep)?;
    journal::record(graph.lts().state_count(), graph.lts().transition_count());

    let mut problem = Problem { graph, network };
    let decision = take_opening(&problem)?;
    let is_final = match decision.map(|decision| decision.verdict) {
        Some(true) => !args.legend || !notes.has_triggers(),
        Some(false) => !is_deferring,
        None => false,
    };
    if args.legend && !args.keep && !notes.has_triggers() {
        note(Note::VacuitySettled)?;
    }
    if args.keep || !is_final {
        runtime::set_step("write the problem");
        write_snapshot(&mut problem.network, &folder.input_network())?;
        Situation::of(&problem.network).note();
        graph::write(problem.graph.lts(), Some(&folder.input_formula()))?;
        // Without an explanation to come, only triggers and assumptions call for it.
        if is_deferring || args.legend && (args.keep || notes.has_triggers()) {
            notes.into_legend(&problem.graph, &problem.network).write(&folder.note_file(Note::Legend))?;
        }
        if is_deferring {
            note(Note::Deferred)?;
        }
        journal::record(0, 0);
    }
    match decision {
        Some(decision) => runtime::print_line(Answer::from(decision)),
        None => runtime::print_line(runtime::verdict_text(None)),
    }
}

/// With its line in the journal.
fn take_opening(problem: &Problem) -> Result<Option<Decision>> {
    runtime::set_step(Step::Walks);
    let opening = schedule::open(problem, 1)?;
    let (decision, (positions, moves)) = opening.map_or((None, (0, 0)), |found| (Some(found.decision), found.size));
    if decision.is_some_and(|decision| decision.method == Method::Refute) {
        runtime::set_step(Step::Refute);
    }
    journal::record(positions, moves);
    Ok(decision)
}
