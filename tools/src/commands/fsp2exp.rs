//! `fsp2exp`: a model in FSP as a network, with a property file for each of its checks.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;
use pmc_formats::fsp::Specification;
use pmc_models::fsp;
use pmc_runtime as runtime;

use super::network_args::FspOptions;

/// Write a model in FSP as network.exp and its leaves, with a property file for each check
#[derive(Parser)]
#[command(
    name = "fsp2exp",
    version,
    after_help = "Example:\n  fsp2exp table.lts --define N=50 -o table && pmc table/network.exp table/deadlock_free.mcl"
)]
pub(super) struct Args {
    /// The model
    file: PathBuf,
    /// The folder to write into; it is made if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    options: FspOptions,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step(runtime::Step::Read);
    let specification = Specification::read(&args.file)?;
    let model = runtime::with_warnings(|warnings| fsp::translate(&specification, &args.options.choices(), warnings))?;
    fsp::write(model, &args.output)
}
