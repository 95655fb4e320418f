//! The `exp-decide` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_decide::main()
}
