//! `mcl2fg`: from an MCL property to a formula graph.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;
use pmc_formats::mcl::Text;

use super::graph_args::GraphOutput;
use super::network_args::NetworkOptions;
use crate::evidence::explain::Legend;
use crate::methods::schedule::Situation;
use crate::problems::network::write::write_snapshot;
use crate::problems::property::{self, Property};
use crate::runtime::{self, Step};

/// Translate an MCL property into a formula graph, over the labels that a model may perform
#[derive(Parser)]
#[command(
    name = "mcl2fg",
    version,
    after_help = "Example:\n  mcl2fg deadlock_free.mcl --network ring.exp -o formula.aut"
)]
pub(super) struct Args {
    /// The property, in MCL version 3 or 4, or - for standard input
    property: PathBuf,
    /// The model: an EXP network, or one LTS
    #[arg(long, value_name = "MODEL", required_unless_present = "expand")]
    network: Option<PathBuf>,
    /// Also write the model as it was read, as exp-flatten does
    #[arg(long, value_name = "FILE", requires = "network")]
    flat: Option<PathBuf>,
    /// Also write what pmc-explain needs to quote the property and to name the states of components
    #[arg(long, value_name = "FILE", requires = "network")]
    legend: Option<PathBuf>,
    /// Print the property with its libraries and macros expanded, and stop
    #[arg(long, conflicts_with_all = ["network", "output"])]
    expand: bool,
    #[command(flatten)]
    output: GraphOutput,
    #[command(flatten)]
    options: NetworkOptions,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    args.network.as_ref().map_or_else(|| expand(&args.property), |model| translate(args, model))
}

fn translate(args: &Args, model: &Path) -> Result<()> {
    runtime::check_outputs(args.flat.iter().chain(&args.legend).chain(&args.output.output))?;
    runtime::set_step(if args.flat.is_some() { Step::Read } else { Step::Translate });
    let read = || runtime::with_warnings(|warnings| Property::read(&args.property, warnings));
    let (property, mut network) = args.options.load_beside(model, &args.property, read)?;
    if let Some(path) = &args.flat {
        write_snapshot(&mut network, path)?;
        Situation::of(&network).note();
        runtime::journal::record(0, 0);
        runtime::set_step(Step::Translate);
    }
    let (graph, outline) =
        runtime::with_warnings(|warnings| property.compile(&network, args.legend.is_some(), warnings))?;
    if let Some(path) = &args.legend {
        Legend::new(outline, &graph, &network).write(path)?;
    }
    args.output.write_step(graph.lts())
}

fn expand(path: &Path) -> Result<()> {
    let source = property::read_source(path)?;
    runtime::print_line(runtime::with_warnings(|warnings| Text::expand(source, path, warnings))?)
}
