//! From an MCL property to a formula graph.
//!
//! [`check`] resolves names and types, and turns the syntax tree into a [`program`]: a graph, as large as the
//! formula, whose points are formulas in disjunctive form with variables. Given the labels of a model,
//! [`instances`] evaluates the data away, and [`emit`] writes what is left as a formula graph.

mod budget;
mod check;
mod emit;
mod expression;
mod functions;
mod instances;
mod liveness;
mod matcher;
mod program;
#[cfg(test)]
mod tests;
mod unmatched;
mod value;

use std::io::Read;
use std::path::{Path, PathBuf};

use pmc_formats::mcl::{Sources, Span, Text};
use pmc_formats::{Error, Label, LabelTable, Result, Source, Warnings};

use crate::problems::formula::FormulaGraph;
use instances::Instances;
use matcher::Matcher;
use program::Program;

const STANDARD_INPUT: &str = "-";

/// A well-formed property, ready for any model.
#[derive(Debug)]
pub struct Property {
    program: Program,
    sources: Sources,
    files: Vec<PathBuf>,
    version_4: Option<(Span, &'static str)>,
}

/// The text of the property at `path`, or on standard input if that is `-`.
pub fn read_source(path: &Path) -> Result<Source> {
    if path != Path::new(STANDARD_INPUT) {
        return Source::read(path);
    }
    let (name, mut bytes) = (Path::new("standard input"), Vec::new());
    std::io::stdin().read_to_end(&mut bytes).map_err(|cause| Error::io(name, &cause))?;
    Source::decode(name, &bytes)
}

impl Property {
    /// Reads and checks the property at `path`, or on standard input if that is `-`.
    pub fn read(path: &Path, warnings: &mut Warnings) -> Result<Self> {
        let mut property = Self::parse(read_source(path)?, warnings)?;
        if path != Path::new(STANDARD_INPUT) {
            property.files.insert(0, path.to_owned());
        }
        Ok(property)
    }

    /// Checks the property in `source`, whose libraries are looked for beside its path.
    pub fn parse(source: Source, warnings: &mut Warnings) -> Result<Self> {
        let home = source.path().to_owned();
        Self::from_text(Text::expand(source, &home, warnings)?, warnings)
    }

    /// Checks a property whose macros are already expanded.
    pub fn from_text(text: Text, warnings: &mut Warnings) -> Result<Self> {
        let parsed = text.parse(warnings)?;
        let files = text.libraries().to_vec();
        let sources = text.into_sources();
        let program = check::program(&parsed.formula, &sources)?;
        Ok(Self { program, sources, files, version_4: parsed.version_4 })
    }

    /// The files that were read from disk.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Fails, naming a construct, unless the property keeps to MCL version 3.
    pub fn require_version_3(&self) -> Result<()> {
        let Some((span, construct)) = self.version_4 else { return Ok(()) };
        Err(self.sources.error(span, format_args!("this construct ({construct}) needs MCL version 4")))
    }

    /// The formula graph for a model that performs no label of `labels` but those in `possible`.
    pub fn compile(&self, labels: &LabelTable, possible: &[Label], warnings: &mut Warnings) -> Result<FormulaGraph> {
        let mut instances = Instances::new(&self.program, Matcher::new(&self.program, labels, possible));
        let graph = emit::graph(&mut instances, labels);
        let graph = graph.map_err(|stop| stop.into_error(instances.latest_cause(), &self.sources))?;
        unmatched::warn(&self.program, instances.into_matcher(), &self.sources, warnings);
        Ok(graph)
    }
}
