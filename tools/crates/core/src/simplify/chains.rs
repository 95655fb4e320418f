//! Skipping the states that offer no choice. Double negations go this way, binders between them or not.

use pmc_formats::State;

use crate::formula::{Binder, Connective, FormulaGraph, Operator};

type Step = (Connective, State);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Untouched,
    OnPath,
    Done,
}

/// Joins each edge with the chain of lone disjunctions and negations behind it. Every play keeps its length
/// in the network, its owners and its lowest priority.
pub fn shortcut(graph: FormulaGraph) -> FormulaGraph {
    let lone_edge = |state| match *graph.lts().successors(state) {
        [edge] => Some((graph.alphabet().connective(edge.label), edge.target)).filter(|step| step.0.action().is_none()),
        _ => None,
    };
    let mut progress = vec![Progress::Untouched; graph.lts().state_count()];
    // Few states are links of a chain, so a map is smaller than an array.
    let mut chains = rustc_hash::FxHashMap::<State, Step>::default();
    let mut path = Vec::new();
    for start in graph.lts().states() {
        let mut state = start;
        while let Some(step) = lone_edge(state).filter(|_| progress[state as usize] == Progress::Untouched) {
            progress[state as usize] = Progress::OnPath;
            path.push((state, step));
            state = step.1;
        }
        while let Some((state, step)) = path.pop() {
            chains.insert(state, chains.get(&step.1).and_then(|&rest| join(step.0, rest)).unwrap_or(step));
            progress[state as usize] = Progress::Done;
        }
    }
    graph.rewrite(|_, edge, target| {
        let joined = (progress[target as usize] == Progress::Done).then(|| join(edge, chains[&target]));
        joined.flatten().or(Some((edge, target)))
    })
}

/// The one edge that does what `first` and then `second` do, if there is one.
fn join(first: Connective, (second, target): Step) -> Option<Step> {
    let operator = match (first.operator, second.operator) {
        (operator, Operator::Or) | (Operator::Or, operator) => operator,
        (Operator::Not, Operator::Not) => Operator::Or,
        _ => return None,
    };
    let moved = match second.binder {
        Some(binder) if first.operator == Operator::Not => Some(binder.across_negation()?),
        binder => binder,
    };
    Some((Connective { operator, binder: Binder::dominant(first.binder, moved) }, target))
}
