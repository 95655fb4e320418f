//! What is the same for every filter: the limits beside its own arguments, and the way from them to an exit status.

use std::process::ExitCode;

use clap::{ArgMatches, Args, Command, FromArgMatches, Parser};
use pmc_formats::Result;
use pmc_runtime::{self as runtime, Limits};

/// The whole command line of the filter whose own arguments are `A`.
pub(super) fn command<A: Parser>() -> Command {
    Limits::augment_args(A::command())
}

/// Runs a filter on the arguments of the process.
pub(super) fn main<A: Parser + Sync>(run: fn(&A) -> Result<()>) -> ExitCode {
    main_with_matches(|args, _| run(args))
}

/// Likewise for a filter that is a small program of its own, and has FSP and nets translated by the large one.
pub(super) fn small_main<A: Parser + Sync>(run: fn(&A) -> Result<()>) -> ExitCode {
    parse_and_run(|args, _| run(args))
}

/// For a filter to which the order of its options matters.
pub(super) fn main_with_matches<A: Parser + Sync>(run: impl FnOnce(&A, &ArgMatches) -> Result<()> + Send) -> ExitCode {
    super::translator::translate_in_process();
    parse_and_run(run)
}

fn parse_and_run<A: Parser + Sync>(run: impl FnOnce(&A, &ArgMatches) -> Result<()> + Send) -> ExitCode {
    let mut command = command::<A>();
    let matches = command.get_matches_mut();
    let parsed = A::from_arg_matches(&matches).and_then(|args| Ok((args, Limits::from_arg_matches(&matches)?)));
    let (args, limits) = parsed.unwrap_or_else(|error| error.format(&mut command).exit());
    runtime::run(command.get_name(), &limits, || run(&args, &matches))
}
