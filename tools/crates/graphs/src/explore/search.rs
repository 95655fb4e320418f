//! Breadth-first search on every core, with the numbering of a sequential search.
//!
//! The queue is worked off in batches. While the threads expand one batch and look its successors up, one of
//! them numbers the successors that the batch before did not find. Numbers are given by that thread alone, in
//! queue order, so they do not depend on what the look-ups happened to see.

use std::ops::{ControlFlow, Range};

use pmc_formats::{Edge, Label, Result, State};
use pmc_runtime as runtime;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, Payer, Work, cost};
use rayon::prelude::*;

use super::StateTable;

/// States that one thread expands in one go.
const CHUNK_STATES: Threshold = Threshold::new(512, 4);
const BATCH_CHUNKS: usize = 32;
/// A batch is cut short where its successors would take more words than this.
const BATCH_WORDS: usize = 1 << 19;
/// Below this many chunks, handing work to another thread costs more than it saves.
const PARALLEL_FROM: usize = 4;
const UNNUMBERED: State = State::MAX;
const PREFETCH_DISTANCE: usize = 12;

/// A graph over packed states.
pub trait Space: Sync {
    /// What `expand` has to tell about a state besides its successors.
    type Note: Copy + Default + Send;
    type Scratch: Default + Send;

    /// Appends the successors of `state` to `out`. `scratch` is free for use on the way.
    fn expand(&self, state: &[u64], scratch: &mut Self::Scratch, out: &mut Successors) -> Self::Note;
}

/// Labelled successors, their states packed one after the other.
#[derive(Debug, Default)]
pub struct Successors {
    pub labels: Vec<Label>,
    pub words: Vec<u64>,
    /// What was examined to find them, and any before them that have not been paid for.
    pub examined: usize,
}

impl Successors {
    /// Appends a copy of `state`, and lends it out to be edited.
    #[inline(always)]
    pub fn push(&mut self, label: Label, state: &[u64]) -> &mut [u64] {
        let start = self.words.len();
        self.labels.push(label);
        append(&mut self.words, state);
        &mut self.words[start..][..state.len()]
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.labels.len()
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.labels.is_empty()
    }

    #[inline]
    pub fn truncate(&mut self, len: usize, width: usize) {
        self.labels.truncate(len);
        self.words.truncate(len * width);
    }

    /// The work of the examinations, which then count as paid for.
    #[inline]
    pub fn take_work(&mut self) -> Work {
        cost::EXAMINATION * std::mem::take(&mut self.examined)
    }

    #[inline]
    pub fn clear(&mut self) {
        self.truncate(0, 0);
    }

    #[inline]
    pub fn iter(&self, width: usize) -> impl Iterator<Item = (Label, &[u64])> {
        self.labels.iter().copied().zip(self.words.chunks_exact(width))
    }
}

#[inline(always)]
fn append(words: &mut Vec<u64>, state: &[u64]) {
    match *state {
        // A call to `memcpy` would cost more than all the rest.
        [word] => words.push(word),
        _ => words.extend_from_slice(state),
    }
}

/// Some consecutive states, expanded.
#[derive(Default)]
struct Chunk<Note, Scratch> {
    sources: Range<State>,
    /// For each source, its note and where its edges end.
    ends: Vec<(Note, usize)>,
    edges: Vec<Edge>,
    /// The targets left `UNNUMBERED`: their places in `edges` with their hashes, and their words.
    missing: Vec<(usize, u32)>,
    missing_words: Vec<u64>,
    successors: Successors,
    scratch: Scratch,
}

impl<Note: Copy, Scratch> Chunk<Note, Scratch> {
    fn expand(&mut self, space: &impl Space<Note = Note, Scratch = Scratch>, table: &StateTable, width: usize) {
        let mut state = vec![0; width];
        self.ends.clear();
        self.successors.clear();
        for source in self.sources.clone() {
            table.read(source, &mut state);
            let note = space.expand(&state, &mut self.scratch, &mut self.successors);
            self.ends.push((note, self.successors.len()));
        }
        self.edges.clear();
        self.missing.clear();
        self.missing_words.clear();
        table.find_all(&self.successors.words, |target, found| {
            let place = self.edges.len();
            if let Err(hash) = found {
                self.missing.push((place, hash));
                append(&mut self.missing_words, target);
            }
            self.edges.push(Edge { label: self.successors.labels[place], target: found.unwrap_or(UNNUMBERED) });
        });
    }

    /// What its expansion has cost, among this many `states`. Which targets were missing depends on the threads, so
    /// each source pays for having been missed, twice on the whole.
    fn take_work(&mut self, width: usize, states: usize) -> Work {
        let look_ups = cost::look_up(width, states) * (self.edges.len() + 2 * self.sources.len());
        cost::EXPANDED_STATE * self.sources.len() + look_ups + self.successors.take_work()
    }

    fn number(&mut self, table: &StateTable, width: usize) {
        match width {
            1 => self.number_states(table, 1),
            _ => self.number_states(table, width),
        }
    }

    #[inline(always)]
    fn number_states(&mut self, table: &StateTable, width: usize) {
        for (rank, (&(place, hash), state)) in
            self.missing.iter().zip(self.missing_words.chunks_exact(width)).enumerate()
        {
            if let Some(&(_, ahead)) = self.missing.get(rank + PREFETCH_DISTANCE) {
                table.prefetch(ahead);
            }
            self.edges[place].target = table.insert_reserved(state, hash);
        }
    }
}

pub struct Search<'a, S> {
    space: &'a S,
    width: usize,
    table: StateTable,
    /// The first state that has not been visited.
    next: State,
    transitions: usize,
}

impl<'a, S: Space> Search<'a, S> {
    pub fn new(space: &'a S, initial: &[u64]) -> Self {
        let mut table = StateTable::new(initial.len());
        table.insert(initial).expect("a new table has room");
        Self { space, width: initial.len(), table, next: 0, transitions: 0 }
    }

    /// Every state met so far. After a break, it may hold states that no visit has told of.
    pub fn table(&self) -> &StateTable {
        &self.table
    }

    pub fn into_table(self) -> StateTable {
        self.table
    }

    /// Visits the states in the order of their numbers, each with its note and its edges, until none is left
    /// or `visit` breaks. Called again, it goes on behind the state that broke.
    pub fn run<B: Send>(
        &mut self,
        mut visit: impl FnMut(&StateTable, State, S::Note, &[Edge]) -> ControlFlow<B> + Send,
    ) -> Result<ControlFlow<B>> {
        let (space, width) = (self.space, self.width);
        let (mut expanded, mut fresh) =
            (Vec::<Chunk<S::Note, S::Scratch>>::new(), Vec::<Chunk<S::Note, S::Scratch>>::new());
        let (mut expanded_count, mut queued) = (0, self.next as usize);
        loop {
            let waiting = &mut expanded[..expanded_count];
            self.table.reserve(waiting.iter().map(|chunk| chunk.missing.len()).sum())?;
            // Batches start small, so that a search which ends early has wasted little.
            let affordable = (BATCH_WORDS * (1 + self.next as usize) / (width * (1 + self.transitions))).max(1);
            let size = (BATCH_CHUNKS * CHUNK_STATES.get()).min(affordable);
            // Chunks shrink with the batch, so that it still spreads over the threads.
            let chunk_states = size.div_ceil(BATCH_CHUNKS);
            let end = self.table.len().min(queued + size.min(1 + queued));
            let batch = queued..end;
            if batch.is_empty() && waiting.is_empty() {
                return Ok(ControlFlow::Continue(()));
            }
            let fresh_count = batch.len().div_ceil(chunk_states);
            if fresh.len() < fresh_count {
                fresh.resize_with(fresh_count, Chunk::default);
            }
            for (chunk, start) in fresh.iter_mut().zip(batch.clone().step_by(chunk_states)) {
                chunk.sources = start as State..end.min(start + chunk_states) as State;
            }
            let (table, next, transitions) = (&self.table, &mut self.next, &mut self.transitions);
            let mut settle = || {
                for chunk in waiting.iter_mut() {
                    chunk.number(table, width);
                    let mut start = 0;
                    for (source, &(note, end)) in chunk.sources.clone().zip(&chunk.ends) {
                        *next = source + 1;
                        *transitions += end - start;
                        visit(table, source, note, &chunk.edges[start..end])?;
                        start = end;
                    }
                }
                ControlFlow::Continue(())
            };
            let expand = |chunk: &mut Chunk<S::Note, S::Scratch>| chunk.expand(space, table, width);
            let flow = if batch.len() < PARALLEL_FROM * chunk_states {
                let flow = settle();
                if flow.is_break() {
                    return Ok(flow);
                }
                fresh[..fresh_count].iter_mut().for_each(expand);
                flow
            } else {
                let payer = Payer::current();
                let expand_all = || fresh[..fresh_count].par_iter_mut().with_max_len(1).for_each(expand);
                rayon::join(|| payer.pays_for(settle), expand_all).0
            };
            for chunk in &mut fresh[..fresh_count] {
                work::spend(chunk.take_work(width, self.table.len()));
            }
            runtime::report_progress(self.table.len(), self.transitions);
            if flow.is_break() {
                return Ok(flow);
            }
            std::mem::swap(&mut expanded, &mut fresh);
            (expanded_count, queued) = (fresh_count, end);
        }
    }
}
