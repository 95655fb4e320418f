//! The `pmc-schedule` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pmc_schedule::main()
}
