//! The stream of tokens that the parser reads, into which included files are spliced.

use std::path::PathBuf;

use super::lexer::{Kind, Token, begins_with_header, tokenise};
use super::{Inclusion, Place, Texts, Word};
use crate::{Error, Result, Source};

/// How many times files may be included, in all. Files that each include the next one twice stop here.
const MAX_INCLUSIONS: usize = 50_000;
const MAX_INCLUDED_BYTES: usize = 256 << 20;
const MAX_INCLUSION_DEPTH: usize = 200;

pub(super) struct Tokens {
    pub(super) texts: Texts,
    /// The next token is the last, so that an inclusion is a push.
    unread: Vec<Token>,
    end: Token,
    /// The files being read, each with the number of unread tokens that follow it.
    open_files: Vec<(PathBuf, usize)>,
    included_bytes: usize,
}

impl Tokens {
    pub(super) fn new(source: Source) -> Result<Self> {
        let end = Token { kind: Kind::End, place: Place { source: 0, offset: source.text().trim_end().len() as u32 } };
        let mut tokens =
            Self { texts: Texts::default(), unread: Vec::new(), end, open_files: Vec::new(), included_bytes: 0 };
        tokens.splice(source)?;
        Ok(tokens)
    }

    fn splice(&mut self, source: Source) -> Result<()> {
        let number = self.texts.sources.len() as u32;
        let tokens = tokenise(&source, number, &mut self.texts.words, &mut self.texts.idle_names)?;
        self.open_files.push((source.path().canonicalize().unwrap_or_default(), self.unread.len()));
        self.unread.extend(tokens.into_iter().rev());
        self.texts.sources.push(source);
        Ok(())
    }

    /// Where a behaviour may start: replaces the name of an EXP file by the tokens of that file. One with a header stays
    /// a leaf, unless a header may stand here, since its labels must be read in its own language.
    pub(super) fn include(&mut self, may_have_header: bool) -> Result<()> {
        while let Kind::Word(number) | Kind::File(number) = self.peek(0)
            && self.texts.words.text(number).ends_with(".exp")
            && !matches!(self.peek(1), Kind::Fixed("," | "#" | "->" | "*" | "in"))
        {
            let place = self.place();
            let (path, _) = self.texts.find_file(place, &[self.texts.words.text(number)])?;
            let source = Source::read(&path).and_then(|source| self.admit(source));
            let source = source.map_err(|error| self.texts.locate(place, error))?;
            if !may_have_header && begins_with_header(source.text()) {
                break;
            }
            let name = self.next_with_name();
            self.texts.inclusions.push(Inclusion { includer: place.file(), name });
            self.splice(source)?;
        }
        Ok(())
    }

    fn admit(&mut self, source: Source) -> Result<Source> {
        self.open_files.retain(|&(_, following)| following < self.unread.len());
        self.included_bytes += source.text().len();
        if source.path().canonicalize().is_ok_and(|path| self.open_files.iter().any(|(open, _)| *open == path)) {
            return Err(Error::input(format_args!("{} includes itself", source.path().display())));
        }
        if self.open_files.len() > MAX_INCLUSION_DEPTH {
            return Err(Error::limit(format_args!("inclusions nest more than {MAX_INCLUSION_DEPTH} deep")));
        }
        if self.texts.sources.len() > MAX_INCLUSIONS || self.included_bytes > MAX_INCLUDED_BYTES {
            let megabytes = MAX_INCLUDED_BYTES >> 20;
            return Err(Error::limit(format_args!("more than {MAX_INCLUSIONS} files or {megabytes} MB are included")));
        }
        Ok(source)
    }

    /// The kind of the token that is `ahead` places past the next one.
    pub(super) fn peek(&self, ahead: usize) -> Kind {
        self.unread.iter().rev().nth(ahead).map_or(Kind::End, |token| token.kind)
    }

    pub(super) fn place(&self) -> Place {
        self.unread.last().unwrap_or(&self.end).place
    }

    /// Consumes a token that has no use for a name.
    pub(super) fn next(&mut self) {
        let name = self.next_with_name();
        self.ignore_name(name);
    }

    pub(super) fn ignore_name(&mut self, name: Option<Word>) {
        self.texts.idle_names.extend(name.map(|name| name.place));
    }

    /// Consumes a token, and returns the name that a comment gives it.
    fn next_with_name(&mut self) -> Option<Word> {
        self.unread.pop();
        let Kind::Name(number) = self.peek(0) else { return None };
        self.unread.pop().map(|token| Word { number, place: token.place })
    }

    /// Whether these keywords and signs come next.
    pub(super) fn sees(&self, fixed: &[&'static str]) -> bool {
        fixed.iter().enumerate().all(|(ahead, text)| self.peek(ahead) == Kind::Fixed(text))
    }

    /// Consumes these keywords and signs, if they all come next.
    pub(super) fn eat(&mut self, fixed: &[&'static str]) -> bool {
        let seen = self.sees(fixed);
        if seen {
            self.unread.truncate(self.unread.len() - fixed.len());
        }
        seen
    }

    pub(super) fn expect(&mut self, fixed: &[&'static str]) -> Result<()> {
        if self.eat(fixed) {
            return Ok(());
        }
        let separator = if fixed[0].starts_with(char::is_alphabetic) { " " } else { "" };
        Err(self.unexpected(&format!("`{}`", fixed.join(separator))))
    }

    pub(super) fn word(&mut self) -> Result<Word> {
        let place = self.place();
        match self.peek(0) {
            Kind::Word(number) => {
                self.next();
                Ok(Word { number, place })
            }
            Kind::Fixed(text) if text.starts_with(char::is_alphabetic) => {
                Err(self.unexpected("a gate or a label (one spelt like a keyword needs quotes)"))
            }
            _ => Err(self.unexpected("a gate or a label")),
        }
    }

    /// The name of a file, and the name that a comment gives it.
    pub(super) fn file(&mut self, expected: &str) -> Result<(Word, Option<Word>)> {
        let (Kind::Word(number) | Kind::File(number)) = self.peek(0) else { return Err(self.unexpected(expected)) };
        Ok((Word { number, place: self.place() }, self.next_with_name()))
    }

    pub(super) fn unexpected(&self, expected: &str) -> Error {
        let found = match (self.peek(0), self.peek(1)) {
            (Kind::Fixed("end"), Kind::Fixed(text)) => format!("`end {text}`"),
            (Kind::Fixed(text), _) => format!("`{text}`"),
            (Kind::Word(number) | Kind::File(number) | Kind::Name(number), _) => {
                format!("`{:.60}`", self.texts.words.text(number))
            }
            (Kind::Number(_), _) => "a number".to_owned(),
            (Kind::Idle(_), _) => "`_`".to_owned(),
            (Kind::End, _) => "the end of the file".to_owned(),
        };
        self.texts.error(self.place(), format_args!("expected {expected}, found {found}"))
    }
}
