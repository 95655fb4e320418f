//! The cursor against the stepper, and the walks against the slow model checker.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use pmc_core::network::{Offers, Stepper};
use pmc_graphs::explore::Successors;
use pmc_oracle::{case, nested_case, seeds};
use pmc_runtime::work::{Work, within};
use pmc_testing::problem;

use super::cursor::{Cursor, Firing};
use super::{Manner, WalkContext, compact, covers};

#[test]
fn wherever_the_cursor_jumps_it_has_the_steps_of_the_product() {
    for seed in seeds(300) {
        let (network, mut random) = (problem(&case(seed)).network, Rng::with_seed(seed));
        let (stepper, offers) = (Stepper::new(&network), Offers::new(&network, |_| true));
        let results = network.rules.iter().map(|rule| rule.result).collect_vec();
        let (mut cursor, _) = Cursor::new(&offers, &results, network.labels.texts().len(), 1);
        for _ in 0..30 {
            let vector = network.components.iter().map(|one| random.u32(one.lts.states())).collect_vec();
            let (state, mut steps) = (stepper.pack(&vector), Successors::default());
            stepper.successors(&state, &mut steps);
            let expected: BTreeSet<_> =
                steps.iter(state.len()).map(|(label, target)| (label, target.to_vec())).collect();
            cursor.go_to(&state);
            let mut found = BTreeSet::new();
            for &rule in cursor.enabled() {
                for choice in 0..cursor.choices(rule) {
                    let mut target = state.clone();
                    cursor.write_target(Firing { rule, choice }, &mut target);
                    found.insert((cursor.class(rule), target));
                }
            }
            assert_eq!(found, expected, "seed {seed}");
            for result in network.results() {
                assert_eq!(cursor.has_enabled(result), steps.labels.contains(&result), "seed {seed}");
            }
        }
    }
}

#[test]
fn walks_give_the_verdict_or_none() {
    let (mut restarting, mut going_on, mut guided, mut left_open) = (0, 0, 0, 0);
    for seed in seeds(2000) {
        let case = if seed % 4 == 3 { nested_case(seed).0 } else { case(seed) };
        let problem = problem(&case);
        let compact = compact(&problem.graph, &problem.network).unwrap().unwrap();
        let context = WalkContext::new(&compact, &problem.network).unwrap();
        for manner in [Manner::Restarting, Manner::WithoutRestarts] {
            match within(Work::milliseconds(5), || context.walk(manner).unwrap()).flatten() {
                Some(walked) => {
                    assert_eq!(walked.outcome.verdict, case.verdict, "seed {seed}, {manner:?}");
                    *(if manner == Manner::Restarting { &mut restarting } else { &mut going_on }) += 1;
                    guided += usize::from(walked.was_guided);
                }
                None => left_open += usize::from(!covers(&problem).unwrap()),
            }
        }
    }
    println!("restarting {restarting}, going on {going_on}, guided {guided}, not covered {left_open}");
    assert!(restarting > 1500 && going_on > 1500 && guided > 100 && left_open > 0);
}
