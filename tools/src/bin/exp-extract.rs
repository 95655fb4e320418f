//! The `exp-extract` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_extract::main()
}
