//! The `exp-refute` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_refute::main()
}
