//! The `pmc` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pmc::main()
}
