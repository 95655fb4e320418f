//! The `exp-reduce` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_reduce::main()
}
