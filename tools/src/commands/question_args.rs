//! What the commands share that decide a property in one process: their operands, the verdict and the diagnostic.

use std::path::PathBuf;

use pmc_core::Problem;
use pmc_core::formula::FormulaGraph;
use pmc_core::simplify::{simplify_for_search, simplify_unless_large};
use pmc_evidence::explain::SourceMap;
use pmc_evidence::{self as evidence, Evidence, Request, Wanted};
use pmc_formats::input::Input;
use pmc_formats::{Error, Result, graph};
use pmc_logics::property::Language;
use pmc_logics::property::outline::Outline;
use pmc_runtime as runtime;

use super::formula_args;
use super::network_args::NetworkOptions;
use super::translation::{Assume, Assumptions, Translation, read_inputs};

#[derive(clap::Args)]
pub(super) struct Question {
    /// Write a witness or counterexample to FILE: .aut, .seq or .dot
    #[arg(long, value_name = "FILE")]
    diag: Option<PathBuf>,
    /// Say on standard error why the verdict is so, as --diag does, without writing a file
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    operands: Operands,
}

#[derive(clap::Args)]
pub(super) struct Operands {
    /// An EXP network, an FSP file, a Petri net, or one LTS
    model: PathBuf,
    /// A property in MCL or LTL, or a formula graph
    property: PathBuf,
    #[command(flatten)]
    assumptions: Assumptions,
    #[command(flatten)]
    options: NetworkOptions,
}

pub(super) struct Loaded {
    /// With its graph simplified for a search.
    pub problem: Problem,
    /// The graph as it was translated, and its source map, if the verdict is to be explained.
    source: Option<(FormulaGraph, SourceMap)>,
}

impl Operands {
    pub fn load(&self, is_explained: bool) -> Result<Loaded> {
        runtime::set_step(runtime::Step::Read);
        let path = &self.property;
        let is_graph = path.is_file() && graph::is_graph(path)?;
        let (graph, source_map, network) = if is_graph {
            let model = self.options.load_input(Input::open(&self.model)?)?;
            let graph = formula_args::read(Some(path))?;
            let source_map = is_explained.then(|| SourceMap::new(Outline::default(), &graph, &model.network));
            (graph, source_map.map(|source_map| source_map.with_captions(&model.glossary)), model.network)
        } else {
            let (property, mut model) =
                read_inputs(&self.model, &self.options, path, Language::Mcl, &self.assumptions)?;
            let translation = Translation::begin(&property, &mut model)?;
            let (graph, notes) = translation.finish(&mut model, Assume::Everything, is_explained)?;
            let source_map = is_explained.then(|| notes.into_source_map(&graph, &mut model.network, &model.glossary));
            (graph, source_map, model.network)
        };
        let source = source_map.map(|source_map| (graph.clone(), source_map));
        let simplify = if is_graph { simplify_unless_large } else { simplify_for_search };
        let graph = simplify(graph).map_err(|error| self.in_property(error))?;
        Ok(Loaded { problem: Problem { graph, network }, source })
    }

    fn in_property(&self, error: Error) -> Error {
        error.at(self.property.display())
    }
}

impl Question {
    /// Fails at once if the diagnostic could not be written.
    pub fn load(&self) -> Result<Loaded> {
        runtime::check_outputs(&self.diag)?;
        self.operands.load(self.explain || self.diag.is_some())
    }

    pub fn in_property(&self, error: Error) -> Error {
        self.operands.in_property(error)
    }

    /// Prints the verdict and, if there is one and it is to be explained, reports on what `find` gives for it.
    pub fn answer(
        &self,
        loaded: &Loaded,
        verdict: Option<bool>,
        find: impl Fn(Wanted) -> Result<Evidence>,
    ) -> Result<()> {
        runtime::print_line(runtime::verdict_text(verdict))?;
        let Some(((graph, source_map), verdict)) = loaded.source.as_ref().zip(verdict) else { return Ok(()) };
        let problem = Problem { graph: graph.clone(), network: loaded.problem.network.clone() };
        evidence::report(&Request { problem: &problem, source_map, verdict, file: self.diag.as_deref() }, find)
    }
}
