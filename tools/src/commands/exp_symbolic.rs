//! `exp-symbolic`: the check with decision diagrams.

use std::process::ExitCode;

use clap::Parser;
use pmc_core::Problem;
use pmc_evidence as evidence;
use pmc_formats::Result;
use pmc_methods::budgets;
use pmc_methods::fly::Arena;
use pmc_methods::symbolic;
use pmc_runtime::{self as runtime, Step, work};

use super::question_args::Question;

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
    /// Print UNKNOWN if the verdict takes a look at more than about this many links of nodes
    #[arg(long, value_name = "N")]
    budget: Option<usize>,
    /// For the journal of pmc: the problem is that from before the quotients
    #[arg(long, hide = true)]
    restart: bool,
    #[command(flatten)]
    question: Question,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    let loaded = args.question.load()?;
    let Problem { graph, network } = &loaded.problem;
    runtime::set_step(if args.restart { Step::DiagramsFromStart } else { Step::Diagrams });
    let outcome = work::within(budgets::of_option(budgets::DIAGRAMS, args.budget), || symbolic::decide(graph, network));
    let outcome = outcome.transpose().map_err(|error| args.question.in_property(error))?;
    let (nodes, links) = outcome.as_ref().map_or((0, 0), |outcome| (outcome.nodes, outcome.links));
    runtime::journal::record(nodes.max(1), links);
    let find = |wanted| evidence::by_diagrams(&Arena::new(graph, network)?, wanted);
    args.question.answer(&loaded, outcome.map(|outcome| outcome.verdict), find)
}
