//! The `pmc-launch` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pmc_launch::main()
}
