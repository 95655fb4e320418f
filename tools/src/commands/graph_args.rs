//! The arguments that filters share: where a graph comes from, where one goes, and which bisimulation is meant.

use std::path::{Path, PathBuf};

use pmc_core::network::load::is_network;
use pmc_core::network::{self, Network};
use pmc_formats::graph::{self, ReadOptions, Trust};
use pmc_formats::input::Input;
use pmc_formats::rules::{Mode, Selection};
use pmc_formats::{Error, HIDDEN, HIDDEN_TEXT, Lts, Result};
use pmc_graphs::reduce::{Bisimulation, Equivalence};
use pmc_methods::subsystems::minimal_product;
use pmc_runtime as runtime;

use super::network_args::NetworkOptions;

#[derive(Clone, Debug, clap::Args)]
pub(super) struct GraphInput {
    /// The graph to read, in any format, gzipped or not, or a model in a file named .exp, .lts, .fsp, .pnml or .nupn [default: standard input]
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
}

impl GraphInput {
    pub fn open(&self) -> Result<Input> {
        Input::open(self.input.as_deref().unwrap_or(Path::new("-")))
    }
}

// It comes last among the fields of a command, as the options of a network do.
#[derive(Clone, Debug, clap::Args)]
#[command(mut_arg("hidden", |hidden| hidden.value_parser(clap::value_parser!(String))))]
pub(super) struct GraphReading {
    /// Normalise labels as CADP does, so that A!01 and A !1 are one label. Those of a network always are, but for --unparse
    #[arg(long, visible_alias = "normalize", help_heading = "Reading the model")]
    pub normalise: bool,
    #[command(flatten)]
    pub network: NetworkOptions,
}

impl GraphReading {
    /// The graph in `input`. Of a network, that is its product, or with `up_to` a smaller graph that is equivalent.
    pub fn read(&self, input: Input, up_to: Option<Equivalence>, trust: Trust) -> Result<Lts> {
        let lts = if is_network(&input) {
            product(self.network.load_input(input)?.network, up_to)?
        } else {
            let options = ReadOptions { normalise: self.normalise, hidden: self.network.hidden.clone() };
            runtime::with_warnings(|warnings| graph::read_input(input, &options, trust, warnings))?.lts
        };
        runtime::report_progress(lts.state_count(), lts.transition_count());
        Ok(lts)
    }
}

/// The product of `network`, or with `up_to` its minimal graph.
pub(super) fn product(network: Network, up_to: Option<Equivalence>) -> Result<Lts> {
    match up_to {
        Some(equivalence) => minimal_product(network, equivalence),
        None => network::product(&network),
    }
}

#[derive(Clone, Debug, clap::Args)]
pub(super) struct GraphOutput {
    /// Write to FILE, in the format that its extension names [default: AUT on standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl GraphOutput {
    pub fn write(&self, lts: &Lts) -> Result<()> {
        graph::write(lts, self.output.as_deref())
    }

    /// Writes the result of a step, and notes its size in the driver's journal.
    pub fn write_step(&self, lts: &Lts) -> Result<()> {
        runtime::report_progress(lts.state_count(), lts.transition_count());
        self.write(lts)?;
        runtime::journal::record(lts.state_count(), lts.transition_count());
        Ok(())
    }
}

/// For the commands whose result may go to another toolset.
#[derive(Clone, Debug, clap::Args)]
pub(super) struct HiddenSpelling {
    /// Write the hidden label as LABEL, such as tau for mCRL2 and LTSmin
    #[arg(long, value_name = "LABEL", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    write_hidden: Option<String>,
}

impl HiddenSpelling {
    pub fn apply(&self, lts: Lts) -> Result<Lts> {
        let Some(text) = self.write_hidden.as_deref().filter(|&text| text != HIDDEN_TEXT) else { return Ok(lts) };
        if lts.labels().find(text).is_some_and(|label| lts.label_counts()[label as usize] > 0) {
            let advice = format!("if that is hidden too, give --hidden {text}");
            return Err(Error::input(format_args!("the graph already has a visible label {text:?}; {advice}")));
        }
        let (mut labels, offsets, mut edges) = lts.into_parts();
        let spelt = labels.intern(text);
        edges.iter_mut().filter(|edge| edge.label == HIDDEN).for_each(|edge| edge.label = spelt);
        Ok(Lts::from_parts(labels, offsets, edges))
    }
}

/// The choice of one relation. A command adds its own relations to the group `relation`.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Relation")]
pub(super) struct RelationChoice {
    /// Strong bisimulation: the hidden label is like any other [default]
    #[arg(long, group = "relation")]
    strong: bool,
    /// Branching bisimulation: hidden steps that change nothing do not count
    #[arg(long, group = "relation")]
    branching: bool,
    /// Branching bisimulation that preserves endless hidden steps
    #[arg(long, group = "relation")]
    divbranching: bool,
    /// Observational equivalence (weak bisimulation)
    #[arg(long, group = "relation")]
    observational: bool,
    /// Sharp bisimulation: strong for the labels that PATTERN matches whole, branching for the others
    #[arg(long, group = "relation", value_name = "PATTERN")]
    sharp: Vec<String>,
    /// Sharp bisimulation that preserves endless hidden steps
    #[arg(long, group = "relation", value_name = "PATTERN")]
    divsharp: Vec<String>,
    /// Safety equivalence: simulation both ways, with hidden steps skipped
    #[arg(long, group = "relation")]
    pub safety: bool,
    /// The same sequences of labels
    #[arg(long, group = "relation")]
    pub trace: bool,
    /// The same sequences of visible labels
    #[arg(long, group = "relation")]
    pub weaktrace: bool,
}

impl RelationChoice {
    /// The bisimulation chosen for these graphs: the strong one if none was.
    pub fn bisimulation(&self, graphs: &[&Lts]) -> Result<Bisimulation> {
        let preserves_divergence = !self.divsharp.is_empty();
        if preserves_divergence || !self.sharp.is_empty() {
            let mut selection = Selection::new(Mode::Total, false);
            self.sharp.iter().chain(&self.divsharp).try_for_each(|pattern| selection.push(pattern))?;
            return Bisimulation::sharp(graphs, preserves_divergence, |label| selection.selects(label));
        }
        Ok(match self {
            Self { branching: true, .. } => Bisimulation::Plain(Equivalence::Branching),
            Self { divbranching: true, .. } => Bisimulation::Plain(Equivalence::DivBranching),
            Self { observational: true, .. } => Bisimulation::Observational,
            _ => Bisimulation::Plain(Equivalence::Strong),
        })
    }

    /// The coarsest equivalence by which a network may be reduced first, without the relation seeing it.
    pub fn respected(&self) -> Equivalence {
        match self {
            Self { divbranching: true, .. } => Equivalence::DivBranching,
            _ if self.branching || self.observational || self.safety || self.weaktrace => Equivalence::Branching,
            _ => Equivalence::Strong,
        }
    }

    /// Whether the relation treats the hidden label in a way of its own.
    pub fn is_weak(&self) -> bool {
        let is_sharp = !self.sharp.is_empty() || !self.divsharp.is_empty();
        is_sharp || self.branching || self.divbranching || self.observational || self.safety || self.weaktrace
    }
}
