//! `exp-abstract`: the part of a network that a property rests on.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_core::network::Glossary;
use pmc_core::network::write::write_snapshot;
use pmc_engine::methods::{ABSTRACTION, abstraction};
use pmc_formats::Result;
use pmc_methods::cut;
use pmc_runtime as runtime;

use super::question_args::Operands;

/// Cut the rules that a property does not need, write the smaller network, and print TRUE, FALSE or UNKNOWN
///
/// The property has the same verdict on the smaller network. After TRUE, each component that is left takes its part of a
/// cut rule alone. After FALSE, only the rules of a counterexample are left. If no rule can be cut, the verdict is UNKNOWN,
/// and the network is written as it is.
#[derive(Parser)]
#[command(
    name = "exp-abstract",
    version,
    after_help = "Example:\n  exp-abstract network.exp property.mcl -o smaller.exp"
)]
pub(super) struct Args {
    /// The EXP file to write; its components go in a folder beside it [default: only say how much is left]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    #[command(flatten)]
    operands: Operands,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(run)
}

fn run(args: &Args) -> Result<()> {
    runtime::check_outputs(&args.output)?;
    let problem = args.operands.load(false)?.problem;
    runtime::set_step(ABSTRACTION.step());
    let (proof, network) = (abstraction::decide_each_conjunct(&problem)?, &problem.network);
    let (mut smaller, found) =
        (network.clone(), proof.as_ref().and_then(|proof| Some((proof.verdict, proof.basis.as_ref()?))));
    // EXP has no network without a component.
    if let Some((verdict, basis)) = found.filter(|(_, basis)| basis.components.contains(&true)) {
        smaller = cut::smaller_network(network, &basis.components, &basis.rules, verdict);
        if !runtime::is_quiet() {
            let (components, rules) =
                (smaller.components.len(), basis.rules.iter().filter(|&&is_kept| is_kept).count());
            let (all_components, all_rules) = (network.components.len(), network.rules.len());
            runtime::say(format_args!(
                "kept {components} of {all_components} components and {rules} of {all_rules} rules"
            ));
        }
    } else {
        runtime::warn("no rule could be cut");
    }
    if let Some(file) = &args.output {
        write_snapshot(&mut smaller, &Glossary::default(), file)?;
    }
    runtime::print_line(runtime::verdict_text(proof.map(|proof| proof.verdict)))
}
