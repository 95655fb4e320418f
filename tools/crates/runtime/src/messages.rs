//! What a command says: results on standard output, and all else on standard error behind its name.

use std::cell::RefCell;
use std::fmt::Display;
use std::io::Write;
use std::sync::OnceLock;

use pmc_formats::{Error, ErrorKind, Result, Warnings};

use super::folder::{Folder, Note};
use super::status_line;

struct Speaker {
    name: String,
    is_quiet: bool,
}

static SPEAKER: OnceLock<Speaker> = OnceLock::new();

thread_local! {
    static NOTED_IN: RefCell<Option<Folder>> = const { RefCell::new(None) };
}

/// What this thread says during `work` is also noted in `folder`. So is what the commands say that run in that folder.
pub fn noting_messages<T>(folder: &Folder, work: impl FnOnce() -> T) -> T {
    let _ = std::fs::File::options().append(true).create(true).open(folder.note_file(Note::Messages));
    let before = NOTED_IN.replace(Some(folder.clone()));
    let outcome = work();
    NOTED_IN.set(before);
    outcome
}

/// Sets the name in front of the messages, and whether warnings are left out. In a run of the driver, every
/// command speaks as `pmc`.
pub fn introduce(name: &str, is_quiet: bool) {
    let name = if Folder::of_run().is_some() { "pmc" } else { name };
    SPEAKER.get_or_init(|| Speaker { name: name.to_owned(), is_quiet });
}

/// The name in front of the messages.
pub fn own_name() -> &'static str {
    SPEAKER.get().map_or("pmc", |speaker| &speaker.name)
}

pub fn is_quiet() -> bool {
    SPEAKER.get().is_some_and(|speaker| speaker.is_quiet)
}

/// Messages quote labels and file names, which must not steer the terminal.
pub fn masked(message: impl Display) -> String {
    message.to_string().replace(|c: char| c.is_control() && c != '\n' && c != '\t', "\u{fffd}")
}

pub fn say(message: impl Display) {
    note(&message);
    write_line(format_args!("{}: {message}", own_name()));
}

fn note(message: &impl Display) {
    let of_run = || Folder::of_run().filter(|folder| folder.has(Note::Messages)).cloned();
    if let Some(folder) = NOTED_IN.try_with(|folder| folder.borrow().clone()).ok().flatten().or_else(of_run) {
        let _ = folder.add(Note::Messages, &masked(message));
    }
}

/// A line on standard error, without the name.
pub fn say_bare(line: impl Display) {
    note(&line);
    write_line(line);
}

/// It goes in one piece, so the lines of several processes do not mingle.
fn write_line(line: impl Display) {
    status_line::clear();
    // With standard error gone there is nobody left to tell.
    let _ = std::io::stderr().write_all(masked(format_args!("{line}\n")).as_bytes());
}

pub fn warn(message: impl Display) {
    if !is_quiet() {
        say(format_args!("warning: {message}"));
    }
}

/// Runs a reader and shows its warnings, whether or not it succeeds.
pub fn with_warnings<T>(read: impl FnOnce(&mut Warnings) -> Result<T>) -> Result<T> {
    let mut warnings = Warnings::default();
    let outcome = read(&mut warnings);
    warnings.messages().iter().for_each(warn);
    outcome
}

/// Writes one line to standard output. A reader that has gone is no failure.
pub fn print_line(line: impl Display) -> Result<()> {
    status_line::clear_unless_in_a_run();
    unless_closed(writeln!(std::io::stdout(), "{line}").map_err(|cause| Error::io("standard output", &cause)))
}

/// The outcome of a write, unless it only says that the reader has gone. The command's other outputs are still due.
pub fn unless_closed(outcome: Result<()>) -> Result<()> {
    outcome.or_else(|error| if error.kind() == ErrorKind::ClosedPipe { Ok(()) } else { Err(error) })
}

/// `TRUE`, `FALSE`, or `UNKNOWN` for no verdict.
pub fn verdict_text(verdict: Option<bool>) -> &'static str {
    match verdict {
        Some(true) => "TRUE",
        Some(false) => "FALSE",
        None => "UNKNOWN",
    }
}
