//! The `exp-flatten` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_flatten::main()
}
