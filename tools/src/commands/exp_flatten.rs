//! `exp-flatten`: a network as synchronisation vectors over binary leaves.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;

use super::network_args::NetworkOptions;
use crate::problems::network::write::write_snapshot;
use crate::runtime;

/// Write a network as one set of synchronisation vectors over .blts leaves, which reads back fast and without options
#[derive(Parser)]
#[command(name = "exp-flatten", version, after_help = "Example:\n  exp-flatten network.exp -o flat.exp")]
pub(super) struct Args {
    /// An EXP network, or one LTS
    model: PathBuf,
    /// The EXP file to write; its leaves go into a folder beside it
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    limits: runtime::Limits,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::run("exp-flatten", &args.limits, || run(&args))
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step("read the model");
    runtime::check_outputs([&args.output])?;
    write_snapshot(&mut args.network.load(&args.model)?, &args.output)?;
    runtime::journal::record(0, 0);
    Ok(())
}
