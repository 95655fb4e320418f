//! The `pmc-campaign` command.

fn main() -> std::process::ExitCode {
    pmc::commands::pmc_campaign::main()
}
