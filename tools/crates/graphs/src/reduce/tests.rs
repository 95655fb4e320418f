//! Each reduction against its definition, on seeded random graphs. Under test the refiner's thresholds are tiny, so
//! that these small graphs take every path through it.

use std::collections::BTreeSet;

use pmc_formats::{HIDDEN, Lts, State};

use self::samples::{graph, random, transitions};
use super::*;
use crate::twins::{naive, samples};

const EQUIVALENCES: [Equivalence; 3] = [Equivalence::Strong, Equivalence::Branching, Equivalence::DivBranching];

fn sizes(lts: &Lts) -> (usize, usize) {
    (lts.state_count(), lts.transition_count())
}

fn is_tidy(lts: &Lts) -> bool {
    lts.states().all(|state| lts.successors(state).is_sorted_by(|first, second| first < second))
}

fn are_bisimilar(first: &Lts, second: &Lts, bisimulation: &Bisimulation) -> bool {
    let (both, second_initial) = samples::union(first, second);
    naive::partition(&both, bisimulation).class(second_initial) == 0
}

#[test]
fn partitions_agree_with_the_definitions() {
    for seed in 0..6000 {
        let lts = random(seed, if seed % 10 == 0 { 90 } else { 16 });
        for bisimulation in samples::bisimulations(seed) {
            if bisimulation != Bisimulation::Observational || lts.state_count() <= 16 {
                let expected = naive::partition(&lts, &bisimulation);
                assert_eq!(bisimulation.partition(&lts), expected, "seed {seed}, {bisimulation:?}");
            }
        }
    }
}

/// Within [`sharp::partition`] this refinement gets only what the others leave, which on small graphs is little.
#[test]
fn refining_for_strong_and_weak_labels_at_once_agrees_with_the_definition() {
    for seed in 0..6000 {
        let lts = random(seed, if seed % 10 == 0 { 90 } else { 16 });
        let [.., bisimulation @ Bisimulation::Sharp { preserves_divergence, .. }] = &samples::bisimulations(seed)
        else {
            panic!("the last sample is sharp");
        };
        let weak = if *preserves_divergence { Equivalence::DivBranching } else { Equivalence::Branching };
        let one_class = Partition::from_keys(vec![0; lts.state_count()], 1);
        let found =
            sharp::refine_for_both(&lts, &bisimulation.strong_labels(lts.labels()), weak, &one_class, usize::MAX);
        assert_eq!(found, (naive::partition(&lts, bisimulation), true), "seed {seed}, {bisimulation:?}");
    }
}

/// In each layer, a hidden step stops being inert once the strong label `a` tells the layer below apart, and only then
/// does the weak label `b` tell this one apart. The hidden steps may be on cycles.
fn layers(count: State, has_cycles: bool) -> Lts {
    let mut edges = vec![(4 * count, 1, 4 * count)];
    for layer in 0..count {
        let [left, right, before, after, next_left, next_right] = [0, 1, 2, 3, 4, 5].map(|place| 4 * layer + place);
        edges.extend([(left, 2, before), (right, 2, after), (before, HIDDEN, after)]);
        edges.extend([(before, 1, next_left), (after, 1, next_left), (after, 1, next_right)]);
        if has_cycles {
            edges.push((after, HIDDEN, before));
        }
    }
    graph(4 * count as usize + 2, edges)
}

/// A quadratic algorithm would not finish on the larger of these.
#[test]
fn layers_of_strong_and_weak_steps_are_told_apart() {
    for (has_cycles, preserves_divergence) in [(false, false), (false, true), (true, false), (true, true)] {
        let sharp = Bisimulation::Sharp { strong: BTreeSet::from(["a".to_owned()]), preserves_divergence };
        let (small, large) = (layers(12, has_cycles), layers(20_000, has_cycles));
        assert_eq!(sharp.partition(&small), naive::partition(&small, &sharp));
        assert_eq!(sharp.partition(&large).count, large.state_count());
    }
}

/// Ladders of two rails, with a few stray edges, are what makes refinement crawl and leap.
#[test]
fn partitions_of_ladders_agree_with_the_definitions() {
    for seed in 0..1500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let states = 2 * random.u32(4..24);
        let mut edges: Vec<_> =
            (0..random.u32(..4)).map(|_| (random.u32(..states), random.u32(..4), random.u32(..states))).collect();
        for label in [HIDDEN, 1, 2] {
            let (is_forward, gaps) = (random.bool(), random.u32(2..60));
            for low in (0..states - 2).step_by(2) {
                let (source, target) = if is_forward { (low, low + 2) } else { (low + 2, low) };
                if random.u32(..gaps) > 0 {
                    edges.extend([0, 1].map(|rail| (source + rail, label, target + random.u32(..2))));
                }
            }
        }
        let (lts, equivalence) = (graph(states as usize, edges), EQUIVALENCES[seed as usize % 3]);
        let expected = naive::partition(&lts, &Bisimulation::Plain(equivalence));
        assert_eq!(partition(&lts, equivalence), expected, "seed {seed}");
        let [.., sharp] = samples::bisimulations(seed);
        assert_eq!(sharp.partition(&lts), naive::partition(&lts, &sharp), "seed {seed}, {sharp:?}");
    }
}

#[test]
fn minimal_graphs_are_equivalent_and_have_no_two_equivalent_states() {
    for seed in 0..1500 {
        let lts = random(seed, 12);
        for bisimulation in samples::bisimulations(seed) {
            let minimal = bisimulation.minimise(lts.clone());
            let context = format!("seed {seed}, {bisimulation:?}");
            assert!(are_bisimilar(&lts, &minimal, &bisimulation) && is_tidy(&minimal), "{context}");
            assert_eq!(naive::partition(&minimal, &bisimulation).count, minimal.state_count(), "{context}");
            assert!(reached_states(&minimal).is_full(), "{context}");
        }
    }
}

#[test]
fn one_state_of_each_class_gives_the_whole_quotient() {
    for (seed, equivalence) in (0..3000).zip(EQUIVALENCES.into_iter().cycle()) {
        let lts = random(seed, 40);
        let reached = reachable(lts.clone());
        let expected = quotient(&reached, &partition(&reached, equivalence), equivalence);
        assert_eq!(transitions(&minimise(lts, equivalence)), transitions(&expected), "seed {seed}");
    }
}

#[test]
fn observational_quotients_have_no_edge_to_spare() {
    for seed in 0..500 {
        let minimal = Bisimulation::Observational.minimise(random(seed, 8));
        for spared in 0..minimal.transition_count() {
            let mut fewer = transitions(&minimal);
            fewer.remove(spared);
            let smaller = graph(minimal.state_count(), fewer);
            assert!(!are_bisimilar(&minimal, &smaller, &Bisimulation::Observational), "seed {seed}");
        }
    }
}

/// A quadratic algorithm would not finish on these.
#[test]
fn long_chains_are_minimised() {
    const LINKS: State = 100_000;
    let count = LINKS as usize;
    let chain = |label| (0..LINKS).map(move |state| (state, label, state + 1));
    let strong_and_branching = |lts: Lts| {
        (minimise(lts.clone(), Equivalence::Strong).state_count(), minimise(lts, Equivalence::Branching).state_count())
    };
    assert_eq!(strong_and_branching(graph(count + 1, chain(1))), (count + 1, count + 1));
    assert_eq!(strong_and_branching(graph(count + 1, chain(HIDDEN))), (count + 1, 1));
    let alternating = (0..LINKS).map(|state| (state, state % 2, state + 1));
    assert_eq!(strong_and_branching(graph(count + 1, alternating)), (count + 1, count / 2 + 1));
    let lossy = || chain(1).chain(chain(HIDDEN));
    assert_eq!(strong_and_branching(graph(count + 1, lossy())), (count + 1, count + 1));
    assert_eq!(strong_and_branching(graph(count + 1, lossy().chain([(LINKS, 2, 0)]))), (count + 1, count + 1));
    let back = || (0..LINKS).map(|state| (state + 1, 2, state));
    assert_eq!(strong_and_branching(graph(count + 1, lossy().chain(back()))), (count + 1, count + 1));

    // Two equal states that see every state of a counter.
    let counter = chain(1).chain(back());
    let hubs = [LINKS + 1, LINKS + 2].into_iter().flat_map(|hub| (0..LINKS).map(move |state| (hub, 3, state)));
    let entries = [(0, 3, LINKS + 1), (0, 3, LINKS + 2)];
    assert_eq!(strong_and_branching(graph(count + 3, counter.chain(hubs).chain(entries))), (count + 2, count + 2));
}

#[test]
fn tau_star_a_agrees_with_its_definition() {
    let strong = Bisimulation::Plain(Equivalence::Strong);
    for seed in 0..3000 {
        let lts = random(seed, if seed % 10 == 0 { 120 } else { 16 });
        let (reduced, expected) = (tau_star_a(&lts), reachable(naive::tau_star_a(&lts)));
        assert_eq!(sizes(&reduced), sizes(&expected), "seed {seed}");
        assert!(are_bisimilar(&reduced, &expected, &strong) && is_tidy(&reduced), "seed {seed}");

        let budget = fastrand::Rng::with_seed(seed).usize(..=expected.transition_count());
        let partial = tau_star_a_within(&lts, budget);
        assert!(partial.transition_count() <= budget + lts.transition_count(), "seed {seed}");
        assert!(reached_states(&partial).is_full() && is_tidy(&partial), "seed {seed}");
        assert!(are_bisimilar(&naive::tau_star_a(&partial), &expected, &strong), "seed {seed}");
    }
}

/// Each of these would take quadratic time or memory if closures were never saved, or always.
#[test]
fn tau_star_a_crosses_long_hidden_paths() {
    const LINKS: State = 100_000;
    let (count, path) = (LINKS as usize, (0..LINKS).map(|state| (state, HIDDEN, state + 1)));
    let many_exits = path.clone().chain((0..LINKS).map(|state| (state, 1, LINKS + 1 + state)));
    assert_eq!(sizes(&tau_star_a(&graph(2 * count + 1, many_exits))), (count + 1, count));

    let entries = (LINKS + 1..=2 * LINKS).flat_map(|entry| [(0, 1, entry), (entry, HIDDEN, 1)]);
    let many_entries = path.chain(entries).chain([(LINKS, 2, 0)]);
    assert_eq!(sizes(&tau_star_a(&graph(2 * count + 1, many_entries))), (count + 1, 2 * count + 1));
}

#[test]
fn hidden_reductions_preserve_branching_bisimulation() {
    let [_, branching, divbranching] = EQUIVALENCES.map(Bisimulation::Plain);
    for seed in 0..2000 {
        let lts = random(seed, 12);
        let compressed = tau_compression(lts.clone());
        let is_on_cycle = |(source, label, target)| {
            label == HIDDEN && naive::after_hidden(&compressed, target, |_| true).contains(&source)
        };
        assert!(!transitions(&compressed).into_iter().any(is_on_cycle), "seed {seed}");
        assert!(are_bisimilar(&lts, &compressed, &branching), "seed {seed}");
        assert!(are_bisimilar(&lts, &tau_divergence(lts.clone()), &divbranching), "seed {seed}");
        assert!(are_bisimilar(&lts, &tau_confluence(lts.clone()).unwrap(), &branching), "seed {seed}");
    }
}

#[test]
fn confluence_skips_a_commuting_step_and_keeps_a_choice() {
    let diamond = graph(4, [(0, HIDDEN, 1), (0, 1, 2), (1, 1, 3), (2, HIDDEN, 3)]);
    assert_eq!(transitions(&tau_confluence(diamond).unwrap()), [(0, 1, 1)]);
    let choice = graph(3, [(0, HIDDEN, 1), (0, 1, 2), (1, 2, 2)]);
    assert_eq!(sizes(&tau_confluence(choice).unwrap()), (3, 3));
}

#[test]
fn determinisation_keeps_the_traces() {
    for seed in 0..1000 {
        let lts = random(seed, 8);
        for (skips_hidden, result) in [(false, trace(lts.clone())), (true, weak_trace(lts.clone()))] {
            let result = result.unwrap();
            let choices: BTreeSet<_> = result.transitions().map(|(source, edge)| (source, edge.label)).collect();
            assert_eq!(choices.len(), result.transition_count(), "seed {seed}");
            assert!(!skips_hidden || result.label_counts()[HIDDEN as usize] == 0, "seed {seed}");
            assert!(naive::have_same_traces(&lts, &result, skips_hidden), "seed {seed}");
        }
    }
}
