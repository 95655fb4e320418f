//! Text files as people save them, and positions in them for messages.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// How many characters of a line an excerpt shows on each side of the position.
const EXCERPT_REACH: usize = 60;

/// The decoded text of one file.
#[derive(Clone, Debug)]
pub struct Source {
    path: PathBuf,
    text: String,
}

impl Source {
    /// Text that is already decoded; `path` names it in messages.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        let (path, text) = (path.into(), text.into());
        Self { path, text }
    }

    /// Reads and decodes the file at `path`.
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|cause| Error::io(path, &cause))?;
        Self::decode(path, &bytes)
    }

    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark. A line that is not UTF-8 is Latin-1.
    pub fn decode(path: &Path, bytes: &[u8]) -> Result<Self> {
        let text = match bytes {
            [0xEF, 0xBB, 0xBF, rest @ ..] => Some(decode_lines(rest)),
            [0xFF, 0xFE, rest @ ..] | rest @ [1..=255, 0, ..] => decode_utf16(rest, u16::from_le_bytes),
            [0xFE, 0xFF, rest @ ..] | rest @ [0, 1..=255, ..] => decode_utf16(rest, u16::from_be_bytes),
            _ => Some(decode_lines(bytes)),
        };
        let text = text
            .ok_or_else(|| Error::input("this is not text, or it is UTF-16 that was cut short").at(path.display()))?;
        Ok(Self::new(path, text))
    }

    /// As [`Source::decode`], without a copy of plain UTF-8.
    pub(crate) fn from_bytes(path: &Path, bytes: Vec<u8>) -> Result<Self> {
        if !bytes.iter().take(2).all(|&byte| byte != 0 && byte.is_ascii()) {
            return Self::decode(path, &bytes);
        }
        String::from_utf8(bytes)
            .map_or_else(|mixed| Self::decode(path, mixed.as_bytes()), |text| Ok(Self::new(path, text)))
    }

    /// The name of the file.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The whole text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// `FILE:LINE:COLUMN` of a byte offset. Takes time linear in the offset.
    pub fn position(&self, offset: usize) -> String {
        let before = self.split_at(offset).0;
        let line = 1 + memchr::memchr_iter(b'\n', before.as_bytes()).count();
        let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
        format!("{}:{line}:{column}", self.path.display())
    }

    /// Two lines: the text around a byte offset, and a caret under it.
    pub fn excerpt(&self, offset: usize) -> String {
        fn shown(side: impl Iterator<Item = char>) -> Vec<char> {
            let line = side.take_while(|&c| c != '\n').take(EXCERPT_REACH);
            line.map(|c| if c.is_control() { ' ' } else { c }).collect()
        }
        let (before, after) = self.split_at(offset);
        let (left, right) = (shown(before.chars().rev()), shown(after.chars()));
        let line: String = left.iter().rev().chain(&right).collect();
        format!("  | {}\n  | {}^", line.trim_end(), " ".repeat(left.len()))
    }

    /// An input error at a byte offset, with its position and excerpt.
    pub fn error(&self, offset: usize, cause: impl fmt::Display) -> Error {
        self.locate(offset, Error::input(cause))
    }

    /// Any error, with the position and excerpt of a byte offset.
    pub fn locate(&self, offset: usize, error: Error) -> Error {
        error.at(self.position(offset)).note(self.excerpt(offset))
    }

    fn split_at(&self, offset: usize) -> (&str, &str) {
        let mut offset = offset.min(self.text.len());
        while !self.text.is_char_boundary(offset) {
            offset -= 1;
        }
        self.text.split_at(offset)
    }
}

/// Line by line, so that one Latin-1 comment does not garble the UTF-8 labels around it.
fn decode_lines(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for line in bytes.split_inclusive(|&byte| byte == b'\n') {
        match std::str::from_utf8(line) {
            Ok(line) => text.push_str(line),
            Err(_) => text.extend(line.iter().copied().map(char::from)),
        }
    }
    text
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (pairs, odd) = bytes.as_chunks::<2>();
    let units = pairs.iter().copied().map(unit);
    let text = char::decode_utf16(units).collect::<std::result::Result<_, _>>();
    text.ok().filter(|_| odd.is_empty())
}
