//! MCL, the property language of CADP, in its versions 3 and 4.
//!
//! Reading takes two steps. [`Text`] is a property with its libraries included and its macros expanded, and
//! [`Text::parse`] gives its [`syntax`] tree. Names and types are not checked here.

mod comments;
mod lexer;
mod library;
pub mod ltl;
mod macros;
mod parser;
mod quote;
mod sources;
pub mod syntax;

use std::fmt;
use std::path::{Path, PathBuf};

pub use library::library_hint;
pub use quote::{Extent, Quotation};
pub use sources::{Sources, Span};

use crate::{Result, Source, Warnings};
use lexer::Token;

/// How deep formulas, macro calls and libraries may nest. Code that recurses this deep needs a large stack.
const MAX_NESTING: u32 = 10_000;
/// Expanded text is broken into lines of about this length.
const LINE_WIDTH: usize = 100;

/// A property after the textual pass.
#[derive(Debug)]
pub struct Text {
    sources: Sources,
    /// Ends with the one token of kind `End`.
    tokens: Vec<Token>,
    /// In the order of their ends.
    calls: Vec<quote::Call>,
    libraries: Vec<PathBuf>,
}

/// A parsed property.
#[derive(Debug)]
pub struct Parsed {
    /// The state formula.
    pub formula: syntax::Term,
    /// The place and the name of a construct that version 3 lacks, if there is any.
    pub version_4: Option<(Span, &'static str)>,
}

impl Text {
    /// Includes the libraries of `source` and expands its macros. `home` is the path of the property, beside
    /// which libraries are looked for; messages go by the name of `source`.
    pub fn expand(source: Source, home: &Path, warnings: &mut Warnings) -> Result<Self> {
        macros::expand(Vec::new(), source, home, warnings)
    }

    /// Like [`Self::expand`], as if the `preambles` stood at the beginning of `source`.
    pub fn expand_after(preambles: Vec<Source>, source: Source, home: &Path, warnings: &mut Warnings) -> Result<Self> {
        macros::expand(preambles, source, home, warnings)
    }

    /// The libraries that were read from disk, in the order of their inclusion.
    pub fn libraries(&self) -> &[PathBuf] {
        &self.libraries
    }

    /// Parses the text as one state formula.
    pub fn parse(&self, warnings: &mut Warnings) -> Result<Parsed> {
        parser::parse(&self.tokens, &self.sources, warnings).map_err(|error| self.probabilistic().unwrap_or(error))
    }

    /// Parses the text as a property in LTL.
    pub fn parse_ltl(&self, warnings: &mut Warnings) -> Result<ltl::Property> {
        parser::parse_ltl(&self.tokens, &self.sources, warnings)
    }

    /// The error for `prob ... end prob`, of which the parser sees only some symptom.
    fn probabilistic(&self) -> Option<crate::Error> {
        let is = |token: &Token, word| token.text(&self.sources) == word;
        self.tokens.windows(2).find(|pair| is(&pair[0], "end") && is(&pair[1], "prob"))?;
        let first = self.tokens.iter().find(|token| is(token, "prob"))?;
        Some(self.sources.error(first.span, "the `prob` operator of MCL version 5 is not supported"))
    }

    /// What is needed to report on a [`Span`] of this text.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }
}

/// The same property as MCL without macros, libraries or comments.
impl fmt::Display for Text {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut column = 0;
        for token in &self.tokens[..self.tokens.len() - 1] {
            let text = token.text(&self.sources);
            if column > 0 {
                let fits = column + text.len() < LINE_WIDTH;
                out.write_str(if fits { " " } else { "\n" })?;
                column = if fits { column + 1 } else { 0 };
            }
            out.write_str(text)?;
            column += text.len();
        }
        Ok(())
    }
}
