//! `exp-evaluate`: the on-the-fly check.

use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;

use super::question_args::Question;
use crate::evidence;
use crate::methods::fly::{self, Arena};
use crate::methods::schedule::Method;
use crate::methods::walk::{self, Manner};
use crate::problems::Problem;
use crate::runtime::{self, Step, progress, work};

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
    let (step, manner) = match args {
        Args { walk: true, .. } => (Step::Walks, Some(Manner::Restarting)),
        Args { dive: true, .. } => (Step::Dive, Some(Manner::GoingOn)),
        Args { probe: true, .. } => (Step::Probes, None),
        _ => (Step::Search, None),
    };
    runtime::set_step(step);
    let arena = Arena::new(graph, network).map_err(|error| args.question.in_property(error))?;
    let search = || match manner {
        Some(manner) => walk::decide(&loaded.problem, manner),
        None if args.probe => Ok(Some(fly::probe(&arena)?.0)),
        None => fly::evaluate(&arena).map(Some),
    };
    let outcome = work::within(Method::Search.budget_from_option(args.budget), search).transpose()?.flatten();
    let (positions, moves) = outcome.map_or_else(progress::size, |outcome| (outcome.positions, outcome.moves));
    runtime::journal::record(positions, moves);
    args.question.answer(&loaded, outcome.map(|outcome| outcome.verdict), |wanted| match manner {
        Some(manner) => evidence::by_walks(graph, manner, &arena, wanted),
        None if args.probe => evidence::by_probes(&arena, wanted),
        None => evidence::on_the_fly(&arena, wanted),
    })
}
