//! The `exp-compose` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_compose::main()
}
