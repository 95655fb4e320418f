//! The `exp-evaluate` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_evaluate::main()
}
