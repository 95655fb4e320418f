//! The edges of a graph backwards, without their labels: four bytes a transition.

use fixedbitset::FixedBitSet;
use pmc_formats::{Edge, HIDDEN, Lts, State};
use pmc_runtime::prefetch::prefetch;
use rayon::prelude::*;

/// Each thread reads all the edges to fill its own shard, so more threads than this gain little.
const MOST_SHARDS: usize = 8;
const FEWEST_EDGES_PER_SHARD: usize = 128 << 10;

pub(super) struct Predecessors {
    /// Each has the lists of `shard_states` consecutive states.
    shards: Vec<Shard>,
    shard_states: u32,
    /// Two if the sources of hidden edges have a list of their own, after the others.
    lists_per_state: usize,
}

struct Shard {
    starts: Vec<u32>,
    sources: Vec<State>,
}

impl Predecessors {
    /// The edges that leave `sources`, or `None` for a graph whose edges cannot be counted in 32 bits.
    pub fn of(lts: &Lts, sources: &FixedBitSet, hidden_apart: bool) -> Option<Self> {
        u32::try_from(lts.transition_count()).ok()?;
        let most_shards = rayon::current_num_threads().min(MOST_SHARDS);
        let shard_count = (lts.transition_count() / FEWEST_EDGES_PER_SHARD).clamp(1, most_shards);
        let (shard_states, lists_per_state) = (lts.state_count().div_ceil(shard_count), 1 + usize::from(hidden_apart));
        let build = |shard: usize| {
            Shard::build(lts, sources, shard_states * lists_per_state, |edge| {
                let state = (edge.target as usize).wrapping_sub(shard * shard_states);
                state.wrapping_mul(lists_per_state) + usize::from(hidden_apart & (edge.label == HIDDEN))
            })
        };
        let shards = (0..shard_count).into_par_iter().map(build).collect();
        Some(Self { shards, shard_states: shard_states as u32, lists_per_state })
    }

    #[inline]
    fn locate(&self, state: State) -> (&Shard, usize) {
        (
            &self.shards[(state / self.shard_states) as usize],
            (state % self.shard_states) as usize * self.lists_per_state,
        )
    }

    /// The sources of the visible edges into `state`, and those of the hidden ones. Unless the hidden edges were set
    /// apart, all count as visible.
    #[inline]
    pub fn of_state(&self, state: State) -> (&[State], &[State]) {
        let (Shard { starts, sources }, list) = self.locate(state);
        let (start, middle, end) = (starts[list], starts[list + 1], starts[list + self.lists_per_state]);
        sources[start as usize..end as usize].split_at((middle - start) as usize)
    }

    /// Prepares [`Predecessors::of_state`] for the `upcoming` states, one step of the way for each.
    #[inline]
    pub fn prefetch(&self, upcoming: &[State]) {
        if let Some([.., far]) = upcoming.get(..16) {
            let (shard, list) = self.locate(*far);
            prefetch(&shard.starts, list);
            let (shard, list) = self.locate(upcoming[8]);
            prefetch(&shard.sources, shard.starts[list] as usize);
        }
    }
}

impl Shard {
    /// Takes the edges whose `list_of` is below `lists`.
    fn build(lts: &Lts, from: &FixedBitSet, lists: usize, list_of: impl Fn(Edge) -> usize) -> Self {
        let (offsets, edges) = (lts.offsets(), lts.edges());
        let edges_of = |state: usize| &edges[offsets[state] as usize..offsets[state + 1] as usize];
        let mut starts = vec![0u32; lists + 1];
        for &edge in from.ones().flat_map(edges_of) {
            if let Some(count) = starts[..lists].get_mut(list_of(edge)) {
                *count += 1;
            }
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut sources = vec![0; total as usize];
        for source in from.ones() {
            for &edge in edges_of(source) {
                if let Some(start) = starts[..lists].get_mut(list_of(edge)) {
                    *start -= 1;
                    sources[*start as usize] = source as State;
                }
            }
        }
        Self { starts, sources }
    }
}
