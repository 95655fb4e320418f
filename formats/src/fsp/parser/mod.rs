//! A parser of FSP by recursive descent. This file has the cursor, and the definitions that are no processes.

mod data;
mod formula;
mod process;

use super::MAX_DEPTH;
use super::lexer::{Token, Word};
use super::syntax::{Definition, Fluent, Name, Progress};
use crate::{Error, Result, Source};

/// Words that begin a definition in the FSP of MTSA and its kin.
const FOREIGN_KEYWORDS: [&str; 20] = [
    "abstract",
    "checkCompatibility",
    "closure",
    "component",
    "controller",
    "controllerSpec",
    "def",
    "distribution",
    "eScenario",
    "goal",
    "instances",
    "ltl_property",
    "mdp",
    "optimistic",
    "pessimistic",
    "plant",
    "probabilistic",
    "restricts",
    "starenv",
    "uScenario",
];

struct Parser<'a> {
    source: &'a Source,
    tokens: &'a [Token<'a>],
    next: usize,
    depth: usize,
    /// How often a variable has been read or bound so far.
    variables_met: usize,
}

pub(super) fn parse(source: &Source, tokens: &[Token]) -> Result<Vec<Definition>> {
    let (mut parser, mut definitions) = (Parser { source, tokens, next: 0, depth: 0, variables_met: 0 }, Vec::new());
    while parser.peek() != Word::End {
        definitions.extend(parser.definition()?);
    }
    Ok(definitions)
}

impl<'a> Parser<'a> {
    fn peek(&self) -> Word<'a> {
        self.tokens[self.next].word
    }

    fn peek_second(&self) -> Word<'a> {
        self.tokens.get(self.next + 1).map_or(Word::End, |token| token.word)
    }

    fn place(&self) -> usize {
        self.tokens[self.next].place
    }

    /// Whether this symbol or keyword comes next.
    fn sees(&self, text: &str) -> bool {
        matches!(self.peek(), Word::Symbol(own) | Word::Identifier(own) | Word::Name(own) if own == text)
    }

    fn accept(&mut self, text: &str) -> bool {
        let is_next = self.sees(text);
        self.next += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, text: &str) -> Result<()> {
        if self.accept(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> Error {
        self.source.error(self.place(), format_args!("expected {what}, but found {}", self.peek()))
    }

    /// What `parse` reads, if `text` comes first.
    fn after<T>(&mut self, text: &str, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.accept(text).then(|| parse(self)).transpose()
    }

    /// One or more.
    fn separated<T>(&mut self, separator: &str, mut parse: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![parse(self)?];
        while self.accept(separator) {
            items.push(parse(self)?);
        }
        Ok(items)
    }

    /// Likewise, and then the bracket that closes them.
    fn list<T>(&mut self, separator: &str, close: &str, parse: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let items = self.separated(separator, parse)?;
        if self.accept(close) { Ok(items) } else { Err(self.expected(&format!("`{separator}` or `{close}`"))) }
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            let limit = Error::limit(format_args!("this nests more than {MAX_DEPTH} deep"));
            return Err(self.source.locate(self.place(), limit));
        }
        Ok(())
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        let outcome = self.descend().and_then(|()| parse(self));
        self.depth = depth;
        outcome
    }

    fn name(&mut self) -> Result<Name> {
        let (Word::Name(text), place) = (self.peek(), self.place()) else {
            return Err(self.expected("a name that begins with a capital"));
        };
        self.next += 1;
        Ok(Name { text: text.to_owned(), place })
    }

    fn name_and_equals_sign(&mut self) -> Result<Name> {
        let name = self.name()?;
        self.expect("=")?;
        Ok(name)
    }

    fn text(&mut self) -> Result<String> {
        let Word::Text(text) = self.peek() else { return Err(self.expected("a file name in double quotes")) };
        self.next += 1;
        Ok(text.to_owned())
    }

    /// `None` for one that serves only the animator.
    fn definition(&mut self) -> Result<Option<Definition>> {
        Ok(Some(if self.accept("const") {
            Definition::Constant(self.name_and_equals_sign()?, self.sum()?)
        } else if self.accept("range") {
            let (name, low) = (self.name_and_equals_sign()?, self.sum()?);
            self.expect("..")?;
            Definition::Range(name, low, self.sum()?)
        } else if self.accept("set") {
            Definition::Set(self.name_and_equals_sign()?, self.set()?)
        } else if self.accept("progress") {
            Definition::Progress(self.progress()?)
        } else if self.accept("fluent") {
            Definition::Fluent(self.fluent()?)
        } else if self.accept("menu") {
            self.name_and_equals_sign()?;
            return self.label().map(|_| None);
        } else if self.accept("animation") {
            return self.skip_animation().map(|()| None);
        } else {
            Definition::Process(Box::new(self.process()?))
        }))
    }

    /// For a word that begins no definition.
    fn no_definition(&self) -> Error {
        match self.peek() {
            Word::Identifier(word) if FOREIGN_KEYWORDS.contains(&word) => self.source.error(
                self.place(),
                format_args!("`{word}` is a keyword of MTSA or another dialect, and not of LTSA's FSP"),
            ),
            Word::Identifier(_) => self.expected("a definition; the name of a process begins with a capital"),
            _ => self.expected("a definition"),
        }
    }

    fn progress(&mut self) -> Result<Progress> {
        let (name, indices) = (self.name()?, self.indices()?);
        self.expect("=")?;
        let condition = self.after("if", Self::label)?;
        if condition.is_some() {
            self.expect("then")?;
        }
        Ok(Progress { name, indices, condition, actions: self.label()? })
    }

    fn fluent(&mut self) -> Result<Fluent> {
        let (name, indices) = (self.name()?, self.indices()?);
        self.expect("=")?;
        self.expect("<")?;
        let initiating = self.label()?;
        self.expect(",")?;
        let terminating = self.label()?;
        self.expect(">")?;
        Ok(Fluent { name, indices, initiating, terminating, initially: self.after("initially", Self::sum)? })
    }

    fn skip_animation(&mut self) -> Result<()> {
        self.name_and_equals_sign()?;
        self.text()?;
        self.after("target", Self::name)?;
        while self.peek_second() == Word::Symbol("{")
            && ["compose", "actions", "controls"].iter().any(|&word| self.accept(word))
        {
            self.expect("{")?;
            let mut open = 1;
            while open > 0 {
                match self.peek() {
                    Word::Symbol("{") => open += 1,
                    Word::Symbol("}") => open -= 1,
                    Word::End => return Err(self.expected("`}`")),
                    _ => {}
                }
                self.next += 1;
            }
        }
        Ok(())
    }
}
