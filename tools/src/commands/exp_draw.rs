//! `exp-draw`: who talks to whom in a network.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_core::network::draw;
use pmc_formats::Result;
use pmc_formats::output::write_atomically;
use pmc_runtime as runtime;

use super::network_args::ModelInput;

/// Write the interaction graph of a network as DOT, for Graphviz
///
/// Each component is a box with its numbers of states and transitions. Two components that move together are joined by
/// a line, and more than two meet in a point. The line or the point names their gates, and is dashed if all are hidden.
#[derive(Parser)]
#[command(name = "exp-draw", version, after_help = "Example:\n  exp-draw network.exp | dot -Tsvg > network.svg")]
pub(super) struct Args {
    /// Write to FILE [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    input: ModelInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.output)?;
    runtime::set_step(runtime::Step::Read);
    let network = args.input.load()?;
    write_atomically(args.output.as_deref(), |out| draw::interactions(&network, out))
}
