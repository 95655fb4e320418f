//! Why a test of states has its value: where the components are that it speaks of.

use itertools::Itertools;
use pmc_core::network::{Inequality, Network, Term};
use pmc_formats::State;
use pmc_formats::graph::names::{self, UNREMARKABLE};

use super::SourceMap;

/// Of so many components, all are named. Of more, those that count are, and no more than this many.
const MAX_NAMED: usize = 8;

/// For a test that is made of these `inequalities`, in the state `vector`.
pub fn whereabouts<'a>(
    inequalities: impl Iterator<Item = &'a Inequality>,
    vector: &[State],
    network: &Network,
    source_map: &SourceMap,
) -> String {
    let terms = inequalities.flat_map(|inequality| &inequality.terms).unique_by(|term| term.component).collect_vec();
    let (counted, others): (Vec<&Term>, Vec<&Term>) = terms
        .iter()
        .partition(|term| terms.len() <= MAX_NAMED || term.weights[vector[term.component as usize] as usize] != 0);
    let caption = |id: &str| source_map.captions.get(id).map_or(id, String::as_str).to_owned();
    let standing = |number: u32| {
        let component = &network.components[number as usize];
        let (name, state) = (caption(&component.name), source_map.in_file(component, vector[number as usize]));
        match state.name.as_deref() {
            Some(UNREMARKABLE) => format!("{name} is empty"),
            Some(tokens) if names::tokens(tokens).is_some() => format!("{name} has {tokens}"),
            Some(own) => format!("{name} is in {}", caption(own)),
            None => format!("{name} is in state {}", state.number),
        }
    };
    let mut parts = counted.iter().take(MAX_NAMED).map(|term| standing(term.component)).collect_vec();
    if let more @ 1.. = counted.len().saturating_sub(MAX_NAMED) {
        parts.push(format!("{more} more count"));
    }
    match (others.len(), counted.is_empty()) {
        (0, _) => {}
        (count, true) => parts.push(format!("none of its {count} components is in a state that counts")),
        (count, false) => parts.push(format!("and none of the other {count} counts")),
    }
    parts.join(", ")
}
