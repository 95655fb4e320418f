//! Each stage of both methods against the slow model checker, on seeded random cases.

#[path = "../tests/oracle/mod.rs"]
pub mod oracle;

use pmc_formats::{Lts, Source, Warnings};

use crate::graphs::reduce::{self, Equivalence};
use crate::methods::fly::{self, Arena, Unfolding};
use crate::methods::partial::{self, Quotient};
use crate::methods::prepare::prepare;
use crate::problems::Problem;
use crate::problems::formula::FormulaGraph;
use crate::problems::network;
use crate::problems::network::load;
use crate::problems::property::Property;
use crate::problems::simplify::{apply_paper_rules, collapse_probes, simplify, simplify_for_search};
use crate::problems::solve;
use oracle::systems::System;
use oracle::{Case, case, seeds};

pub fn problem(case: &Case) -> Problem {
    let (folder, warnings) = (tempfile::tempdir().unwrap(), &mut Warnings::default());
    case.model.write(folder.path());
    let network = load::load(&folder.path().join("network.exp"), &load::Options::default(), warnings).unwrap();
    let property = Property::parse(Source::new("random.mcl", case.formula.to_string()), warnings).unwrap();
    Problem { graph: property.compile(&network.labels, &network.results(), warnings).unwrap(), network }
}

pub fn system(lts: &Lts) -> System {
    let edge = |(source, edge): (u32, pmc_formats::Edge)| {
        (source as usize, lts.labels().text(edge.label).to_owned(), edge.target as usize)
    };
    System { size: lts.state_count(), edges: lts.transitions().map(edge).collect() }
}

/// The problems from `first` to the one with a constant graph, the components taken in a partly random order.
pub fn steps(first: Problem, seed: u64, as_in_paper: bool) -> Vec<Problem> {
    let (mut random, mut steps) = (fastrand::Rng::with_seed(seed), vec![first]);
    while let Some(Problem { graph, network }) =
        steps.last().filter(|last| solve::verdict(&last.graph).unwrap().is_none())
    {
        let (classes, budget) = (graph.action_classes(network), random.bool().then(|| random.usize(..100)));
        let cheapest = partial::cheapest_component(network, graph, &classes, budget).unwrap();
        assert!(cheapest.is_some() || budget.is_some(), "seed {seed}");
        let component = cheapest.filter(|_| random.bool()).unwrap_or_else(|| random.usize(..network.components.len()));
        let split = if as_in_paper {
            partial::extract_as_in_paper(network, component)
        } else {
            partial::extract(network, component, &classes)
        };
        let prepare = if as_in_paper { Quotient::as_in_paper } else { Quotient::new };
        let mut quotient = prepare(graph, &split.part).unwrap();
        // Whether or not it would pay.
        quotient.eager = !as_in_paper && random.bool();
        let built = quotient.build().unwrap();
        let graph = if as_in_paper {
            simplify_as_in_paper(built)
        } else {
            simplify(collapse_probes(built, &split.rest)).unwrap()
        };
        steps.push(Problem { graph, network: split.rest });
    }
    steps
}

fn simplify_as_in_paper(graph: FormulaGraph) -> FormulaGraph {
    apply_paper_rules(graph).unwrap().map_lts(|lts| reduce::minimise(reduce::tau_star_a(&lts), Equivalence::Strong))
}

/// The verdict by both on-the-fly solvers, which must agree.
fn on_the_fly(Problem { graph, network }: &Problem, seed: u64) -> bool {
    let arena = Arena::new(graph, network).unwrap();
    let searched = fly::evaluate_and_remember(&arena).unwrap().0.verdict;
    assert_eq!(searched, Unfolding::new(&arena, &|_| true).solve(usize::MAX).unwrap().outcome.verdict, "seed {seed}");
    searched.unwrap()
}

#[test]
fn the_product_is_that_of_the_definition() {
    for seed in seeds(300) {
        let case = case(seed);
        let product = system(&network::product(&problem(&case).network).unwrap());
        assert_eq!((product.size, product.edges.len()), (case.product.size, case.product.edges.len()), "seed {seed}");
        assert!(product.simulates(&case.product) && case.product.simulates(&product), "seed {seed}");
    }
}

#[test]
fn a_search_gives_the_verdict_however_far_the_formula_is_simplified() {
    for seed in seeds(1500) {
        let case = case(seed);
        let Problem { graph, network } = problem(&case);
        for graph in [simplify(graph.clone()).unwrap(), simplify_for_search(graph.clone()).unwrap(), graph] {
            assert_eq!(on_the_fly(&Problem { graph, network: network.clone() }, seed), case.verdict, "seed {seed}");
        }
    }
}

#[test]
fn every_step_of_the_partial_method_keeps_the_verdict() {
    for seed in seeds(1500) {
        let case = case(seed);
        let original = problem(&case);
        let prepared = prepare(original.clone()).unwrap().0;
        for (first, as_in_paper) in [(prepared, false), (original.clone(), false), (original, true)] {
            for step in steps(first, seed, as_in_paper) {
                assert_eq!(on_the_fly(&step, seed), case.verdict, "seed {seed}, as in the paper: {as_in_paper}");
            }
        }
    }
}
