//! `pnml2exp`: a Petri net as a network.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;
use pmc_formats::input::Input;

use super::network_args::NetOptions;
use crate::evidence::bound::load_net;
use crate::problems::network::export::Export;
use crate::runtime;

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
    let model = runtime::with_warnings(|warnings| load_net(input, args.options.options(), warnings))?;
    Export::of(model).write(&args.output)
}
