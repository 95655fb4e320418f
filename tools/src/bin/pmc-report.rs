//! The `pmc-report` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pmc_report::main()
}
