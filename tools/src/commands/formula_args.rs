//! Reading formula graphs, for the commands that work on them.

use std::path::{Path, PathBuf};

use pmc_core::formula::FormulaGraph;
use pmc_formats::graph::{self, ReadOptions};
use pmc_formats::{Error, Result};
use pmc_runtime as runtime;

#[derive(clap::Args)]
pub(super) struct FormulaInput {
    /// The formula graph [default: standard input]
    #[arg(value_name = "IN")]
    input: Option<PathBuf>,
}

impl FormulaInput {
    pub fn read(&self) -> Result<FormulaGraph> {
        read(self.input.as_deref())
    }

    /// For a fault of the graph that shows only later.
    pub fn blame(&self, error: Error) -> Error {
        error.at(name(self.input.as_deref()))
    }
}

/// Reads the formula graph at `path`, or on standard input.
pub fn read(path: Option<&Path>) -> Result<FormulaGraph> {
    let lts = runtime::with_warnings(|warnings| graph::read(path, &ReadOptions::default(), warnings))?;
    runtime::report_progress(lts.state_count(), lts.transition_count());
    FormulaGraph::from_lts(lts).map_err(|error| error.at(name(path)))
}

fn name(path: Option<&Path>) -> String {
    path.filter(|&path| path != "-").map_or("standard input".to_owned(), |path| path.display().to_string())
}
