//! The right-hand side of a renaming: text, `\1` to `\9` for groups, and `&` for the whole match.

use super::{Groups, Regex};
use crate::{Error, Result};

#[derive(Clone, Debug)]
pub(crate) struct Replacement(Vec<Piece>);

#[derive(Clone, Copy, Debug)]
enum Piece {
    Char(char),
    Group(usize),
}

impl Replacement {
    /// Reads `text` as the replacement for matches of `regex`.
    pub(crate) fn new(text: &str, regex: &Regex) -> Result<Self> {
        let mut pieces = Vec::new();
        let mut chars = text.chars().peekable();
        while let Some(c) = chars.next() {
            let escaped = chars.next_if(|&next| c == '\\' && r"123456789&\.*[]^$".contains(next));
            pieces.push(match escaped {
                Some(digit @ '1'..='9') => {
                    let group = digit as usize - '0' as usize;
                    if group > regex.group_count {
                        let pattern = super::describe(&regex.pattern);
                        return Err(Error::input(format_args!(r"`\{digit}` names no `\(...\)` group of {pattern}")));
                    }
                    Piece::Group(group)
                }
                Some(special) => Piece::Char(special),
                None if c == '&' => Piece::Group(0),
                None => Piece::Char(c),
            });
        }
        Ok(Self(pieces))
    }

    pub(super) fn expand(&self, text: &str, groups: &Groups) -> String {
        let mut expanded = String::new();
        for &piece in &self.0 {
            match piece {
                Piece::Char(c) => expanded.push(c),
                Piece::Group(group) => expanded.extend(groups.get(group).and_then(|range| text.get(range))),
            }
        }
        expanded
    }
}
