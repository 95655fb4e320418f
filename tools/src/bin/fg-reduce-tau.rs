//! Removes the hidden edges of a graph.

use std::process::ExitCode;

fn main() -> ExitCode {
    pmc::commands::fg_reduce_tau::main()
}
