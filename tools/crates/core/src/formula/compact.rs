//! A formula graph over *classes*: the sets of a network's results that it treats alike.
//!
//! `< true* >` has an edge for each result, and a network may have tens of thousands. Over classes, the graph is as
//! small as the property's text.

use pmc_formats::{Label, LabelTable, Result, State};

use super::{Connective, FormulaGraph, GraphBuilder, Operator};
use crate::network::Network;
use crate::simplify::simplify_for_search;

/// An action of a compact graph. It has the text of its first member.
pub type Class = Label;

#[derive(Clone, Debug)]
pub struct Compact {
    pub graph: FormulaGraph,
    /// For each label of the network. `None` if no play takes it.
    pub class_of: Vec<Option<Class>>,
    pub class_count: usize,
    /// The last classes stand for one observation each. These are their numbers in the network.
    pub observations: Vec<usize>,
}

impl Compact {
    /// The graph is simplified for a search.
    pub fn new(graph: &FormulaGraph, network: &Network) -> Result<Self> {
        let mut classes = LabelTable::default();
        let firsts = graph.action_classes(network).into_iter();
        let mut class_of = firsts.map(|first| Some(classes.intern(network.labels.text(first?)))).collect::<Vec<_>>();
        let observations = graph.observations(network);
        for label in observations.iter().map(|&number| network.observations[number].label) {
            class_of[label as usize] = Some(classes.intern(network.labels.text(label)));
        }
        let is_in_use = |class: &Class| *class != pmc_formats::HIDDEN || class_of[0].is_some();
        let as_class = |text: &String| classes.find(text).filter(is_in_use).into_iter().collect();
        let renaming: Vec<Vec<Class>> = graph.alphabet().actions().texts().iter().map(as_class).collect();
        Ok(Self {
            class_count: classes.texts().len(),
            graph: simplify_for_search(renamed(graph, classes, &renaming))?,
            class_of,
            observations,
        })
    }

    /// The classes below this are those of rules.
    pub fn first_observation(&self) -> Class {
        (self.class_count - self.observations.len()) as Class
    }

    /// The place of `class` among the observations, if it is one.
    pub fn observation(&self, class: Class) -> Option<usize> {
        class.checked_sub(self.first_observation()).map(|place| place as usize)
    }

    /// The same graph over the results of `network` again. Its states keep their numbers.
    pub fn expanded(&self, network: &Network) -> FormulaGraph {
        let mut members = vec![Vec::new(); self.class_count];
        for (result, class) in (0..).zip(&self.class_of) {
            class.iter().for_each(|&class| members[class as usize].push(result));
        }
        renamed(&self.graph, network.labels.clone(), &members)
    }
}

/// `graph` over `actions`, with a modality for each of those that `renaming` gives an old one.
fn renamed(graph: &FormulaGraph, actions: LabelTable, renaming: &[Vec<Label>]) -> FormulaGraph {
    let mut builder = GraphBuilder::new(actions);
    for _ in graph.lts().states() {
        let state: State = builder.add_state();
        for (edge, target) in graph.disjuncts(state) {
            let Some(action) = edge.action() else {
                builder.add_edge(state, edge, target);
                continue;
            };
            for &new in &renaming[action as usize] {
                builder.add_edge(state, Connective { operator: Operator::Diamond(new), ..edge }, target);
            }
        }
    }
    builder.finish()
}
