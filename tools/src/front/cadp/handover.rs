//! Handing a call on to the next tool of its name on PATH, and the log of who has served each call.

use std::ffi::OsString;
use std::fs::OpenOptions;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use itertools::Itertools;
use pmc_formats::{Error, Result, graph};

use crate::runtime;

const FOR_ALL: &str = "PMC_CADP_ALWAYS";
const LOG: &str = "PMC_CADP_LOG";
/// The digest of a call that was handed on, and how many tools it has been offered to. One of them may be a wrapper
/// around our link, and the call must not go round for ever.
const PASSED: &str = "PMC_CADP_PASSED";

fn variable(name: &str) -> Option<OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

pub fn is_wanted_for_all() -> bool {
    variable(FOR_ALL).is_some_and(|value| value != "0")
}

pub struct Call<'a> {
    name: &'a str,
    arguments: &'a [OsString],
    /// The next tool, and its value of [`PASSED`].
    successor: Option<(PathBuf, String)>,
}

impl<'a> Call<'a> {
    pub fn new(name: &'a str, arguments: &'a [OsString]) -> Self {
        let digest = format!("{:x}:", BuildHasherDefault::<DefaultHasher>::default().hash_one((name, arguments)));
        let passed =
            variable(PASSED).and_then(|value| value.to_str()?.strip_prefix(&digest)?.parse().ok()).unwrap_or(0);
        let successor = graph::cadp_tools(name).into_iter().nth(passed);
        Self { name, arguments, successor: successor.map(|tool| (tool, format!("{digest}{}", passed + 1))) }
    }

    pub fn has_successor(&self) -> bool {
        self.successor.is_some()
    }

    /// This process becomes the next tool, so streams, signals and the exit status are that tool's own. Returns only if
    /// there is none, or it cannot be started.
    pub fn hand_on_if_possible(&self, reason: &str) -> Result<()> {
        let Some((tool, passed)) = &self.successor else { return Ok(()) };
        self.log(&tool.to_string_lossy(), reason);
        runtime::wipe_line();
        Err(Error::io(tool, &Command::new(tool).args(self.arguments).env(PASSED, passed).exec()))
    }

    /// Serving the call ourselves would spoil the comparison that the user is making.
    pub fn hand_on_as_asked(&self) -> Result<()> {
        self.hand_on_if_possible(FOR_ALL)?;
        Err(Error::input(format_args!("{FOR_ALL} is set, but there is no other {} on PATH", self.name)))
    }

    pub fn log_as_ours(&self, reason: &str) {
        self.log("pmc", reason);
    }

    /// One write to a file that is open for appending, so the lines of calls side by side stay whole.
    fn log(&self, server: &str, reason: &str) {
        let Some(path) = variable(LOG) else { return };
        let words = self.arguments.iter().map(|word| word.to_string_lossy());
        let call = std::iter::once(self.name.into()).chain(words).join(" ");
        let fields = [server, &call, reason.lines().next().unwrap_or_default()];
        let line = fields.map(|field| field.replace(char::is_control, " ")).join("\t") + "\n";
        let file = OpenOptions::new().append(true).create(true).open(&path);
        if let Err(cause) = file.and_then(|mut file| file.write_all(line.as_bytes())) {
            runtime::warn(Error::io(path, &cause).at(LOG));
        }
    }
}
