//! `exp-flatten`: a network as synchronisation vectors over binary leaves.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_core::network::write::write_snapshot;
use pmc_formats::Result;
use pmc_runtime as runtime;

use super::network_args::ModelInput;

/// Write a network as one set of synchronisation vectors over .blts leaves, which reads back fast and without options
#[derive(Parser)]
#[command(name = "exp-flatten", version, after_help = "Example:\n  exp-flatten network.exp -o flat.exp")]
pub(super) struct Args {
    /// The EXP file to write; its leaves go into a folder beside it
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    input: ModelInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step(runtime::Step::Read);
    runtime::check_outputs([&args.output])?;
    let mut model = args.input.load_with_glossary()?;
    write_snapshot(&mut model.network, &model.glossary, &args.output)?;
    runtime::journal::record(0, 0);
    Ok(())
}
