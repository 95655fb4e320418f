//! From an MCL property to a formula graph.
//!
//! [`check`] resolves names and types, and turns the syntax tree into a [`program`]: a graph, as large as the
//! formula, whose points are formulas in disjunctive form with variables. Given the labels of a model,
//! [`instances`] evaluates the data away, and [`emit`] writes what is left as a formula graph. Its [`outline`] tells
//! which states are which [`parts`] of the source.

mod budget;
mod check;
mod emit;
mod expression;
mod functions;
mod instances;
mod liveness;
mod matcher;
pub mod outline;
mod parts;
mod passages;
mod program;
#[cfg(test)]
mod tests;
mod unmatched;
mod value;

use std::io::Read;
use std::path::{Path, PathBuf};

use pmc_formats::mcl::{Span, Text};
use pmc_formats::{Error, Label, LabelTable, Result, Source, Warnings};

use crate::problems::formula::FormulaGraph;
use crate::problems::network::Network;
use instances::Instances;
use matcher::Matcher;
use outline::Outline;
use passages::Trails;
use program::Program;

const STANDARD_INPUT: &str = "-";

/// A well-formed property, ready for any model.
#[derive(Debug)]
pub struct Property {
    program: Program,
    text: Text,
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
        let program = check::program(&parsed.formula, &text)?;
        Ok(Self { program, text, files, version_4: parsed.version_4 })
    }

    /// The files that were read from disk.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Fails, naming a construct, unless the property keeps to MCL version 3.
    pub fn require_version_3(&self) -> Result<()> {
        let Some((span, construct)) = self.version_4 else { return Ok(()) };
        Err(self.text.sources().error(span, format_args!("this construct ({construct}) needs MCL version 4")))
    }

    /// The formula graph for `network`, and its outline, which is empty unless it is wanted.
    pub fn compile(
        &self,
        network: &Network,
        wants_outline: bool,
        warnings: &mut Warnings,
    ) -> Result<(FormulaGraph, Outline)> {
        self.translate(&network.labels, &network.results(), wants_outline, warnings)
    }

    /// For a model that performs no label of `labels` but those in `possible`.
    fn translate(
        &self,
        labels: &LabelTable,
        possible: &[Label],
        wants_outline: bool,
        warnings: &mut Warnings,
    ) -> Result<(FormulaGraph, Outline)> {
        let (program, sources) = (&self.program, self.text.sources());
        let mut instances = Instances::new(program, Matcher::new(program, labels, possible), wants_outline);
        let emitted = emit::graph(&mut instances, labels);
        let (graph, occurrences) = emitted.map_err(|stop| stop.into_error(instances.latest_cause(), sources))?;
        let outline = match wants_outline {
            true => outline::draw(&graph, &occurrences, &Trails::of(&instances), program, &self.text),
            false => Outline::default(),
        };
        unmatched::warn(program, instances.into_matcher(), sources, warnings);
        Ok((graph, outline))
    }
}
