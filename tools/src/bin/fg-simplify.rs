//! The `fg-simplify` command.

fn main() -> std::process::ExitCode {
    pmc::commands::fg_simplify::main()
}
