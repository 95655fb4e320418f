//! `exp-evaluate`: the on-the-fly check.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;

use super::network_args::NetworkOptions;
use crate::evidence;
use crate::methods::fly::{self, Arena};
use crate::problems::Problem;
use crate::runtime;

/// Decide a property on the fly, exploring the product only as far as the verdict needs
#[derive(Parser)]
#[command(
    name = "exp-evaluate",
    version,
    after_help = "Example:\n  exp-evaluate network.exp property.mcl --diag trace.seq"
)]
pub(super) struct Args {
    /// An EXP network, or one LTS
    model: PathBuf,
    /// An MCL property, or a formula graph
    property: PathBuf,
    /// Write a witness or counterexample to FILE: .aut, .seq or .dot
    #[arg(long, value_name = "FILE")]
    diag: Option<PathBuf>,
    /// Print UNKNOWN if the verdict takes more than about this many transitions. Between wide states, one counts for several
    #[arg(long, value_name = "N")]
    budget: Option<usize>,
    /// Run many short depth-first searches in a seeded random order. They find deep paths and lassos, but seldom
    /// prove an invariant
    #[arg(long)]
    probe: bool,
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    limits: runtime::Limits,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::run("exp-evaluate", &args.limits, || run(&args))
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.diag)?;
    let Problem { graph: formula, network } = args.network.load_question(&args.model, &args.property)?;
    runtime::set_step(if args.probe { fly::PROBE_STEP } else { fly::STEP });
    let arena = Arena::new(&formula, &network).map_err(|error| error.at(args.property.display()))?;
    let budget = args.budget.unwrap_or(usize::MAX);
    let outcome = if args.probe { fly::probe(&arena, budget)?.0 } else { fly::evaluate(&arena, budget)? };
    runtime::journal::record(outcome.positions, outcome.moves);
    runtime::print_line(runtime::verdict_text(outcome.verdict))?;
    let Some((path, verdict)) = args.diag.as_deref().zip(outcome.verdict) else { return Ok(()) };
    evidence::write(&network, verdict, path, || {
        if args.probe { evidence::by_probes(&arena, verdict) } else { evidence::on_the_fly(&arena, verdict) }
    })
}
