//! `pnml2exp`: a Petri net as a network.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_core::network::load::Translator;
use pmc_evidence::bound::InProcess;
use pmc_formats::Result;
use pmc_formats::input::Input;
use pmc_models::export::Export;
use pmc_runtime as runtime;

use super::network_args::NetOptions;

/// Write a place/transition net in PNML or NUPN as network.exp and its leaves
#[derive(Parser)]
#[command(
    name = "pnml2exp",
    version,
    after_help = "Example:\n  pnml2exp kanban.pnml --bound 5 -o kanban && lts-info kanban/network.exp"
)]
pub(super) struct Args {
    /// The net, gzipped or not, or - for standard input
    file: PathBuf,
    /// The folder to write into; it is made if need be
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    #[command(flatten)]
    options: NetOptions,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step(runtime::Step::Read);
    let input = Input::open(&args.file)?;
    let model = runtime::with_warnings(|warnings| InProcess.net(input, args.options.options(), warnings))?;
    Export::of(model).write(&args.output)
}
