//! `fg-quotient`: the quotient of a formula graph by one component.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;
use pmc_methods::budgets;
use pmc_methods::partial::{self, Quotient};
use pmc_runtime::{self as runtime, Step};

use super::formula_args::FormulaInput;
use super::graph_args::GraphOutput;
use super::network_args::NetworkOptions;

/// Move one component into a formula graph, which then speaks of the rest of the network
#[derive(Parser)]
#[command(
    name = "fg-quotient",
    version,
    after_help = "Example:\n  fg-quotient --part part.exp graph.aut | fg-simplify"
)]
pub(super) struct Args {
    #[command(flatten)]
    input: FormulaInput,
    /// The component and its interface, as exp-extract --part wrote them
    #[arg(long, value_name = "FILE")]
    part: PathBuf,
    /// Build the whole product, even where it is known to be constant
    #[arg(long)]
    paper: bool,
    /// Write nothing if the quotient has more transitions than this
    #[arg(long, value_name = "N")]
    budget: Option<usize>,
    #[command(flatten)]
    output: GraphOutput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::small_main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.output.output)?;
    let (mut part, output) = (NetworkOptions::default().load(&args.part)?, args.output.output.as_deref());
    part.observations_as_rules(|_| true)?;
    runtime::set_step(Step::Quotient(part.components[0].name.clone()));
    let graph = args.input.read()?;
    let prepare = if args.paper { Quotient::as_in_paper } else { Quotient::plain };
    let mut quotient = prepare(&graph, &part).map_err(|error| error.at(args.part.display()))?;
    if quotient.is_final() && !args.paper {
        let budget = budgets::of_option(budgets::REDUCTION, args.budget);
        if let Some((constant, (positions, moves))) = partial::solve_final(&graph, &part, budget)? {
            runtime::journal::record(positions, moves);
            return pmc_formats::graph::write(constant.lts(), output);
        }
    } else {
        let limit = args.budget.unwrap_or(usize::MAX);
        let built = if args.paper { quotient.build_within(limit)?.ok() } else { quotient.build_tuned(limit)? };
        if let Some(built) = built {
            return args.output.write_step(built.lts());
        }
    }
    runtime::set_step("give up a quotient");
    runtime::journal::record(0, 0);
    Ok(())
}
