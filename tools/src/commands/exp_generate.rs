//! `exp-generate`: the reachable product of a network.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;

use super::graph_args::{GraphOutput, HiddenSpelling};
use super::network_args::NetworkOptions;
use crate::graphs::reduce::Equivalence;
use crate::methods::subsystems::minimal_product;
use crate::problems::network;
use crate::runtime;

/// Generate the reachable product of a network, or its minimal graph
///
/// The minimal graph is found by composing, hiding and minimising a few components at a time, which is often possible
/// where the product is far too large to build. The fewer labels the network leaves visible, the more that gains.
#[derive(Parser)]
#[command(name = "exp-generate", version, after_help = "Example:\n  exp-generate network.exp -o product.aut")]
pub(super) struct Args {
    /// An EXP network, or one LTS
    model: PathBuf,
    /// The minimal graph modulo strong bisimulation
    #[arg(long, group = "relation")]
    strong: bool,
    /// The minimal graph modulo branching bisimulation
    #[arg(long, group = "relation")]
    branching: bool,
    /// The minimal graph modulo divergence-preserving branching bisimulation
    #[arg(long, group = "relation")]
    divbranching: bool,
    #[command(flatten)]
    output: GraphOutput,
    #[command(flatten)]
    spelling: HiddenSpelling,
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
    let product = match args {
        Args { strong: true, .. } => minimal_product(network, Equivalence::Strong),
        Args { branching: true, .. } => minimal_product(network, Equivalence::Branching),
        Args { divbranching: true, .. } => minimal_product(network, Equivalence::DivBranching),
        _ => network::product(&network),
    }?;
    args.output.write(&args.spelling.apply(product)?)
}
