//! The `exp-divide` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_divide::main()
}
