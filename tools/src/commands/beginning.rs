//! What `pmc-decide` and `pmc-begin` share: reading, translating, the presolve, and leaving the problem in a work folder.

use std::path::PathBuf;

use pmc_core::Problem;
use pmc_core::network::load::Loaded;
use pmc_engine::{Decision, methods, schedule};
use pmc_formats::{Error, Result, graph};
use pmc_logics::property::Language;
use pmc_runtime::folder::{Folder, Note};
use pmc_runtime::{self as runtime, Step, journal};

use super::network_args::ModelInput;
use super::translation::{Assume, Assumptions, Translation, defer_fairness, read_inputs, write_input_network};

// It comes last among the fields of a command, as the options of a network do.
#[derive(clap::Args)]
pub(super) struct Beginning {
    /// Write the files whatever the walks find
    #[arg(long)]
    pub keep: bool,
    /// Also write what pmc-explain and pmc-vacuity need to know of the sources
    #[arg(long = "legend")]
    pub source_map: bool,
    #[command(flatten)]
    pub assumptions: Assumptions,
    #[command(flatten)]
    pub input: ModelInput,
    /// The property, in MCL or LTL
    #[arg(help_heading = None::<&str>)]
    pub property: PathBuf,
}

impl Beginning {
    /// Gives what the presolve has decided. The problem is left in `folder` unless nothing more is to be done with it.
    pub fn run(&self, folder: &Folder, presolves: bool) -> Result<Option<Decision>> {
        runtime::set_step(Step::Read);
        let (property, mut loaded) =
            read_inputs(&self.input.model, &self.input.options, &self.property, Language::Mcl, &self.assumptions)?;
        let translation = Translation::begin(&property, &mut loaded)?;
        journal::record(0, 0);

        runtime::set_step(Step::Translate);
        let is_deferring = translation.has_assumptions();
        let (graph, notes) = translation.finish(&mut loaded, Assume::Nothing, self.source_map && self.keep)?;
        journal::record(graph.lts().state_count(), graph.lts().transition_count());

        let Loaded { network, glossary, .. } = loaded;
        let mut problem = Problem { graph, network };
        let decision = if presolves { presolve(&problem)? } else { None };
        let is_final = match decision.map(|decision| decision.verdict) {
            Some(true) => !self.source_map || !notes.has_triggers(),
            Some(false) => !is_deferring,
            None => false,
        };
        if self.source_map && !self.keep && !notes.has_triggers() {
            folder.add(Note::VacuitySettled, "").map_err(|cause| Error::io(folder.path(), &cause))?;
        }
        if self.keep || !is_final {
            runtime::set_step("write the problem");
            // Without an explanation to come, only assumptions and triggers call for a source map.
            let needs_source_map = is_deferring || self.source_map && (self.keep || notes.has_triggers());
            let source_map =
                needs_source_map.then(|| notes.into_source_map(&problem.graph, &mut problem.network, &glossary));
            write_input_network(&mut problem.network, &glossary, &folder.input_network())?;
            graph::write(problem.graph.lts(), Some(&folder.input_formula()))?;
            match source_map {
                Some(source_map) if is_deferring => defer_fairness(&source_map, folder)?,
                Some(source_map) => source_map.write(&folder.note_file(Note::SourceMap))?,
                None => {}
            }
            journal::record(0, 0);
        }
        Ok(decision)
    }
}

/// With its line in the journal.
fn presolve(problem: &Problem) -> Result<Option<Decision>> {
    runtime::set_step(Step::Walks);
    let presolved = schedule::presolve(problem, 1)?;
    let (decision, (positions, moves)) = presolved.map_or((None, (0, 0)), |found| (Some(found.decision), found.size));
    if decision.is_some_and(|decision| decision.method == methods::INVARIANTS) {
        runtime::set_step(Step::Refute);
    }
    journal::record(positions, moves);
    Ok(decision)
}
