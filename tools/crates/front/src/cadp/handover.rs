//! Handing a call on to the next tool of its name on PATH, and the log of who has served each call.

use std::ffi::OsString;
use std::fs::OpenOptions;
use std::io::Write;
use std::os::fd::OwnedFd;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

use itertools::Itertools;
use pmc_formats::{Error, Result, graph};
use pmc_runtime as runtime;

use super::streams;
use super::trail::{self, Trail};

const FOR_ALL: &str = "PMC_CADP_ALWAYS";
const LOG: &str = "PMC_CADP_LOG";
/// The one option that is ours and not CADP's. It may stand anywhere.
const HIDDEN_OPTION: &str = "--hidden";

fn variable(name: &str) -> Option<OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

pub fn is_wanted_for_all() -> bool {
    variable(FOR_ALL).is_some_and(|value| value != "0")
}

pub struct Call<'a> {
    name: &'a str,
    /// As they were given.
    arguments: &'a [OsString],
    /// The arguments without [`HIDDEN_OPTION`].
    pub words: Vec<OsString>,
    /// The value of that option.
    pub hidden: Option<&'a str>,
    trail: Trail,
    successor: Option<PathBuf>,
    /// A tool has had this call already, and has passed it back to us.
    pub has_come_back: bool,
    has_kept_input: bool,
}

/// The next tool, ready to take the place of this process.
pub struct Handover {
    command: Command,
    _trail: Option<OwnedFd>,
}

impl Handover {
    /// This process becomes the next tool, so streams, signals and the exit status are that tool's own. Returns only if
    /// the tool cannot be started.
    pub fn exec(mut self) -> Error {
        runtime::wipe_line();
        let cause = self.command.exec();
        Error::io(self.command.get_program(), &cause)
    }
}

impl<'a> Call<'a> {
    pub fn new(name: &'a str, arguments: &'a [OsString]) -> Result<Self> {
        let (words, hidden) = without_hidden_option(arguments);
        let (trail, tools) = (Trail::inherited(), graph::cadp_tools(name));
        let successor = tools.iter().find(|tool| !trail.rules_out(tool, &words)).cloned();
        let has_come_back = successor.as_ref() != tools.first();
        let has_kept_input = successor.is_some() && streams::name_standard_input(arguments);
        if has_kept_input {
            streams::keep_standard_input().map_err(|cause| Error::io("standard input", &cause))?;
        }
        Ok(Self { name, arguments, words, hidden, trail, successor, has_come_back, has_kept_input })
    }

    pub fn has_successor(&self) -> bool {
        self.successor.is_some()
    }

    /// Whether the next tool could still take the call after we have read its inputs.
    pub fn can_be_repeated(&self) -> bool {
        self.has_successor() && !streams::name_a_pipe(self.arguments)
    }

    /// `None` if there is no next tool.
    pub fn hand_on(&self, reason: &str) -> Result<Option<Handover>> {
        let Some(tool) = &self.successor else { return Ok(None) };
        if self.has_kept_input {
            streams::rewind_standard_input().map_err(|cause| Error::io("standard input", &cause))?;
        }
        if let Some(label) = self.hidden {
            runtime::warn(format_args!(
                "{HIDDEN_OPTION} {label} is not passed to {}, since CADP lacks it",
                tool.display()
            ));
        }
        self.log(&tool.to_string_lossy(), reason);
        let trail = self.trail.leading_to(tool, &self.words);
        let mut command = Command::new(tool);
        command.args(&self.words).env(trail::VARIABLE, trail.text());
        // Without room for a temporary file, the variable alone must do.
        Ok(Some(Handover { command, _trail: trail.put_on_descriptor().ok() }))
    }

    /// Serving the call ourselves would spoil the comparison that the user is making.
    pub fn hand_on_as_asked(&self) -> Result<Handover> {
        let alone = || Error::input(format_args!("{FOR_ALL} is set, but there is no other {} on PATH", self.name));
        self.hand_on(FOR_ALL)?.ok_or_else(alone)
    }

    /// Our `bcg_io` converts through the next one. While the descriptor is held, any call that this one passes back to
    /// us is known to have come back.
    pub fn note_use_of_successor(&self) -> Option<OwnedFd> {
        self.trail.leading_to(self.successor.as_ref()?, &[]).put_on_descriptor().ok()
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

/// The other arguments, and the last value of the option. Wrappers may have given it more than once.
fn without_hidden_option(arguments: &[OsString]) -> (Vec<OsString>, Option<&str>) {
    let (mut others, mut hidden, mut rest) = (Vec::new(), None, arguments);
    while let Some(word) = rest.split_off_first() {
        match rest.first().and_then(|value| value.to_str()) {
            Some(label) if word == HIDDEN_OPTION => (hidden, rest) = (Some(label), &rest[1..]),
            _ => others.push(word.clone()),
        }
    }
    (others, hidden)
}
