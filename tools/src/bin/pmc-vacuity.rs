//! The `pmc-vacuity` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pmc_vacuity::main()
}
