//! `fg-solve`: the value of a formula graph, if it is constant.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;

use super::formula_args;
use crate::problems::solve;
use crate::runtime;

/// Print TRUE or FALSE if a formula graph is constant, and UNKNOWN if it is not
#[derive(Parser)]
#[command(name = "fg-solve", version, after_help = "Example:\n  fg-solve graph.aut")]
pub(super) struct Args {
    /// The formula graph [default: standard input]
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
    #[command(flatten)]
    limits: runtime::Limits,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::run("fg-solve", &args.limits, || run(&args))
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step("solve");
    let input = args.input.as_deref();
    let verdict = solve::verdict(&formula_args::read(input)?).map_err(|error| error.at(formula_args::name(input)))?;
    runtime::print_line(runtime::verdict_text(verdict))
}
