//! Small cases never get past the unguided search, so the guided ones are called directly here.

use super::lift::{back_to_first_step, lift};
use super::{Evidence, within_winning_region};
use crate::methods::fly::Arena;
use crate::methods::prepare::prepare;
use crate::problems::simplify::simplify_for_search;
use crate::random_tests::oracle::{Case, case, seeds};
use crate::random_tests::{problem, steps, system};

fn check(case: &Case, evidence: &Evidence, seed: u64) {
    let diagnostic = system(&evidence.lts);
    let vector = |state: usize| evidence.vector(state as u32).iter().map(|&own| own as usize).collect::<Vec<_>>();
    assert!(vector(0).iter().all(|&own| own == 0), "seed {seed}");
    for (source, label, target) in &diagnostic.edges {
        assert!(case.model.steps(&vector(*source)).contains(&(label.clone(), vector(*target))), "seed {seed}");
    }
    assert_eq!(case.formula.holds(&diagnostic), case.verdict, "seed {seed}");
}

#[test]
fn evidence_guided_by_a_search_is_a_part_of_the_product_with_the_same_verdict() {
    for seed in seeds(1000) {
        let case = case(seed);
        let problem = problem(&case);
        let graph = simplify_for_search(problem.graph).unwrap();
        let arena = Arena::new(&graph, &problem.network).unwrap();
        check(&case, &within_winning_region(&arena, case.verdict).unwrap(), seed);
    }
}

#[test]
fn evidence_lifted_through_the_quotients_is_a_part_of_the_product_with_the_same_verdict() {
    for seed in seeds(1000) {
        let case = case(seed);
        let original = problem(&case);
        let (prepared, minimisation) = prepare(original.clone()).unwrap();
        let steps = steps(prepared, seed, false);
        let evidence = back_to_first_step(case.verdict, steps.len() - 1, |number| Ok(steps[number].clone()))
            .and_then(|evidence| minimisation.lift(case.verdict, &evidence))
            .and_then(|evidence| lift(&original, case.verdict, &evidence));
        check(&case, &evidence.unwrap_or_else(|error| panic!("seed {seed}: {error}")), seed);
    }
}
