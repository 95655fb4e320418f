//! The `pmc-begin` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pmc_begin::main()
}
