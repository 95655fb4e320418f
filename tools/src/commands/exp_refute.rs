//! `exp-refute`: a verdict by invariants.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::{Result, graph};
use pmc_methods::budgets;
use pmc_methods::invariants;
use pmc_runtime::{self as runtime, Step, work};

use super::network_args::ProblemInput;

/// Simplify a formula graph by what the network can never do, and print TRUE, FALSE or UNKNOWN
///
/// Conditions on the possible actions, such as a deadlock, are refuted from the structure of the network and its linear
/// invariants. The verdict is known if the graph becomes constant, or if walks then decide it.
#[derive(Parser)]
#[command(name = "exp-refute", version, after_help = "Example:\n  exp-refute network.exp graph.aut -o simpler.aut")]
pub(super) struct Args {
    /// Stop after the work of a search of about this many transitions
    #[arg(long, value_name = "N", default_value = "10000000")]
    budget: usize,
    /// Write the simplified graph to FILE. It suits only this network
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    problem: ProblemInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.output)?;
    runtime::set_step(Step::Refute);
    let (problem, mut simplest) = (args.problem.load()?, None);
    let budget = budgets::of_option(budgets::SEARCH, Some(args.budget));
    let verdict =
        work::resume(budget, &mut simplest, |simplest| invariants::decide(&problem, simplest)).unwrap_or(Ok(None))?;
    runtime::journal::record(0, 0);
    if let Some(path) = &args.output {
        let simpler = simplest.map_or(problem.graph, |compact| compact.expanded(&problem.network));
        graph::write(simpler.lts(), Some(path))?;
    }
    runtime::print_line(runtime::verdict_text(verdict))
}
