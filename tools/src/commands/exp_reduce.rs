//! `exp-reduce`: a network and a formula graph, each reduced for the other.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;

use super::formula_args;
use super::graph_args::GraphOutput;
use super::network_args::NetworkOptions;
use crate::methods::prepare::prepare;
use crate::problems::Problem;
use crate::problems::network::write::write;
use crate::runtime;

/// Reduce a network to what a formula graph can see of it, and the graph to match
#[derive(Parser)]
#[command(
    name = "exp-reduce",
    version,
    after_help = "Example:\n  exp-reduce network.exp --formula graph.aut --rest small.exp -o small.aut"
)]
pub(super) struct Args {
    /// An EXP network, or one LTS
    model: PathBuf,
    /// The formula graph, or - for standard input
    #[arg(long, value_name = "FILE")]
    formula: PathBuf,
    /// Write the reduced network to this EXP file; only the graph written with it fits its labels
    #[arg(long, value_name = "FILE")]
    rest: PathBuf,
    #[command(flatten)]
    output: GraphOutput,
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    limits: runtime::Limits,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::run("exp-reduce", &args.limits, || run(&args))
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(args.output.output.iter().chain([&args.rest]))?;
    runtime::set_step("reduce the network");
    let (network, graph) = (args.network.load(&args.model)?, formula_args::read(Some(&args.formula))?);
    let (reduced, _) = prepare(Problem { graph, network })?;
    write(&reduced.network, &args.rest)?;
    formula_args::write(&reduced.graph, args.output.output.as_deref())
}
