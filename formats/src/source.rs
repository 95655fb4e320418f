//! Text files as people save them, and positions in them for messages.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::{Error, Result};

/// How many characters of a line an excerpt shows on each side of the position.
const EXCERPT_REACH: usize = 60;
/// The distance between the offsets whose positions are kept.
const LANDMARK_BYTES: usize = 512;

/// The decoded text of one file.
#[derive(Clone, Debug)]
pub struct Source {
    path: PathBuf,
    text: String,
    /// The position of every offset that is a multiple of [`LANDMARK_BYTES`], so that many positions take linear time.
    landmarks: OnceLock<Vec<Position>>,
}

#[derive(Clone, Copy, Debug)]
struct Position {
    line: usize,
    column: usize,
}

impl Position {
    const START: Self = Self { line: 1, column: 1 };

    /// The position behind `bytes` of UTF-8, which may begin or end within a character.
    fn after(self, bytes: &[u8]) -> Self {
        let characters = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0b1100_0000 != 0b1000_0000).count();
        let line = self.line + memchr::memchr_iter(b'\n', bytes).count();
        match memchr::memrchr(b'\n', bytes) {
            Some(line_end) => Self { line, column: 1 + characters(&bytes[line_end + 1..]) },
            None => Self { line, column: self.column + characters(bytes) },
        }
    }
}

impl Source {
    /// Text that is already decoded; `path` names it in messages.
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Self {
        let (path, text) = (path.into(), text.into());
        Self { path, text, landmarks: OnceLock::new() }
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

    /// `FILE:LINE:COLUMN` of a byte offset.
    pub fn position(&self, offset: usize) -> String {
        let landmarks = self.landmarks.get_or_init(|| {
            let mut landmarks = vec![Position::START];
            for stretch in self.text.as_bytes().chunks_exact(LANDMARK_BYTES) {
                landmarks.push(landmarks[landmarks.len() - 1].after(stretch));
            }
            landmarks
        });
        let before = self.split_at(offset).0.as_bytes();
        let nearest = before.len() / LANDMARK_BYTES;
        let Position { line, column } = landmarks[nearest].after(&before[nearest * LANDMARK_BYTES..]);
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

#[cfg(test)]
mod tests {
    use super::Source;

    #[test]
    fn a_position_is_what_counting_from_the_start_gives() {
        let mut random = fastrand::Rng::with_seed(0);
        let character = |_| if random.u16(..300) == 0 { '\n' } else { ['a', 'é', '□'][random.usize(..3)] };
        let source = Source::new("f", (0..3_000).map(character).collect::<String>());
        let (mut line, mut column) = (1, 1);
        for (offset, character) in source.text().char_indices() {
            assert_eq!(source.position(offset), format!("f:{line}:{column}"));
            (line, column) = if character == '\n' { (line + 1, 1) } else { (line, column + 1) };
        }
    }
}
