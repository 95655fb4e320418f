//! Minimises a graph modulo an equivalence.

use std::process::ExitCode;

fn main() -> ExitCode {
    pmc::commands::fg_minimize::main()
}
