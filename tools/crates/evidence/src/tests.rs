//! Small cases never get past the unguided search, so the guided ones are called directly here.

use pmc_core::Problem;
use pmc_core::simplify::simplify_for_search;
use pmc_engine::archive::{Archive, Stage};
use pmc_engine::methods::decomposition;
use pmc_methods::fly::Arena;
use pmc_methods::invariants;
use pmc_methods::prepare::prepare;
use pmc_methods::subsystems::compose;
use pmc_methods::walk::{self, Manner};
use pmc_oracle::protocols::{symmetric_case, universal_case};
use pmc_oracle::{Case, any_case, seeds};
use pmc_runtime::work::{Work, cost, within};
use pmc_testing::{problem, steps, system};

use super::lift::{lift, lift_to_unminimised};
use super::routes::{afresh, after_cutting, after_refutation, back_to_first_stage, by_questions};
use super::{
    Evidence, Wanted, guided_by_diagrams, guided_by_orbits, on_the_fly, probed, walked, within_winning_region,
};

fn check(case: &Case, evidence: &Evidence, seed: u64) {
    let diagnostic = system(&evidence.lts);
    let vector = |state: usize| evidence.vector(state as u32).iter().map(|&own| own as usize).collect::<Vec<_>>();
    assert!(vector(0).iter().all(|&own| own == 0), "seed {seed}");
    for (source, label, target) in &diagnostic.edges {
        assert!(case.model.steps(&vector(*source)).contains(&(label.clone(), vector(*target))), "seed {seed}");
    }
    let vectors: Vec<Vec<usize>> = (0..diagnostic.size).map(vector).collect();
    assert_eq!(case.formula.on(&vectors).holds(&diagnostic), case.verdict, "seed {seed}");
}

#[test]
fn evidence_guided_by_a_search_by_probes_or_by_diagrams_is_a_part_of_the_product_with_the_same_verdict() {
    for seed in seeds(500) {
        let case = any_case(seed);
        let problem = problem(&case);
        let graph = simplify_for_search(problem.graph).unwrap();
        let arena = Arena::new(&graph, &problem.network).unwrap();
        check(&case, &within_winning_region(&arena, Wanted::of_any_size(case.verdict)).unwrap(), seed);
        check(&case, &guided_by_diagrams(&graph, &arena, Wanted::of_any_size(case.verdict), &|_| false).unwrap(), seed);
        let by_probes = || probed(&arena, Wanted::of_any_size(case.verdict)).unwrap();
        if let Some(evidence) = within(cost::SEARCHED_TRANSITION * 8000, by_probes) {
            check(&case, &evidence, seed);
        }
    }
}

#[test]
fn evidence_lifted_through_quotients_and_subsystems_is_a_part_of_the_product_with_the_same_verdict() {
    let mut merges = 0;
    for seed in seeds(700) {
        let case = any_case(seed);
        let original = problem(&case);
        let (prepared, minimisation) = prepare(original.clone()).unwrap();
        let prepared = prepared.into_read_back();
        let composition = compose(&prepared, cost::REDUCED_TRANSITION * [0, 30, 1000][seed as usize % 3]).unwrap();
        let composed = if composition.merges.is_empty() {
            prepared.clone()
        } else {
            Problem { graph: prepared.graph.clone(), network: composition.network }
        };
        let mut stages: Vec<_> =
            steps(composed, seed, false).into_iter().map(|problem| Stage { problem, merges: Vec::new() }).collect();
        merges += composition.merges.len();
        stages[0] = Stage { problem: prepared, merges: composition.merges };
        let evidence = back_to_first_stage(
            Wanted::of_any_size(case.verdict),
            stages.len() - 1,
            &Archive::in_memory(stages),
            on_the_fly,
        )
        .and_then(|evidence| lift_to_unminimised(&minimisation, Wanted::of_any_size(case.verdict), &evidence))
        .and_then(|evidence| lift(&original, Wanted::of_any_size(case.verdict), &[&evidence]));
        check(&case, &evidence.unwrap_or_else(|error| panic!("seed {seed}: {error}")), seed);
    }
    assert!(merges > 130, "{merges}");
}

#[test]
fn evidence_along_the_route_of_the_schedule_is_a_part_of_the_product_with_the_same_verdict() {
    for seed in seeds(300) {
        let case = any_case(seed);
        let evidence = afresh(&problem(&case), Wanted::of_any_size(case.verdict));
        check(&case, &evidence.unwrap_or_else(|error| panic!("seed {seed}: {error}")), seed);
    }
}

#[test]
fn the_evidence_for_operands_leads_to_that_for_the_whole() {
    let mut explained = 0;
    for seed in seeds(600) {
        let case = any_case(seed);
        let problem = problem(&case);
        let findings = decomposition::decide(&problem).unwrap();
        if findings.verdict.is_some() && findings.constants == 0 && !findings.operands.is_empty() {
            check(
                &case,
                &by_questions(&problem, Wanted::of_any_size(case.verdict))
                    .unwrap_or_else(|error| panic!("seed {seed}: {error}")),
                seed,
            );
            explained += 1;
        }
    }
    assert!(explained > 18, "{explained}");
}

#[test]
fn evidence_guided_by_walks_or_found_after_a_refutation_is_a_part_of_the_product_with_the_same_verdict() {
    let (mut walks, mut refutations) = (0, 0);
    for seed in seeds(400) {
        let case = any_case(seed);
        let (problem, wanted) = (problem(&case), Wanted::of_any_size(case.verdict));
        let graph = simplify_for_search(problem.graph.clone()).unwrap();
        let arena = Arena::new(&graph, &problem.network).unwrap();
        let succeeds = |decide: &dyn Fn() -> bool| within(Work::milliseconds(5), decide) == Some(true);
        for manner in [Manner::Restarting, Manner::WithoutRestarts] {
            if succeeds(&|| walk::decide(&problem, manner).unwrap().is_some()) {
                let compact = walk::compact(&problem.graph, &problem.network).unwrap().unwrap();
                let evidence = walked(&compact, manner, &arena, wanted);
                check(&case, &evidence.unwrap_or_else(|error| panic!("seed {seed}: {error}")), seed);
                walks += 1;
            }
        }
        if succeeds(&|| invariants::decide(&problem, &mut None).unwrap().is_some()) {
            let evidence = after_refutation(&problem, &arena, wanted);
            check(&case, &evidence.unwrap_or_else(|error| panic!("seed {seed}: {error}")), seed);
            refutations += 1;
        }
    }
    assert!(walks > 480 && refutations > 35, "{walks}, {refutations}");
}

#[test]
fn evidence_found_with_rules_cut_or_among_orbits_is_a_part_of_the_real_product() {
    for seed in seeds(100) {
        let case = universal_case(2 * seed + 1);
        check(&case, &after_cutting(&problem(&case), Wanted::of_any_size(false)).unwrap(), seed);
        let case = symmetric_case(seed);
        let problem = problem(&case);
        let arena = Arena::new(&problem.graph, &problem.network).unwrap();
        check(&case, &guided_by_orbits(&arena, Wanted::of_any_size(case.verdict)).unwrap(), seed);
    }
}
