//! A model on its way from one process of the toolchain to another: a line of JSON, and then the arrays of its graphs as
//! they lie in memory. It is never stored.

use std::io::{self, BufRead, Write};
use std::sync::Arc;

use bytemuck::Pod;
use itertools::Itertools;
use pmc_formats::graph::names::StateNames;
use pmc_formats::{Label, LabelTable, Lts};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::load::Loaded;
use super::{Component, Glossary, Move, Network, Rule};

#[derive(Serialize, Deserialize)]
struct Header {
    graphs: Vec<GraphHeader>,
    /// Each with the number of its graph.
    components: Vec<(String, usize)>,
    labels: Vec<String>,
    /// Each with its moves and its result.
    rules: Vec<(Vec<(u32, Label)>, Label)>,
    glossary: Glossary,
    is_before_hiding: bool,
}

#[derive(Serialize, Deserialize)]
struct GraphHeader {
    labels: Vec<String>,
    state_count: usize,
    transition_count: usize,
    state_names: StateNames,
}

/// The files of its components, and the numbers that their states have there, are left out.
pub fn write(Loaded { network, glossary, is_before_hiding }: &Loaded, out: &mut dyn Write) -> io::Result<()> {
    let identity = |component: &Component| (Arc::as_ptr(&component.lts), Arc::as_ptr(&component.state_names));
    let distinct = network.components.iter().unique_by(|component| identity(component)).collect_vec();
    let numbers: FxHashMap<_, usize> = distinct.iter().map(|component| identity(component)).zip(0..).collect();
    let graph_header = |Component { lts, state_names, .. }: &&Component| GraphHeader {
        labels: lts.labels().texts().to_vec(),
        state_count: lts.state_count(),
        transition_count: lts.transition_count(),
        state_names: (**state_names).clone(),
    };
    let rule = |rule: &Rule| (rule.moves.iter().map(|step| (step.component, step.label)).collect(), rule.result);
    let header = Header {
        graphs: distinct.iter().map(graph_header).collect(),
        components: network.components.iter().map(|one| (one.name.clone(), numbers[&identity(one)])).collect(),
        labels: network.labels.texts().to_vec(),
        rules: network.rules.iter().map(rule).collect(),
        glossary: glossary.clone(),
        is_before_hiding: *is_before_hiding,
    };
    serde_json::to_writer(&mut *out, &header)?;
    writeln!(out)?;
    for Component { lts, .. } in distinct {
        out.write_all(bytemuck::cast_slice(lts.offsets()))?;
        out.write_all(bytemuck::cast_slice(lts.edges()))?;
    }
    Ok(())
}

pub fn read(input: &mut dyn BufRead) -> io::Result<Loaded> {
    let mut line = String::new();
    input.read_line(&mut line)?;
    let Header { graphs, components, labels, rules, glossary, is_before_hiding } = serde_json::from_str(&line)?;
    let mut distinct = Vec::with_capacity(graphs.len());
    for GraphHeader { labels, state_count, transition_count, state_names } in graphs {
        let (offsets, edges) = (read_array(input, state_count + 1)?, read_array(input, transition_count)?);
        let component = Component::new(String::new(), Lts::from_parts(table_of(&labels), offsets, edges));
        distinct.push(Component { state_names: Arc::new(state_names), ..component });
    }
    let component = |(name, graph): (String, usize)| Component { name, ..distinct[graph].clone() };
    let rule = |(moves, result): (Vec<_>, _)| Rule {
        moves: moves.into_iter().map(|(component, label)| Move { component, label }).collect(),
        result,
    };
    let components = components.into_iter().map(component).collect();
    let network = Network::new(components, table_of(&labels), rules.into_iter().map(rule).collect());
    Ok(Loaded { network, glossary, is_before_hiding })
}

fn read_array<T: Pod>(input: &mut dyn BufRead, length: usize) -> io::Result<Vec<T>> {
    let mut array = vec![T::zeroed(); length];
    input.read_exact(bytemuck::cast_slice_mut(&mut array))?;
    Ok(array)
}

fn table_of(texts: &[String]) -> LabelTable {
    let mut table = LabelTable::default();
    texts.iter().for_each(|text| _ = table.intern(text));
    table
}
