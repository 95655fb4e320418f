//! Converts and relabels a graph.

use std::process::ExitCode;

fn main() -> ExitCode {
    pmc::commands::lts_convert::main()
}
