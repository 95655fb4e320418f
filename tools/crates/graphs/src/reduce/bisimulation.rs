//! Strong, branching and divergence-preserving branching bisimulation.

use pmc_formats::{HIDDEN, Lts, State};

use super::Partition;
use super::cycles::{contract, has_hidden_edges};
use super::reachable::{sorted, without_unreachable};
use super::refine::{Hidden, refine};
use super::select::select;
use crate::scc::Components;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equivalence {
    Strong,
    Branching,
    /// Branching bisimulation that tells apart the states that can take hidden steps for ever within their class.
    DivBranching,
}

/// The classes of all states, reachable or not.
pub fn partition(lts: &Lts, equivalence: Equivalence) -> Partition {
    if equivalence == Equivalence::Strong || !has_hidden_edges(lts) {
        return Partition::from_keys(refine(lts, Hidden::Visible), lts.state_count());
    }
    let (acyclic, component_of) = contract(lts, equivalence == Equivalence::DivBranching);
    lift(&refine(&acyclic, Hidden::Silent), component_of)
}

/// The partition of the states, given the block of each component.
fn lift(block_of: &[u32], mut component_of: Vec<u32>) -> Partition {
    component_of.iter_mut().for_each(|component| *component = block_of[*component as usize]);
    Partition::from_keys(component_of, block_of.len())
}

/// The LTS in which state `n` is class `n`, for any partition. A hidden edge within a class becomes a loop under
/// strong bisimulation; it vanishes under branching bisimulation, unless it is on a cycle and divergence counts.
pub fn quotient(lts: &Lts, partition: &Partition, equivalence: Equivalence) -> Lts {
    if equivalence != Equivalence::DivBranching {
        return partition.merge(lts, |_, _| equivalence == Equivalence::Strong);
    }
    let cycles = Components::find(lts, |source, edge| partition.is_inert(source, edge));
    partition.merge(lts, |source, target| cycles.together(source, target))
}

/// The smallest LTS that is equivalent to `lts`. States keep the order of their lowest members.
///
/// It equals the [`quotient`] of the reachable part, but reads only one state of each class: under strong bisimulation
/// any has all the edges of its class, and under branching bisimulation any that has no inert edge does.
pub fn minimise(lts: Lts, equivalence: Equivalence) -> Lts {
    let lts = without_unreachable(lts);
    if equivalence == Equivalence::Strong || !has_hidden_edges(&lts) {
        let classes = partition(&lts, Equivalence::Strong);
        if classes.count == lts.state_count() {
            return sorted(lts);
        }
        return quotient_by_lowest(lts, &classes.class_of, classes.count);
    }
    let (acyclic, component_of) = contract(&lts, equivalence == Equivalence::DivBranching);
    drop(lts);
    let mut class_of = refine(&acyclic, Hidden::Silent);
    let classes = lift(&class_of, component_of.clone());
    for (&component, &class) in component_of.iter().zip(&classes.class_of) {
        class_of[component as usize] = class;
    }
    let count = classes.count;
    drop((classes, component_of));
    // Hidden edges lead downwards here, so the lowest state of a class has no inert edge but the loop of divergence.
    debug_assert!(acyclic.transitions().all(|(source, edge)| edge.label != HIDDEN || edge.target <= source));
    quotient_by_lowest(acyclic, &class_of, count)
}

fn quotient_by_lowest(lts: Lts, class_of: &[u32], count: usize) -> Lts {
    let mut lowest: Vec<State> = vec![0; count];
    lts.states().rev().for_each(|state| lowest[class_of[state as usize] as usize] = state);
    select(lts, &lowest, class_of)
}
