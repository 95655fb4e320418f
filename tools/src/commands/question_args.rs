//! What the commands share that decide a property in one process: their operands, the verdict and the diagnostic.

use std::path::PathBuf;

use pmc_formats::{Error, Result, graph};

use super::formula_args;
use super::network_args::NetworkOptions;
use crate::evidence::{self, Evidence};
use crate::problems::Problem;
use crate::problems::network::Network;
use crate::problems::property::Property;
use crate::problems::simplify::{SMALL, simplify_for_search};
use crate::runtime;

#[derive(clap::Args)]
pub(super) struct Question {
    /// An EXP network, or one LTS
    model: PathBuf,
    /// An MCL property, or a formula graph
    property: PathBuf,
    /// Write a witness or counterexample to FILE: .aut, .seq or .dot
    #[arg(long, value_name = "FILE")]
    diag: Option<PathBuf>,
}

impl Question {
    /// The problem, with its graph simplified for a search. Fails at once if the diagnostic could not be written.
    pub fn load(&self, options: &NetworkOptions) -> Result<Problem> {
        runtime::check_outputs(&self.diag)?;
        runtime::set_step("read the model");
        let path = &self.property;
        let is_graph = path.is_file() && graph::is_graph(path)?;
        let read = || runtime::with_warnings(|warnings| Property::read(path, warnings));
        let (property, network) = options.load_beside(&self.model, path, || (!is_graph).then(read).transpose())?;
        let compile = |property: Property| {
            runtime::with_warnings(|warnings| property.compile(&network.labels, &network.results(), warnings))
        };
        let graph = match property.map_or_else(|| formula_args::read(Some(path)), compile)? {
            // A large graph comes from a quotient, and has been simplified.
            large if is_graph && large.lts().transition_count() > SMALL => large,
            graph => simplify_for_search(graph).map_err(|error| self.in_property(error))?,
        };
        Ok(Problem { graph, network })
    }

    pub fn in_property(&self, error: Error) -> Error {
        error.at(self.property.display())
    }

    /// Prints the verdict and, if there is one and a diagnostic is wanted, writes what `explain` finds for it.
    pub fn answer(
        &self,
        network: &Network,
        verdict: Option<bool>,
        explain: impl FnOnce(bool) -> Result<Evidence>,
    ) -> Result<()> {
        runtime::print_line(runtime::verdict_text(verdict))?;
        let Some((path, verdict)) = self.diag.as_deref().zip(verdict) else { return Ok(()) };
        evidence::write(network, verdict, path, || explain(verdict))
    }
}
