//! What lets an explanation speak in the user's terms: the text of the property, and what states are called in their files.
//!
//! A run reads its inputs once, so its first step leaves this in the work folder.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use pmc_core::formula::FormulaGraph;
use pmc_core::network::{Component, Glossary, Network};
use pmc_formats::graph::Numbering;
use pmc_formats::graph::names::StateNames;
use pmc_formats::output::write_atomically;
use pmc_formats::{Error, Result, State};
use pmc_logics::property::outline::Outline;
use pmc_logics::temporal::Specification;
use pmc_logics::triggers::{MarkedGraph, Trigger};
use serde::{Deserialize, Serialize};

use super::story::StateInFile;

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct SourceMap {
    pub outline: Outline,
    /// The numberings that change a number, by the name of their component.
    numberings: BTreeMap<String, Runs>,
    #[serde(default, skip_serializing_if = "Names::is_empty")]
    names: Names,
    /// What an editor shows for the ids of a net.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub(super) captions: BTreeMap<String, String>,
    /// Of the graph that the outline belongs to.
    checksum: u64,
    /// For a property in LTL, in place of the outline.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub temporal: Option<Temporal>,
    /// For a property in MCL, unless they were too much to store.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub triggers: Option<Triggers>,
}

/// Many components have the same names for their states, so each table is stored once.
#[derive(Debug, Default, Serialize, Deserialize)]
struct Names {
    tables: Vec<StateNames>,
    /// By the name of a component.
    table_of: BTreeMap<String, usize>,
}

impl Names {
    fn of(network: &Network) -> Self {
        let (mut names, mut numbers) = (Self::default(), BTreeMap::new());
        for Component { name, state_names, .. } in network.components.iter().filter(|one| !one.state_names.is_empty()) {
            let table = *numbers.entry(Arc::as_ptr(state_names)).or_insert(names.tables.len());
            if table == names.tables.len() {
                names.tables.push((**state_names).clone());
            }
            names.table_of.insert(name.clone(), table);
        }
        names
    }

    fn get(&self, component: &str, number: u64) -> Option<&String> {
        self.tables.get(*self.table_of.get(component)?)?.get(&number)
    }

    fn is_empty(&self) -> bool {
        self.tables.is_empty()
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Triggers {
    pub list: Vec<Trigger>,
    pub graph: Option<MarkedGraph>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Temporal {
    pub specification: Specification,
    /// The numbers of the fairness constraints that count in the graph.
    pub counted: Vec<usize>,
}

#[derive(Debug, Serialize, Deserialize)]
struct Runs(#[serde(with = "StoredNumbering")] Numbering);

#[derive(Serialize, Deserialize)]
#[serde(remote = "Numbering")]
struct StoredNumbering {
    runs: Vec<(State, u64)>,
}

impl SourceMap {
    pub fn new(outline: Outline, graph: &FormulaGraph, network: &Network) -> Self {
        let renumbered = network.components.iter().filter(|component| !component.numbering.runs.is_empty());
        let numberings = renumbered.map(|component| (component.name.clone(), Runs((*component.numbering).clone())));
        Self {
            outline,
            numberings: numberings.collect(),
            names: Names::of(network),
            captions: BTreeMap::new(),
            checksum: checksum(graph),
            temporal: None,
            triggers: None,
        }
    }

    pub fn with_captions(self, glossary: &Glossary) -> Self {
        Self { captions: glossary.captions.clone(), ..self }
    }

    /// Makes it that of `graph`, the graph of a property in LTL.
    pub fn with_temporal(self, temporal: Temporal, graph: &FormulaGraph) -> Self {
        Self { temporal: Some(temporal), checksum: checksum(graph), ..self }
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        write_atomically(Some(path), |out| Ok(serde_json::to_writer(out, self)?))
    }

    /// The source map of `graph`. It is empty if `path` has none, as in the folder of a script that asks for none.
    pub fn read(path: &Path, graph: &FormulaGraph) -> Result<Self> {
        if !path.exists() {
            return Ok(Self::default());
        }
        let bytes = std::fs::read(path).map_err(|cause| Error::io(path, &cause))?;
        let source_map: Self =
            serde_json::from_slice(&bytes).map_err(|cause| Error::input(cause).at(path.display()))?;
        let is_well_formed =
            source_map.temporal.as_ref().is_none_or(|temporal| temporal.specification.is_well_formed());
        let fits = source_map.checksum == checksum(graph) && source_map.outline.fits(graph) && is_well_formed;
        Ok(if fits { source_map } else { Self::default() })
    }

    /// What the user calls a `label` of the network.
    pub(super) fn original_label<'a>(&'a self, label: &'a str) -> &'a str {
        self.temporal.as_ref().map_or(label, |temporal| temporal.specification.relabelling.original(label))
    }

    /// What the `state` of `component` is called in its file.
    pub fn in_file(&self, component: &Component, state: State) -> StateInFile {
        let number =
            self.numberings.get(&component.name).map_or(state.into(), |Runs(numbering)| numbering.in_file(state));
        StateInFile { number, name: self.names.get(&component.name, number).cloned() }
    }
}

/// Tells a graph from that of an earlier run in the same folder. It is stored, so it must never change.
fn checksum(graph: &FormulaGraph) -> u64 {
    let lts = graph.lts();
    let edges = lts.transitions().flat_map(|(source, edge)| [source, edge.label, edge.target]);
    let spellings = lts.labels().texts().iter().flat_map(|text| text.bytes().map(u32::from));
    edges.chain(spellings).fold(0, |sum: u64, number| sum.wrapping_mul(1_000_003).wrapping_add(number.into()))
}
