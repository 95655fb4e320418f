//! Keeps the Make that starts the pairs from outliving the Make that the user has started.
//!
//! On SIGTERM, Make signals only the shell of its recipe, and a shell passes no signal on.

use std::ffi::{OsStr, OsString};
use std::process::Command;
use std::time::Duration;

use pmc_formats::{Error, Result};
use pmc_runtime::signals::Signals;
use rustix::process::{Pid, Signal, kill_process, test_kill_process};

const TICK: Duration = Duration::from_millis(5);

/// Runs `program` to its end, and tells whether it has succeeded. It is ended early if the process `owner` goes, or if
/// a signal ends this one.
pub fn run(owner: Pid, program: &OsStr, arguments: &[OsString]) -> Result<bool> {
    let failed = |cause| Error::io(program, &cause);
    let signals = Signals::catch();
    let mut child = Command::new(program).args(arguments).spawn().map_err(failed)?;
    let status = loop {
        if let Some(status) = child.try_wait().map_err(failed)? {
            break status;
        }
        if signals.has_arrived() || test_kill_process(owner).is_err() {
            let _ = kill_process(Pid::from_child(&child), Signal::TERM);
            break child.wait().map_err(failed)?;
        }
        std::thread::sleep(TICK);
    };
    signals.obey(|| {});
    Ok(status.success())
}
