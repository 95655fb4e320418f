//! `fg-simplify`: a smaller formula graph with the same meaning.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_core::simplify;
use pmc_formats::Result;
use pmc_runtime as runtime;

use super::formula_args::FormulaInput;
use super::graph_args::GraphOutput;
use super::network_args::NetworkOptions;

/// Simplify a formula graph
#[derive(Parser)]
#[command(
    name = "fg-simplify",
    version,
    after_help = "Example:\n  mcl2fg property.mcl --network network.exp | fg-simplify"
)]
pub(super) struct Args {
    #[command(flatten)]
    input: FormulaInput,
    /// Apply only laws 2 to 8 of the paper; fg-reduce-tau and fg-minimize do the rest of its method
    #[arg(long)]
    paper: bool,
    /// The network that the graph will be checked on. The result may be smaller, and right for that network only
    #[arg(long, value_name = "MODEL", conflicts_with = "paper")]
    network: Option<PathBuf>,
    #[command(flatten)]
    output: GraphOutput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::small_main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.output.output)?;
    runtime::set_step(runtime::Step::Simplify);
    let reduce = if args.paper { simplify::apply_paper_laws } else { simplify::simplify };
    let mut graph = args.input.read()?;
    // On a small graph, reading the network would cost more than it can save.
    if let Some(path) = args.network.as_deref().filter(|_| graph.lts().transition_count() > simplify::SMALL.get()) {
        graph = simplify::collapse_idle_actions(graph, &NetworkOptions::default().load(path)?);
    }
    let graph = reduce(graph).map_err(|error| args.input.blame(error))?;
    args.output.write_step(graph.lts())
}
