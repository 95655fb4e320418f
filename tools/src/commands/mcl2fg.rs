//! `mcl2fg`: from an MCL property to a formula graph.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;
use pmc_formats::mcl::Text;

use super::graph_args::GraphOutput;
use super::network_args::NetworkOptions;
use crate::problems::property::{self, Property};
use crate::runtime;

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
    /// Print the property with its libraries and macros expanded, and stop
    #[arg(long, conflicts_with_all = ["network", "output"])]
    expand: bool,
    #[command(flatten)]
    output: GraphOutput,
    #[command(flatten)]
    options: NetworkOptions,
    #[command(flatten)]
    limits: runtime::Limits,
}

/// Runs the command.
pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::run("mcl2fg", &args.limits, || match &args.network {
        Some(model) => translate(&args, model),
        None => expand(&args.property),
    })
}

fn translate(args: &Args, model: &Path) -> Result<()> {
    runtime::set_step("translate the property");
    let property = runtime::with_warnings(|warnings| Property::read(&args.property, warnings))?;
    let network = args.options.load(model)?;
    let graph = runtime::with_warnings(|warnings| property.compile(&network.labels, &network.results(), warnings))?;
    args.output.write(graph.lts())?;
    runtime::journal::record(graph.lts().state_count(), graph.lts().transition_count());
    Ok(())
}

fn expand(path: &Path) -> Result<()> {
    let source = property::read_source(path)?;
    runtime::print_line(runtime::with_warnings(|warnings| Text::expand(source, path, warnings))?)
}
