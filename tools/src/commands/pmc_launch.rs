//! `pmc-launch`: the launcher, with a user's copy of the script.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use super::pmc_options;

/// Run a changed copy of the script of pmc, with the options, limits and exit statuses of pmc
///
/// The script calls this command in its first line, so it is enough to run the copy.
#[derive(Parser)]
#[command(
    name = "pmc-launch",
    version,
    after_help = "Example:\n  pmc-launch ./my-pmc --stats network.exp property.mcl"
)]
pub(super) struct Args {
    /// The script, and then the command line of pmc
    #[arg(value_name = "SCRIPT", trailing_var_arg = true, required = true)]
    words: Vec<OsString>,
}

/// Runs the command on the arguments of the process.
pub fn main() -> ExitCode {
    let words = Args::parse().words;
    pmc_options::Args::parse_from(&words).launch(Some(PathBuf::from(&words[0])))
}
