//! FC2, the common format of the FC2 tools, as far as it describes one automaton.
//!
//! A file is a net of vertices, each with its edges. Any of these may carry four fields (`struct`, `behav`, `logic`
//! and `hook`), whose expressions may refer by number to a table of the net or, behind `@`, of the file.

use std::io::{self, Write};

use nom::branch::alt;
use nom::bytes::complete::{tag, take_till, take_while1};
use nom::character::complete::{anychar, char, multispace1, none_of, u32 as number};
use nom::combinator::recognize;
use nom::multi::many0_count;
use nom::sequence::{delimited, preceded};
use nom::{IResult, Parser};
use rustc_hash::FxHashMap;

use crate::{Edge, Error, HIDDEN, HIDDEN_TEXT, LabelTable, Lts, Result, Source, State};

/// Each keyword, and its letter in the compact form.
#[rustfmt::skip]
const KEYWORDS: [(&str, &str); 18] = [
    ("version", ""), ("declarations", ""), ("nets", "N"), ("net", "n"), ("vertice", "V"), ("vertices", ""),
    ("vertex", "v"), ("edges", "E"), ("edge", "e"), ("result", "r"),
    ("structs", "S"), ("behavs", "B"), ("logics", "L"), ("hooks", "H"),
    ("struct", "s"), ("behav", "b"), ("logic", "l"), ("hook", "h"),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token<'a> {
    /// In its long form.
    Keyword(&'static str),
    Constant(&'a str),
    /// With its escapes.
    String(&'a str),
    Number(u32),
    Sign(char),
    End,
}

fn token(input: &str) -> IResult<&str, Token<'_>, ()> {
    let word = take_while1(|c: char| c.is_ascii_alphabetic() || c == '_').map(|word| {
        let keyword = KEYWORDS.iter().find(|&&(long, short)| word == long || word == short);
        keyword.map_or(Token::Constant(word), |(long, _)| Token::Keyword(long))
    });
    let inside = recognize(many0_count(alt((preceded(char('\\'), anychar), none_of("\"\\")))));
    let string = delimited(char('"'), inside, char('"')).map(Token::String);
    let arrow = tag("->").map(|_| Token::Keyword("result"));
    alt((word, string, number.map(Token::Number), arrow, none_of("\"0123456789").map(Token::Sign))).parse(input)
}

fn skip_layout(input: &str) -> &str {
    let comment = preceded(char('%'), take_till(|c| c == '\n'));
    let skipped: IResult<_, _, ()> = many0_count(alt((multispace1, comment))).parse(input);
    skipped.map_or(input, |(rest, _)| rest)
}

/// Only `\"` and `\\` are escapes.
fn unescape(text: &str) -> String {
    let mut chars = text.chars().peekable();
    std::iter::from_fn(|| chars.next().map(|c| chars.next_if(|&next| c == '\\' && "\"\\".contains(next)).unwrap_or(c)))
        .collect()
}

/// An expression as its tokens, and where it starts.
type Expression<'a> = (usize, Vec<Token<'a>>);
/// The entries of the `behavs` and `logics` tables, by field and number.
type Tables = FxHashMap<(&'static str, u32), String>;

struct Reader<'a> {
    source: &'a Source,
    token: Token<'a>,
    offset: usize,
    rest: &'a str,
    global: Tables,
    local: Tables,
    labels: LabelTable,
    initial: Option<State>,
}

/// Reads a file that holds one automaton. Its initial state becomes state 0, and `tau` the hidden label.
pub(crate) fn read(source: &Source) -> Result<Lts> {
    let (global, local, labels) = Default::default();
    Reader { source, token: Token::End, offset: 0, rest: source.text(), global, local, labels, initial: None }.file()
}

impl<'a> Reader<'a> {
    fn advance(&mut self) -> Result<()> {
        let rest = skip_layout(self.rest);
        self.offset = self.source.text().len() - rest.len();
        (self.rest, self.token) = match token(rest) {
            _ if rest.is_empty() => (rest, Token::End),
            Ok(lexed) => lexed,
            Err(_) if rest.starts_with('"') => return Err(self.error("this string is never closed")),
            Err(_) => return Err(self.error("this number is too large")),
        };
        Ok(())
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        self.source.error(self.offset, cause)
    }

    fn eat(&mut self, token: Token<'_>) -> Result<bool> {
        if self.token == token { self.advance().map(|()| true) } else { Ok(false) }
    }

    fn expect(&mut self, keyword: &'static str) -> Result<()> {
        match self.eat(Token::Keyword(keyword))? {
            true => Ok(()),
            false if self.token == Token::End => {
                Err(self.error(format_args!("expected `{keyword}`; the file is cut short")))
            }
            false => Err(self.error(format_args!("expected `{keyword}`"))),
        }
    }

    fn optional_number(&mut self) -> Result<Option<u32>> {
        let Token::Number(number) = self.token else { return Ok(None) };
        self.advance().map(|()| Some(number))
    }

    fn number(&mut self) -> Result<u32> {
        self.optional_number()?.ok_or_else(|| self.error("expected a number"))
    }

    fn file(mut self) -> Result<Lts> {
        self.advance()?;
        // A version and the declarations of operators say nothing about the graph.
        while !matches!(self.token, Token::Keyword("nets") | Token::End) {
            self.advance()?;
        }
        self.expect("nets")?;
        if self.token != Token::Number(1) {
            return Err(self.error("expected `nets 1`: an FC2 network cannot be read, only a single automaton"));
        }
        self.advance()?;
        self.fields(None)?;
        self.global = std::mem::take(&mut self.local);
        self.expect("net")?;
        self.optional_number()?;
        self.fields(None)?;
        if !self.eat(Token::Keyword("vertices"))? {
            self.expect("vertice")?;
        }
        let (count_offset, state_count) = (self.offset, self.number()?);
        let mut transitions = Vec::new();
        for nth in 0..state_count {
            self.expect("vertex")?;
            let state = if matches!(self.token, Token::Number(_)) { self.state(state_count)? } else { nth };
            self.fields(Some(state))?;
            let edge_count = if self.eat(Token::Keyword("edges"))? { self.number()? } else { 0 };
            (0..edge_count).try_for_each(|_| self.edge(state, state_count, &mut transitions))?;
        }
        if self.token != Token::End {
            return Err(self.error("expected the end of the file; a count of vertices or edges may be too low"));
        }
        let initial = self.initial.unwrap_or(0);
        if initial >= state_count {
            return Err(self.source.error(count_offset, format_args!("there is no vertex {initial} to start from")));
        }
        for state in transitions.iter_mut().flat_map(|(source, edge)| [source, &mut edge.target]) {
            if *state == 0 || *state == initial {
                *state = initial - *state;
            }
        }
        Ok(Lts::from_transitions(self.labels, state_count as usize, &transitions))
    }

    fn state(&mut self, state_count: u32) -> Result<State> {
        match self.token {
            Token::Number(state) if state < state_count => self.number(),
            _ => Err(self.error(format_args!("expected the number of a vertex, below {state_count}"))),
        }
    }

    /// An edge stands for a transition with each of its labels to each of its targets.
    fn edge(&mut self, source: State, state_count: u32, transitions: &mut Vec<(State, Edge)>) -> Result<()> {
        self.expect("edge")?;
        self.optional_number()?;
        let behaviours = self.fields(None)?;
        if behaviours.is_empty() {
            return Err(self.error("expected `behav` and the label of this edge"));
        }
        let mut labels = Vec::new();
        for (offset, tokens) in &behaviours {
            for summand in summands(tokens) {
                let text = self.text("behav", &self.local, *offset, summand)?;
                labels.push(self.labels.intern(&text));
            }
        }
        self.expect("result")?;
        loop {
            let target = self.state(state_count)?;
            transitions.extend(labels.iter().map(|&label| (source, Edge { label, target })));
            if !self.eat(Token::Sign('+'))? {
                return Ok(());
            }
        }
    }

    /// Reads tables and fields, notes the initial state, and returns the `behav` fields.
    fn fields(&mut self, vertex: Option<State>) -> Result<Vec<Expression<'a>>> {
        let mut behaviours = Vec::new();
        loop {
            match self.token {
                Token::Keyword(table @ ("structs" | "behavs" | "logics" | "hooks")) => {
                    self.table(&table[..table.len() - 1])?
                }
                Token::Keyword(field @ ("struct" | "behav" | "logic" | "hook")) => {
                    self.advance()?;
                    let expression = self.expression()?;
                    match field {
                        "behav" => behaviours.push(expression),
                        "logic" => self.note_initial(&expression, vertex)?,
                        _ => {}
                    }
                }
                _ => return Ok(behaviours),
            }
        }
    }

    /// The mark is `"initial">N` on the net, or `"initial"` on a vertex.
    fn note_initial(&mut self, (offset, tokens): &Expression<'_>, vertex: Option<State>) -> Result<()> {
        for part in tokens.split(|&token| token == Token::Sign(',')) {
            let (name, argument) =
                part.split_at(part.iter().position(|&token| token == Token::Sign('>')).unwrap_or(part.len()));
            if self.text("logic", &self.local, *offset, name)? == "initial" {
                let marked = if let [_, Token::Number(state)] = argument { Some(*state) } else { vertex };
                if marked.is_none() || self.initial.is_some_and(|initial| Some(initial) != marked) {
                    return Err(self.source.error(*offset, "expected exactly one initial vertex"));
                }
                self.initial = marked;
            }
        }
        Ok(())
    }

    fn table(&mut self, field: &'static str) -> Result<()> {
        self.advance()?;
        for nth in 0..self.number()? {
            let index = if self.eat(Token::Sign(':'))? { self.number()? } else { nth };
            let (offset, tokens) = self.expression()?;
            if field == "behav" && summands(&tokens).nth(1).is_some() {
                return Err(self.source.error(offset, "a sum of labels can be read on an edge, but not in a table"));
            }
            if field == "behav" || field == "logic" && tokens.len() == 1 {
                let text = self.text(field, &Tables::default(), offset, &tokens)?;
                self.local.insert((field, index), text);
            }
        }
        Ok(())
    }

    /// Operands between operators, up to a keyword, a table entry, or a second operand in a row.
    fn expression(&mut self) -> Result<Expression<'a>> {
        let (offset, mut tokens, mut is_complete) = (self.offset, Vec::new(), false);
        loop {
            is_complete = match self.token {
                Token::Keyword(_) | Token::End | Token::Sign(':') => break,
                Token::Constant(_) | Token::String(_) | Token::Number(_) | Token::Sign('@') if is_complete => break,
                Token::Sign(sign) => sign == ')' || sign == '*' && !is_complete,
                _ => true,
            };
            tokens.push(self.token);
            self.advance()?;
        }
        if is_complete { Ok((offset, tokens)) } else { Err(self.error("expected a string, a number or `tau`")) }
    }

    /// A compound action, such as `!"a"` or `"a"."b"`, reads as its parts one after the other.
    fn text(&self, field: &'static str, local: &Tables, offset: usize, tokens: &[Token<'_>]) -> Result<String> {
        let (mut text, mut tables) = (String::new(), local);
        for &token in tokens {
            match token {
                Token::Constant("tau" | "t") if tokens.len() == 1 => text.push_str(HIDDEN_TEXT),
                Token::Constant(name) => text.push_str(name),
                Token::String(escaped) => text.push_str(&unescape(escaped)),
                Token::Sign('@') => tables = &self.global,
                Token::Sign(sign) => text.push(sign),
                Token::Number(index) => {
                    let entry = std::mem::replace(&mut tables, local).get(&(field, index));
                    let missing =
                        || self.source.error(offset, format_args!("the `{field}s` table has no entry {index}"));
                    match entry {
                        Some(entry) => text.push_str(entry),
                        None if field == "logic" => {}
                        None => return Err(missing()),
                    }
                }
                Token::Keyword(_) | Token::End => {}
            }
        }
        Ok(text)
    }
}

/// The parts between the `+` that are outside brackets.
fn summands<'t, 'a>(tokens: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    let mut depth = 0;
    tokens.split(move |&token| {
        depth += i64::from(token == Token::Sign('(')) - i64::from(token == Token::Sign(')'));
        depth == 0 && token == Token::Sign('+')
    })
}

/// Writes `lts` in the long form, with a table of labels.
pub(crate) fn write(lts: &Lts, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "nets 1\nhook \"main\">0\nnet 0\nbehavs {}", lts.labels().texts().len())?;
    for (label, text) in (0..).zip(lts.labels().texts()) {
        match label {
            HIDDEN => writeln!(out, "  :{label} tau")?,
            _ => writeln!(out, "  :{label} \"{}\"", text.replace('\\', r"\\").replace('"', "\\\""))?,
        }
    }
    writeln!(out, "logic \"initial\">0\nhook \"automaton\"\nvertice {}", lts.state_count())?;
    for state in lts.states() {
        writeln!(out, "vertex{state}")?;
        if !lts.successors(state).is_empty() {
            writeln!(out, "  edges {}", lts.successors(state).len())?;
        }
        for (nth, edge) in lts.successors(state).iter().enumerate() {
            writeln!(out, "  edge{nth} behav {} -> {}", edge.label, edge.target)?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
