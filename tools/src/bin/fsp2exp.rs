//! The `fsp2exp` command.

fn main() -> std::process::ExitCode {
    pmc::commands::fsp2exp::main()
}
