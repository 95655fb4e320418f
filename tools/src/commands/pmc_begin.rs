//! `pmc-begin`: the first step of a run under `--method auto`.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::{Error, Result, graph};

use super::network_args::ModelInput;
use super::translation::{Assume, Translation, defer_fairness, read_inputs, write_input_network};
use crate::front::driver::Answer;
use crate::methods::schedule::{self, Decision, Method};
use crate::problems::Problem;
use crate::problems::network::load::Loaded;
use crate::problems::property::Language;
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

    runtime::set_step(Step::Read);
    let (property, mut loaded) = read_inputs(&args.input.model, &args.input.options, &args.property, Language::Mcl)?;
    let translation = Translation::begin(&property, &mut loaded)?;
    journal::record(0, 0);

    runtime::set_step(Step::Translate);
    let is_deferring = translation.has_assumptions();
    let (graph, notes) = translation.finish(&loaded, Assume::Nothing, args.legend && args.keep)?;
    journal::record(graph.lts().state_count(), graph.lts().transition_count());

    let Loaded { network, glossary, .. } = loaded;
    let mut problem = Problem { graph, network };
    let decision = take_opening(&problem)?;
    let is_final = match decision.map(|decision| decision.verdict) {
        Some(true) => !args.legend || !notes.has_triggers(),
        Some(false) => !is_deferring,
        None => false,
    };
    if args.legend && !args.keep && !notes.has_triggers() {
        folder.add(Note::VacuitySettled, "").map_err(|cause| Error::io(folder.path(), &cause))?;
    }
    if args.keep || !is_final {
        runtime::set_step("write the problem");
        write_input_network(&mut problem.network, &glossary, &folder.input_network())?;
        graph::write(problem.graph.lts(), Some(&folder.input_formula()))?;
        // Without an explanation to come, only assumptions and triggers call for a legend.
        if is_deferring {
            defer_fairness(&notes.into_legend(&problem.graph, &problem.network, &glossary), &folder)?;
        } else if args.legend && (args.keep || notes.has_triggers()) {
            notes.into_legend(&problem.graph, &problem.network, &glossary).write(&folder.note_file(Note::Legend))?;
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
