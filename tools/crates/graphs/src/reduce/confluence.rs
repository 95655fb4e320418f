//! Priority to confluent hidden steps, after Groote and van de Pol, "State Space Reduction using Partial
//! tau-Confluence".
//!
//! A set of hidden edges is confluent if, whenever a state has one of them and any other edge, the two close into a
//! diamond whose hidden side is in the set too. Such a step loses nothing, so its source is branching bisimilar to its
//! target and can be replaced by it.

use fixedbitset::FixedBitSet;
use pmc_formats::{Edge, Error, HIDDEN, Lts, Result, State};

use super::cycles::hidden_components;
use super::predecessors::Predecessors;
use super::{reachable, tau_compression};

/// [`tau_compression`], and then each state replaced by the end of its confluent steps.
pub fn tau_confluence(lts: Lts) -> Result<Lts> {
    let lts = tau_compression(lts);
    let confluent = largest_confluent_set(&lts)?;
    let mut end_of: Vec<State> = lts.states().collect();
    for state in hidden_components(&lts).order {
        if let Some(index) = hidden_edges(&lts, state).find(|&index| confluent.contains(index)) {
            end_of[state as usize] = end_of[lts.edges()[index].target as usize];
        }
    }
    // The end of the initial state becomes state 0. Its old number, like all that were replaced, is unreachable.
    let number = |state: State| Some(end_of[state as usize]).filter(|&end| end != end_of[0]).unwrap_or(0);
    Ok(reachable(Lts::from_fn(lts.labels().clone(), lts.state_count(), |state, builder| {
        if number(state) == state {
            lts.successors(end_of[state as usize])
                .iter()
                .for_each(|edge| builder.push(edge.label, number(edge.target)));
        }
    })))
}

/// The indices of the hidden edges of `state`, which sort first.
fn hidden_edges(lts: &Lts, state: State) -> std::ops::Range<usize> {
    let first = lts.offsets()[state as usize] as usize;
    first..first + lts.successors_labelled(state, HIDDEN).len()
}

/// Starts from all hidden edges, and removes those that leave a diamond open until none does.
fn largest_confluent_set(lts: &Lts) -> Result<FixedBitSet> {
    let mut confluent = FixedBitSet::with_capacity(lts.transition_count());
    lts.states().for_each(|state| confluent.insert_range(hidden_edges(lts, state)));
    let mut is_pending = FixedBitSet::with_capacity(lts.state_count());
    is_pending.insert_range(..);
    let predecessors = Predecessors::of(lts, &is_pending, false)
        .ok_or_else(|| Error::limit(format_args!("tau-confluence is limited to {} transitions", u32::MAX)))?;
    let mut pending: Vec<State> = lts.states().collect();
    while let Some(state) = pending.pop() {
        is_pending.remove(state as usize);
        let mut has_changed = false;
        for index in hidden_edges(lts, state) {
            let closes = |&other| closes_diamond(lts, &confluent, lts.edges()[index].target, other);
            if confluent.contains(index) && !lts.successors(state).iter().all(closes) {
                confluent.remove(index);
                has_changed = true;
            }
        }
        if has_changed {
            pending.extend(predecessors.of_state(state).0.iter().filter(|&&source| !is_pending.put(source as usize)));
        }
    }
    Ok(confluent)
}

/// Whether `other`, a sibling of a hidden edge to `after`, can still be taken from there to the same effect.
fn closes_diamond(lts: &Lts, confluent: &FixedBitSet, after: State, other: Edge) -> bool {
    let confluent_steps = hidden_edges(lts, other.target).filter(|&index| confluent.contains(index));
    let mut corners = [other.target].into_iter().chain(confluent_steps.map(|index| lts.edges()[index].target));
    corners.any(|corner| {
        other.label == HIDDEN && corner == after
            || lts.successors(after).binary_search(&Edge { label: other.label, target: corner }).is_ok()
    })
}
