//! The `exp-cover` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_cover::main()
}
