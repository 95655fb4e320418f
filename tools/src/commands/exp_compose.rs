//! `exp-compose`: a smaller network with the same verdict, in which subsystems stand for their components.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_core::network::write::write;
use pmc_formats::Result;
use pmc_methods::budgets;
use pmc_methods::subsystems::{compose, record};
use pmc_runtime::{self as runtime, Step, journal};

use super::network_args::ProblemInput;

/// Compose neighbouring components, hide their inner steps, and minimise them as far as a formula graph allows
///
/// Only the subsystems that pay are kept. The result suits that graph and no other. Run exp-reduce first: it hides
/// the steps that the graph does not count.
#[derive(Parser)]
#[command(name = "exp-compose", version, after_help = "Example:\n  exp-compose small.exp small.aut -o smaller.exp")]
pub(super) struct Args {
    /// The EXP file to write; its subsystems go into a folder beside it
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Write a line for each merge to FILE: its name, its two members, and whole or constrained
    #[arg(long, value_name = "FILE")]
    merges: Option<PathBuf>,
    /// Spend about this many transitions on merges that do not pay; one product may have a quarter of them
    #[arg(long, value_name = "N", default_value = "1000000")]
    budget: usize,
    #[command(flatten)]
    problem: ProblemInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::small_main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(args.merges.iter().chain([&args.output]))?;
    // The record of an earlier composition goes first, and the new one comes last.
    if let Some(path) = args.merges.as_deref().filter(|path| path.is_file()) {
        let _ = std::fs::remove_file(path);
    }
    runtime::set_step(Step::Compose);
    let composition = compose(
        &args.problem.load()?.with_observations_as_rules()?,
        budgets::of_option(budgets::REDUCTION, Some(args.budget)),
    )?;
    write(&composition.network, &args.output)?;
    if let Some(path) = &args.merges {
        record::write(&composition.merges, path)?;
    }
    journal::record_with_parts(composition.records());
    Ok(())
}
