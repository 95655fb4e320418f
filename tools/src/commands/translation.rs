//! From a property in either language to its formula graph and its legend, for the commands that translate one.

use pmc_formats::Result;

use crate::evidence::explain::{Legend, Temporal, Triggers};
use crate::problems::formula::FormulaGraph;
use crate::problems::network::Network;
use crate::problems::property::Property;
use crate::problems::property::outline::Outline;
use crate::problems::temporal::{Runs, Violations};
use crate::runtime;

pub(super) enum Translation<'a> {
    Mcl(&'a Property),
    Ltl(Box<Violations>),
}

/// Which assumptions of fairness go into the graph.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Assume {
    Everything,
    /// The graph then has the verdict of the property only if that is TRUE.
    Nothing,
}

impl<'a> Translation<'a> {
    /// May rename labels of `network`, for the fairness of its components.
    pub fn begin(property: &'a Property, network: &mut Network) -> Result<Self> {
        match runtime::with_warnings(|warnings| property.specification(network, warnings))? {
            Some(specification) => Ok(Self::Ltl(Box::new(Violations::new(specification, network)?))),
            None => Ok(Self::Mcl(property)),
        }
    }

    pub fn has_renamed_labels(&self) -> bool {
        matches!(self, Self::Ltl(violations) if !violations.specification.disguise.is_empty())
    }

    pub fn has_assumptions(&self) -> bool {
        matches!(self, Self::Ltl(violations) if !violations.duties.is_empty())
    }

    pub fn finish(
        self,
        network: &Network,
        assume: Assume,
        wants_legend: bool,
    ) -> Result<(FormulaGraph, Option<Legend>)> {
        match self {
            Self::Mcl(property) => {
                let (graph, outline) =
                    runtime::with_warnings(|warnings| property.compile(network, wants_legend, warnings))?;
                let mut legend = wants_legend.then(|| Legend::new(outline, &graph, network));
                if let Some(legend) = &mut legend {
                    legend.triggers = property.triggers(network).map(|(list, graph)| Triggers { list, graph });
                }
                Ok((graph, legend))
            }
            Self::Ltl(violations) => {
                let count = if assume == Assume::Everything { violations.duties.len() } else { 0 };
                let graph = violations.graph(Runs::Fair(&violations.duties[..count]))?;
                let temporal = Temporal { specification: violations.specification, counted: (0..count).collect() };
                let legend = || Legend::new(Outline::default(), &graph, network).with_temporal(temporal, &graph);
                let legend = wants_legend.then(legend);
                Ok((graph, legend))
            }
        }
    }
}
