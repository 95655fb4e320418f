//! The definitions, computed as they read.

use std::collections::{BTreeMap, BTreeSet};

use pmc_formats::{HIDDEN, Label, Lts, State};

use super::samples::graph;
use crate::reduce::{Bisimulation, Equivalence, Partition};

pub type States = BTreeSet<State>;
type Pairs = BTreeSet<(State, State)>;

/// The states that `start` reaches by hidden steps to states that pass `allowed`.
pub fn after_hidden(lts: &Lts, start: State, allowed: impl Fn(State) -> bool) -> States {
    let (mut found, mut stack) = (States::from([start]), vec![start]);
    while let Some(state) = stack.pop() {
        let targets = after(lts, &[state].into(), HIDDEN).into_iter();
        stack.extend(targets.filter(|&target| allowed(target) && found.insert(target)));
    }
    found
}

pub fn after(lts: &Lts, states: &States, label: Label) -> States {
    let edges = states.iter().flat_map(|&state| lts.successors(state));
    edges.filter(|edge| edge.label == label).map(|edge| edge.target).collect()
}

pub fn closed(lts: &Lts, states: &States) -> States {
    states.iter().flat_map(|&state| after_hidden(lts, state, |_| true)).collect()
}

pub fn partition(lts: &Lts, bisimulation: &Bisimulation) -> Partition {
    match bisimulation {
        Bisimulation::Plain(equivalence) => {
            sharp(lts, |_| *equivalence == Equivalence::Strong, *equivalence == Equivalence::DivBranching)
        }
        Bisimulation::Sharp { strong, preserves_divergence } => {
            sharp(lts, |label| strong.contains(lts.labels().text(label)), *preserves_divergence)
        }
        Bisimulation::Observational => observational(lts),
    }
}

fn by_key<K: Ord>(lts: &Lts, key: impl Fn(State) -> K) -> Partition {
    let mut numbers = BTreeMap::new();
    let number = |state| {
        let next = numbers.len() as u32;
        *numbers.entry(key(state)).or_insert(next)
    };
    Partition { class_of: lts.states().map(number).collect(), count: numbers.len() }
}

/// Strong bisimulation if all labels are strong, and branching bisimulation if none is.
fn sharp(lts: &Lts, is_strong: impl Fn(Label) -> bool, preserves_divergence: bool) -> Partition {
    let mut classes = by_key(lts, |_| ());
    loop {
        let finer = by_key(lts, |state| {
            let own = classes.class(state);
            let inert_from = |start| after_hidden(lts, start, |target| classes.class(target) == own);
            let (mut steps, mut diverges) = (BTreeSet::new(), false);
            for from in inert_from(state) {
                for edge in lts.successors(from) {
                    let is_inert = edge.label == HIDDEN && classes.class(edge.target) == own;
                    diverges |=
                        preserves_divergence && is_inert && !diverges && inert_from(edge.target).contains(&from);
                    if if is_strong(edge.label) { from == state } else { !is_inert } {
                        steps.insert((edge.label, classes.class(edge.target)));
                    }
                }
            }
            (own, steps, diverges)
        });
        if finer == classes {
            return classes;
        }
        classes = finer;
    }
}

/// The largest relation in which the right state has one of its `answers` to each edge of the left one.
fn largest_relation(lts: &Lts, is_symmetric: bool, answers: impl Fn(State, Label) -> States) -> Pairs {
    let labels = 0..lts.labels().texts().len() as Label;
    let answers: Vec<Vec<_>> =
        lts.states().map(|state| labels.clone().map(|label| answers(state, label)).collect()).collect();
    let mut pairs: Pairs = lts.states().flat_map(|left| lts.states().map(move |right| (left, right))).collect();
    loop {
        let is_answered = |left, right: State| {
            lts.successors(left).iter().all(|edge| {
                answers[right as usize][edge.label as usize].iter().any(|&end| pairs.contains(&(edge.target, end)))
            })
        };
        let stays = |&(left, right): &_| is_answered(left, right) && (!is_symmetric || is_answered(right, left));
        let fewer = pairs.iter().copied().filter(stays).collect();
        if fewer == pairs {
            return pairs;
        }
        pairs = fewer;
    }
}

/// The pairs whose right state simulates the left one.
pub fn simulation(lts: &Lts) -> Pairs {
    largest_relation(lts, false, |state, label| after(lts, &[state].into(), label))
}

fn observational(lts: &Lts) -> Partition {
    let pairs = largest_relation(lts, true, |state, label| {
        let before = closed(lts, &[state].into());
        if label == HIDDEN { before } else { closed(lts, &after(lts, &before, label)) }
    });
    by_key(lts, |state| lts.states().find(|&other| pairs.contains(&(state, other))))
}

/// Keeps all states, reachable or not.
pub fn tau_star_a(lts: &Lts) -> Lts {
    let from = |state| {
        let edges = after_hidden(lts, state, |_| true).into_iter().flat_map(|before| lts.successors(before));
        edges.filter(|edge| edge.label != HIDDEN).map(move |edge| (state, edge.label, edge.target))
    };
    graph(lts.state_count(), lts.states().flat_map(from))
}

/// Follows all traces in both graphs at once.
pub fn have_same_traces(first: &Lts, second: &Lts, skips_hidden: bool) -> bool {
    let mut stack = vec![(States::from([0]), States::from([0]))];
    let mut seen = BTreeSet::new();
    while let Some((left, right)) = stack.pop() {
        if left.is_empty() != right.is_empty() {
            return false;
        }
        for label in Label::from(skips_hidden)..first.labels().texts().len() as Label {
            let next =
                |lts, set: &States| after(lts, &if skips_hidden { closed(lts, set) } else { set.clone() }, label);
            let pair = (next(first, &left), next(second, &right));
            stack.extend(seen.insert(pair.clone()).then_some(pair));
        }
    }
    true
}
