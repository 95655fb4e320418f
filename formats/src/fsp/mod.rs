//! FSP, the language of Magee and Kramer's *Concurrency* and of LTSA: its syntax trees and their parser.

mod lexer;
mod parser;
pub mod syntax;

use std::path::Path;

use crate::{Error, Result, Source};
use syntax::Definition;

/// How deep constructs may nest. Code that recurses this deep needs a large stack.
pub const MAX_DEPTH: usize = 2_000;
/// The binary files of mCRL2 have this among their first bytes.
const MCRL2_MARK: [u8; 2] = [0x8B, 0xAF];

/// A parsed file. Every `place` in it is an offset into `source`.
pub struct Specification {
    pub source: Source,
    pub definitions: Vec<Definition>,
}

/// Whether the name of the file is one for FSP.
pub fn is_named_fsp(path: &Path) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case("lts") || own.eq_ignore_ascii_case("fsp"))
}

impl Specification {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|cause| Error::io(path, &cause))?;
        if bytes.windows(2).take(3).any(|pair| pair == MCRL2_MARK) {
            let cause = "this is an LTS of mCRL2, not FSP; turn it into an .aut file with mCRL2's ltsconvert, \
                         and read that with --hidden tau";
            return Err(Error::input(cause).at(path.display()));
        }
        Self::parse(Source::decode(path, &bytes)?)
    }

    pub fn parse(mut source: Source) -> Result<Self> {
        if !source.text().contains('\n') {
            source = Source::new(source.path(), source.text().replace('\r', "\n"));
        }
        let definitions = parser::parse(&source, &lexer::tokens(&source)?)?;
        Ok(Self { source, definitions })
    }
}
