//! Verdicts against the definitions, and diagnostics against the graphs that they speak of.

use std::collections::BTreeSet;

use pmc_formats::{HIDDEN, Lts};

use super::{Relation, compare, safety};
use crate::reduce::{Bisimulation, Equivalence};
use crate::scc::Components;
use crate::twins::{close_pair, expected, naive, samples};

const NAMES: [&str; 2] = ["first", "second"];

/// Both graphs can follow the visible labels of every path, and the one named can then take the last step.
fn explains(diagnostic: &Lts, graphs: [&Lts; 2]) -> bool {
    let is_acyclic = Components::find(diagnostic, |_, _| true).count == diagnostic.state_count()
        && diagnostic.transitions().all(|(source, edge)| source != edge.target);
    let mut stack = vec![(0, graphs.map(|lts| naive::closed(lts, &[0].into())))];
    let mut seen = BTreeSet::new();
    while let Some((state, sets)) = stack.pop() {
        if sets.iter().any(|set| set.is_empty()) || diagnostic.successors(state).is_empty() {
            return false;
        }
        let follow = |side: usize, label| match label {
            HIDDEN => sets[side].clone(),
            _ => naive::closed(graphs[side], &naive::after(graphs[side], &sets[side], label)),
        };
        for edge in diagnostic.successors(state) {
            let text = diagnostic.labels().text(edge.label);
            if let Some((name, step)) = text.strip_prefix("only in ").and_then(|rest| rest.split_once(": ")) {
                let (side, label) = (usize::from(name == NAMES[1]), diagnostic.labels().find(step).unwrap_or(HIDDEN));
                if naive::after(graphs[side], &sets[side], label).is_empty() {
                    return false;
                }
            } else {
                let next = (edge.target, [follow(0, edge.label), follow(1, edge.label)]);
                stack.extend(seen.insert(next.clone()).then_some(next));
            }
        }
    }
    is_acyclic
}

#[test]
fn verdicts_agree_with_the_definitions_and_diagnostics_explain_them() {
    let mut verdicts = [0, 0];
    for seed in 0..2000 {
        let (first, second) = close_pair(seed);
        let others = [Relation::Simulated, Relation::TauStarA, Relation::Safety, Relation::Trace, Relation::WeakTrace];
        let preorders = [
            Relation::BranchingSimulated,
            Relation::WeaklySimulated,
            Relation::TraceIncluded,
            Relation::WeakTraceIncluded,
        ];
        let bisimulations = samples::bisimulations(seed).map(Relation::Bisimilar);
        for relation in bisimulations.into_iter().chain(others).chain(preorders) {
            let comparison = compare(first.clone(), second.clone(), relation.clone()).unwrap();
            assert_eq!(comparison.holds, expected(&first, &second, &relation), "seed {seed}, {relation:?}");
            let is_explained = comparison.diagnostic(NAMES).unwrap().map(|graph| explains(&graph, [&first, &second]));
            assert_eq!(is_explained, (!comparison.holds).then_some(true), "seed {seed}, {relation:?}");
            verdicts[usize::from(comparison.holds)] += 1;
        }
    }
    assert!(verdicts.iter().all(|&count| count > 4000), "{verdicts:?}");
}

#[test]
fn divergence_is_named_and_classes_span_both_graphs() {
    let (first, second) = (samples::graph(2, [(0, 1, 1)]), samples::graph(2, [(0, 1, 1), (1, HIDDEN, 1)]));
    let relation = |equivalence| Relation::Bisimilar(Bisimulation::Plain(equivalence));
    let branching = compare(first.clone(), second.clone(), relation(Equivalence::Branching)).unwrap();
    assert_eq!(branching.classes(), (&[0, 1][..], &[0, 1][..]));
    let comparison = compare(first, second, relation(Equivalence::DivBranching)).unwrap();
    let diagnostic = comparison.diagnostic(NAMES).unwrap().unwrap();
    let labels: Vec<_> = diagnostic.edges().iter().map(|edge| diagnostic.labels().text(edge.label)).collect();
    assert_eq!(labels, ["a", "only in second: divergence"]);
}

#[test]
fn safety_gives_the_smallest_equivalent_graph() {
    for seed in 0..1500 {
        let lts = samples::random(seed, 10);
        let minimal = safety(lts.clone()).unwrap();
        let (both, other) = samples::union(&minimal, &naive::tau_star_a(&lts));
        let simulated = naive::simulation(&both);
        let are_equivalent = |one, other| simulated.contains(&(one, other)) && simulated.contains(&(other, one));
        assert!(are_equivalent(0, other), "seed {seed}");
        assert!(minimal.states().all(|state| (0..state).all(|lower| !are_equivalent(state, lower))), "seed {seed}");
        for (source, edge) in minimal.transitions() {
            let siblings = minimal.successors_labelled(source, edge.label).iter();
            assert_eq!(siblings.filter(|other| simulated.contains(&(edge.target, other.target))).count(), 1);
        }
    }
}
