//! A formula graph, indexed for a product with something that performs actions.

use pmc_formats::{Edge, Label, LabelTable, State};
use pmc_graphs::explore::LabelIndex;
use pmc_runtime::work::{self, cost};

use super::FormulaGraph;

#[derive(Debug)]
pub struct Lookup<'a> {
    index: LabelIndex<'a>,
    /// The labels in use that are not modalities.
    local_labels: Vec<Label>,
    /// For each action of the other side, the modalities in use that name it.
    modal_labels: Vec<Vec<Label>>,
}

impl<'a> Lookup<'a> {
    /// Actions are matched with the labels of `actions` by their text.
    pub fn new(graph: &'a FormulaGraph, actions: &LabelTable) -> Self {
        work::spend(cost::LABEL * (actions.texts().len() + graph.alphabet().connectives().len()));
        let (mut local_labels, mut modal_labels) = (Vec::new(), vec![Vec::new(); actions.texts().len()]);
        for (label, _) in (0..).zip(graph.lts().label_counts()).filter(|&(_, count)| count > 0) {
            match graph.alphabet().connective(label).action() {
                None => local_labels.push(label),
                Some(action) => {
                    if let Some(action) = actions.find(graph.alphabet().actions().text(action)) {
                        modal_labels[action as usize].push(label);
                    }
                }
            }
        }
        Self { index: LabelIndex::new(graph.lts()), local_labels, modal_labels }
    }

    /// The disjunctions, negations and binders of `state`.
    #[inline]
    pub fn local(&self, state: State) -> impl Iterator<Item = Edge> + '_ {
        self.with_labels(state, &self.local_labels)
    }

    /// The modal edges of `state` that name `action`.
    #[inline]
    pub fn modal(&self, state: State, action: Label) -> impl Iterator<Item = Edge> + '_ {
        self.with_labels(state, &self.modal_labels[action as usize])
    }

    /// All edges of `state`.
    #[inline]
    pub fn edges(&self, state: State) -> &[Edge] {
        self.index.successors(state)
    }

    pub fn local_labels(&self) -> &[Label] {
        &self.local_labels
    }

    /// The labels that [`Lookup::modal`] may give for `action`.
    pub fn modal_labels(&self, action: Label) -> &[Label] {
        &self.modal_labels[action as usize]
    }

    #[inline]
    pub fn with_label(&self, state: State, label: Label) -> &[Edge] {
        self.index.with_label(state, label)
    }

    #[inline]
    fn with_labels<'s>(&'s self, state: State, labels: &'s [Label]) -> impl Iterator<Item = Edge> + 's {
        labels.iter().flat_map(move |&label| self.index.with_label(state, label)).copied()
    }
}
