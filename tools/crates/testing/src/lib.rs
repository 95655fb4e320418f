//! The random cases of the oracle as problems, and the steps of the partial method on them.

use pmc_core::formula::FormulaGraph;
use pmc_core::network::{Network, Wiring, load};
use pmc_core::simplify::{apply_paper_laws, collapse_idle_actions, simplify};
use pmc_core::{Problem, solve};
use pmc_formats::{Lts, Source, Warnings};
use pmc_graphs::reduce::{self, Equivalence};
use pmc_logics::property::outline::Outline;
use pmc_logics::property::{Naming, Property};
use pmc_methods::budgets;
use pmc_methods::fly::{self, Arena, ExplicitGame};
use pmc_methods::partial::{Extraction, Pause, Quotient, Quotienter};
use pmc_oracle::Case;
use pmc_oracle::logic::Formula;
use pmc_oracle::systems::System;

pub fn problem(case: &Case) -> Problem {
    outlined_problem(case).0
}

pub fn outlined_problem(case: &Case) -> (Problem, Outline) {
    let (folder, warnings) = (tempfile::tempdir().unwrap(), &mut Warnings::default());
    case.model.write(folder.path());
    let mut network = load::load(&folder.path().join("network.exp"), &load::Options::default(), warnings).unwrap();
    let (graph, outline) = graph_on(&mut network, &case.formula);
    (Problem { graph, network }, outline)
}

/// The network gets the observations of `formula`.
pub fn graph_on(network: &mut Network, formula: &Formula) -> (FormulaGraph, Outline) {
    let warnings = &mut Warnings::default();
    let property = Property::parse(Source::new("random.mcl", formula.to_string()), warnings).unwrap();
    property.compile(network, Naming { glossary: &Default::default(), is_strict: false }, true, warnings).unwrap()
}

pub fn system(lts: &Lts) -> System {
    let edge = |(source, edge): (u32, pmc_formats::Edge)| {
        (source as usize, lts.labels().text(edge.label).to_owned(), edge.target as usize)
    };
    System { size: lts.state_count(), edges: lts.transitions().map(edge).collect() }
}

/// The problems from `first` to the one with a constant graph, the components taken in a partly random order.
pub fn steps(first: Problem, seed: u64, as_in_paper: bool) -> Vec<Problem> {
    let (mut random, mut steps) = (fastrand::Rng::with_seed(seed), vec![first.with_observations_as_rules().unwrap()]);
    while let Some(last) = steps.last().filter(|last| solve::verdict(&last.graph).unwrap().is_none()) {
        let budget = random.bool().then(|| random.usize(1..100));
        let mut quotienter = Quotienter::new(last.clone(), budgets::of_option(budgets::REDUCTION, budget));
        if !as_in_paper && random.bool() {
            let step = quotienter.step(true, |_| Ok(())).unwrap();
            assert!(budget.is_some() || !matches!(step, Err(Pause::OutOfBudget)), "seed {seed}");
            steps.push(quotienter.problem());
            continue;
        }
        let mut wiring = if as_in_paper { Wiring::new(last.network.clone()) } else { quotienter.wiring };
        let extract = if as_in_paper { Extraction::as_in_paper } else { Extraction::new };
        let extraction = extract(&wiring, random.usize(..last.network.components.len()));
        extraction.apply(&mut wiring);
        let prepare = if as_in_paper { Quotient::as_in_paper } else { Quotient::plain };
        let mut quotient = prepare(&last.graph, &extraction.part).unwrap();
        // Whether or not it would pay.
        quotient.eager = !as_in_paper && random.bool();
        let (built, network) = (quotient.build_within(usize::MAX).unwrap().unwrap(), wiring.to_network());
        let graph = if as_in_paper {
            simplify_as_in_paper(built)
        } else {
            simplify(collapse_idle_actions(built, &network)).unwrap()
        };
        steps.push(Problem { graph, network });
    }
    steps
}

fn simplify_as_in_paper(graph: FormulaGraph) -> FormulaGraph {
    apply_paper_laws(graph).unwrap().map_lts(|lts| reduce::minimise(reduce::tau_star_a(&lts), Equivalence::Strong))
}

/// The verdict by both on-the-fly solvers, which must agree.
pub fn on_the_fly(Problem { graph, network }: &Problem, seed: u64) -> bool {
    let arena = Arena::new(graph, network).unwrap();
    let searched = fly::evaluate_and_remember(&arena).unwrap().0.verdict;
    assert_eq!(Some(searched), ExplicitGame::new(&arena, &|_| true).solve(usize::MAX).unwrap().verdict, "seed {seed}");
    searched
}
