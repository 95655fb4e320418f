//! Finding the edges of a state that carry a given label.

use std::borrow::Cow;

use pmc_formats::{Edge, Label, Lts, State};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, cost};

use crate::stream;

/// A table with a cell per state and label is kept only while it stays in the processor's cache.
const MAX_DENSE_CELLS: Threshold = Threshold::new(1 << 18, 20);

#[derive(Debug)]
pub struct LabelIndex<'a> {
    offsets: &'a [u64],
    /// Sorted by label within each state.
    edges: Cow<'a, [Edge]>,
    label_count: usize,
    /// Where the edges of each (state, label) begin. Empty for a large system.
    dense: Vec<u32>,
}

impl<'a> LabelIndex<'a> {
    pub fn new(lts: &'a Lts) -> Self {
        work::spend(cost::pass_over(lts));
        let offsets = lts.offsets();
        let mut edges = Cow::Borrowed(lts.edges());
        if !stream(lts).all(|(_, own)| own.is_sorted_by_key(|edge| edge.label)) {
            let mut sorted = Vec::with_capacity(edges.len());
            for (state, own) in stream(lts) {
                sorted.extend_from_slice(own);
                sorted[offsets[state as usize] as usize..].sort_unstable();
            }
            // From here on only the copy is read.
            lts.release_pages();
            edges = Cow::Owned(sorted);
        }
        let label_count = lts.labels().texts().len();
        let cells = lts.state_count() * label_count;
        let mut dense = Vec::new();
        if cells <= MAX_DENSE_CELLS.get() && u32::try_from(edges.len()).is_ok() {
            dense.resize(cells + 1, 0);
            for (state, edge) in lts.transitions() {
                dense[state as usize * label_count + edge.label as usize + 1] += 1;
            }
            for cell in 0..cells {
                dense[cell + 1] += dense[cell];
            }
        }
        Self { offsets, edges, label_count, dense }
    }

    /// All edges of `state`, sorted by label.
    #[inline]
    pub fn successors(&self, state: State) -> &[Edge] {
        &self.edges[self.offsets[state as usize] as usize..self.offsets[state as usize + 1] as usize]
    }

    #[inline(always)]
    pub fn with_label(&self, state: State, label: Label) -> &[Edge] {
        if self.dense.is_empty() {
            return search(self.successors(state), label);
        }
        let cell = state as usize * self.label_count + label as usize;
        &self.edges[self.dense[cell] as usize..self.dense[cell + 1] as usize]
    }
}

fn search(edges: &[Edge], label: Label) -> &[Edge] {
    let rest = &edges[edges.partition_point(|edge| edge.label < label)..];
    &rest[..rest.iter().take_while(|edge| edge.label == label).count()]
}
