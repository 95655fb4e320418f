//! The `exp-abstract` command, which is part of the program `pmc`.

#[path = "../stub.rs"]
mod stub;

fn main() -> std::process::ExitCode {
    stub::run_pmc_as("exp-abstract")
}
