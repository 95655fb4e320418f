//! Laws 5 to 8 of the paper: constant states become literals, and false edges go.

use pmc_formats::{Lts, State};

use crate::formula::{Connective, FormulaGraph};
use crate::solve::{Cycles, Truth, evaluate};

/// Afterwards one state stands for true and one for false. No other constant state is reachable.
pub fn eliminate(graph: FormulaGraph, cycles: &Cycles) -> FormulaGraph {
    let mut values = evaluate(&graph, cycles);
    if let Some(value) = values[0].known() {
        return FormulaGraph::constant(value);
    }
    let first = |values: &[Truth], wanted| values.iter().position(|&value| value == wanted).map(|state| state as State);
    let (truth, mut falsity, mut graph) = (first(&values, Truth::True), first(&values, Truth::False), graph);
    if truth.is_some() && falsity.is_none() {
        falsity = Some(values.len() as State);
        values.push(Truth::False);
        graph = graph.map_lts(with_one_more_state);
    }
    // A true state has an edge, so there is room to write the literal in place.
    let mut literal = falsity.map(|falsity| (Connective::NOT, falsity));
    graph.rewrite(|state, edge, target| match (values[state as usize], values[target as usize]) {
        (Truth::Open, Truth::Open) => Some((edge, target)),
        (Truth::Open, Truth::True) => Some((Connective::diamond(edge.action()?), truth?)),
        _ if Some(state) == truth => literal.take(),
        _ => None,
    })
}

fn with_one_more_state(lts: Lts) -> Lts {
    let (labels, mut offsets, edges) = lts.into_parts();
    offsets.push(edges.len() as u64);
    Lts::from_parts(labels, offsets, edges)
}
