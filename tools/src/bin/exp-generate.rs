//! The `exp-generate` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_generate::main()
}
