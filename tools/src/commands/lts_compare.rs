//! `lts-compare`: whether two graphs are equivalent.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_core::network::load::is_network;
use pmc_formats::graph::{self, Trust};
use pmc_formats::input::Input;
use pmc_formats::{Error, Result};
use pmc_graphs::compare::{Relation, compare};
use pmc_graphs::hints::hint_at_tau;
use pmc_graphs::reduce::Equivalence;
use pmc_runtime as runtime;

use super::graph_args::{GraphReading, RelationChoice};

/// Compare two LTSs or networks, and print TRUE or FALSE
///
/// A network is minimised part by part first, and its product is seldom built.
#[derive(Parser)]
#[command(name = "lts-compare", version, after_help = "Example:\n  lts-compare --branching protocol.aut service.aut")]
pub(super) struct Args {
    /// A graph in any format, a model in a file named .exp, .lts, .fsp, .pnml or .nupn, or - for standard input
    first: PathBuf,
    /// The graph or network to compare it with
    second: PathBuf,
    /// On FALSE, write an acyclic graph whose paths lead to a step that only one of the two can take
    #[arg(long, value_name = "FILE")]
    diag: Option<PathBuf>,
    #[command(flatten)]
    relation: RelationChoice,
    /// Strong bisimulation after the tau*.a reduction
    #[arg(long, group = "relation")]
    taustar: bool,
    /// Whether SECOND simulates FIRST; the hidden label is like any other
    #[arg(long, group = "relation")]
    simulation: bool,
    #[command(flatten)]
    reading: GraphReading,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    if args.first.as_os_str() == "-" && args.second.as_os_str() == "-" {
        return Err(Error::usage("only one of the two graphs can come from standard input"));
    }
    runtime::check_outputs(&args.diag)?;
    runtime::set_step("compare");
    // The labels of a network are normalised, and those of the other side must be spelt alike.
    let first = Input::open(&args.first)?;
    let second = Input::open(&args.second)?;
    let has_network = is_network(&first) || is_network(&second);
    let normalise = args.reading.normalise || has_network && !args.reading.network.unparse;
    let up_to = if args.taustar { Equivalence::Branching } else { args.relation.respected() };
    let read = |input| GraphReading { normalise, ..args.reading.clone() }.read(input, Some(up_to), Trust::Header);
    let (first, second) = (read(first)?, read(second)?);
    if args.taustar || args.relation.is_weak() {
        hint_at_tau(if first.labels().find("tau").is_some() { &first } else { &second });
    }
    let relation = match args.relation {
        _ if args.simulation => Relation::Simulated,
        _ if args.taustar => Relation::TauStarA,
        RelationChoice { safety: true, .. } => Relation::Safety,
        RelationChoice { trace: true, .. } => Relation::Trace,
        RelationChoice { weaktrace: true, .. } => Relation::WeakTrace,
        _ => Relation::Bisimilar(args.relation.bisimulation(&[&first, &second])?),
    };
    let comparison = compare(first, second, relation)?;
    runtime::print_line(runtime::verdict_text(Some(comparison.holds)))?;
    let Some(path) = &args.diag else { return Ok(()) };
    runtime::set_step("diagnostic");
    let diagnostic = comparison.diagnostic([&args.first.to_string_lossy(), &args.second.to_string_lossy()])?;
    diagnostic.map_or(Ok(()), |diagnostic| graph::write(&diagnostic, Some(path)))
}
