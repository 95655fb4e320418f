//! `fg-minimize`: the smallest graph that is equivalent to the input.

use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;
use pmc_formats::graph::Trust;
use pmc_graphs::compare;
use pmc_graphs::hints::hint_at_tau;
use pmc_graphs::reduce::{self, Equivalence};
use pmc_runtime as runtime;

use super::graph_args::{GraphInput, GraphOutput, GraphReading, HiddenSpelling, RelationChoice};

/// Minimise a formula graph, or any LTS, modulo an equivalence
///
/// Unreachable states are dropped. In a formula graph, strong bisimulation shares the equal sub-formulas. For the two
/// trace equivalences the result is the smallest deterministic graph. A network is minimised part by part, and its product
/// is seldom built.
#[derive(Parser)]
#[command(name = "fg-minimize", version, after_help = "Example:\n  fg-minimize --branching model.aut -o small.aut")]
pub(super) struct Args {
    #[command(flatten)]
    input: GraphInput,
    #[command(flatten)]
    output: GraphOutput,
    #[command(flatten)]
    spelling: HiddenSpelling,
    #[command(flatten)]
    relation: RelationChoice,
    #[command(flatten)]
    reading: GraphReading,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::small_main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.output.output)?;
    runtime::set_step("minimise");
    let lts = args.reading.read(args.input.open()?, Some(args.relation.respected()), Trust::Header)?;
    if args.relation.is_weak() {
        hint_at_tau(&lts);
    }
    let minimal = match args.relation {
        RelationChoice { safety: true, .. } => compare::safety(lts)?,
        RelationChoice { trace: true, .. } => reduce::minimise(reduce::trace(lts)?, Equivalence::Strong),
        RelationChoice { weaktrace: true, .. } => reduce::minimise(reduce::weak_trace(lts)?, Equivalence::Strong),
        _ => args.relation.bisimulation(&[&lts])?.minimise(lts),
    };
    args.output.write_step(&args.spelling.apply(minimal)?)
}
