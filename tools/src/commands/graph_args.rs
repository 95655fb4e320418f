//! The arguments that filters share: where a graph comes from, and where one goes.

use std::path::PathBuf;

use pmc_formats::graph::{self, ReadOptions};
use pmc_formats::{Lts, Result};

use crate::runtime;

#[derive(Clone, Debug, clap::Args)]
pub(super) struct GraphInput {
    /// The graph to read, in any format, gzipped or not [default: standard input]
    #[arg(value_name = "IN")]
    pub input: Option<PathBuf>,
    /// Read this label, such as tau, as the hidden label i
    #[arg(long, value_name = "LABEL")]
    pub hidden: Option<String>,
}

impl GraphInput {
    /// Reads the graph with its labels as they are written.
    pub fn read(&self) -> Result<Lts> {
        let options = ReadOptions { normalise: false, hidden: self.hidden.clone() };
        runtime::with_warnings(|warnings| graph::read(self.input.as_deref(), &options, warnings))
    }
}

#[derive(Clone, Debug, clap::Args)]
pub(super) struct GraphOutput {
    /// Write to FILE, in the format that its extension names [default: AUT on standard output]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl GraphOutput {
    pub fn write(&self, lts: &Lts) -> Result<()> {
        graph::write(lts, self.output.as_deref())
    }
}
