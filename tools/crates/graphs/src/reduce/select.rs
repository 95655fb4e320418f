//! A graph made of some of the states of another, with their edges redirected.

use pmc_formats::{Edge, Lts, State};
use pmc_runtime::prefetch::prefetch_steps;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, cost};
use rayon::prelude::*;

const STATES_PER_PIECE: Threshold = Threshold::new(8 << 10, 5);
/// With fewer than one state in so many kept, a copy is cheaper than moving the edges of a graph that may be mapped.
const COPY_BELOW: usize = 4;

/// State `n` gets the edges of `kept[n]`, sorted and distinct, with each target `t` replaced by `number_of[t]`.
///
/// If many states are kept, and in their order, the result takes the place of `lts` in memory.
pub(super) fn select(lts: Lts, kept: &[State], number_of: &[State]) -> Lts {
    work::spend(cost::pass_over(&lts));
    if kept.len() * COPY_BELOW >= lts.state_count() && kept.is_sorted() {
        return select_in_place(lts, kept, number_of);
    }
    let (offsets, edges) = (lts.offsets(), lts.edges());
    Lts::from_fn(lts.labels().clone(), kept.len(), |number, builder| {
        prefetch_steps(offsets, edges, number_of, &kept[number as usize..]);
        for edge in lts.successors(kept[number as usize]) {
            builder.push(edge.label, number_of[edge.target as usize]);
        }
    })
}

/// Consecutive states, which one thread shrinks towards the start of their own part of the arrays.
struct Piece<'a> {
    first_state: usize,
    first_edge: usize,
    /// Where the edges of each state end.
    ends: &'a mut [u64],
    edges: &'a mut [Edge],
}

fn select_in_place(lts: Lts, kept: &[State], number_of: &[State]) -> Lts {
    let (labels, mut offsets, mut edges) = lts.into_parts();
    let (mut pieces, mut rest, mut first_edge) = (Vec::new(), &mut edges[..], 0);
    for (ends, first_state) in
        offsets[1..].chunks_mut(STATES_PER_PIECE.get()).zip((0..).step_by(STATES_PER_PIECE.get()))
    {
        let end = ends[ends.len() - 1] as usize;
        let own;
        (own, rest) = rest.split_at_mut(end - first_edge);
        pieces.push(Piece { first_state, first_edge, ends, edges: own });
        first_edge = end;
    }
    let shrink = |mut piece: Piece| (piece.first_state, piece.first_edge, piece.shrink(kept, number_of));
    let shrunk: Vec<_> = pieces.into_par_iter().map(shrink).collect();
    let (mut states, mut transitions) = (0, 0);
    for (first_state, first_edge, (own_states, own_edges)) in shrunk {
        if first_edge != transitions {
            edges.copy_within(first_edge..first_edge + own_edges, transitions);
        }
        for index in 1..=own_states {
            offsets[states + index] = transitions as u64 + offsets[first_state + index];
        }
        (states, transitions) = (states + own_states, transitions + own_edges);
    }
    offsets.truncate(states + 1);
    edges.truncate(transitions);
    offsets.shrink_to_fit();
    edges.shrink_to_fit();
    Lts::from_parts(labels, offsets, edges)
}

impl Piece<'_> {
    /// Returns how many states and edges remain. Their ends now count from the piece's first edge.
    fn shrink(&mut self, kept: &[State], number_of: &[State]) -> (usize, usize) {
        let kept = &kept[kept.partition_point(|&state| (state as usize) < self.first_state)..];
        let (mut states, mut length, mut start) = (0, 0, 0);
        let mut own = Vec::new();
        for index in 0..self.ends.len() {
            let end = self.ends[index] as usize - self.first_edge;
            if kept.get(states).is_some_and(|&state| state as usize == self.first_state + index) {
                let redirect = |edge: &Edge| Edge { target: number_of[edge.target as usize], ..*edge };
                own.extend(self.edges[start..end].iter().map(redirect));
                own.sort_unstable_by_key(|edge| edge.sort_key());
                own.dedup();
                for edge in own.drain(..) {
                    self.edges[length] = edge;
                    length += 1;
                }
                self.ends[states] = length as u64;
                states += 1;
            }
            start = end;
        }
        (states, length)
    }
}
