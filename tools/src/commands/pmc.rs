//! `pmc`: the launcher of the driver script, which it embeds so that `cargo install` brings it along.

use std::os::unix::process::CommandExt;
use std::process::{Command, ExitCode};

const SCRIPT: &str = include_str!("../../scripts/pmc");

/// Becomes the driver, with the folder of this program first on PATH.
pub fn main() -> ExitCode {
    let own_folder = std::env::current_exe().ok().and_then(|program| Some(program.parent()?.to_owned()));
    let inherited = std::env::var_os("PATH").unwrap_or_default();
    // The script needs a few standard utilities, whatever the caller's PATH holds.
    let folders =
        own_folder.into_iter().chain(std::env::split_paths(&inherited)).chain(["/usr/bin".into(), "/bin".into()]);
    let path = std::env::join_paths(folders).unwrap_or(inherited);
    let cause =
        Command::new("/bin/sh").args(["-c", SCRIPT, "pmc"]).args(std::env::args_os().skip(1)).env("PATH", path).exec();
    crate::runtime::say(format_args!("cannot run /bin/sh: {cause}"));
    ExitCode::FAILURE
}
