//! The syntax of EXP, CADP's language for networks of LTSs. Giving the operators a meaning is left to the caller.

mod lexer;
mod parser;
mod tokens;
mod tree;

use std::borrow::Cow;
use std::fmt;
use std::fs::Metadata;
use std::path::{Path, PathBuf};

use crate::{Error, LabelTable, Result, Source};
pub use lexer::Quoted;
pub use tree::{Communication, Element, Key, Language, Operator, Place, Rules, Set, Vector, Word};

/// The comment that names a component. It follows a leaf or an included file on its line, and a string follows it.
pub const NAME_COMMENT: &str = "-- name:";

/// An EXP file, with the files that it includes.
#[derive(Debug)]
pub struct Composition {
    /// The header, if there is one; a bare `behaviour` names no language.
    pub header: Option<(Place, Option<Language>)>,
    /// The rules between `comm` and `end comm`.
    pub communications: Vec<Communication>,
    /// The expression in postfix order: each operator follows its operands, and leaves come from left to right.
    pub operators: Vec<(Place, Operator)>,
    /// What places and words refer to.
    pub texts: Texts,
}

impl Composition {
    /// Parses `source`, and reads the files that it includes. At the nesting limit this takes some 20 MB of stack.
    pub fn parse(source: Source) -> Result<Self> {
        parser::parse(source)
    }
}

/// The files of a composition, and the distinct words in them.
#[derive(Debug, Default)]
pub struct Texts {
    sources: Vec<Source>,
    words: LabelTable,
    /// For each source but the first.
    inclusions: Vec<Inclusion>,
    idle_names: Vec<Place>,
}

/// How a file came into a composition.
#[derive(Clone, Copy, Debug)]
pub struct Inclusion {
    /// The number of the file that names it, as [`Place::file`] gives it.
    pub includer: u32,
    /// The name in its [`NAME_COMMENT`].
    pub name: Option<Word>,
}

impl Texts {
    /// Every distinct word, indexed by [`Word::number`].
    pub fn words(&self) -> &[String] {
        self.words.texts()
    }

    /// The text of `word`, with its escapes decoded.
    pub fn word(&self, word: Word) -> &str {
        self.words.text(word.number)
    }

    /// The included files, once for each inclusion.
    pub fn included(&self) -> impl Iterator<Item = &Path> {
        self.sources[1..].iter().map(Source::path)
    }

    /// How the file with this number came in. `None` for the main file.
    pub fn inclusion(&self, file: u32) -> Option<Inclusion> {
        Some(self.inclusions[file.checked_sub(1)? as usize])
    }

    /// Where a [`NAME_COMMENT`] is malformed, or follows nothing that takes a name.
    pub fn idle_names(&self) -> &[Place] {
        &self.idle_names
    }

    /// The strings of each line, in any of the files, that is `comment` and then nothing but strings.
    pub fn strings_behind<'a>(&'a self, comment: &'a str) -> impl Iterator<Item = Vec<Cow<'a, str>>> {
        self.sources.iter().flat_map(move |source| lexer::strings_behind(source.text(), comment))
    }

    /// The same, without the files that are included.
    pub fn strings_in_main_file_behind<'a>(&'a self, comment: &'a str) -> impl Iterator<Item = Vec<Cow<'a, str>>> {
        lexer::strings_behind(self.sources[0].text(), comment)
    }

    /// `FILE:LINE:COLUMN`.
    pub fn position(&self, place: Place) -> String {
        self.sources[place.source as usize].position(place.offset as usize)
    }

    /// An input error at `place`.
    pub fn error(&self, place: Place, cause: impl fmt::Display) -> Error {
        self.locate(place, Error::input(cause))
    }

    /// Any error, with the position and excerpt of `place`.
    pub fn locate(&self, place: Place, error: Error) -> Error {
        self.sources[place.source as usize].locate(place.offset as usize, error)
    }

    /// The first of `names` that is a file: beside the text at `place`, beside the main file, or in the current folder.
    pub fn find_file(&self, place: Place, names: &[impl AsRef<str>]) -> Result<(PathBuf, Metadata)> {
        let folder_of = |source: u32| self.sources[source as usize].path().parent().unwrap_or(Path::new(""));
        let mut tried = Vec::new();
        for folder in [folder_of(place.source), folder_of(0), Path::new("")] {
            for path in names.iter().map(|name| folder.join(name.as_ref())) {
                match path.metadata() {
                    Ok(metadata) if !metadata.is_dir() => return Ok((path, metadata)),
                    Err(cause) if cause.kind() == std::io::ErrorKind::PermissionDenied => {
                        return Err(self.locate(place, Error::io(path, &cause)));
                    }
                    _ if tried.contains(&path) => {}
                    _ => tried.push(path),
                }
            }
        }
        let tried: Vec<_> = tried.iter().map(|path| path.display().to_string()).collect();
        Err(self.error(place, format_args!("no such file; tried {}", tried.join(", "))))
    }
}
