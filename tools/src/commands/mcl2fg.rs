//! `mcl2fg`: from an MCL property to a formula graph.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use pmc_logics::property::Language;

use super::property_args::TranslationOptions;

/// Translate an MCL property into a formula graph, over the labels that a model may perform
#[derive(Parser)]
#[command(
    name = "mcl2fg",
    version,
    after_help = "Example:\n  mcl2fg deadlock_free.mcl --network ring.exp -o formula.aut"
)]
pub(super) struct Args {
    /// The property, in MCL version 3 or 4, or - for standard input. A file named .ltl is read as LTL
    property: PathBuf,
    #[command(flatten)]
    options: TranslationOptions,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    super::filter::small_main(|args: &Args| args.options.run(&args.property, Language::Mcl))
}
