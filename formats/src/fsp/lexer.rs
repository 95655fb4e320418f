//! The words of FSP. Keywords are identifiers here, and the parser knows them by their place.

use std::fmt;

use crate::{Result, Source};

/// Each comes before those that it begins with.
const SYMBOLS: [&str; 42] = [
    "<->", "->", "||", "&&", "==", "!=", "<=", ">=", "<<", ">>", "<>", "[]", "::", "..", "(", ")", "[", "]", "{", "}",
    "<", ">", "=", "+", "-", "*", "/", "%", "&", "|", "^", "!", "~", ":", ";", ",", ".", "\\", "@", "#", "'", "?",
];
/// Some editors of DOS end a file with it.
const END_OF_FILE_MARK: char = '\u{1A}';

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Word<'a> {
    /// It begins with a capital.
    Name(&'a str),
    Identifier(&'a str),
    Number(i32),
    Text(&'a str),
    Symbol(&'static str),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token<'a> {
    pub word: Word<'a>,
    pub place: usize,
}

impl fmt::Display for Word<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(text) | Self::Identifier(text) => write!(out, "`{text:.60}`"),
            Self::Symbol(text) => write!(out, "`{text}`"),
            Self::Number(number) => write!(out, "`{number}`"),
            Self::Text(_) => write!(out, "a string"),
            Self::End => write!(out, "the end of the file"),
        }
    }
}

/// The last one is [`Word::End`].
pub(super) fn tokens(source: &Source) -> Result<Vec<Token<'_>>> {
    let (text, mut tokens, mut place) = (source.text(), Vec::new(), 0);
    while let Some(first) = text[place..].chars().next() {
        let rest = &text[place..];
        let fault = |cause: String| source.error(place, cause);
        place += if first.is_whitespace() || first == END_OF_FILE_MARK {
            first.len_utf8()
        } else if rest.starts_with("//") {
            rest.find(['\n', '\r']).unwrap_or(rest.len())
        } else if let Some(comment) = rest.strip_prefix("/*") {
            comment.find("*/").ok_or_else(|| fault("this comment is never closed".to_owned()))? + "/**/".len()
        } else {
            let (word, length) = word(rest, first).map_err(fault)?;
            tokens.push(Token { word, place });
            length
        };
    }
    tokens.push(Token { word: Word::End, place: text.trim_end().len() });
    Ok(tokens)
}

/// The word at the start of `rest`, and its length.
fn word(rest: &str, first: char) -> std::result::Result<(Word<'_>, usize), String> {
    let letters = &rest[..rest.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(rest.len())];
    if first.is_ascii_digit() {
        return Ok((Word::Number(number(letters)?), letters.len()));
    }
    if !letters.is_empty() {
        return Ok((if first.is_uppercase() { Word::Name(letters) } else { Word::Identifier(letters) }, letters.len()));
    }
    if let Some(quoted) = rest.strip_prefix('"') {
        let end = quoted.find(['"', '\n']).filter(|&end| quoted[end..].starts_with('"'));
        let end = end.ok_or("this string is not closed on its line")?;
        return Ok((Word::Text(&quoted[..end]), end + 2));
    }
    match SYMBOLS.into_iter().find(|symbol| rest.starts_with(symbol)) {
        Some("?") => Err("`?` marks a maybe transition of MTSA, which is another dialect than LTSA's FSP".to_owned()),
        Some(symbol) => Ok((Word::Symbol(symbol), symbol.len())),
        None => Err(format!("the character {first:?} (U+{:04X}) has no meaning in FSP", u32::from(first))),
    }
}

/// As in C.
fn number(text: &str) -> std::result::Result<i32, String> {
    let (digits, radix) = match text.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&text[2..], 16),
        [b'0', _, ..] => (&text[1..], 8),
        _ => (text, 10),
    };
    i32::from_str_radix(digits, radix).map_err(|_| format!("`{text:.60}` is no number of 32 bits in base {radix}"))
}
