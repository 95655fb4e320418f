//! The `pnml2exp` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pnml2exp::main()
}
