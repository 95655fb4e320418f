//! `exp-cover`: what never happens in a network.

use std::process::ExitCode;
use std::sync::Arc;

use clap::Parser;
use pmc_core::network::load::Loaded;
use pmc_formats::Result;
use pmc_methods::cover::{self, CoverageTable, Report, Scope};
use pmc_runtime::{self as runtime, Step};

use super::network_args::ModelInput;

/// List the labels of a network, and the states and transitions of its leaves, that no run reaches
///
/// The product is not enumerated. At a limit, the command prints what it knows, lists the rest as undecided, and ends with
/// status 3.
#[derive(Parser)]
#[command(name = "exp-cover", version, after_help = "Example:\n  exp-cover network.exp --timeout 20")]
pub(super) struct Args {
    /// Settle only the labels
    #[arg(long)]
    labels: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: ModelInput,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::set_step(Step::Read);
    let Loaded { network, glossary, .. } = args.input.load_with_glossary()?;
    let coverage = Arc::new(CoverageTable::new(network));
    let (scope, is_json, shared) =
        (if args.labels { Scope::Labels } else { Scope::Everything }, args.json, Arc::clone(&coverage));
    let print = move || {
        let report = Report::of(&shared, scope, &glossary);
        let lines = || report.to_string().lines().map(runtime::masked).collect::<Vec<_>>().join("\n");
        runtime::print_line(if is_json { serde_json::to_string(&report).unwrap_or_default() } else { lines() })
    };
    runtime::set_step("find what is dead");
    runtime::with_last_words(print, || cover::settle(&coverage, scope))
}
