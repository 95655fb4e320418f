//! Each kind of refutation against the reachable states themselves.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fastrand::Rng;
use itertools::Itertools;
use pmc_core::Problem;
use pmc_core::formula::Compact;
use pmc_core::network::{Local, Network, Offers};
use pmc_oracle::systems::{Model, System};
use pmc_oracle::{Case, any_case, case, nested_case, seeds};
use pmc_runtime::work::{Work, within};
use pmc_testing::{on_the_fly, problem};

use super::mutex::MutexRelation;
use super::state_equation::{Cube, StateEquation};
use super::{decide, find_dead_rules, simplify};
use crate::walk::WalkContext;

/// The reachable states, by the definition of the product.
fn reachable(network: &Network) -> BTreeSet<Vec<u32>> {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![vec![0; network.components.len()]]);
    while let Some(state) = pending.pop() {
        for rule in network.rules.iter().filter(|_| !seen.contains(&state)) {
            let choices = rule.moves.iter().map(|&step| network.targets(step, &state).collect_vec());
            for targets in choices.multi_cartesian_product() {
                let mut next = state.clone();
                rule.moves.iter().zip(targets).for_each(|(step, target)| next[step.component as usize] = target);
                pending.push(next);
            }
        }
        seen.insert(state);
    }
    seen
}

fn is_enabled(network: &Network, rule: usize, state: &[u32]) -> bool {
    network.rules[rule].moves.iter().all(|&step| network.targets(step, state).next().is_some())
}

/// Idle components in front and between, so that the matrix has several words in a row.
fn spread_out(mut network: Network) -> Network {
    const GAP: usize = 14;
    network.components = network.components.into_iter().flat_map(|one| std::iter::repeat_n(one, GAP)).collect();
    network.rules.iter_mut().flat_map(|rule| &mut rule.moves).for_each(|step| step.component *= GAP as u32);
    network
}

/// The relation as its definition has it, pair by pair.
fn naive_pairs(offers: &Offers) -> BTreeSet<(Local, Local)> {
    let initial = (0..offers.network.components.len() as u32).map(|component| offers.local(component, 0));
    let mut pairs: BTreeSet<_> = initial.clone().cartesian_product(initial).collect();
    loop {
        let before = pairs.clone();
        for rule in &offers.network.rules {
            let edges =
                rule.moves.iter().map(|&step| offers.edges().filter(|edge| edge.1 == offers.of(step)).collect_vec());
            let edges = edges.collect_vec();
            let suits = |local| edges.iter().all(|own| own.iter().any(|edge| before.contains(&(edge.0, local))));
            let taken = edges.iter().map(|own| own.iter().filter(|edge| suits(edge.0)).collect_vec()).collect_vec();
            let is_mover =
                |local: &Local| rule.moves.iter().any(|step| offers.locals_of(step.component).contains(local));
            for (mover, own) in taken.iter().enumerate().filter(|_| taken.iter().all(|own| !own.is_empty())) {
                for &&(source, _, target) in own.iter().filter(|edge| edge.0 != edge.2) {
                    let others = (0..offers.local_count() as Local).filter(|local| !is_mover(local));
                    let staying = others.filter(|&local| suits(local) && before.contains(&(source, local)));
                    let partners = taken.iter().enumerate().filter(|&(other, _)| other != mover);
                    let arriving = partners.flat_map(|(_, own)| own.iter().map(|edge| edge.2));
                    pairs
                        .extend(staying.chain(arriving).chain([target]).flat_map(|one| [(target, one), (one, target)]));
                }
            }
        }
        if pairs == before {
            return pairs;
        }
    }
}

#[test]
fn the_pairs_are_those_of_the_definition_and_include_all_that_occur() {
    let mut excluded = 0;
    for seed in seeds(400) {
        let network = problem(&case(seed)).network;
        let network = if seed % 20 == 0 { spread_out(network) } else { network };
        let offers = Offers::new(&network, |_| true);
        let pairs = MutexRelation::of(&offers, &(0..network.rules.len() as u32).collect_vec());
        let locals = 0..offers.local_count() as Local;
        let found = locals.clone().cartesian_product(locals).filter(|&(one, other)| pairs.go_together(one, other));
        assert_eq!(found.collect::<BTreeSet<_>>(), naive_pairs(&offers), "seed {seed}");
        for state in reachable(&network) {
            let locals = (0..).zip(&state).map(|(component, &own)| offers.local(component, own)).collect_vec();
            assert!(locals.iter().all(|&one| locals.iter().all(|&other| pairs.go_together(one, other))), "seed {seed}");
        }
        let occurring =
            |component| offers.locals_of(component).filter(|&local| pairs.go_together(local, local)).collect_vec();
        excluded += usize::from(
            occurring(0).into_iter().cartesian_product(occurring(1)).any(|(one, other)| !pairs.go_together(one, other)),
        );
    }
    assert!(excluded > 20, "{excluded}");
}

#[test]
fn no_reachable_state_meets_a_cube_that_the_state_equation_refutes() {
    let mut refuted = 0;
    for seed in seeds(600) {
        let (network, mut random) = (problem(&case(seed)).network, Rng::with_seed(seed));
        let (offers, rules) = (Offers::new(&network, |_| true), (0..network.rules.len() as u32).collect_vec());
        let state_equation = StateEquation::new(&offers, &rules, vec![true; offers.local_count()]).unwrap();
        let moves = network.rules.iter().flat_map(|rule| rule.moves.clone()).unique().collect_vec();
        let (wanted, count) = (random.usize(..3), random.usize(..=rules.len()));
        let offered = random.choose_multiple(moves.iter().map(|&step| offers.of(step)), wanted);
        let cube = Cube { offered, disabled: random.choose_multiple(rules.iter().copied(), count), ..Cube::default() };
        let Some(part) = state_equation.impossible_part(&cube) else { continue };
        refuted += 1;
        for state in reachable(&network) {
            let mut demanded = moves.iter().filter(|&&step| part.offered.contains(&offers.of(step)));
            let are_offered = demanded.all(|&step| network.targets(step, &state).next().is_some());
            assert!(
                !are_offered || part.disabled.iter().any(|&rule| is_enabled(&network, rule as usize, &state)),
                "seed {seed}"
            );
        }
    }
    println!("the flow has refuted {refuted} demands");
    assert!(refuted > 50, "{refuted}");
}

#[test]
fn a_rule_that_is_found_dead_is_never_enabled() {
    let mut dead = 0;
    for seed in seeds(300) {
        let network = problem(&case(seed)).network;
        let states = reachable(&network);
        let check = |rule| {
            assert!(!states.iter().any(|state| is_enabled(&network, rule, state)), "seed {seed}");
            dead += 1;
        };
        find_dead_rules(&network, &(0..network.rules.len()).collect_vec(), check).unwrap();
    }
    assert!(dead > 50, "{dead}");
}

/// Tokens that move between places of one token each. No pair of places tells how many there are, but their sum does.
fn conserving_network(random: &mut Rng) -> Network {
    let (places, tokens) = (random.usize(4..=6), random.usize(2..=3));
    let place = |number: usize| {
        let (empty, full) = if number < tokens { (1, 0) } else { (0, 1) };
        let edges = [(empty, "put", full), (full, "take", empty), (full, "full", full), (empty, "empty", empty)];
        System { size: 2, edges: edges.map(|(source, label, target)| (source, label.to_owned(), target)).into() }
    };
    let mut vector = |labels: &[&str]| {
        let mut entries = vec![None; places];
        labels.iter().zip(&mut entries).for_each(|(&label, entry)| *entry = Some(label.to_owned()));
        random.shuffle(&mut entries);
        (entries, "A".to_owned())
    };
    let mut vectors = (0..12).map(|_| vector(&["take", "put"])).collect_vec();
    vectors.extend([vector(&["full"; 3]), vector(&["full"; 4]), vector(&["empty"; 3])]);
    let model = Model { components: (0..places).map(place).collect(), vectors };
    problem(&Case { model, ..case(0) }).network
}

#[test]
fn the_state_equation_finds_dead_rules_that_the_pairs_do_not() {
    let mut by_state_equation = 0;
    for seed in seeds(100) {
        let network = conserving_network(&mut Rng::with_seed(seed));
        let (states, rules) = (reachable(&network), (0..network.rules.len() as u32).collect_vec());
        let pairs = MutexRelation::of(&Offers::new(&network, |_| true), &rules);
        let check = |rule| {
            assert!(!states.iter().any(|state| is_enabled(&network, rule, state)), "seed {seed}");
            by_state_equation += usize::from(pairs.may_fire(rule as u32));
        };
        find_dead_rules(&network, &(0..rules.len()).collect_vec(), check).unwrap();
    }
    println!("the flow has found {by_state_equation} dead rules");
    assert!(by_state_equation > 30, "{by_state_equation}");
}

#[test]
fn the_simplified_formula_has_the_verdict() {
    let (mut simplified, mut decided) = (0, 0);
    for seed in seeds(1000) {
        let case = if seed % 3 == 0 { nested_case(seed).0 } else { any_case(seed) };
        let (problem, mut is_simplified) = (problem(&case), false);
        let check = |compact: Compact, _| {
            let simpler = Problem { graph: compact.expanded(&problem.network), network: problem.network.clone() };
            assert_eq!(on_the_fly(&simpler, seed), case.verdict, "seed {seed}");
            is_simplified = true;
            Ok(ControlFlow::<()>::Continue(()))
        };
        let compact = Compact::new(&problem.graph, &problem.network).unwrap();
        simplify(&WalkContext::new(&compact, &problem.network).unwrap(), check).unwrap();
        simplified += usize::from(is_simplified);
        let found = within(Work::milliseconds(20), || decide(&problem, &mut None).unwrap()).flatten();
        assert_ne!(found, Some(!case.verdict), "seed {seed}");
        decided += usize::from(found.is_some());
    }
    println!("simplified {simplified}, decided {decided}");
    assert!(simplified > 125 && decided > 95, "{simplified}, {decided}");
}
