//! `exp-symbolic`: the check with decision diagrams.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;

use super::network_args::NetworkOptions;
use crate::evidence;
use crate::methods::fly::Arena;
use crate::methods::symbolic;
use crate::problems::Problem;
use crate::runtime;

/// Decide a property with decision diagrams, and print TRUE or FALSE
///
/// It takes any network and formula graph, such as N-rest.exp and N-graph.blts of a kept work folder. It is faster
/// after exp-reduce.
#[derive(Parser)]
#[command(
    name = "exp-symbolic",
    version,
    after_help = "Example:\n  exp-symbolic network.exp property.mcl --diag trace.seq"
)]
pub(super) struct Args {
    /// An EXP network, or one LTS
    model: PathBuf,
    /// An MCL property, or a formula graph
    property: PathBuf,
    /// Write a witness or counterexample to FILE: .aut, .seq or .dot
    #[arg(long, value_name = "FILE")]
    diag: Option<PathBuf>,
    /// Print UNKNOWN if the verdict takes a look at more than about this many links of nodes
    #[arg(long, value_name = "N")]
    budget: Option<usize>,
    /// For the journal of pmc: the problem is that from before the quotients
    #[arg(long, hide = true)]
    restart: bool,
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    limits: runtime::Limits,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::run("exp-symbolic", &args.limits, || run(&args))
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.diag)?;
    let Problem { graph, network } = args.network.load_question(&args.model, &args.property)?;
    runtime::set_step(if args.restart { symbolic::RESTART_STEP } else { symbolic::STEP });
    let outcome = symbolic::decide(&graph, &network, args.budget.unwrap_or(usize::MAX));
    let outcome = outcome.map_err(|error| error.at(args.property.display()))?;
    runtime::journal::record(outcome.nodes.max(1), outcome.work);
    runtime::print_line(runtime::verdict_text(outcome.verdict))?;
    let Some((path, verdict)) = args.diag.as_deref().zip(outcome.verdict) else { return Ok(()) };
    evidence::write(&network, verdict, path, || evidence::by_diagrams(&Arena::new(&graph, &network)?, verdict))
}
