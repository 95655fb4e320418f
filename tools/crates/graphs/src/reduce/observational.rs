//! Observational equivalence, Milner's weak bisimulation: strong bisimulation on the saturated graph.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use pmc_formats::{Edge, HIDDEN, Lts, State};
use pmc_runtime::tuning::Threshold;
use rustc_hash::FxHashSet;

use super::weak_steps::WeakSteps;
use super::{Equivalence, Partition, bisimulation};

/// A graph is saturated only if that takes no more than this many times its size, or a moment anyway.
const MAX_SWELLING: Threshold = Threshold::new(32, 2);
const FREE_WORK: Threshold = Threshold::new(1 << 20, 0);

/// The graph with a hidden edge for each path of hidden steps, even an empty one, and an `a` edge for each path of
/// hidden steps around one `a`. It can have the square of the edges. Those of `lts` must be sorted.
pub fn saturate(lts: &Lts) -> Lts {
    saturate_within(lts, usize::MAX).expect("there is no budget to exceed")
}

fn saturate_if_cheap(lts: &Lts) -> Option<Lts> {
    saturate_within(lts, FREE_WORK.get() + MAX_SWELLING.get() * (lts.state_count() + lts.transition_count()))
}

fn saturate_within(lts: &Lts, budget: usize) -> Option<Lts> {
    let work = AtomicUsize::new(0);
    let is_spent = || work.load(Relaxed) > budget;
    let silent = Lts::from_fn(lts.labels().clone(), lts.state_count(), |state, builder| {
        let (mut met, mut stack) = (FxHashSet::from_iter([state]), vec![state]);
        while let Some(state) = stack.pop().filter(|_| !is_spent()) {
            builder.push(HIDDEN, state);
            let targets = lts.successors_labelled(state, HIDDEN).iter().map(|edge| edge.target);
            stack.extend(targets.filter(|&target| met.insert(target)));
        }
        work.fetch_add(met.len(), Relaxed);
    });
    let saturated = Lts::from_fn(lts.labels().clone(), lts.state_count(), |state, builder| {
        let mut met = FxHashSet::default();
        for before in silent.successors(state).iter().take_while(|_| !is_spent()) {
            builder.push(HIDDEN, before.target);
            // What follows a target that was already met has been met with it.
            for edge in lts.successors(before.target).iter().filter(|edge| edge.label != HIDDEN) {
                if !met.contains(edge) {
                    met.extend(silent.successors(edge.target).iter().map(|after| Edge { label: edge.label, ..*after }));
                }
            }
        }
        met.iter().for_each(|edge| builder.push(edge.label, edge.target));
        work.fetch_add(met.len(), Relaxed);
    });
    (!is_spent()).then_some(saturated)
}

/// Branching bisimulation is finer and cheap, so only its quotient is saturated.
pub(super) fn partition(lts: &Lts) -> Partition {
    let fine = bisimulation::partition(lts, Equivalence::Branching);
    let merged = bisimulation::quotient(lts, &fine, Equivalence::Branching);
    let coarse = match saturate_if_cheap(&merged) {
        Some(saturated) => bisimulation::partition(&saturated, Equivalence::Strong),
        None => refine_by_weak_steps(&merged),
    };
    Partition::from_keys(fine.class_of.iter().map(|&class| coarse.class(class)).collect(), coarse.count)
}

/// Parts the states by the classes that their weak steps lead to, until no class splits.
fn refine_by_weak_steps(lts: &Lts) -> Partition {
    let mut classes = Partition { class_of: vec![0; lts.state_count()], count: 1 };
    loop {
        let finer = WeakSteps::of(lts, &classes).into_partition();
        if finer.count == classes.count || finer.count == lts.state_count() {
            return finer;
        }
        classes = finer;
    }
}

/// The quotient by observational equivalence, without the edges that a longer path implies. It has no cycle of
/// hidden steps, so the paths that imply an edge cannot all be removed in their turn.
pub(super) fn quotient(lts: &Lts, partition: &Partition) -> Lts {
    let merged = bisimulation::quotient(lts, partition, Equivalence::Branching);
    let alone = || Partition { class_of: merged.states().collect(), count: merged.state_count() };
    let paths = saturate_if_cheap(&merged).ok_or_else(|| WeakSteps::of(&merged, &alone()));
    let has_path = |source: State, edge: Edge| match &paths {
        Ok(saturated) => saturated.successors(source).binary_search(&edge).is_ok(),
        Err(steps) => steps.contains(source, edge),
    };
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
