//! The cursor against the stepper, and the walks against the slow model checker.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::Itertools;
use pmc_core::Problem;
use pmc_core::formula::Compact;
use pmc_core::network::Stepper;
use pmc_graphs::explore::Successors;
use pmc_oracle::{any_case, nested_case, seeds};
use pmc_runtime::work::{Work, within};
use pmc_testing::problem;

use super::cursor::{Cursor, Firing};
use super::{Manner, WalkContext, compact, covers};

#[test]
fn wherever_the_cursor_jumps_it_has_the_steps_of_the_product() {
    for seed in seeds(300) {
        let (Problem { graph, network }, mut random) = (problem(&any_case(seed)), Rng::with_seed(seed));
        let compact = Compact::new(&graph, &network).unwrap();
        let (stepper, context) = (Stepper::new(&network), WalkContext::new(&compact, &network).unwrap());
        let (mut cursor, _) = Cursor::new(&context, 1);
        for _ in 0..30 {
            let vector = network.components.iter().map(|one| random.u32(one.lts.states())).collect_vec();
            let (state, mut steps) = (stepper.pack(&vector), Successors::default());
            stepper.successors(&state, &mut steps);
            let class = |label: u32| compact.class_of[label as usize];
            let expected: BTreeSet<_> =
                steps.iter(state.len()).filter_map(|(label, target)| Some((class(label)?, target.to_vec()))).collect();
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
            let possible =
                steps.labels.iter().copied().chain(network.observed(&vector)).filter_map(class).collect_vec();
            for class in 0..compact.class_count as u32 {
                assert_eq!(cursor.has_enabled(class), possible.contains(&class), "seed {seed}");
            }
        }
    }
}

#[test]
fn walks_give_the_verdict_or_none() {
    let (mut restarting, mut going_on, mut guided, mut left_open) = (0, 0, 0, 0);
    for seed in seeds(1400) {
        let case = if seed % 4 == 3 { nested_case(seed).0 } else { any_case(seed) };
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
    assert!(restarting > 1000 && going_on > 1000 && guided > 65 && left_open > 0);
}
