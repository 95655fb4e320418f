//! `fg-solve`: the value of a formula graph, if it is constant.

use std::process::ExitCode;

use clap::Parser;
use pmc_core::solve;
use pmc_formats::Result;
use pmc_runtime as runtime;

use super::formula_args::FormulaInput;

/// Print TRUE or FALSE if a formula graph is constant, and UNKNOWN if it is not
#[derive(Parser)]
#[command(name = "fg-solve", version, after_help = "Example:\n  fg-solve graph.aut")]
pub(super) struct Args {
    #[command(flatten)]
    input: FormulaInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::small_main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step("solve");
    let verdict = solve::verdict(&args.input.read()?).map_err(|error| args.input.blame(error))?;
    runtime::print_line(runtime::verdict_text(verdict))
}
