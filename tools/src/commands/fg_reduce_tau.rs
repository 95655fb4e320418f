//! `fg-reduce-tau`: removes hidden edges.

use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;
use pmc_formats::graph::Trust;
use pmc_graphs::hints::hint_at_tau;
use pmc_graphs::reduce;
use pmc_runtime as runtime;

use super::graph_args::{GraphInput, GraphOutput, GraphReading};

/// Remove the hidden edges of a formula graph, or of any LTS
///
/// By default this is the tau*.a reduction: a state gets an edge labelled a to wherever hidden steps and then a took
/// it. In a formula graph the hidden edges are the disjunctions. Unreachable states are dropped.
#[derive(Parser)]
#[command(name = "fg-reduce-tau", version, after_help = "Example:\n  fg-reduce-tau formula.aut | fg-minimize")]
pub(super) struct Args {
    #[command(flatten)]
    input: GraphInput,
    #[command(flatten)]
    output: GraphOutput,
    /// Make at most N transitions; the other states keep their edges, hidden or not
    #[arg(long, value_name = "N", group = "reduction")]
    budget: Option<usize>,
    /// Only make each cycle of hidden steps into one state
    #[arg(long, group = "reduction")]
    compression: bool,
    /// Like --compression, but such a state keeps a hidden loop
    #[arg(long, group = "reduction")]
    divergence: bool,
    /// Like --compression, and skip the hidden steps that commute with all their siblings
    #[arg(long, group = "reduction")]
    confluence: bool,
    #[command(flatten)]
    reading: GraphReading,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::small_main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.output.output)?;
    runtime::set_step("reduce tau");
    let lts = args.reading.read(args.input.open()?, None, Trust::Header)?;
    hint_at_tau(&lts);
    let reduced = match *args {
        Args { compression: true, .. } => reduce::tau_compression(lts),
        Args { divergence: true, .. } => reduce::tau_divergence(lts),
        Args { confluence: true, .. } => reduce::tau_confluence(lts)?,
        Args { budget: Some(budget), .. } => reduce::tau_star_a_within(&lts, budget),
        _ => reduce::tau_star_a(&lts),
    };
    args.output.write_step(&reduced)
}
