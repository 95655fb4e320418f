//! `lts-compare`: whether two graphs are equivalent.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::{Error, Result, graph};

use super::graph_args::{LabelOptions, RelationChoice};
use crate::graphs::compare::{Relation, compare};
use crate::graphs::hints::hint_at_tau;
use crate::runtime;

/// Compare two LTSs, and print TRUE or FALSE
#[derive(Parser)]
#[command(name = "lts-compare", version, after_help = "Example:\n  lts-compare --branching protocol.aut service.aut")]
pub(super) struct Args {
    /// A graph in any format, or - for standard input
    first: PathBuf,
    /// The graph to compare it with
    second: PathBuf,
    /// On FALSE, write an acyclic graph whose paths lead to a step that only one of the two can take
    #[arg(long, value_name = "FILE")]
    diag: Option<PathBuf>,
    #[command(flatten)]
    labels: LabelOptions,
    #[command(flatten)]
    relation: RelationChoice,
    /// Strong bisimulation after the tau*.a reduction
    #[arg(long, group = "relation")]
    taustar: bool,
    /// Whether SECOND simulates FIRST; the hidden label is like any other
    #[arg(long, group = "relation")]
    simulation: bool,
    #[command(flatten)]
    limits: runtime::Limits,
}

pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::run("lts-compare", &args.limits, || run(&args))
}

fn run(args: &Args) -> Result<()> {
    if args.first.as_os_str() == "-" && args.second.as_os_str() == "-" {
        return Err(Error::usage("only one of the two graphs can come from standard input"));
    }
    runtime::check_outputs(&args.diag)?;
    runtime::set_step("compare");
    let (first, second) = (args.labels.read(Some(&args.first))?, args.labels.read(Some(&args.second))?);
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
