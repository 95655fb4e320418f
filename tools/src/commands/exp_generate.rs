//! `exp-generate`: the reachable product of a network.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;

use super::graph_args::GraphOutput;
use super::network_args::NetworkOptions;
use crate::problems::network;
use crate::runtime;

/// Generate the reachable product of a network
#[derive(Parser)]
#[command(name = "exp-generate", version, after_help = "Example:\n  exp-generate network.exp -o product.aut")]
pub(super) struct Args {
    /// An EXP network, or one LTS
    model: PathBuf,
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
    runtime::run("exp-generate", &args.limits, || run(&args))
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.output.output)?;
    let network = args.network.load(&args.model)?;
    runtime::set_step("generate the product");
    args.output.write(&network::product(&network)?)
}
