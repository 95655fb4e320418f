//! The `fg-quotient` command.

fn main() -> std::process::ExitCode {
    pmc::commands::fg_quotient::main()
}
