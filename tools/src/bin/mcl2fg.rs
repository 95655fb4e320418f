//! Translates an MCL property into a formula graph.

fn main() -> std::process::ExitCode {
    pmc::commands::mcl2fg::main()
}
