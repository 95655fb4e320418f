//! `pmc`: the launcher, with the script that is built into it.

use std::process::ExitCode;

use clap::Parser;

use super::pmc_options::Args;

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    Args::parse().launch(None)
}
