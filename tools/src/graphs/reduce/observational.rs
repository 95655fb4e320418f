//! Observational equivalence, Milner's weak bisimulation: strong bisimulation on the saturated graph.

use pmc_formats::{Edge, HIDDEN, Lts, State};
use rustc_hash::FxHashSet;

use super::{Equivalence, Partition, bisimulation};

/// The graph with a hidden edge for each path of hidden steps, even an empty one, and an `a` edge for each path of
/// hidden steps around one `a`. It can have the square of the edges. Those of `lts` must be sorted.
pub fn saturate(lts: &Lts) -> Lts {
    let silent = Lts::from_fn(lts.labels().clone(), lts.state_count(), |state, builder| {
        let (mut met, mut stack) = (FxHashSet::from_iter([state]), vec![state]);
        while let Some(state) = stack.pop() {
            builder.push(HIDDEN, state);
            let targets = lts.successors_labelled(state, HIDDEN).iter().map(|edge| edge.target);
            stack.extend(targets.filter(|&target| met.insert(target)));
        }
    });
    Lts::from_fn(lts.labels().clone(), lts.state_count(), |state, builder| {
        let mut met = FxHashSet::default();
        for before in silent.successors(state) {
            builder.push(HIDDEN, before.target);
            // What follows a target that was already met has been met with it.
            for edge in lts.successors(before.target).iter().filter(|edge| edge.label != HIDDEN) {
                if !met.contains(edge) {
                    met.extend(silent.successors(edge.target).iter().map(|after| Edge { label: edge.label, ..*after }));
                }
            }
        }
        met.iter().for_each(|edge| builder.push(edge.label, edge.target));
    })
}

/// Branching bisimulation is finer and cheap, so only its quotient is saturated.
pub(super) fn partition(lts: &Lts) -> Partition {
    let fine = bisimulation::partition(lts, Equivalence::Branching);
    let saturated = saturate(&bisimulation::quotient(lts, &fine, Equivalence::Branching));
    let coarse = bisimulation::partition(&saturated, Equivalence::Strong);
    Partition::from_keys(fine.class_of.iter().map(|&class| coarse.class(class)).collect(), coarse.count)
}

/// The quotient by observational equivalence, without the edges that a longer path implies. It has no cycle of
/// hidden steps, so the paths that imply an edge cannot all be removed in their turn.
pub(super) fn quotient(lts: &Lts, partition: &Partition) -> Lts {
    let merged = bisimulation::quotient(lts, partition, Equivalence::Branching);
    let saturated = saturate(&merged);
    let has_path = |source: State, edge: Edge| saturated.successors(source).binary_search(&edge).is_ok();
    Lts::from_fn(lts.labels().clone(), merged.state_count(), |state, builder| {
        for &edge in merged.successors(state) {
            let (hidden, alike) =
                (merged.successors_labelled(state, HIDDEN), merged.successors_labelled(state, edge.label));
            let is_implied = hidden.iter().any(|&first| first != edge && has_path(first.target, edge))
                || alike.iter().any(|&first| first != edge && has_path(first.target, Edge { label: HIDDEN, ..edge }));
            if !is_implied {
                builder.push(edge.label, edge.target);
            }
        }
    })
}
