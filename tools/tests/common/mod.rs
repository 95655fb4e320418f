//! Runs the built commands in a scratch folder, as a user would.
#![allow(dead_code)] // Each test program uses its own part of this module.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

/// All that a command gets of the environment of the tests. Make takes any variable for a setting, and so a list of
/// those to leave out could never be whole.
const INHERITED_VARIABLES: [&str; 6] =
    ["HOME", "TMPDIR", "LD_LIBRARY_PATH", "DYLD_FALLBACK_LIBRARY_PATH", "LLVM_PROFILE_FILE", "RUST_BACKTRACE"];
/// Those that the commands or their tests depend on. Each may have been ignored by whatever started the tests.
const SIGNALS: [i32; 7] =
    [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM, libc::SIGPIPE, libc::SIGCHLD, libc::SIGXFSZ];

pub struct Scratch(tempfile::TempDir);

#[derive(Debug)]
pub struct Outcome {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

/// The folder that holds the built commands, unless `PMC_TEST_COMMANDS` names another.
pub fn commands_folder() -> PathBuf {
    if let Some(folder) = std::env::var_os("PMC_TEST_COMMANDS") {
        return folder.into();
    }
    let test_program = std::env::current_exe().unwrap();
    test_program.ancestors().nth(2).unwrap().to_owned()
}

/// The root of the checkout.
pub fn project() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap().to_owned()
}

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// `program`, set to run here with the built commands first on PATH, and alike however the tests were started.
    pub fn command(&self, program: &str) -> Command {
        let path = format!("{}:{}", commands_folder().display(), std::env::var("PATH").unwrap());
        let mut command = Command::new(program);
        command.env_clear().stdin(Stdio::null());
        command.envs(INHERITED_VARIABLES.into_iter().filter_map(|name| Some((name, std::env::var_os(name)?))));
        reset_inherited_state(&mut command);
        command.current_dir(self.0.path()).env("PATH", path).env("TESTDATA", project().join("testdata"));
        command
    }

    /// Runs a shell command line.
    pub fn sh(&self, line: &str) -> Outcome {
        self.sh_with_input(line, "")
    }

    pub fn sh_with_input(&self, line: &str, input: &str) -> Outcome {
        let mut shell = self.command("sh");
        shell.args(["-c", line]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = shell.spawn().unwrap();
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        let output = child.wait_with_output().unwrap();
        Outcome {
            status: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8_lossy(&output.stdout).into_owned(),
            stderr: String::from_utf8_lossy(&output.stderr).into_owned(),
        }
    }

    /// The trimmed standard output of a command line that must succeed.
    #[track_caller]
    pub fn ok(&self, line: &str) -> String {
        let outcome = self.sh(line);
        assert_eq!(outcome.status, 0, "{line}\n{}{}", outcome.stdout, outcome.stderr);
        outcome.stdout.trim_end().to_owned()
    }

    /// The standard error of a command line that must end with `status` and print no result.
    #[track_caller]
    pub fn fails(&self, line: &str, status: i32) -> String {
        let outcome = self.sh(line);
        assert_eq!((outcome.status, outcome.stdout.as_str()), (status, ""), "{line}\n{}", outcome.stderr);
        outcome.stderr
    }
}

/// `nohup` leaves SIGHUP ignored, a shell does so with SIGINT in a background job, and both that and blocked signals
/// survive `exec`.
#[allow(unsafe_code)]
fn reset_inherited_state(command: &mut Command) {
    // SAFETY: default actions run no code of this program, `sigset_t` is plain data, and the calls between fork and
    // exec are all async-signal-safe.
    unsafe {
        // This process has to wait for the command.
        libc::signal(libc::SIGCHLD, libc::SIG_DFL);
        command.pre_exec(|| {
            for signal in SIGNALS {
                libc::signal(signal, libc::SIG_DFL);
            }
            let mut none: libc::sigset_t = std::mem::zeroed();
            libc::sigemptyset(&mut none);
            libc::sigprocmask(libc::SIG_SETMASK, &none, std::ptr::null_mut());
            libc::umask(0o022);
            Ok(())
        });
    }
}

/// Waits for a state that is sure to come. The bound only keeps a failure from hanging.
#[track_caller]
pub fn wait_until(is_reached: impl Fn() -> bool) {
    for _ in 0..6000 {
        if is_reached() {
            return;
        }
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    panic!("that state never came");
}
