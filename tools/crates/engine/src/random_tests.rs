//! Each stage of every method against the slow model checker, on seeded random cases.

use pmc_core::network::{self, load};
use pmc_core::simplify::{simplify, simplify_for_search};
use pmc_core::{Problem, solve};
use pmc_formats::Warnings;
use pmc_methods::fly::{self, Arena};
use pmc_methods::prepare::prepare;
use pmc_methods::symbolic;
use pmc_oracle::logic::{Formula, Regular};
use pmc_oracle::{any_case, case, seeds};
use pmc_runtime::work::{Work, cost, within};
use pmc_testing::{on_the_fly, problem, steps, system};

use crate::methods::decomposition;

#[test]
fn the_product_is_that_of_the_definition() {
    for seed in seeds(300) {
        let case = any_case(seed);
        let product = system(&network::product(&problem(&case).network).unwrap());
        assert_eq!((product.size, product.edges.len()), (case.product.size, case.product.edges.len()), "seed {seed}");
        assert!(product.simulates(&case.product) && case.product.simulates(&product), "seed {seed}");
    }
}

#[test]
fn a_network_is_read_back_as_foretold() {
    let folder = tempfile::tempdir().unwrap();
    for seed in seeds(200) {
        let problems = steps(prepare(problem(&case(seed))).unwrap().0, seed, false);
        for Problem { mut network, .. } in problems.into_iter().filter(|step| !step.network.components.is_empty()) {
            let file = folder.path().join("network.exp");
            network::write::write_snapshot(&mut network, &Default::default(), &file).unwrap();
            let read = load::load(&file, &load::Options::default(), &mut Warnings::default()).unwrap();
            let foretold = network.into_read_back();
            assert_eq!((foretold.labels.texts(), foretold.rules), (read.labels.texts(), read.rules), "seed {seed}");
        }
    }
}

#[test]
fn a_search_gives_the_verdict_however_far_the_formula_is_simplified() {
    for seed in seeds(1500) {
        let case = any_case(seed);
        let Problem { graph, network } = problem(&case);
        for graph in [simplify(graph.clone()).unwrap(), simplify_for_search(graph.clone()).unwrap(), graph] {
            assert_eq!(on_the_fly(&Problem { graph, network: network.clone() }, seed), case.verdict, "seed {seed}");
        }
    }
}

#[test]
fn every_step_of_the_partial_method_keeps_the_verdict() {
    for seed in seeds(800) {
        let case = any_case(seed);
        let original = problem(&case);
        let prepared = prepare(original.clone()).unwrap().0;
        for (first, as_in_paper) in [(prepared, false), (original.clone(), false), (original, true)] {
            for step in steps(first, seed, as_in_paper) {
                assert_eq!(on_the_fly(&step, seed), case.verdict, "seed {seed}, as in the paper: {as_in_paper}");
            }
        }
    }
}

#[test]
fn diagrams_give_the_verdict_from_any_step_and_within_any_budget() {
    for seed in seeds(500) {
        let case = any_case(seed);
        let original = problem(&case);
        for Problem { graph, network } in
            steps(prepare(original.clone()).unwrap().0, seed, false).iter().chain([&original])
        {
            let decide = || symbolic::decide(graph, network).unwrap().verdict;
            assert_eq!(decide(), case.verdict, "seed {seed}");
            assert_ne!(within(Work::microseconds(seed % 200), decide), Some(!case.verdict), "seed {seed}");
        }
    }
}

#[test]
fn diagrams_count_the_states_and_deadlocks_of_the_product() {
    for seed in seeds(500) {
        let case = any_case(seed);
        let census = symbolic::census(problem(&case).network).unwrap();
        let deadlocks =
            (0..case.product.size).filter(|&state| case.product.edges.iter().all(|edge| edge.0 != state)).count();
        assert_eq!((census.states, census.deadlocks), (case.product.size.into(), deadlocks.into()), "seed {seed}");
    }
}

#[test]
fn probes_give_the_verdict_or_none() {
    let mut found_early = 0;
    for seed in seeds(600) {
        let case = any_case(seed);
        let Problem { graph, network } = problem(&case);
        for graph in [simplify_for_search(graph.clone()).unwrap(), graph] {
            let arena = Arena::new(&graph, &network).unwrap();
            let probe = |moves| within(cost::SEARCHED_TRANSITION * moves, || fly::probe(&arena).unwrap().0.verdict);
            let early = probe(100);
            assert_ne!(early, Some(!case.verdict), "seed {seed}");
            assert_ne!(probe(20_000), Some(!case.verdict), "seed {seed}");
            found_early += usize::from(early.is_some());
        }
    }
    assert!(found_early > 380, "{found_early}");
}

#[test]
fn smaller_questions_give_the_verdict_or_none() {
    let (mut by_operands, mut with_constants, mut narrowed) = (0, 0, 0);
    for seed in seeds(600) {
        let case = any_case(seed);
        let original = problem(&case);
        for problem in [prepare(original.clone()).unwrap().0, original] {
            let findings = decomposition::decide(&problem).unwrap();
            assert_ne!(findings.verdict, Some(!case.verdict), "seed {seed}");
            by_operands += usize::from(findings.verdict.is_some() && findings.operands.len() > 1);
            with_constants += usize::from(findings.verdict.is_some() && findings.constants > 0);
            narrowed += usize::from(findings.is_narrowed);
        }
    }
    assert!(by_operands > 18 && with_constants > 18 && narrowed > 6, "{by_operands}, {with_constants}, {narrowed}");
}

#[test]
fn a_livelock_is_ruled_out_only_where_there_is_none() {
    let mut ruled_out = 0;
    for seed in seeds(1000) {
        let mut case = case(seed);
        let some = case.product.labels().into_iter().step_by(2).collect();
        let any = Regular::Star(Box::new(Regular::Action { listed: Vec::new(), others: true }));
        case.formula =
            Formula::Diamond(any, Box::new(Formula::Looping(Regular::Action { listed: some, others: seed % 2 == 0 })));
        let original = problem(&case);
        let prepared = prepare(original.clone()).unwrap().0;
        assert_eq!(on_the_fly(&prepared, seed), case.formula.holds(&case.product), "seed {seed}");
        ruled_out +=
            usize::from(prepared.graph.literal(0).is_some() && solve::verdict(&original.graph).unwrap().is_none());
    }
    assert!(ruled_out > 50, "{ruled_out}");
}
