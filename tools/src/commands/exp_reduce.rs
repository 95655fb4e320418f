//! `exp-reduce`: a network and a formula graph, each reduced for the other.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_core::Problem;
use pmc_core::network::write::write;
use pmc_formats::Result;
use pmc_methods::prepare::prepare;
use pmc_runtime as runtime;

use super::formula_args;
use super::graph_args::GraphOutput;
use super::network_args::ModelInput;

/// Reduce a network to what a formula graph can see of it, and the graph to match
#[derive(Parser)]
#[command(
    name = "exp-reduce",
    version,
    after_help = "Example:\n  exp-reduce network.exp --formula graph.aut --rest small.exp -o small.aut"
)]
pub(super) struct Args {
    /// The formula graph, or - for standard input
    #[arg(long, value_name = "FILE")]
    formula: PathBuf,
    /// Write the reduced network to this EXP file; only the graph written with it fits its labels
    #[arg(long, value_name = "FILE")]
    rest: PathBuf,
    #[command(flatten)]
    output: GraphOutput,
    #[command(flatten)]
    input: ModelInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::small_main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(args.output.output.iter().chain([&args.rest]))?;
    runtime::set_step(runtime::Step::Reduce);
    let (network, graph) = (args.input.load()?, formula_args::read(Some(&args.formula))?);
    let (reduced, _) = prepare(Problem { graph, network })?;
    write(&reduced.network, &args.rest)?;
    args.output.write_step(reduced.graph.lts())
}
