//! From a property in either language to its formula graph and its source map, for the commands that translate one.

use std::path::Path;

use pmc_core::formula::FormulaGraph;
use pmc_core::network::load::{Loaded, View};
use pmc_core::network::write::write_snapshot;
use pmc_core::network::{Glossary, Network};
use pmc_engine::Features;
use pmc_evidence::explain::{SourceMap, Temporal, Triggers};
use pmc_formats::input::Input;
use pmc_formats::{Error, Result, Source, Warnings};
use pmc_logics::property::outline::Outline;
use pmc_logics::property::{self, Language, Naming, Property};
use pmc_logics::temporal::{Runs, Violations};
use pmc_runtime as runtime;
use pmc_runtime::folder::{Folder, Note};

use super::network_args::NetworkOptions;

#[derive(Clone, Debug, Default, clap::Args)]
pub(super) struct Assumptions {
    /// Add an assumption of fairness to a property in LTL, such as 'weakly fair components'; may be repeated
    #[arg(long, value_name = "FAIRNESS", help_heading = None::<&str>)]
    pub assume: Vec<String>,
}

impl Assumptions {
    /// The property in `source`, which has been read from `path`. Shows the warnings.
    pub fn added_to(&self, source: Source, path: &Path, usual: Language) -> Result<Property> {
        runtime::with_warnings(|warnings| Property::of_file(source, path, usual, &self.assume, warnings))
    }

    /// The same option, as arguments for another command.
    pub fn to_arguments(&self) -> impl Iterator<Item = String> {
        self.assume.iter().map(|assumption| format!("--assume={assumption}"))
    }
}

/// Reads a property and a model, and shows the warnings. `usual` is the language of a property whose file tells none.
///
/// A property in a file goes first, since it takes no time; one from a pipe goes last, since it may take any. So neither
/// has time to be replaced.
pub(super) fn read_inputs(
    model: &Path,
    options: &NetworkOptions,
    path: &Path,
    usual: Language,
    assumptions: &Assumptions,
) -> Result<(Property, Loaded)> {
    let early = (!path.is_file()).then(|| options.load_input(Input::open(model)?)).transpose()?;
    let property = assumptions.added_to(property::read_source(path)?, path, usual)?;
    if !assumptions.assume.is_empty() && property.language() == Language::Mcl {
        runtime::warn(format_args!("{}: this property is in MCL, so --assume does nothing", path.display()));
    }
    let loaded = match early {
        Some(loaded) if property.view() == View::AsDefined => loaded,
        // Its warnings have been shown.
        Some(_) => options.load_for(model, &property, &mut Warnings::default())?,
        None => runtime::with_warnings(|warnings| options.load_for(model, &property, warnings))?,
    };
    warn_if_stuck(&loaded.network, model);
    Ok((property, loaded))
}

pub(super) fn warn_if_stuck(network: &Network, model: &Path) {
    if network.is_deadlock(&vec![0; network.components.len()]) {
        runtime::warn(format_args!(
            "{}: the model can take no step at all, so the verdict says little",
            model.display()
        ));
    }
}

/// Writes the network that the later steps of a run read in place of the user's files, and tells the schedule of it.
pub(super) fn write_input_network(network: &mut Network, glossary: &Glossary, path: &Path) -> Result<()> {
    write_snapshot(network, glossary, path)?;
    Features::of(network).note();
    Ok(())
}

pub(super) fn naming(glossary: &Glossary) -> Naming<'_> {
    Naming { glossary, is_strict: runtime::Limits::in_force().strict }
}

/// Leaves to `pmc-assume` the assumptions of fairness, which are in the `source_map` and not in its graph.
pub(super) fn defer_fairness(source_map: &SourceMap, folder: &Folder) -> Result<()> {
    source_map.write(&folder.note_file(Note::SourceMap))?;
    folder.add(Note::Deferred, "").map_err(|cause| Error::io(folder.path(), &cause))
}

pub(super) enum Translation<'a> {
    Mcl(&'a Property),
    Ltl(Box<Violations>),
}

/// Which assumptions of fairness go into the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Assume {
    Everything,
    /// The graph then has the verdict of the property only if that is TRUE.
    Nothing,
}

impl<'a> Translation<'a> {
    /// May rename labels of the network, for the fairness of its components. Each stage may give it observations, so the
    /// network is written last.
    pub fn begin(property: &'a Property, Loaded { network, glossary, .. }: &mut Loaded) -> Result<Self> {
        match runtime::with_warnings(|warnings| property.specification(network, naming(glossary), warnings))? {
            Some(specification) => Ok(Self::Ltl(Box::new(Violations::new(specification, network)?))),
            None => Ok(Self::Mcl(property)),
        }
    }

    pub fn has_renamed_labels(&self) -> bool {
        matches!(self, Self::Ltl(violations) if !violations.specification.relabelling.is_empty())
    }

    pub fn has_assumptions(&self) -> bool {
        matches!(self, Self::Ltl(violations) if !violations.constraints.is_empty())
    }

    pub fn finish(
        self,
        model: &mut Loaded,
        assume: Assume,
        wants_source_map: bool,
    ) -> Result<(FormulaGraph, Notes<'a>)> {
        match self {
            Self::Mcl(property) => {
                let (graph, outline) = runtime::with_warnings(|warnings| {
                    property.compile(&mut model.network, naming(&model.glossary), wants_source_map, warnings)
                })?;
                Ok((graph, Notes::Mcl(property, outline)))
            }
            Self::Ltl(violations) => {
                let count = if assume == Assume::Everything { violations.constraints.len() } else { 0 };
                let graph = violations.graph(Runs::Fair(&violations.constraints[..count]))?;
                let temporal = Temporal { specification: violations.specification, counted: (0..count).collect() };
                Ok((graph, Notes::Ltl(Box::new(temporal))))
            }
        }
    }
}

/// What a source map can be made of, should one be needed.
pub(super) enum Notes<'a> {
    Mcl(&'a Property, Outline),
    Ltl(Box<Temporal>),
}

impl Notes<'_> {
    /// Whether the property could be vacuous.
    pub fn has_triggers(&self) -> bool {
        match self {
            Self::Mcl(property, _) => property.has_triggers(),
            Self::Ltl(temporal) => !temporal.specification.triggers().is_empty(),
        }
    }

    pub fn into_source_map(self, graph: &FormulaGraph, network: &mut Network, glossary: &Glossary) -> SourceMap {
        let source_map = match self {
            Self::Mcl(property, outline) => {
                let mut source_map = SourceMap::new(outline, graph, network);
                source_map.triggers =
                    property.triggers(network, glossary).map(|(list, graph)| Triggers { list, graph });
                source_map
            }
            Self::Ltl(temporal) => SourceMap::new(Outline::default(), graph, network).with_temporal(*temporal, graph),
        };
        source_map.with_captions(glossary)
    }
}
