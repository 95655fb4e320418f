//! `exp-absorb`: the small steps of the partial method, in one process.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_core::network::write::write;
use pmc_engine::archive::{self, Archive};
use pmc_formats::{Error, Result};
use pmc_methods::budgets;
use pmc_methods::partial::{Pause, Phase, Quotienter};
use pmc_runtime::folder::{Folder, StageFile};
use pmc_runtime::progress::Gauge;
use pmc_runtime::{self as runtime, Step, journal};

use super::network_args::ProblemInput;

/// Move components into a formula graph for as long as the quotients are small
///
/// It does what exp-extract, fg-quotient and fg-simplify do, over and over. It leaves the last problem in DIR as
/// N-rest.exp and N-graph.blts, unless it took no step. Then it prints N, and TRUE, FALSE or UNKNOWN. If it stops at
/// a large quotient, it also writes the two halves of step N + 1, and prints the name of that component.
#[derive(Parser)]
#[command(name = "exp-absorb", version, after_help = "Example:\n  exp-absorb network.exp graph.aut --into work")]
pub(super) struct Args {
    /// The folder to write in
    #[arg(long, value_name = "DIR")]
    into: PathBuf,
    /// The number of the problem that is given
    #[arg(long, value_name = "N", default_value = "0")]
    step: usize,
    /// Write the files of every step, as pmc --keep has them
    #[arg(long)]
    keep: bool,
    /// Stop before a quotient of more transitions than this, or after a few times as many in all
    #[arg(long, value_name = "N")]
    budget: Option<usize>,
    #[command(flatten)]
    problem: ProblemInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::small_main(run)
}

fn run(args: &Args) -> Result<()> {
    let folder = Folder::new(&args.into);
    std::fs::create_dir_all(&args.into).map_err(|cause| Error::io(&args.into, &cause))?;
    runtime::check_outputs([&folder.stage_file(args.step + 1, StageFile::Rest)])?;
    runtime::set_step(Step::Choose);
    let archive = if args.keep { Archive::Folder(folder.clone()) } else { Archive::Nowhere };
    let mut quotienter = Quotienter::new(
        args.problem.load()?.with_observations_as_rules()?,
        budgets::of_option(budgets::REDUCTION, args.budget),
    );
    let mut last = args.step;
    let pause = loop {
        Gauge::own().set_parts(last, last + quotienter.wiring.components().len());
        let outcome = quotienter.step(false, |phase| {
            match phase {
                Phase::Chosen(name) => runtime::set_step(Step::Quotient(name.to_owned())),
                Phase::Built(quotient) => {
                    archive.keep_quotient(last + 1, quotient)?;
                    runtime::set_step(Step::Simplify);
                }
            }
            Ok(())
        })?;
        runtime::set_step(Step::Choose);
        let step = match outcome {
            Ok(step) => step,
            Err(pause) => break pause,
        };
        last += 1;
        archive.keep_step(last, &step, &quotienter)?;
        journal::record_with_parts(step.records(&quotienter.graph));
    };
    if last > args.step && !args.keep {
        archive::write_problem(&folder, last, &quotienter)?;
    }
    let answer = match pause {
        Pause::Decided(verdict) => {
            return runtime::print_line(format_args!("{last} {}", runtime::verdict_text(Some(verdict))));
        }
        Pause::OutOfBudget => format!("{last} UNKNOWN"),
        Pause::Large(extraction) => {
            extraction.apply(&mut quotienter.wiring);
            write(&extraction.part, &folder.stage_file(last + 1, StageFile::Part))?;
            write(&quotienter.wiring.to_network(), &folder.stage_file(last + 1, StageFile::Rest))?;
            format!("{last} UNKNOWN {}", extraction.part.components[0].name)
        }
    };
    journal::record(0, 0);
    runtime::print_line(answer)
}
