//! `exp-divide`: a verdict by smaller questions.

use std::process::ExitCode;

use clap::Parser;
use pmc_engine::methods::decomposition;
use pmc_formats::Result;
use pmc_methods::budgets;
use pmc_runtime::{self as runtime, Step, work};

use super::network_args::ProblemInput;

/// Decide a formula graph by its parts, and print TRUE, FALSE or UNKNOWN
///
/// The operands of a Boolean combination are decided one by one, and a subformula that holds everywhere or nowhere
/// becomes a constant. Each part goes to all methods side by side. A graph without such parts is UNKNOWN.
#[derive(Parser)]
#[command(name = "exp-divide", version, after_help = "Example:\n  exp-divide network.exp graph.aut")]
pub(super) struct Args {
    /// The questions share about this many transitions
    #[arg(long, value_name = "N", default_value = "4000000")]
    budget: usize,
    #[command(flatten)]
    problem: ProblemInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step(Step::Questions);
    let (problem, budget) = (args.problem.load()?, budgets::of_option(budgets::DECOMPOSITION, Some(args.budget)));
    let findings = work::within(budget, || decomposition::decide(&problem)).transpose()?;
    runtime::journal::record(0, 0);
    runtime::print_line(runtime::verdict_text(findings.and_then(|findings| findings.verdict)))
}
