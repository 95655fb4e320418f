//! What `mcl2fg` and `ltl2fg` share: all but their names, and the language of a property whose file tells none.

use std::path::{Path, PathBuf};

use pmc_formats::mcl::Text;
use pmc_formats::{Error, Result};
use pmc_logics::property::{self, Language};
use pmc_runtime::folder::Folder;
use pmc_runtime::{self as runtime, Step};

use super::graph_args::GraphOutput;
use super::network_args::NetworkOptions;
use super::translation::{Assume, Assumptions, Translation, defer_fairness, read_inputs, write_input_network};

#[derive(clap::Args)]
pub(super) struct TranslationOptions {
    /// The model: an EXP network, an FSP file, a Petri net, or one LTS
    #[arg(long, value_name = "MODEL", required_unless_present = "expand")]
    network: Option<PathBuf>,
    /// Also write the model as it was read, as exp-flatten does. If the property looks at states or assumes fair
    /// components, the graph suits only this file
    #[arg(long, value_name = "FILE", requires = "network")]
    flat: Option<PathBuf>,
    /// Also write what pmc-explain needs to quote the property and to name the states of components
    #[arg(long = "legend", value_name = "FILE", requires = "network")]
    source_map: Option<PathBuf>,
    /// Leave any assumptions of fairness out of the graph, and note them in the work folder DIR for pmc-assume
    #[arg(long, value_name = "DIR", requires = "flat")]
    defer_fairness: Option<PathBuf>,
    /// Print the property with its libraries and macros expanded, and stop
    #[arg(long, conflicts_with_all = ["network", "output"])]
    expand: bool,
    #[command(flatten)]
    assumptions: Assumptions,
    #[command(flatten)]
    output: GraphOutput,
    #[command(flatten)]
    options: NetworkOptions,
}

impl TranslationOptions {
    pub fn run(&self, property: &Path, usual: Language) -> Result<()> {
        self.network.as_ref().map_or_else(|| expand(property), |model| self.translate(property, usual, model))
    }

    fn translate(&self, path: &Path, usual: Language, model: &Path) -> Result<()> {
        runtime::check_outputs(self.flat.iter().chain(&self.source_map).chain(&self.output.output))?;
        runtime::set_step(if self.flat.is_some() { Step::Read } else { Step::Translate });
        let (property, mut loaded) = read_inputs(model, &self.options, path, usual, &self.assumptions)?;
        let translation = Translation::begin(&property, &mut loaded)?;
        if self.flat.is_some() {
            runtime::journal::record(0, 0);
            runtime::set_step(Step::Translate);
        } else if property.looks_at_states() {
            return Err(Error::usage(
                "the property looks at states, which the labels of this model do not show; \
                 add --flat FILE, and use that network with the graph",
            ));
        } else if translation.has_renamed_labels() {
            return Err(Error::usage(
                "the property assumes fair components, but the labels of this model do not tell who moves; \
                 add --flat FILE, and use that network with the graph",
            ));
        } else if loaded.is_before_hiding && !self.options.before_hiding {
            return Err(Error::usage(
                "the property is about the model before its own hiding; add --flat FILE and use that network with \
                 the graph, or give --before-hiding to each command that reads the model",
            ));
        }
        let deferring = self.defer_fairness.as_ref().filter(|_| translation.has_assumptions()).map(Folder::new);
        let assume = if deferring.is_some() { Assume::Nothing } else { Assume::Everything };
        let wants_source_map = self.source_map.is_some() || deferring.is_some();
        let (graph, notes) = translation.finish(&mut loaded, assume, wants_source_map)?;
        let source_map = wants_source_map.then(|| notes.into_source_map(&graph, &mut loaded.network, &loaded.glossary));
        if let Some(path) = &self.flat {
            write_input_network(&mut loaded.network, &loaded.glossary, path)?;
        }
        if let Some((source_map, path)) = source_map.as_ref().zip(self.source_map.as_ref()) {
            source_map.write(path)?;
        }
        if let Some((source_map, folder)) = source_map.zip(deferring) {
            defer_fairness(&source_map, &folder)?;
        }
        self.output.write_step(graph.lts())
    }
}

fn expand(path: &Path) -> Result<()> {
    let source = property::read_source(path)?;
    runtime::print_line(runtime::with_warnings(|warnings| Text::expand(source, path, warnings))?)
}
