//! Where each token of a property comes from: its file, and the macro calls that it went through.

use std::fmt::Display;

use rustc_hash::FxHashSet;

use crate::{Error, ErrorKind, Source, Warnings};

/// An error shows this many of the innermost macro calls, and then the outermost one.
const CALLS_SHOWN: usize = 4;
const MAX_WARNINGS: usize = 100;

/// The position of a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Span {
    pub(super) file: u32,
    pub(super) offset: u32,
    pub(super) origin: Option<OriginId>,
}

impl Span {
    /// Equal for all the copies that macros make of one token.
    pub fn place(self) -> (u32, u32) {
        (self.file, self.offset)
    }
}

pub(super) type OriginId = u32;

/// The last thing that a macro call did to a token.
#[derive(Clone, Copy, Debug)]
pub(super) struct Origin {
    /// Where the macro's name stands in its definition.
    pub definition: Span,
    pub role: Role,
    /// What had happened before: to the call if the token is of the body, else to the token itself.
    pub earlier: Option<OriginId>,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Role {
    Body { call: Span },
    Argument { parameter: Span },
}

/// The files of a property, and the record of its macro calls.
#[derive(Debug, Default)]
pub struct Sources {
    files: Vec<Source>,
    built_in: Vec<bool>,
    origins: Vec<Origin>,
}

impl Sources {
    pub(super) fn add_file(&mut self, source: Source, built_in: bool) -> u32 {
        self.files.push(source);
        self.built_in.push(built_in);
        self.files.len() as u32 - 1
    }

    pub(super) fn add_origin(&mut self, origin: Origin) -> OriginId {
        self.origins.push(origin);
        self.origins.len() as OriginId - 1
    }

    pub(super) fn file(&self, file: u32) -> &Source {
        &self.files[file as usize]
    }

    /// The text of the property's own file.
    pub fn main_text(&self) -> &str {
        self.files[0].text()
    }

    /// `error`, unless a comment in the manner of another language is its likely cause.
    pub fn blame_foreign_comment(&self, error: Error) -> Error {
        let mut own_files = self.files.iter().zip(&self.built_in).filter(|&(_, &is_built_in)| !is_built_in);
        let comment = own_files.find_map(|(source, _)| super::comments::foreign(source));
        comment.filter(|_| error.kind() == ErrorKind::Input).unwrap_or(error)
    }

    /// The history of a token, the latest event first.
    pub(super) fn origins(&self, span: Span) -> impl Iterator<Item = Origin> {
        let origin = |id: Option<OriginId>| id.map(|id| self.origins[id as usize]);
        std::iter::successors(origin(span.origin), move |later| origin(later.earlier))
    }

    /// Whether the token was written in one of the standard libraries.
    pub fn is_built_in(&self, span: Span) -> bool {
        self.built_in[span.file as usize]
    }

    /// An input error at `span`.
    pub fn error(&self, span: Span, cause: impl Display) -> Error {
        self.locate(span, Error::input(cause))
    }

    /// Any error, with the position of `span` and the macro calls that lead there.
    pub fn locate(&self, span: Span, error: Error) -> Error {
        // What the standard libraries do inside is nothing that a user can mend.
        let mut origins = self.origins(span).filter(|origin| {
            let (Role::Body { call: place } | Role::Argument { parameter: place }) = origin.role;
            !self.is_built_in(place)
        });
        let mut shown: Vec<Origin> = origins.by_ref().take(CALLS_SHOWN).collect();
        shown.extend(origins.last());
        shown.iter().fold(self.file(span.file).locate(span.offset as usize, error), |error, origin| {
            let name = self.word_at(origin.definition);
            let (place, what) = match origin.role {
                Role::Body { call } => (call, "in the call of"),
                Role::Argument { parameter } => (parameter, "the argument is used here by"),
            };
            let excerpt = self.file(place.file).excerpt(place.offset as usize);
            error.note(format_args!("{}: {what} macro {name}\n{excerpt}", self.position(place)))
        })
    }

    /// Records each distinct remark with its position. Stops, and says so, when there are too many to read.
    pub fn warn(&self, remarks: impl IntoIterator<Item = (Span, String)>, warnings: &mut Warnings) {
        let mut seen = FxHashSet::default();
        for (span, remark) in remarks {
            if !seen.insert((span.place(), remark.clone())) {
                continue;
            }
            if seen.len() > MAX_WARNINGS {
                return warnings.push(format_args!("{}: further warnings are not shown", self.position(span)));
            }
            let call = self.calls(span).last().map(|call| format!(" (in the macro called at {})", self.position(call)));
            warnings.push(format_args!("{}: {remark}{}", self.position(span), call.unwrap_or_default()));
        }
    }

    /// The calls of the macros whose bodies have brought `span` here, the innermost first.
    pub(super) fn calls(&self, span: Span) -> impl Iterator<Item = Span> {
        self.origins(span).filter_map(|origin| match origin.role {
            Role::Body { call } => Some(call),
            Role::Argument { .. } => None,
        })
    }

    /// `FILE:LINE:COLUMN`.
    pub fn position(&self, span: Span) -> String {
        self.file(span.file).position(span.offset as usize)
    }

    fn word_at(&self, span: Span) -> &str {
        let text = &self.file(span.file).text()[span.offset as usize..];
        text.split(|c| !super::lexer::continues_word(c)).next().unwrap_or(text)
    }
}
