//! The `exp-symbolic` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_symbolic::main()
}
