//! Cuts MCL text into tokens. Keywords are plain words here, because macros treat them as such.

use nom::branch::alt;
use nom::bytes::complete::{tag, tag_no_case, take_till1, take_until, take_while};
use nom::character::complete::{anychar, char, digit0, digit1, hex_digit1, multispace1, none_of, one_of, satisfy};
use nom::combinator::{not, opt, recognize, value};
use nom::multi::many0_count;
use nom::{IResult, Parser};

use super::{Sources, Span};
use crate::{Error, Result};

/// The most tokens in a file, and the most that macro calls may produce in all.
pub(super) const MAX_TOKENS: usize = 5_000_000;

/// Longer symbols come before their prefixes. The first six are those that only LTL has.
const SYMBOLS: [&str; 40] = [
    "<->", "&&", "||", "[]", "&", ";", "...", "<<", ">>", "[[", "]]", "-|", "->", ":=", "<>", "<=", ">=", "(", ")",
    "[", "]", "{", "}", "<", ">", ".", ",", "|", "?", "!", "*", "+", "-", "/", "%", "^", "#", "@", ":", "=",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Symbol,
    Number,
    DoubleQuoted,
    SingleQuoted,
    /// Between `library` and `end_library`.
    FileName,
    /// A character that MCL has no use for. It does no harm in a macro that is never called.
    Stray,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub span: Span,
    pub length: u32,
}

impl Token {
    /// The token as written, quotes included.
    pub fn text<'a>(&self, sources: &'a Sources) -> &'a str {
        &sources.file(self.span.file).text()[self.span.offset as usize..][..self.length as usize]
    }
}

/// The tokens of one file, the last of which is `End`.
pub(super) fn tokens(sources: &Sources, file: u32) -> Result<Vec<Token>> {
    let source = sources.file(file);
    let text = source.text();
    let too_long = || Error::limit(format_args!("a property may have at most {MAX_TOKENS} tokens and 4 GB"));
    let size = u32::try_from(text.len()).map_err(|_| too_long().at(source.path().display()))?;
    let mut tokens = Vec::new();
    let (mut rest, mut previous, mut in_library) = (text, "", false);
    loop {
        // The end is reported behind the last token, rather than on some blank line below it.
        let end = Span { file, offset: size - rest.len() as u32, origin: None };
        rest = blanks(rest).map_or(rest, |(rest, _)| rest);
        let span = Span { offset: size - rest.len() as u32, ..end };
        if rest.starts_with("(*") {
            return Err(sources.error(span, "this comment is never closed by `*)`"));
        }
        if tokens.len() > MAX_TOKENS {
            return Err(sources.locate(span, too_long()));
        }
        let Ok((after, kind)) = (if in_library { in_library_list(rest) } else { token(rest, previous) }) else {
            tokens.push(Token { kind: Kind::End, span: end, length: 0 });
            return Ok(tokens);
        };
        previous = &rest[..rest.len() - after.len()];
        if kind == Kind::Stray && matches!(previous, "\"" | "'") {
            return Err(sources.error(span, "this quote is not closed on its line"));
        }
        in_library = if in_library { previous != "end_library" } else { previous == "library" };
        tokens.push(Token { kind, span, length: previous.len() as u32 });
        rest = after;
    }
}

pub(super) fn continues_word(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

pub(super) fn blanks(text: &str) -> IResult<&str, usize> {
    let comment = recognize((tag("(*"), take_until("*)"), tag("*)")));
    many0_count(alt((multispace1, comment, recognize(satisfy(char::is_whitespace))))).parse(text)
}

pub(super) fn token<'a>(text: &'a str, previous: &str) -> IResult<&'a str, Kind> {
    // In `mu X .5 < n` the dot belongs to the binder.
    let after_operand = previous.ends_with(|c| continues_word(c) || c == ')' || c == '}');
    if let Ok((rest, _)) = number(text)
        && !(after_operand && text.starts_with('.'))
    {
        return Ok((rest, Kind::Number));
    }
    if let Some(rest) = SYMBOLS.iter().find_map(|symbol| text.strip_prefix(symbol)) {
        return Ok((rest, Kind::Symbol));
    }
    alt((
        value(Kind::Word, word),
        value(Kind::DoubleQuoted, quoted('"')),
        value(Kind::SingleQuoted, quoted('\'')),
        value(Kind::Stray, anychar),
    ))
    .parse(text)
}

fn in_library_list(text: &str) -> IResult<&str, Kind> {
    let bare = take_till1(|c: char| c.is_whitespace() || c == ',' || c == '(');
    alt((
        value(Kind::Symbol, char(',')),
        value(Kind::Word, (tag("end_library"), not(satisfy(continues_word)))),
        value(Kind::FileName, alt((quoted('"'), bare))),
        value(Kind::Stray, anychar),
    ))
    .parse(text)
}

fn word(text: &str) -> IResult<&str, &str> {
    recognize((satisfy(|c| c.is_ascii_alphabetic() || c == '_'), take_while(continues_word))).parse(text)
}

fn number(text: &str) -> IResult<&str, &str> {
    let hexadecimal = recognize((tag_no_case("0x"), hex_digit1));
    let fraction = (char('.'), not(char('.')), digit0);
    let mantissa = alt((recognize((digit1, opt(fraction))), recognize((char('.'), digit1))));
    let exponent = (one_of("eE"), opt(one_of("+-")), digit1);
    alt((hexadecimal, recognize((mantissa, opt(exponent))))).parse(text)
}

fn quoted<'a>(quote: char) -> impl Parser<&'a str, Output = &'a str, Error = nom::error::Error<&'a str>> {
    let plain = take_till1(move |c| c == quote || c == '\\' || c == '\n');
    let escape = recognize((char('\\'), none_of("\n")));
    recognize((char(quote), many0_count(alt((plain, escape))), char(quote)))
}
