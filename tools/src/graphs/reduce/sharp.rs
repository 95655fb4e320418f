//! Sharp bisimulation, from Lang, Mateescu and Mazzanti, "Sharp Congruences Adequate with Temporal Logics Combining
//! Weak and Strong Modalities": branching bisimulation in which some *strong* labels must be matched at once.
//!
//! A partition is a sharp bisimulation if it is both a branching bisimulation and a strong one for the strong labels.
//! Refining for each in turn never parts two sharply bisimilar states, so it ends in the coarsest such partition.

use pmc_formats::{HIDDEN, Label, Lts};

use super::{Equivalence, Partition, bisimulation};

/// `weak` is the branching bisimulation that applies to the labels for which `is_strong` is false.
pub(super) fn partition(lts: &Lts, is_strong: &[bool], weak: Equivalence) -> Partition {
    let mut classes = bisimulation::partition(lts, weak);
    loop {
        let strong_edges = within_classes(lts, &classes, |label| is_strong[label as usize]);
        let finer = bisimulation::partition(&strong_edges, Equivalence::Strong);
        if finer.count == classes.count {
            return classes;
        }
        classes = bisimulation::partition(&within_classes(lts, &finer, |_| true), weak);
    }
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
