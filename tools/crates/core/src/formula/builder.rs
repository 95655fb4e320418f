//! Building a formula graph whose edges come in any order.

use pmc_formats::{Edge, Label, LabelTable, Lts, State};

use super::{Alphabet, Connective, FormulaGraph};

/// A formula graph under construction. The first state added is the root.
#[derive(Debug)]
pub struct GraphBuilder {
    alphabet: Alphabet,
    state_count: State,
    transitions: Vec<(State, Edge)>,
}

impl GraphBuilder {
    /// Modalities will name labels of `actions`.
    pub fn new(actions: LabelTable) -> Self {
        Self { alphabet: Alphabet::new(actions), state_count: 0, transitions: Vec::new() }
    }

    /// The action with this `text`, which is added if it is new.
    pub fn action(&mut self, text: &str) -> Label {
        self.alphabet.action(text)
    }

    /// A new state, which is false until it gets an edge.
    pub fn add_state(&mut self) -> State {
        self.state_count += 1;
        self.state_count - 1
    }

    pub fn add_edge(&mut self, source: State, connective: Connective, target: State) {
        let label = self.alphabet.label(connective);
        self.transitions.push((source, Edge { label, target }));
    }

    /// Adds a copy of `graph`, whose actions must be numbered as ours are, and gives the number of its root.
    pub fn add_graph(&mut self, graph: &FormulaGraph) -> State {
        let first = self.state_count;
        for state in graph.lts().states() {
            let copy = self.add_state();
            graph.disjuncts(state).for_each(|(edge, target)| self.add_edge(copy, edge, first + target));
        }
        first
    }

    pub fn finish(self) -> FormulaGraph {
        let lts = Lts::from_transitions(LabelTable::default(), self.state_count as usize, &self.transitions);
        FormulaGraph::new(lts, self.alphabet)
    }
}
