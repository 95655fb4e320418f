//! Sharp bisimulation, from Lang, Mateescu and Mazzanti, "Sharp Congruences Adequate with Temporal Logics Combining
//! Weak and Strong Modalities": branching bisimulation in which some *strong* labels must be matched at once.
//!
//! A partition is a sharp bisimulation if it is both a branching bisimulation and a strong one for the strong labels.
//! Refining for either never parts two sharply bisimilar states, and nor does refining for both at once. It takes all
//! three to be fast. Refining for one has its leaps over long chains, but takes a whole pass each time that the other
//! must split a class first. Refining for both follows such changes state by state, but cannot leap. So they take
//! turns, and the patience with the last grows, until the partition is stable.

use std::borrow::Cow;

use pmc_formats::{HIDDEN, Label, Lts};

use super::refine::{Sharpness, first_patience, refine_sharply};
use super::{Equivalence, Partition, bisimulation};

/// `weak` is the branching bisimulation that applies to the labels for which `is_strong` is false.
pub(super) fn partition(lts: &Lts, is_strong: &[bool], weak: Equivalence) -> Partition {
    let (mut classes, mut patience) = (bisimulation::partition(lts, weak), first_patience(lts));
    loop {
        let strong_edges = within_classes(lts, &classes, |label| is_strong[label as usize]);
        let finer = bisimulation::partition(&strong_edges, Equivalence::Strong);
        if finer.count == classes.count {
            return classes;
        }
        drop(strong_edges);
        let (finer, is_stable) = refine_for_both(lts, is_strong, weak, &finer, patience);
        if is_stable {
            return finer;
        }
        classes = bisimulation::partition(&within_classes(lts, &finer, |_| true), weak);
        patience = patience.saturating_mul(4);
    }
}

/// Refines `start` until it is a sharp bisimulation or `patience` is spent, and tells whether it was the former.
pub(super) fn refine_for_both(
    lts: &Lts,
    is_strong: &[bool],
    weak: Equivalence,
    start: &Partition,
    patience: usize,
) -> (Partition, bool) {
    // If hidden steps are strong, each gets a twin with a label past the table, which is strong in its place.
    let (mut graph, mut is_strong) = (Cow::Borrowed(lts), is_strong.to_vec());
    if is_strong[HIDDEN as usize] {
        let twin = is_strong.len() as Label;
        is_strong.push(true);
        is_strong[HIDDEN as usize] = false;
        graph = Cow::Owned(Lts::from_fn(Default::default(), lts.state_count(), |state, builder| {
            for edge in lts.successors(state) {
                builder.push(edge.label, edge.target);
                if edge.label == HIDDEN {
                    builder.push(twin, edge.target);
                }
            }
        }));
    }
    let sharpness = Sharpness { is_strong: &is_strong, preserves_divergence: weak == Equivalence::DivBranching };
    refine_sharply(&graph, sharpness, start, patience)
}

/// The edges whose labels pass `keeps`, in a graph whose bisimulations refine `classes`. Each state has a loop that
/// names its class, and a hidden edge between two classes is visible. Those labels are numbers past the table.
fn within_classes(lts: &Lts, classes: &Partition, keeps: impl Fn(Label) -> bool + Sync) -> Lts {
    let crossing = lts.labels().texts().len() as Label;
    Lts::from_fn(Default::default(), lts.state_count(), |state, builder| {
        builder.push(crossing + 1 + classes.class(state), state);
        for &edge in lts.successors(state).iter().filter(|edge| keeps(edge.label)) {
            let is_crossing = edge.label == HIDDEN && !classes.is_inert(state, edge);
            builder.push(if is_crossing { crossing } else { edge.label }, edge.target);
        }
    })
}
