//! The `exp-absorb` command.

fn main() -> std::process::ExitCode {
    pmc::commands::exp_absorb::main()
}
