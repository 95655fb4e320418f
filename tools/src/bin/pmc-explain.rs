//! The `pmc-explain` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pmc_explain::main()
}
