//! The `pmc-options` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pmc_options::main()
}
