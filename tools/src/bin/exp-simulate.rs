//! The `exp-simulate` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_simulate::main()
}
