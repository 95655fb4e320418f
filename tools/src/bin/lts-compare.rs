//! Compares two graphs.

use std::process::ExitCode;

fn main() -> ExitCode {
    pmc::commands::lts_compare::main()
}
