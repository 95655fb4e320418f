//! Tokens as an input for `nom`, and the parsers of single tokens.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::iter::Enumerate;
use std::slice::Iter;

use nom::error::{ErrorKind, ParseError};
use nom::multi::separated_list1;
use nom::{Needed, Parser};

use super::ltl::Infix;
use crate::Error;
use crate::mcl::lexer::{Kind, Token};
use crate::mcl::syntax::{Located, Name};
use crate::mcl::{Extent, MAX_NESTING, Sources, Span};

/// Words that name nothing. The other keywords of version 4 may, as they do in version 3.
const RESERVED: [&str; 26] = [
    "among", "and", "any", "case", "do", "else", "elsif", "end", "equ", "exists", "false", "forall", "if", "implies",
    "in", "let", "mu", "nil", "not", "nu", "of", "or", "then", "true", "where", "xor",
];

/// What the parser notes on its way.
pub struct Context<'a> {
    sources: &'a Sources,
    token_count: usize,
    depth: Cell<u32>,
    explained: Cell<bool>,
    pub version_4: Cell<Option<(Span, &'static str)>>,
    pub obsolete_loops: RefCell<Vec<Span>>,
    pub unclear_choices: RefCell<Vec<Span>>,
    /// The word `tokens` has been given a meaning, as the name of a fixpoint or a fluent.
    pub has_own_tokens: Cell<bool>,
    /// In LTL: the variables of the quantifiers around the formula in hand, its infix operators so far, and the warnings.
    pub variables: RefCell<Vec<String>>,
    pub infixes: RefCell<Vec<Infix>>,
    pub remarks: RefCell<Vec<(Span, String)>>,
}

impl<'a> Context<'a> {
    pub fn new(sources: &'a Sources, token_count: usize) -> Self {
        Self {
            sources,
            token_count,
            depth: Cell::default(),
            explained: Cell::default(),
            version_4: Cell::default(),
            obsolete_loops: RefCell::default(),
            unclear_choices: RefCell::default(),
            has_own_tokens: Cell::default(),
            variables: RefCell::default(),
            infixes: RefCell::default(),
            remarks: RefCell::default(),
        }
    }
}

/// The tokens still to read. No parser consumes the final `End`.
#[derive(Clone, Copy)]
pub(super) struct Input<'a> {
    tokens: &'a [Token],
    pub context: &'a Context<'a>,
}

/// A failure carries its message. A recoverable error only says that an optional part is absent.
pub struct Stop(Option<Error>);

impl Stop {
    /// With one more line of explanation.
    pub fn note(self, note: impl Display) -> Self {
        Self(self.0.map(|error| error.note(note)))
    }
}

pub type Failure = nom::Err<Stop>;
pub(super) type Outcome<'a, T> = nom::IResult<Input<'a>, T, Stop>;

pub fn absent() -> Failure {
    nom::Err::Error(Stop(None))
}

pub fn into_error(failure: Failure) -> Error {
    match failure {
        nom::Err::Failure(Stop(Some(error))) => error,
        _ => unreachable!("only optional parts may be absent"),
    }
}

impl<'a> Input<'a> {
    pub fn new(tokens: &'a [Token], context: &'a Context<'a>) -> Self {
        Self { tokens, context }
    }

    pub fn kind(self) -> Kind {
        self.tokens[0].kind
    }

    pub fn span(self) -> Span {
        self.tokens[0].span
    }

    fn index(self) -> u32 {
        (self.context.token_count - self.tokens.len()) as u32
    }

    /// `node`, as what stands from here up to `rest`.
    pub fn located<T>(self, rest: Self, node: T) -> Located<T> {
        Located { span: self.span(), extent: Extent { start: self.index(), end: rest.index() }, node }
    }

    /// The place of what begins with `first` and ends here.
    pub fn since<T>(self, first: &Located<T>) -> Located<()> {
        Located { span: first.span, extent: Extent { end: self.index(), ..first.extent }, node: () }
    }

    /// The next token as written. A literal keeps its quotes, so it never equals a keyword.
    pub fn text(self) -> &'a str {
        self.tokens[0].text(self.context.sources)
    }

    /// What lies between the quotes of the next token, which must be a literal.
    pub fn unquoted(self) -> &'a str {
        &self.text()[1..self.text().len() - 1]
    }

    pub fn is_name(self) -> bool {
        self.kind() == Kind::Word && !RESERVED.contains(&self.text())
    }

    pub fn advance(self) -> Self {
        Self { tokens: &self.tokens[1..], ..self }
    }

    pub fn advance_unless_at_end(self) -> Self {
        if self.kind() == Kind::End { self } else { self.advance() }
    }

    /// Notes that the next token is declared as a name.
    pub fn declare(self) {
        self.context.has_own_tokens.update(|has| has || self.text() == "tokens");
    }

    /// What follows the next token, if that is `text`.
    pub fn after(self, text: &str) -> Option<Self> {
        (self.text() == text).then(|| self.advance())
    }

    /// Whether nothing stands between the next token and the one behind it.
    pub fn touches_next(self) -> bool {
        let [token, next, ..] = self.tokens else { return false };
        next.kind != Kind::End && next.span.place() == (token.span.file, token.span.offset + token.length)
    }

    /// What follows `text`, if the next tokens spell that. They must touch, except where `text` has a blank.
    pub fn after_joined(mut self, mut text: &str) -> Option<Self> {
        loop {
            text = text.strip_prefix(self.text()).filter(|_| self.kind() != Kind::End)?;
            if text.is_empty() {
                return Some(self.advance());
            }
            text = text.strip_prefix(' ').or(self.touches_next().then_some(text))?;
            self = self.advance();
        }
    }

    pub fn needs_version_4(self, construct: &'static str) {
        self.context.version_4.update(|first| first.or(Some((self.span(), construct))));
    }

    pub fn fail_at(self, span: Span, cause: impl Display) -> Failure {
        nom::Err::Failure(Stop(Some(self.context.sources.error(span, cause))))
    }

    pub fn fail(self, cause: impl Display) -> Failure {
        self.fail_at(self.span(), cause)
    }

    pub fn expected(self, what: impl Display) -> Failure {
        match self.kind() {
            Kind::End => self.fail(format_args!("expected {what}, but the property ends here")),
            _ => self.fail(format_args!("expected {what}, found `{:.40}`", self.text())),
        }
    }

    /// Adds `note` to a failure, unless it has had one from further in.
    pub fn explain(self, failure: Failure, note: impl FnOnce() -> String) -> Failure {
        if self.context.explained.replace(true) {
            return failure;
        }
        failure.map(|stop| stop.note(note()))
    }

    /// Runs `parser` one level deeper. Every cycle of the grammar passes through here.
    pub fn nested<T>(self, parser: fn(Self) -> Outcome<'a, T>) -> Outcome<'a, T> {
        self.nested_by(1, parser)
    }

    /// Runs `parser` so many `levels` deeper.
    pub fn nested_by<T>(self, levels: u32, parser: fn(Self) -> Outcome<'a, T>) -> Outcome<'a, T> {
        let depth = self.context.depth.get();
        if depth.saturating_add(levels) > MAX_NESTING + 1 {
            let error = Error::limit(format_args!("the formula nests more than {MAX_NESTING} deep"));
            return Err(nom::Err::Failure(Stop(Some(self.context.sources.locate(self.span(), error)))));
        }
        self.context.depth.set(depth + levels);
        let outcome = parser(self);
        self.context.depth.set(depth);
        outcome
    }
}

/// A keyword or symbol that may be absent.
pub(super) fn accept<'a>(text: &'static str) -> impl Fn(Input<'a>) -> Outcome<'a, ()> {
    move |input| if input.text() == text { Ok((input.advance(), ())) } else { Err(absent()) }
}

/// A keyword or symbol that must come.
pub(super) fn expect<'a>(text: &'static str) -> impl Fn(Input<'a>) -> Outcome<'a, ()> {
    move |input| accept(text)(input).map_err(|_| input.expected(format_args!("`{text}`")))
}

/// One item or more.
pub(super) fn list<'a, T>(
    separator: &'static str,
    item: impl Parser<Input<'a>, Output = T, Error = Stop>,
) -> impl Parser<Input<'a>, Output = Vec<T>, Error = Stop> {
    separated_list1(accept(separator), item)
}

pub(super) fn name(input: Input<'_>) -> Outcome<'_, Name> {
    if !input.is_name() {
        return Err(input.expected("the name of a variable"));
    }
    Ok((input.advance(), input.located(input.advance(), input.text().to_owned())))
}

impl ParseError<Input<'_>> for Stop {
    fn from_error_kind(_: Input<'_>, _: ErrorKind) -> Self {
        Self(None)
    }

    fn append(_: Input<'_>, _: ErrorKind, other: Self) -> Self {
        other
    }
}

impl<'a> nom::Input for Input<'a> {
    type Item = &'a Token;
    type Iter = Iter<'a, Token>;
    type IterIndices = Enumerate<Self::Iter>;

    fn input_len(&self) -> usize {
        self.tokens.len()
    }

    fn take(&self, index: usize) -> Self {
        Self { tokens: &self.tokens[..index], ..*self }
    }

    fn take_from(&self, index: usize) -> Self {
        Self { tokens: &self.tokens[index..], ..*self }
    }

    fn take_split(&self, index: usize) -> (Self, Self) {
        (self.take_from(index), self.take(index))
    }

    fn position<P: Fn(Self::Item) -> bool>(&self, predicate: P) -> Option<usize> {
        self.tokens.iter().position(predicate)
    }

    fn iter_elements(&self) -> Self::Iter {
        self.tokens.iter()
    }

    fn iter_indices(&self) -> Self::IterIndices {
        self.tokens.iter().enumerate()
    }

    fn slice_index(&self, count: usize) -> Result<usize, Needed> {
        if count <= self.tokens.len() { Ok(count) } else { Err(Needed::new(count - self.tokens.len())) }
    }
}
