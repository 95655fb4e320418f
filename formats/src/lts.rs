//! The labelled transition system: flat arrays, eight bytes a transition.

use std::borrow::Cow;
use std::convert::Infallible;
use std::hash::BuildHasher;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::storage::Storage;
use crate::{Result, pipeline};

/// The number of a state. State 0 is the initial one.
pub type State = u32;
/// An index into a [`LabelTable`].
pub type Label = u32;

/// The hidden label has this number in every table.
pub const HIDDEN: Label = 0;
/// How the hidden label is spelt.
pub const HIDDEN_TEXT: &str = "i";

/// How many states one thread builds at a time.
const STATES_PER_PIECE: usize = 4 << 10;
/// How many edges of a mapped graph are resident while it is streamed.
const EDGES_PER_STRETCH: usize = 1 << 20;

/// A transition, less its source. Edges sort by label, then by target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Pod, Zeroable)]
#[repr(C)]
pub struct Edge {
    /// What the transition does.
    pub label: Label,
    /// Where it leads.
    pub target: State,
}

impl Edge {
    /// One number that sorts as the edge does, and is quicker to compare.
    #[inline]
    pub fn sort_key(self) -> u64 {
        u64::from(self.label) << 32 | u64::from(self.target)
    }
}

/// Distinct label texts, numbered densely from [`HIDDEN`]. A table may hold labels that no edge uses.
///
/// Clones share their texts until one of them gets a new label.
#[derive(Clone, Debug)]
pub struct LabelTable(Arc<Labels>);

#[derive(Clone, Debug, Default)]
struct Labels {
    texts: Vec<String>,
    /// The labels with the hashes of their texts, so that the table can grow without a look at those.
    numbers: HashTable<(Label, u32)>,
}

fn hash_of(text: &str) -> u32 {
    FxBuildHasher.hash_one(text) as u32
}

/// The table goes by both ends of a hash.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl Default for LabelTable {
    fn default() -> Self {
        let mut table = Self(Arc::default());
        table.intern(HIDDEN_TEXT);
        table
    }
}

impl PartialEq for LabelTable {
    fn eq(&self, other: &Self) -> bool {
        self.texts() == other.texts()
    }
}

impl Eq for LabelTable {}

impl LabelTable {
    /// The number of `text`, which is added if it is new.
    pub fn intern(&mut self, text: &str) -> Label {
        let hash = hash_of(text);
        self.find_hashed(text, hash).unwrap_or_else(|| {
            let Labels { texts, numbers } = Arc::make_mut(&mut self.0);
            let label = texts.len() as Label;
            texts.push(text.to_owned());
            numbers.insert_unique(widened(hash), (label, hash), |&(_, hash)| widened(hash));
            label
        })
    }

    /// The number of `text`, if it has one.
    pub fn find(&self, text: &str) -> Option<Label> {
        self.find_hashed(text, hash_of(text))
    }

    fn find_hashed(&self, text: &str, hash: u32) -> Option<Label> {
        let entry = self.0.numbers.find(widened(hash), |&(label, own)| own == hash && self.text(label) == text);
        entry.map(|&(label, _)| label)
    }

    /// The text of `label`.
    pub fn text(&self, label: Label) -> &str {
        &self.0.texts[label as usize]
    }

    /// Every text, indexed by its label. Never empty.
    pub fn texts(&self) -> &[String] {
        &self.0.texts
    }
}

/// A labelled transition system with at least one state.
///
/// The edges of a state come in no particular order and may repeat; states may be unreachable.
#[derive(Clone, Debug)]
pub struct Lts {
    pub(crate) labels: LabelTable,
    pub(crate) offsets: Storage<u64>,
    pub(crate) edges: Storage<Edge>,
}

impl Lts {
    /// State `s` gets `edges[offsets[s]..offsets[s + 1]]`. Labels and targets must be in range.
    pub fn from_parts(labels: LabelTable, offsets: Vec<u64>, edges: Vec<Edge>) -> Self {
        assert!(offsets.len() > 1 && offsets.last() == Some(&(edges.len() as u64)));
        Self { labels, offsets: Storage::owned(offsets), edges: Storage::owned(edges) }
    }

    /// The system of `state_count` states with these `(source, edge)` transitions, in any order.
    pub fn from_transitions(labels: LabelTable, state_count: usize, transitions: &[(State, Edge)]) -> Self {
        let mut offsets = vec![0u64; state_count + 2];
        for &(source, _) in transitions {
            offsets[source as usize + 2] += 1;
        }
        for state in 1..offsets.len() {
            offsets[state] += offsets[state - 1];
        }
        let mut edges = vec![Edge::zeroed(); transitions.len()];
        for &(source, edge) in transitions {
            let next = &mut offsets[source as usize + 1];
            edges[*next as usize] = edge;
            *next += 1;
        }
        offsets.pop();
        Self::from_parts(labels, offsets, edges)
    }

    /// The system in which each state has the edges that `push_edges` gives it, sorted and distinct. Large systems
    /// are built in parallel.
    pub fn from_fn(labels: LabelTable, state_count: usize, push_edges: impl Fn(State, &mut LtsBuilder) + Sync) -> Self {
        let mut whole = LtsBuilder::default();
        whole.offsets.reserve_exact(state_count);
        let build = |states: std::ops::Range<usize>, piece: &mut LtsBuilder| {
            piece.offsets.truncate(1);
            piece.edges.clear();
            for state in states {
                push_edges(state as State, piece);
                piece.end_state();
            }
        };
        if state_count <= STATES_PER_PIECE {
            build(0..state_count, &mut whole);
        } else {
            let Ok(()) = pipeline::over_ranges(state_count, STATES_PER_PIECE, build, |piece| {
                let before = whole.edges.len() as u64;
                whole.offsets.extend(piece.offsets[1..].iter().map(|offset| before + offset));
                whole.edges.extend_from_slice(&piece.edges);
                Ok::<(), Infallible>(())
            });
        }
        whole.finish(labels)
    }

    /// The inverse of [`Lts::from_parts`]. Copies the arrays only if they are mapped from a file.
    pub fn into_parts(self) -> (LabelTable, Vec<u64>, Vec<Edge>) {
        (self.labels, self.offsets.into_vec(), self.edges.into_vec())
    }

    /// The same edges under other names: label `n` now reads `labels.text(n)`.
    pub fn with_labels(self, labels: LabelTable) -> Self {
        assert!(labels.texts().len() >= self.labels.texts().len());
        Self { labels, ..self }
    }

    /// Gives each visible label the text that `rename` returns, and removes its edges for `None`. Every state stays,
    /// and so do edges that have become equal.
    pub fn relabel(self, mut rename: impl FnMut(&str) -> Result<Option<Cow<'_, str>>>) -> Result<Self> {
        let (mut labels, mut numbers) = (LabelTable::default(), vec![Some(HIDDEN)]);
        for text in &self.labels.texts()[1..] {
            numbers.push(rename(text)?.map(|text| labels.intern(&text)));
        }
        if labels.texts().len() == numbers.len() {
            return Ok(self.with_labels(labels));
        }
        let renamed = self.rewrite(|_, edge| Some(Edge { label: numbers[edge.label as usize]?, ..edge }));
        Ok(Self { labels, ..renamed })
    }

    /// Replaces or drops each edge, in place. `change` gets its source too. The caller must see to it that the label table
    /// has the new labels.
    #[doc(hidden)]
    pub fn rewrite(self, mut change: impl FnMut(State, Edge) -> Option<Edge>) -> Self {
        let (labels, mut offsets, mut edges) = self.into_parts();
        let (mut start, mut kept) = (0, 0);
        for (state, end) in (0..).zip(&mut offsets[1..]) {
            for index in start..*end as usize {
                if let Some(edge) = change(state, edges[index]) {
                    edges[kept] = edge;
                    kept += 1;
                }
            }
            start = std::mem::replace(end, kept as u64) as usize;
        }
        edges.truncate(kept);
        edges.shrink_to_fit();
        Self::from_parts(labels, offsets, edges)
    }

    /// The label table.
    pub fn labels(&self) -> &LabelTable {
        &self.labels
    }

    /// The number of states.
    #[inline]
    pub fn state_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of transitions.
    #[inline]
    pub fn transition_count(&self) -> usize {
        self.edges.len()
    }

    /// All state numbers.
    #[inline]
    pub fn states(&self) -> std::ops::Range<State> {
        0..self.state_count() as State
    }

    /// The edges that leave `state`.
    #[inline]
    pub fn successors(&self, state: State) -> &[Edge] {
        let offsets = self.offsets();
        &self.edges[offsets[state as usize] as usize..offsets[state as usize + 1] as usize]
    }

    /// The edges that leave `state` with `label`. The edges of that state must be sorted.
    pub fn successors_labelled(&self, state: State, label: Label) -> &[Edge] {
        let edges = self.successors(state);
        let edges = &edges[edges.partition_point(|edge| edge.label < label)..];
        &edges[..edges.partition_point(|edge| edge.label == label)]
    }

    /// Where the edges of each state begin in [`Lts::edges`], and then their total number.
    #[inline]
    pub fn offsets(&self) -> &[u64] {
        &self.offsets
    }

    /// All edges, in the order of their sources.
    #[inline]
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// All `(source, edge)` transitions, in the order of their sources.
    pub fn transitions(&self) -> impl Iterator<Item = (State, Edge)> + '_ {
        self.states().flat_map(|state| self.successors(state).iter().map(move |&edge| (state, edge)))
    }

    /// Gives back the memory of arrays that are mapped from a file; they stay readable. For a caller that
    /// streams through a large graph, and calls this every few megabytes.
    pub fn release_pages(&self) {
        self.offsets.release_pages();
        self.edges.release_pages();
    }

    /// How many edges carry each label.
    pub fn label_counts(&self) -> Vec<u64> {
        let mut counts = vec![0; self.labels.texts().len()];
        for stretch in self.edges().chunks(EDGES_PER_STRETCH) {
            stretch.iter().for_each(|edge| counts[edge.label as usize] += 1);
            if self.transition_count() > EDGES_PER_STRETCH {
                self.edges.release_pages();
            }
        }
        counts
    }
}

/// Builds an [`Lts`] state by state, in the order of their numbers.
#[derive(Debug)]
pub struct LtsBuilder {
    offsets: Vec<u64>,
    edges: Vec<Edge>,
}

impl Default for LtsBuilder {
    fn default() -> Self {
        Self { offsets: vec![0], edges: Vec::new() }
    }
}

impl LtsBuilder {
    /// Adds an edge to the current state.
    #[inline]
    pub fn push(&mut self, label: Label, target: State) {
        self.edges.push(Edge { label, target });
    }

    /// Sorts the edges of the current state, drops the repeated ones, and begins the next state.
    #[inline]
    pub fn end_state(&mut self) {
        let start = self.offsets[self.offsets.len() - 1] as usize;
        let own = &mut self.edges[start..];
        own.sort_unstable_by_key(|edge| edge.sort_key());
        let mut kept = own.len().min(1);
        for next in 1..own.len() {
            if own[next] != own[kept - 1] {
                own[kept] = own[next];
                kept += 1;
            }
        }
        self.edges.truncate(start + kept);
        self.offsets.push(self.edges.len() as u64);
    }

    /// The number of states ended so far, which is the number of the current one.
    #[inline]
    pub fn state_count(&self) -> usize {
        self.offsets.len() - 1
    }

    /// The number of edges so far.
    #[inline]
    pub fn transition_count(&self) -> usize {
        self.edges.len()
    }

    /// The system built. Every target must be a state that was ended.
    pub fn finish(self, labels: LabelTable) -> Lts {
        Lts::from_parts(labels, self.offsets, self.edges)
    }
}
