//! The `ltl2fg` command.

fn main() -> std::process::ExitCode {
    pmc::commands::ltl2fg::main()
}
