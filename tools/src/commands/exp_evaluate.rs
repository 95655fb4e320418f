//! `exp-evaluate`: the on-the-fly check.

use std::process::ExitCode;

use clap::Parser;
use pmc_core::Problem;
use pmc_evidence as evidence;
use pmc_formats::Result;
use pmc_methods::budgets;
use pmc_methods::fly::{self, Arena, Outcome};
use pmc_methods::walk::{self, Manner};
use pmc_runtime::{self as runtime, Step, progress, work};

use super::question_args::Question;

/// Decide a property on the fly, exploring the product only as far as the verdict needs
#[derive(Parser)]
#[command(
    name = "exp-evaluate",
    version,
    after_help = "Example:\n  exp-evaluate network.exp property.mcl --diag trace.seq"
)]
pub(super) struct Args {
    /// Print UNKNOWN if the verdict takes more work than about this many transitions. Between wide states, one counts for several
    #[arg(long, value_name = "N")]
    budget: Option<usize>,
    /// Run many short depth-first searches in a seeded random order. They find deep paths and lassos, but seldom
    /// prove an invariant
    #[arg(long)]
    probe: bool,
    /// Run walks, which look at one successor at a time and head for the goals of the property. They are the fastest
    /// way to most faults, and print UNKNOWN where the verdict rests on a fixpoint in which both players choose
    #[arg(long, conflicts_with = "probe")]
    walk: bool,
    /// Run one such walk, which never begins again: a complete depth-first search
    #[arg(long, conflicts_with_all = ["probe", "walk"])]
    dive: bool,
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
    let in_property = |error| args.question.in_property(error);
    if args.walk || args.dive {
        let (step, manner) =
            if args.walk { (Step::Walks, Manner::Restarting) } else { (Step::Dive, Manner::WithoutRestarts) };
        runtime::set_step(step);
        let verdict = args.verdict_within_budget(|| walk::decide(&loaded.problem, manner).map_err(in_property))?;
        // Only the evidence needs an arena, which takes a pass over every component.
        let find = |wanted| evidence::by_walks(graph, manner, &Arena::new(graph, network)?, wanted);
        return args.question.answer(&loaded, verdict, find);
    }
    runtime::set_step(if args.probe { Step::Probes } else { Step::Search });
    let arena = Arena::new(graph, network).map_err(in_property)?;
    if args.probe {
        let verdict = args.verdict_within_budget(|| Ok(Some(fly::probe(&arena)?.0)))?;
        args.question.answer(&loaded, verdict, |wanted| evidence::by_probes(&arena, wanted))
    } else {
        let verdict = args.verdict_within_budget(|| fly::evaluate(&arena).map(Some))?;
        args.question.answer(&loaded, verdict, |wanted| evidence::on_the_fly(&arena, wanted))
    }
}

impl Args {
    /// With its line in the journal.
    fn verdict_within_budget(&self, search: impl Fn() -> Result<Option<Outcome>>) -> Result<Option<bool>> {
        let outcome = work::within(budgets::of_option(budgets::SEARCH, self.budget), search).transpose()?.flatten();
        let (positions, moves) = outcome.map_or_else(progress::size, |outcome| (outcome.positions, outcome.moves));
        runtime::journal::record(positions, moves);
        Ok(outcome.map(|outcome| outcome.verdict))
    }
}
