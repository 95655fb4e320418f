//! `pmc-explain`: a diagnostic from the work folder of a finished run.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_formats::Result;

use super::formula_args;
use super::network_args::NetworkOptions;
use super::pmc_options::Verdict;
use crate::evidence;
use crate::methods::fly::Arena;
use crate::problems::Problem;
use crate::problems::simplify::simplify_for_search;
use crate::runtime;

/// Write a witness or counterexample from the files that a run of pmc has kept
#[derive(Parser)]
#[command(
    name = "pmc-explain",
    version,
    after_help = "Example:\n  pmc-explain work --step 3 --verdict FALSE --diag trace.seq"
)]
pub(super) struct Args {
    /// The work folder
    folder: PathBuf,
    /// The number of the last formula graph in the folder [default: the run only searched its input]
    #[arg(long, value_name = "N")]
    step: Option<usize>,
    /// The verdict of the run
    #[arg(long)]
    verdict: Verdict,
    /// The file to write: .aut, .seq or .dot
    #[arg(long, value_name = "FILE")]
    diag: PathBuf,
    /// The run had --paper, so its network was not reduced
    #[arg(long)]
    paper: bool,
    #[command(flatten)]
    limits: runtime::Limits,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let args = Args::parse();
    runtime::run("pmc-explain", &args.limits, || run(&args))
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs([&args.diag])?;
    let read = |graph: &str, network: &str| {
        let network = NetworkOptions::default().load(&args.folder.join(network))?;
        Ok(Problem { graph: formula_args::read(Some(&args.folder.join(graph)))?, network })
    };
    let (original, verdict) = (read("input-formula.blts", "input-network.exp")?, args.verdict == Verdict::True);
    let step = |step: usize| read(&format!("{step}-graph.blts"), &format!("{step}-rest.exp"));
    evidence::write(&original.network, verdict, &args.diag, || match args.step {
        Some(last) => evidence::from_steps(&original, verdict, !args.paper, last, step),
        None => {
            let graph = simplify_for_search(original.graph.clone())?;
            evidence::on_the_fly(&Arena::new(&graph, &original.network)?, verdict)
        }
    })
}
