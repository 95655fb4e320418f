//! Cycles of hidden steps, each made into one state.

use pmc_formats::{HIDDEN, Lts};
use pmc_runtime::prefetch::prefetch_steps;

use super::Partition;
use super::partition::Members;
use super::reachable::without_unreachable;
use crate::scc::Components;

pub(super) fn has_hidden_edges(lts: &Lts) -> bool {
    lts.edges().iter().any(|edge| edge.label == HIDDEN)
}

pub(super) fn hidden_components(lts: &Lts) -> Components {
    Components::find(lts, |_, edge| edge.label == HIDDEN)
}

/// The graph of the hidden components, and the component of each state.
///
/// Every hidden edge leads to a lower number, but for the loop that marks a cycle if `keeps_divergence`. So state 0
/// is no longer the initial one.
pub(super) fn contract(lts: &Lts, keeps_divergence: bool) -> (Lts, Vec<u32>) {
    let components = hidden_components(lts);
    let (component_of, members) = Members::of_components(components);
    let (offsets, edges) = (lts.offsets(), lts.edges());
    let graph = Lts::from_fn(lts.labels().clone(), members.starts.len() - 1, |component, builder| {
        let upcoming = &members.states[members.starts[component as usize] as usize..];
        prefetch_steps(offsets, edges, &component_of, upcoming);
        for edge in members.of_class(component).iter().flat_map(|&state| lts.successors(state)) {
            let target = component_of[edge.target as usize];
            if keeps_divergence || edge.label != HIDDEN || target != component {
                builder.push(edge.label, target);
            }
        }
    });
    (graph, component_of)
}

impl Members {
    /// The component of each state, and the states of each component in no particular order.
    pub(super) fn of_components(components: Components) -> (Vec<u32>, Self) {
        let mut starts = Vec::with_capacity(components.count + 1);
        if components.count == components.order.len() {
            starts.extend(0..=components.count as u32);
        } else {
            starts.push(0);
            components.groups().for_each(|group| starts.push(starts[starts.len() - 1] + group.len() as u32));
        }
        (components.of, Self { states: components.order, starts })
    }
}

/// The reachable part, with each cycle of hidden steps as one state. Preserves branching bisimulation.
pub fn tau_compression(lts: Lts) -> Lts {
    compress(lts, false)
}

/// Like [`tau_compression`], but such a state keeps a hidden loop. Preserves divergence too.
pub fn tau_divergence(lts: Lts) -> Lts {
    compress(lts, true)
}

fn compress(lts: Lts, keeps_divergence: bool) -> Lts {
    let lts = without_unreachable(lts);
    let components = hidden_components(&lts);
    Partition::from_keys(components.of, components.count).merge(&lts, |_, _| keeps_divergence)
}
