//! `ltl2fg`: from an LTL property to a formula graph.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_logics::property::Language;

use super::property_args::TranslationOptions;

/// Translate an LTL property into a formula graph, over the labels that a model may perform
#[derive(Parser)]
#[command(name = "ltl2fg", version, after_help = "Example:\n  ltl2fg response.ltl --network ring.exp -o formula.aut")]
pub(super) struct Args {
    /// The property, in LTL, or - for standard input. A file named .mcl is read as MCL
    property: PathBuf,
    #[command(flatten)]
    options: TranslationOptions,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::main(|args: &Args| args.options.run(&args.property, Language::Ltl))
}
