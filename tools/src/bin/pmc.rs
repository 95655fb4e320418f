//! The `pmc` command, and every other that is no small program of its own.

fn main() -> std::process::ExitCode {
    pmc::commands::by_name::main()
}
