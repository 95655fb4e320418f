//! The `pmc-manual` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pmc_manual::main()
}
