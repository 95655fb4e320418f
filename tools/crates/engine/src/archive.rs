//! The problems on the way to a verdict, kept so that its evidence can be carried back through them.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pmc_core::Problem;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::write::{write, write_and_adopt};
use pmc_core::network::{Network, load};
use pmc_formats::graph::{self, ReadOptions};
use pmc_formats::{Error, Result};
use pmc_methods::partial::{Quotienter, TakenQuotient};
use pmc_methods::subsystems::{Merge, record};
use pmc_runtime as runtime;
use pmc_runtime::folder::{Folder, StageFile};

/// A problem on the way to a verdict. The next one is a quotient of this one after its merges.
#[derive(Clone, Debug)]
pub struct Stage {
    pub problem: Problem,
    pub merges: Vec<Merge>,
}

/// The network of a stage after its merges.
pub struct Subsystems {
    pub merges: Vec<Merge>,
    pub network: Network,
}

pub enum Archive {
    Nowhere,
    Memory(Mutex<Vec<Stage>>),
    Folder(Folder),
}

impl Archive {
    pub fn in_memory(stages: Vec<Stage>) -> Self {
        Self::Memory(Mutex::new(stages))
    }

    /// Keeps the next stage. Its components learn of their files, so that later stages need not write them again.
    pub fn keep_problem(&self, stage: usize, problem: &mut Problem) -> Result<()> {
        match self {
            Self::Nowhere => {}
            Self::Memory(stages) => locked(stages).push(Stage { problem: problem.clone(), merges: Vec::new() }),
            Self::Folder(folder) => {
                write_and_adopt(&mut problem.network, &folder.stage_file(stage, StageFile::Rest))?;
                graph::write(problem.graph.lts(), Some(&folder.stage_file(stage, StageFile::Graph)))?;
            }
        }
        Ok(())
    }

    /// Keeps `subsystems` in place of any that the stage has had, and gives their network.
    pub fn keep_subsystems(&self, stage: usize, subsystems: &Subsystems) -> Result<Network> {
        let mut network = subsystems.network.clone();
        match self {
            Self::Nowhere => {}
            Self::Memory(stages) => locked(stages)[stage].merges = subsystems.merges.clone(),
            Self::Folder(folder) => {
                folder.clear_subsystems(stage).map_err(|cause| Error::io(folder.path(), &cause))?;
                write_and_adopt(&mut network, &folder.stage_file(stage, StageFile::Composed))?;
                record::write(&subsystems.merges, &folder.stage_file(stage, StageFile::Merges))?;
            }
        }
        Ok(network)
    }

    /// Keeps the quotient that leads to `stage`, before it is simplified.
    pub fn keep_quotient(&self, stage: usize, quotient: &FormulaGraph) -> Result<()> {
        let Self::Folder(folder) = self else { return Ok(()) };
        graph::write(quotient.lts(), Some(&folder.stage_file(stage, StageFile::Quotient)))
    }

    /// Keeps the `stage` that a `step` has led to.
    pub fn keep_step(&self, stage: usize, step: &TakenQuotient, after: &Quotienter) -> Result<()> {
        match self {
            Self::Nowhere => Ok(()),
            Self::Memory(_) => self.keep_problem(stage, &mut after.problem()),
            Self::Folder(folder) => {
                write(&step.extraction.part, &folder.stage_file(stage, StageFile::Part))?;
                write_problem(folder, stage, after)
            }
        }
    }

    /// Forgets all that came after stage `last` had these `subsystems`, or everything if there is no such stage.
    pub fn cut_back(&self, last: Option<usize>, subsystems: Option<&Subsystems>) -> Result<()> {
        let count = last.map_or(0, |last| last + 1);
        match self {
            Self::Nowhere => {}
            Self::Memory(stages) => {
                let mut stages = locked(stages);
                stages.truncate(count);
                if let Some(last) = stages.last_mut() {
                    last.merges.clear();
                }
            }
            Self::Folder(folder) => {
                let failed = |cause| Error::io(folder.path(), &cause);
                folder.clear_stages_from(count).map_err(failed)?;
                last.map_or(Ok(()), |last| folder.clear_subsystems(last)).map_err(failed)?;
            }
        }
        match last.zip(subsystems) {
            Some((last, subsystems)) => self.keep_subsystems(last, subsystems).map(drop),
            None => Ok(()),
        }
    }

    pub fn stage(&self, number: usize) -> Result<Stage> {
        match self {
            Self::Nowhere => Err(Error::input("the steps of the run were not kept")),
            Self::Memory(stages) => {
                let Stage { problem, merges } = locked(stages)[number].clone();
                Ok(Stage { problem: problem.into_read_back(), merges })
            }
            Self::Folder(folder) => {
                let [network, graph, merges] =
                    [StageFile::Rest, StageFile::Graph, StageFile::Merges].map(|file| folder.stage_file(number, file));
                let merges = if merges.exists() { record::read(&merges)? } else { Vec::new() };
                Ok(Stage { problem: read_problem(&network, &graph)?, merges })
            }
        }
    }
}

/// Writes the problem that `quotienter` has come to as `stage`.
pub fn write_problem(folder: &Folder, stage: usize, quotienter: &Quotienter) -> Result<()> {
    write(&quotienter.wiring.to_network(), &folder.stage_file(stage, StageFile::Rest))?;
    graph::write(quotienter.graph.lts(), Some(&folder.stage_file(stage, StageFile::Graph)))
}

/// The problem with the number `stage` in `folder`. Its network has subsystems if they are wanted and have been made.
pub fn read_stage(folder: &Folder, stage: usize, with_subsystems: bool) -> Result<Problem> {
    let network =
        if with_subsystems { folder.smallest_network(stage) } else { folder.stage_file(stage, StageFile::Rest) };
    read_problem(&network, &folder.stage_file(stage, StageFile::Graph))
}

/// The problem that the run in `folder` has begun with.
pub fn read_input(folder: &Folder) -> Result<Problem> {
    read_problem(&folder.input_network(), &folder.input_formula())
}

fn read_problem(network: &std::path::Path, graph: &std::path::Path) -> Result<Problem> {
    runtime::with_warnings(|warnings| {
        let network = load::load(network, &load::Options::default(), warnings)?;
        let lts = graph::read(Some(graph), &ReadOptions::default(), warnings)?;
        Ok(Problem { network, graph: FormulaGraph::from_lts(lts).map_err(|error| error.at(graph.display()))? })
    })
}

fn locked(stages: &Mutex<Vec<Stage>>) -> MutexGuard<'_, Vec<Stage>> {
    stages.lock().unwrap_or_else(PoisonError::into_inner)
}
