//! Most commands are one program, `pmc`, which goes by the name that it is called by. `make install` links those names to
//! it. Cargo makes no links, so there each name is a small program that does this.

use std::ffi::OsStr;
use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

/// Becomes the `pmc` beside this program, or else the one on PATH.
pub fn run_pmc_as(name: impl AsRef<OsStr>) -> ExitCode {
    let own = std::env::current_exe().and_then(|own| own.canonicalize());
    let program = own.map(|own| own.with_file_name("pmc")).ok().filter(|path| path.exists()).unwrap_or("pmc".into());
    let cause = Command::new(&program).arg0(&name).args(std::env::args_os().skip(1)).exec();
    eprintln!("{}: cannot run {}: {cause}", name.as_ref().display(), program.display());
    ExitCode::FAILURE
}
