//! Reading and writing formula graphs, for the commands that work on them.

use std::path::Path;

use pmc_formats::Result;
use pmc_formats::graph::{self, ReadOptions};

use crate::problems::formula::FormulaGraph;
use crate::runtime;

/// Reads the formula graph at `path`, or on standard input.
pub fn read(path: Option<&Path>) -> Result<FormulaGraph> {
    let lts = runtime::with_warnings(|warnings| graph::read(path, &ReadOptions::default(), warnings))?;
    runtime::report_progress(lts.state_count(), lts.transition_count());
    FormulaGraph::from_lts(lts).map_err(|error| error.at(name(path)))
}

/// How messages name that input.
pub fn name(path: Option<&Path>) -> String {
    path.filter(|&path| path != "-").map_or("standard input".to_owned(), |path| path.display().to_string())
}

/// Writes the graph that a step ends with, and notes its size in the journal.
pub fn write(formula: &FormulaGraph, path: Option<&Path>) -> Result<()> {
    graph::write(formula.lts(), path)?;
    runtime::journal::record(formula.lts().state_count(), formula.lts().transition_count());
    Ok(())
}
