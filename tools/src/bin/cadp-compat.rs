//! Runs scripts that were written for CADP.

fn main() -> std::process::ExitCode {
    pmc::commands::cadp_compat::main()
}
