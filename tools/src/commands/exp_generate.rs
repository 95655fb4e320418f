//! `exp-generate`: the reachable product of a network.

use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;
use pmc_graphs::reduce::Equivalence;
use pmc_runtime as runtime;

use super::graph_args::{GraphOutput, HiddenSpelling, product};
use super::network_args::ModelInput;

/// Generate the reachable product of a network, or its minimal graph
///
/// The minimal graph is found by composing, hiding and minimising a few components at a time, which is often possible
/// where the product is far too large to build. The fewer labels the network leaves visible, the more that gains.
#[derive(Parser)]
#[command(name = "exp-generate", version, after_help = "Example:\n  exp-generate network.exp -o product.aut")]
pub(super) struct Args {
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
    input: ModelInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.output.output)?;
    let network = args.input.load()?;
    runtime::set_step("generate the product");
    let relations = [
        (args.strong, Equivalence::Strong),
        (args.branching, Equivalence::Branching),
        (args.divbranching, Equivalence::DivBranching),
    ];
    let product =
        product(network, relations.into_iter().find_map(|(is_chosen, relation)| is_chosen.then_some(relation)))?;
    args.output.write(&args.spelling.apply(product)?)
}
