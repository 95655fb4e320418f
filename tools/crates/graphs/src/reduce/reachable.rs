//! The part of a graph that its initial state reaches.

use fixedbitset::FixedBitSet;
use pmc_formats::{Lts, State};
use rayon::prelude::*;

use super::select::select;

/// The states that state 0 reaches.
///
/// States are taken in the order of their numbers, and only a state that is found after its turn goes on a stack. So
/// the edges of a generated graph are read once, from first to last.
pub fn reached_states(lts: &Lts) -> FixedBitSet {
    let (offsets, edges) = (lts.offsets(), lts.edges());
    let (mut reached, mut late) = (FixedBitSet::with_capacity(lts.state_count()), Vec::new());
    reached.insert(0);
    for turn in lts.states() {
        let mut next = reached.contains(turn as usize).then_some(turn);
        while let Some(state) = next {
            for edge in &edges[offsets[state as usize] as usize..offsets[state as usize + 1] as usize] {
                if !reached.put(edge.target as usize) & (edge.target < turn) {
                    late.push(edge.target);
                }
            }
            next = late.pop();
        }
    }
    reached
}

/// The part of `lts` that state 0 reaches. States keep their order.
pub fn reachable(lts: Lts) -> Lts {
    sorted(without_unreachable(lts))
}

/// The same graph, with the edges of each state sorted and distinct.
pub(super) fn sorted(lts: Lts) -> Lts {
    const GRAIN: usize = 64 << 10;
    let is_tidy = |state| lts.successors(state).is_sorted_by(|first, second| first < second);
    if lts.states().into_par_iter().with_min_len(GRAIN).all(is_tidy) {
        return lts;
    }
    let all: Vec<State> = lts.states().collect();
    select(lts, &all, &all)
}

/// Like [`reachable`], but a graph that is all reachable comes back as it is, sorted or not.
pub(super) fn without_unreachable(lts: Lts) -> Lts {
    let reached = reached_states(&lts);
    if reached.is_full() {
        return lts;
    }
    let kept: Vec<State> = reached.ones().map(|state| state as State).collect();
    let mut number_of = vec![0; lts.state_count()];
    (0..).zip(&kept).for_each(|(number, &state)| number_of[state as usize] = number);
    select(lts, &kept, &number_of)
}
