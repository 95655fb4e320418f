//! `exp-simulate`: stepping through a network by hand, along a trace, or at random.

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use clap::Parser;
use pmc_formats::Result;
use pmc_front::simulator::{self, Simulator};
use pmc_runtime::{self as runtime, Status, Step};

use super::network_args::ModelInput;

/// Walk through a network step by step, without building its product
///
/// It lists the possible steps with their movers, and reads commands from the terminal or from a pipe: a number takes
/// that step, and `help` lists the others.
#[derive(Parser)]
#[command(
    name = "exp-simulate",
    version,
    after_help = "Exit status: 4 if the network cannot follow the trace of --replay\n\n\
                  Example:\n  exp-simulate network.exp --replay trace.seq"
)]
pub(super) struct Args {
    /// Follow the trace or diagnostic in FILE, print the run, and stop
    #[arg(long, value_name = "FILE", conflicts_with = "random")]
    replay: Option<PathBuf>,
    /// Print a walk of N random steps as SEQ, and stop
    #[arg(long, value_name = "N")]
    random: Option<usize>,
    /// The seed of random steps
    #[arg(long, value_name = "N", default_value = "0")]
    seed: u64,
    #[command(flatten)]
    input: ModelInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let is_followed = AtomicBool::new(true);
    let status =
        super::filter::main_with_matches(|args, _| run(args).map(|followed| is_followed.store(followed, Relaxed)));
    if is_followed.into_inner() { status } else { Status::Unexpected.into() }
}

/// Tells whether the network could follow the trace, if there was one.
fn run(args: &Args) -> Result<bool> {
    runtime::set_step(Step::Read);
    let model = args.input.load_with_glossary()?;
    let mut simulator = Simulator::new(&model, args.input.options.hidden.as_deref(), args.seed);
    runtime::set_step("simulate");
    match (&args.replay, args.random) {
        (Some(path), _) => return replay(&mut simulator, path),
        (None, Some(count)) => simulator.print_walk(count)?,
        (None, None) => simulator::converse(&mut simulator)?,
    }
    Ok(true)
}

fn replay(simulator: &mut Simulator, path: &Path) -> Result<bool> {
    let replayed = simulator.replay(path)?;
    replayed.account.lines().try_for_each(|line| runtime::print_line(runtime::masked(line)))?;
    if let Some(failure) = &replayed.failure {
        runtime::say(format_args!("{}: {failure}", path.display()));
    }
    Ok(replayed.failure.is_none())
}
