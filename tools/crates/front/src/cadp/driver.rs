//! Runs the driver `pmc` as a child, with a scratch folder for the files that pass between the two.

use std::io::{BufRead, BufReader, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};

use pmc_formats::{Error, Result};
use pmc_runtime::programs;
use pmc_runtime::{Limits, Status};
use tempfile::TempDir;

/// A signal or a limit ends this process without unwinding, so another one clears up. It is told the number of the
/// running child, and acts when its input closes, which it does however we end.
const JANITOR: &str = r#"trap '' HUP INT TERM
child=''
while read -r line; do child=$line; done
[ -z "$child" ] || kill "$child"
command -p rm -rf -- "$1""#;

pub struct Driver<'a> {
    limits: &'a Limits,
    program: PathBuf,
    folder: TempDir,
    janitor: Child,
}

/// A run of `pmc` that has printed its verdict, and may still be looking for the diagnostic.
pub struct Run {
    child: Child,
    pub verdict: String,
}

impl<'a> Driver<'a> {
    pub fn new(limits: &'a Limits) -> Result<Self> {
        let folder = TempDir::with_prefix("pmc-").map_err(|cause| Error::io(std::env::temp_dir(), &cause))?;
        let mut shell = Command::new("/bin/sh");
        shell.args(["-c", JANITOR, "sh"]).arg(folder.path());
        let janitor = shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn();
        let janitor = janitor.map_err(|cause| Error::io("/bin/sh", &cause))?;
        Ok(Self { limits, program: programs::path_of("pmc"), folder, janitor })
    }

    /// A name in the scratch folder.
    pub fn scratch(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// The `pmc` that lies beside this program, within our own limits.
    pub fn command(&self, is_quiet: bool) -> Command {
        let limits = Limits { quiet: self.limits.quiet || is_quiet, ..*self.limits };
        let mut command = Command::new(&self.program);
        command.envs(limits.variables());
        command
    }

    /// Runs `command` up to its verdict.
    pub fn decide(&self, command: &mut Command) -> Result<Run> {
        let failed = |cause| Error::io(&self.program, &cause);
        let mut run = Run { child: command.stdout(Stdio::piped()).spawn().map_err(failed)?, verdict: String::new() };
        self.tell_janitor(run.child.id());
        let output = run.child.stdout.as_mut().expect("the output is piped");
        BufReader::new(output).read_line(&mut run.verdict).map_err(failed)?;
        run.verdict.truncate(run.verdict.trim_end().len());
        if run.verdict.is_empty() {
            return self.finish(run).and(Err(Error::input("pmc gave no verdict")));
        }
        Ok(run)
    }

    /// Waits for the end of `run`. If it failed, it has itself said why.
    pub fn finish(&self, mut run: Run) -> Result<()> {
        let status = run.child.wait().map_err(|cause| Error::io(&self.program, &cause))?;
        self.tell_janitor("");
        match status.code().and_then(Status::with_code) {
            Some(Status::Done) => Ok(()),
            Some(Status::Limit) => Err(Error::limit("the evaluation stopped at a limit")),
            Some(Status::BadInput) => Err(Error::input("the evaluation failed")),
            _ => Err(Error::input(format_args!("{} ended abnormally ({status})", self.program.display()))),
        }
    }

    fn tell_janitor(&self, child: impl std::fmt::Display) {
        // Without the janitor, all is still cleared up on an ordinary end.
        let _ = self.janitor.stdin.as_ref().map(|mut input| input.write_all(format!("{child}\n").as_bytes()));
    }
}

impl Drop for Driver<'_> {
    fn drop(&mut self) {
        // Waiting closes the janitor's input.
        let _ = self.janitor.wait();
    }
}
