//! Cuts the text of one EXP file into tokens.

use std::borrow::Cow;
use std::fmt::{self, Write};

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_until, take_while, take_while1};
use nom::character::complete::{char, digit1, satisfy, space0};
use nom::combinator::{not, opt, recognize};
use nom::multi::{many0_count, many1};
use nom::sequence::preceded;
use nom::{IResult, Parser};

use super::{Language, NAME_COMMENT, Place};
use crate::{Error, LabelTable, Result, Source};

#[rustfmt::skip]
const KEYWORDS: [&str; 24] = [
    "all", "behavior", "behaviour", "but", "ccs", "comm", "csp", "cut", "elotos", "end", "gate", "hide", "in", "label",
    "lotos", "mcrl", "multiple", "par", "partial", "prio", "rename", "single", "total", "using",
];
/// Longer ones first. The parser puts `|[`, `[[` and their like together, since `P [a/b]|Q` has no `]|`.
const SIGNS: [&str; 18] =
    [",", "->", "*", "|||", "||", "|", "(", ")", "<-", ">", "#", "=", "/", "\\", "[", "]", "{", "}"];
/// The letter after a backslash, and what the two stand for. EXP does not decode `\n`; the last pair is our own.
#[rustfmt::skip]
const ESCAPES: [(char, char); 11] = [
    ('"', '"'), ('\\', '\\'), ('\'', '\''), ('?', '?'), ('a', '\x07'), ('b', '\x08'), ('f', '\x0c'), ('r', '\r'),
    ('t', '\t'), ('v', '\x0b'), ('\n', '\n'),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A keyword or a sign.
    Fixed(&'static str),
    /// An identifier or a string, by its number.
    Word(u32),
    /// An unquoted name with an extension.
    File(u32),
    /// The string of a [`NAME_COMMENT`].
    Name(u32),
    Number(u32),
    /// So many `_` with their separators. A table of vectors is mostly these, so a whole run is one token.
    Idle(u32),
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub(super) kind: Kind,
    pub(super) place: Place,
}

type Lexed<'a, T> = IResult<&'a str, T, ()>;

/// The tokens of `source`, which has number `number` in its composition. Name comments that make no token are added to
/// `idle_names`.
pub(super) fn tokenise(
    source: &Source,
    number: u32,
    words: &mut LabelTable,
    idle_names: &mut Vec<Place>,
) -> Result<Vec<Token>> {
    let text = source.text();
    if u32::try_from(text.len()).is_err() {
        return Err(Error::limit("an EXP file may hold at most 4 GB").at(source.path().display()));
    }
    let mut tokens = Vec::new();
    let place_of = |rest: &str| Place { source: number, offset: (text.len() - rest.len()) as u32 };
    let mut rest = text;
    loop {
        rest = skip_layout(rest, |comment| idle_names.push(place_of(comment)));
        if rest.is_empty() {
            return Ok(tokens);
        }
        let place = place_of(rest);
        let (after, kind) = token(rest, words).map_err(|_| source.error(place.offset as usize, complaint(rest)))?;
        tokens.push(Token { kind, place });
        rest = after;
        if let Kind::Word(_) | Kind::File(_) = kind
            && let comment = rest.trim_start_matches([' ', '\t'])
            && comment.starts_with(NAME_COMMENT)
        {
            match (tag(NAME_COMMENT), space0, string, space0).parse(comment) {
                Ok((after, (_, _, name, _))) if after.is_empty() || after.starts_with(['\n', '\r']) => {
                    tokens.push(Token { kind: Kind::Name(words.intern(&name)), place: place_of(comment) });
                    rest = after;
                }
                _ => {
                    idle_names.push(place_of(comment));
                    rest = comment.trim_start_matches(|c| c != '\n' && c != '\r');
                }
            }
        }
    }
}

/// Whether `text` begins with a header, such as `elotos behaviour`.
pub(super) fn begins_with_header(text: &str) -> bool {
    let first = skip_layout(text, |_| {});
    let Some(Ok((_, Kind::Fixed(word)))) = (!first.is_empty()).then(|| token(first, &mut LabelTable::default())) else {
        return false;
    };
    matches!(word, "behaviour" | "behavior") || Language::ALL.iter().any(|language| language.keyword() == word)
}

/// The strings of each line of `text` that is `comment` and then nothing but strings.
pub(super) fn strings_behind<'a>(text: &'a str, comment: &'a str) -> impl Iterator<Item = Vec<Cow<'a, str>>> {
    let starts = text.match_indices(comment).filter(|&(at, _)| at == 0 || text[..at].ends_with(['\n', '\r']));
    starts.filter_map(|(at, _)| {
        let (rest, strings) = many1(preceded(space0, string)).parse(&text[at + comment.len()..]).ok()?;
        rest.trim_start_matches([' ', '\t']).chars().next().is_none_or(|c| c == '\n' || c == '\r').then_some(strings)
    })
}

fn complaint(rest: &str) -> String {
    match rest.chars().next().unwrap_or_default() {
        '"' => "this string is not closed on its line".to_owned(),
        '(' => "this comment is never closed".to_owned(),
        other => format!("unexpected {other:?}; a label or file name that is not an identifier needs double quotes"),
    }
}

/// Tells `note_name` the text from each comment that looks like a name comment. One without a quote is taken for prose.
fn skip_layout<'a>(input: &'a str, mut note_name: impl FnMut(&'a str)) -> &'a str {
    let input = input.trim_ascii_start();
    if input.starts_with(|c: char| c.is_ascii_graphic()) && !input.starts_with("--") && !input.starts_with("(*") {
        return input;
    }
    // Editors leave a byte-order mark inside files that were joined, and DOS a control-Z at the end.
    let blanks = take_while1(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\x1a');
    let line_comment = preceded(tag("--"), take_till(|c| c == '\n' || c == '\r'));
    let block_comment = recognize((tag("(*"), take_until("*)"), tag("*)")));
    let mut layout = alt((blanks, line_comment, block_comment));
    let mut rest = input;
    while let Lexed::Ok((after, _)) = layout.parse(rest) {
        if rest.strip_prefix(NAME_COMMENT).is_some_and(|name| name.trim_start_matches([' ', '\t']).starts_with('"')) {
            note_name(rest);
        }
        rest = after;
    }
    rest
}

fn token<'a>(input: &'a str, words: &mut LabelTable) -> Lexed<'a, Kind> {
    match input.as_bytes()[0] {
        b'"' => string.map(|text| Kind::Word(words.intern(&text))).parse(input),
        b'_' => idle_entries(input),
        b'0'..=b'9' => digit1.map(|digits: &str| Kind::Number(digits.parse().unwrap_or(u32::MAX))).parse(input),
        b'A'..=b'Z' | b'a'..=b'z' => {
            let (rest, name) = take_while(is_in_identifier).parse(input)?;
            let (rest, extensions) = many0_count((char('.'), take_while1(is_in_identifier))).parse(rest)?;
            let candidates = if name.as_bytes()[0].is_ascii_lowercase() { &KEYWORDS[..] } else { &[] };
            let kind = match candidates.iter().find(|&&keyword| keyword == name) {
                _ if extensions > 0 => Kind::File(words.intern(&input[..input.len() - rest.len()])),
                Some(keyword) => Kind::Fixed(keyword),
                None => Kind::Word(words.intern(name)),
            };
            Ok((rest, kind))
        }
        _ => {
            not(tag("(*")).parse(input)?;
            let fits = |sign: &&&str| sign.as_bytes()[0] == input.as_bytes()[0] && input.starts_with(**sign);
            let sign = SIGNS.iter().find(fits).ok_or(nom::Err::Error(()))?;
            Ok((&input[sign.len()..], Kind::Fixed(sign)))
        }
    }
}

fn is_in_identifier(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_'
}

fn idle_entries(input: &str) -> Lexed<'_, Kind> {
    let blanks = || take_while(|c| c == ' ' || c == '\t');
    let another = alt((tag(" * _"), recognize((blanks(), alt((tag("*"), tag("||"))), blanks(), char('_')))));
    let (rest, (_, more, ())) = (char('_'), many0_count(another), not(satisfy(is_in_identifier))).parse(input)?;
    Ok((rest, Kind::Idle(more as u32 + 1)))
}

fn string(input: &str) -> Lexed<'_, Cow<'_, str>> {
    let plain = || take_till(|c| matches!(c, '"' | '\\' | '\n'));
    let (mut rest, start) = preceded(char('"'), plain()).parse(input)?;
    let mut text = Cow::Borrowed(start);
    while let (after, Some(_)) = opt(char('\\')).parse(rest)? {
        let escape = ESCAPES.iter().find(|&&(letter, _)| after.starts_with(letter));
        let (after, more) = plain().parse(&after[usize::from(escape.is_some())..])?;
        text.to_mut().push(escape.map_or('\\', |&(_, meaning)| meaning));
        text.to_mut().push_str(more);
        rest = after;
    }
    let (rest, _) = char('"').parse(rest)?;
    Ok((rest, text))
}

/// Displays a text as the EXP string that reads back as exactly that text.
#[derive(Clone, Copy, Debug)]
pub struct Quoted<'a>(pub &'a str);

impl fmt::Display for Quoted<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_char('"')?;
        let mut rest = self.0;
        while let Some(at) = rest.find(|c: char| c == '"' || c == '\\' || c.is_ascii_control()) {
            let special = char::from(rest.as_bytes()[at]);
            match ESCAPES.iter().find(|&&(_, meaning)| meaning == special) {
                Some((letter, _)) => write!(out, "{}\\{letter}", &rest[..at])?,
                None => out.write_str(&rest[..=at])?,
            }
            rest = &rest[at + 1..];
        }
        out.write_str(rest)?;
        out.write_char('"')
    }
}
