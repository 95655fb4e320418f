//! The one error type of the toolchain, and the warnings that readers collect on the way.

use std::fmt;
use std::io;
use std::path::Path;

/// The result of anything that may meet bad input or a limit.
pub type Result<T> = std::result::Result<T, Error>;

/// What went wrong, as far as an exit status tells.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad input, or a failed read or write.
    Input,
    /// A command line that makes no sense.
    Usage,
    /// A stated limit was reached; the input may well be valid.
    Limit,
    /// The reader of our output went away, which is no fault.
    ClosedPipe,
}

/// A message for the user that names the file, the line and the cause wherever they are known.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    /// Bad input.
    pub fn input(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    /// A wrong command line.
    pub fn usage(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Usage, message)
    }

    /// A limit reached.
    pub fn limit(message: impl fmt::Display) -> Self {
        Self::new(ErrorKind::Limit, message)
    }

    /// A failed read or write of `path`.
    pub fn io(path: impl AsRef<Path>, cause: &io::Error) -> Self {
        let kind = match cause.kind() {
            io::ErrorKind::BrokenPipe => ErrorKind::ClosedPipe,
            io::ErrorKind::OutOfMemory => ErrorKind::Limit,
            _ => ErrorKind::Input,
        };
        Self::new(kind, format_args!("{}: {cause}", path.as_ref().display()))
    }

    fn new(kind: ErrorKind, message: impl fmt::Display) -> Self {
        let message = message.to_string();
        Self { kind, message }
    }

    /// The same error, with `place` (a file, or a position in one) in front.
    pub fn at(self, place: impl fmt::Display) -> Self {
        Self::new(self.kind, format_args!("{place}: {}", self.message))
    }

    /// The same error, with one more line of explanation.
    pub fn note(self, note: impl fmt::Display) -> Self {
        Self::new(self.kind, format_args!("{}\n{note}", self.message))
    }

    /// The same error, with `to` for each `from` in its message.
    #[doc(hidden)]
    pub fn replacing(self, from: &str, to: &str) -> Self {
        Self::new(self.kind, self.message.replace(from, to))
    }

    /// The kind of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Remarks on input that was accepted all the same. The caller decides where they go.
#[derive(Clone, Debug, Default)]
pub struct Warnings(Vec<String>);

impl Warnings {
    /// Records one warning.
    pub fn push(&mut self, message: impl fmt::Display) {
        self.0.push(message.to_string());
    }

    /// The warnings in the order they arose.
    pub fn messages(&self) -> &[String] {
        &self.0
    }
}
