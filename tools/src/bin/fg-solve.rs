//! The `fg-solve` command.

fn main() -> std::process::ExitCode {
    pmc::commands::fg_solve::main()
}
