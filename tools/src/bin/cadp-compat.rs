//! The `cadp-compat` command, which is part of the program `pmc`.

#[path = "../stub.rs"]
mod stub;

fn main() -> std::process::ExitCode {
    stub::run_pmc_as(called_name())
}

/// It is also called through links, whose names say which tool of CADP is meant.
fn called_name() -> std::ffi::OsString {
    std::env::args_os().next().unwrap_or_default()
}
