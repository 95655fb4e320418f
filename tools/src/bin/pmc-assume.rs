//! The `pmc-assume` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pmc_assume::main()
}
