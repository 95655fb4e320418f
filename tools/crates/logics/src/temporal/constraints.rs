//! The assumptions of fairness, one for each label and each component that they speak of.

use std::collections::{BTreeMap, VecDeque};

use itertools::Itertools;
use pmc_core::network::Network;
use pmc_formats::Label;

use super::Specification;
use super::letters::named_sets;

/// What the endless part of a run must do about the steps of a [`FairnessConstraint`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Demand {
    /// Take one again and again, or pass again and again where none is possible.
    Weak,
    /// Take one again and again, or stay where none is possible.
    Strong,
    /// The first way to meet a strong demand.
    Taken,
    /// The second.
    Barred,
}

#[derive(Clone, Debug)]
pub struct FairnessConstraint {
    /// Results of the network, in increasing order.
    pub labels: Vec<Label>,
    pub demand: Demand,
}

/// The fairness constraints of `specification`, in an order that does not depend on the numbers of labels. Those nearest to the
/// actions that the formula names come first, since they are the likeliest to matter.
///
/// `known_as` tells for each result of `network` which label of the specification it is.
pub fn constraints(
    specification: &Specification,
    network: &Network,
    known_as: &[(Label, usize)],
) -> Vec<FairnessConstraint> {
    if specification.assumptions.is_empty() {
        return Vec::new();
    }
    let (rules_of, mut results_of) = (network.rules_by_component(), vec![Vec::new(); specification.labels.len()]);
    for &(result, label) in known_as {
        results_of[label].push(result);
    }
    let distances = distances(network, &rules_of, &watched_results(specification, network, &results_of));
    let mut distance_of_result = vec![usize::MAX; network.labels.texts().len()];
    for rule in &network.rules {
        let nearest = rule.moves.iter().map(|step| distances[step.component as usize]).min();
        distance_of_result[rule.result as usize] =
            nearest.into_iter().fold(distance_of_result[rule.result as usize], usize::min);
    }
    // For each set of results, the strongest demand and the first rank that it comes with.
    let mut found = BTreeMap::<Vec<Label>, (Demand, (usize, usize, String))>::new();
    for (number, assumption) in specification.assumptions.iter().enumerate() {
        let demand = if assumption.is_strong { Demand::Strong } else { Demand::Weak };
        let mut add = |labels: Vec<Label>, distance: usize, name: &str| {
            let (strongest, _) = found.entry(labels).or_insert_with(|| (demand, (distance, number, name.to_owned())));
            *strongest = demand.max(*strongest);
        };
        if let Some(set) = assumption.labels {
            for &label in &specification.label_sets[set] {
                let nearest = results_of[label].iter().map(|&result| distance_of_result[result as usize]).min();
                add(results_of[label].clone(), nearest.unwrap_or(usize::MAX), &specification.labels[label]);
            }
        } else {
            for ((component, rules), &distance) in network.components.iter().zip(&rules_of).zip(&distances) {
                let results = rules.iter().map(|&rule| network.rules[rule].result).sorted().dedup().collect();
                add(results, distance, &component.name);
            }
        }
    }
    let ranked =
        found.into_iter().filter(|(labels, _)| !labels.is_empty()).sorted_by(|one, other| one.1.1.cmp(&other.1.1));
    ranked.map(|(labels, (demand, _))| FairnessConstraint { labels, demand }).collect()
}

/// For each result, whether the formula singles it out. A set of most labels singles out the others.
fn watched_results(specification: &Specification, network: &Network, results_of: &[Vec<Label>]) -> Vec<bool> {
    let mut is_watched = vec![false; network.labels.texts().len()];
    for set in named_sets(specification) {
        let (labels, count) = (&specification.label_sets[set], specification.labels.len());
        let singled_out = match 2 * labels.len() <= count {
            true => labels.clone(),
            false => (0..count).filter(|&label| !specification.has(set, label)).collect(),
        };
        for &result in singled_out.iter().flat_map(|&label| &results_of[label]) {
            is_watched[result as usize] = true;
        }
    }
    is_watched
}

/// For each component, the number of rules between it and one with a watched result.
fn distances(network: &Network, rules_of: &[Vec<usize>], is_watched: &[bool]) -> Vec<usize> {
    let mut distances = vec![usize::MAX; network.components.len()];
    let mut is_queued: Vec<bool> = network.rules.iter().map(|rule| is_watched[rule.result as usize]).collect();
    let mut queue: VecDeque<(usize, usize)> =
        is_queued.iter().positions(|&is_watched| is_watched).map(|rule| (rule, 0)).collect();
    while let Some((rule, distance)) = queue.pop_front() {
        for component in network.rules[rule].moves.iter().map(|step| step.component as usize) {
            if distances[component] != usize::MAX {
                continue;
            }
            distances[component] = distance;
            for &next in &rules_of[component] {
                if !std::mem::replace(&mut is_queued[next], true) {
                    queue.push_back((next, distance + 1));
                }
            }
        }
    }
    distances
}
