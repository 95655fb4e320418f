//! Using what the formula graph alone cannot know: that some actions leave the network where it is.
//!
//! Such an *idle action* reads a variable, or is a broadcast that its receivers ignore. Right after one, the same
//! action is still enabled, so its edges are as good as disjunctions there. Formula states that lead to each other
//! by disjunctions and by that action, without passing a binder, then have the same value, and an edge of the action
//! may go to their disjunction instead of one of them. That makes many states bisimilar: those, for instance, that
//! differ only in a counter which idle actions alone can run up and down.

use itertools::Itertools;
use pmc_formats::{Edge, HIDDEN, Label, Lts, State};
use pmc_graphs::scc::Components;

use crate::formula::FormulaGraph;
use crate::network::{Component, Network};

/// Each idle action costs a pass over the graph, so only those with the most edges are used.
const MAX_ACTIONS: usize = 3;

/// A graph with the same value as `graph` in every state of `network`.
pub fn collapse_idle_actions(mut graph: FormulaGraph, network: &Network) -> FormulaGraph {
    let is_idle = idle_actions(network);
    let names_idle = |label: Label| {
        let connective = graph.alphabet().connective(label);
        let action = connective.action().filter(|_| connective.binder.is_none());
        let result = action.and_then(|action| network.labels.find(graph.alphabet().actions().text(action)));
        result.is_some_and(|result| is_idle[result as usize])
    };
    let counted = (0..).zip(graph.lts().label_counts()).filter(|&(label, count)| count > 0 && names_idle(label));
    for (label, _) in counted.k_largest_by_key(MAX_ACTIONS, |&(label, count)| (count, label)) {
        let action = graph.alphabet().connective(label).action();
        let components = Components::find(graph.lts(), |_, edge| edge.label == HIDDEN || edge.label == label);
        if components.count == graph.lts().state_count() {
            continue;
        }
        let (lts, alphabet) = graph.into_parts();
        let (labels, mut offsets, mut edges) = lts.into_parts();
        let mut disjunction_of: Vec<State> = (0..components.of.len() as State).collect();
        for group in components.groups().filter(|group| group.len() > 1) {
            group.iter().for_each(|&state| disjunction_of[state as usize] = offsets.len() as State - 1);
            edges.extend(group.iter().map(|&target| Edge { label: HIDDEN, target }));
            offsets.push(edges.len() as u64);
        }
        for edge in edges.iter_mut().filter(|edge| alphabet.connective(edge.label).action() == action) {
            edge.target = disjunction_of[edge.target as usize];
        }
        graph = FormulaGraph::new(Lts::from_parts(labels, offsets, edges), alphabet);
    }
    graph
}

/// For each label of the network, whether it is the result only of rules whose moves are all loops.
fn idle_actions(network: &Network) -> Vec<bool> {
    let moving = network.components.iter().map(Component::changing_labels).collect_vec();
    let mut is_idle = vec![true; network.labels.texts().len()];
    for rule in &network.rules {
        is_idle[rule.result as usize] &=
            !rule.moves.iter().any(|step| moving[step.component as usize][step.label as usize]);
    }
    is_idle
}
