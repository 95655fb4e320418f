//! Subsystems against the product itself.

use pmc_core::Problem;
use pmc_core::network::product;
use pmc_graphs::compare::{Relation, compare};
use pmc_graphs::reduce::{self, Bisimulation, Equivalence};
use pmc_oracle::logic::{Formula, Regular};
use pmc_oracle::{Case, case, seeds};
use pmc_runtime::work::cost::REDUCED_TRANSITION;
use pmc_testing::{on_the_fly, problem, steps};

use super::merge::Pair;
use super::{Composer, compose, minimal_product};
use crate::prepare::prepare;

/// The random formulas seldom test for a strong action, or only for a trace, and are then seldom patient otherwise.
fn with_patient_formula(mut case: Case, seed: u64) -> Case {
    let (mut random, labels) = (fastrand::Rng::with_seed(seed), ["A", "B", "C", "D", "E"]);
    let mut action = |others| Regular::Action { listed: vec![labels[random.usize(..5)].to_owned()], others };
    let can = |action| Formula::Diamond(action, Box::new(Formula::True));
    let not = |formula| Formula::Not(Box::new(formula));
    let mut formula = match seed % 3 {
        0 => return case,
        1 => not(Formula::Or(Box::new(not(can(action(false)))), Box::new(can(action(false))))),
        _ => can(action(false)),
    };
    for _ in 0..seed % 4 {
        formula = Formula::Diamond(
            action(false),
            Box::new(Formula::Diamond(Regular::Star(Box::new(action(true))), Box::new(formula))),
        );
    }
    case.formula = Formula::Diamond(Regular::Star(Box::new(action(true))), Box::new(formula));
    Case { verdict: case.formula.holds(&case.product), ..case }
}

#[test]
fn any_merge_keeps_the_verdict() {
    let (mut sharp, mut by_traces, mut constrained) = (0, 0, 0);
    for seed in seeds(1800) {
        let (case, mut random) = (with_patient_formula(case(seed), seed), fastrand::Rng::with_seed(seed));
        let prepared = prepare(problem(&case)).unwrap().0;
        let mut composer = Composer::of(&prepared);
        while composer.wiring.components().len() > 1 {
            let mut numbers: Vec<usize> = composer.wiring.components().map(|(number, _)| number).collect();
            random.shuffle(&mut numbers);
            let (members, Composer { wiring, adequate, .. }) =
                ([numbers[0].min(numbers[1]), numbers[0].max(numbers[1])], &composer);
            let pair = Pair::new(wiring, members);
            let [whole, cut] =
                [false, true].map(|is_constrained| pair.merge(wiring, adequate, is_constrained, usize::MAX).unwrap().0);
            let whole = whole.unwrap();
            constrained +=
                usize::from(cut.as_ref().is_some_and(|cut| cut.lts.transition_count() < whole.lts.transition_count()));
            let merged = cut.unwrap_or(whole);
            by_traces += usize::from(merged.classes.is_none());
            let uses = wiring.results().map(|(result, _)| (0, wiring.labels.text(result)));
            sharp += usize::from(matches!(adequate.for_component(&merged.lts, uses), Bisimulation::Sharp { .. }));
            let name = composer.fresh_name(members);
            composer.apply(merged, members, name);
            let composed = Problem { graph: prepared.graph.clone(), network: composer.wiring.to_network() };
            assert_eq!(on_the_fly(&composed, seed), case.verdict, "seed {seed}");
        }
    }
    assert!(sharp > 40 && by_traces > 40 && constrained > 40, "{sharp}, {by_traces}, {constrained}");
}

#[test]
fn composing_keeps_the_verdict_between_any_two_quotients() {
    let mut merges = 0;
    for seed in seeds(1000) {
        let case = with_patient_formula(case(seed), seed);
        for step in steps(prepare(problem(&case)).unwrap().0, seed, false) {
            let composition = compose(&step, REDUCED_TRANSITION * [10, 100, 1000][seed as usize % 3]).unwrap();
            merges += composition.merges.len();
            assert_eq!(
                on_the_fly(&Problem { network: composition.network, ..step }, seed),
                case.verdict,
                "seed {seed}"
            );
        }
    }
    assert!(merges > 200, "{merges}");
}

#[test]
fn compositional_minimisation_gives_the_minimal_product() {
    for seed in seeds(600) {
        let network = problem(&case(seed)).network;
        for equivalence in [Equivalence::Strong, Equivalence::Branching, Equivalence::DivBranching] {
            let expected = reduce::minimise(product(&network).unwrap(), equivalence);
            let found = minimal_product(network.clone(), equivalence).unwrap();
            assert_eq!(
                (found.state_count(), found.transition_count()),
                (expected.state_count(), expected.transition_count()),
                "seed {seed}"
            );
            assert!(
                compare(found, expected, Relation::Bisimilar(Bisimulation::Plain(Equivalence::Strong))).unwrap().holds,
                "seed {seed}"
            );
        }
    }
}
