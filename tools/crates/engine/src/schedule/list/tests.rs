//! Lists of random questions about one network.

use std::sync::Mutex;

use fastrand::Rng;
use itertools::Itertools;
use pmc_core::network::Network;
use pmc_oracle::logic::Formula;
use pmc_oracle::{case, seeds};
use pmc_runtime::work::{self, Work};
use pmc_testing::{graph_on, problem};

use super::{Question, decide_list};

/// A network, and graphs for it with their verdicts.
fn list(seed: u64) -> (Network, Vec<(pmc_core::formula::FormulaGraph, bool)>) {
    let (case, mut random) = (case(seed), Rng::with_seed(seed));
    let (mut network, vectors) = (problem(&case).network, case.model.explore(&vec![0; case.model.components.len()]).1);
    let question = |number| {
        let plain = Formula::random(&mut random, &case.product.labels());
        let formula = if number % 2 == 0 { plain.with_tests(&mut random, &case.model).on(&vectors) } else { plain };
        (graph_on(&mut network, &formula).0, formula.holds(&case.product))
    };
    let questions = (0..6).map(question).collect();
    (network, questions)
}

#[test]
fn in_any_order_and_within_any_budget_each_question_gets_its_own_verdict_or_none() {
    let pools = [1, 5].map(|cores| rayon::ThreadPoolBuilder::new().num_threads(cores).build().unwrap());
    let (mut winners, mut cut_short) = (Vec::new(), 0);
    for seed in seeds(100) {
        let (network, mut questions) = list(seed);
        Rng::with_seed(seed).shuffle(&mut questions);
        let answers = |budget: Work| {
            let heard = Mutex::new(vec![None; questions.len()]);
            let listener = |number: usize, answer: pmc_formats::Result<super::Answer>| {
                let answer = answer.unwrap();
                assert_eq!(answer.verdict, questions[number].1, "seed {seed}");
                assert!(heard.lock().unwrap()[number].replace(answer.method.name()).is_none(), "seed {seed}");
                None
            };
            let asked = || questions.iter().map(|(graph, _)| Question { network: 0, graph: graph.clone() }).collect();
            work::within(budget, || decide_list(&[&network], asked(), Work::ENDLESS, &listener).unwrap());
            heard.into_inner().unwrap()
        };
        let [alone, together] = pools.each_ref().map(|pool| pool.install(|| answers(Work::ENDLESS)));
        assert!(alone == together && alone.iter().all(Option::is_some), "seed {seed}");
        winners.extend(alone.into_iter().flatten());
        let early = answers(Work::microseconds(20 * (seed % 20)));
        cut_short += usize::from(early.contains(&None) && early.iter().any(Option::is_some));
    }
    let counts = winners.into_iter().counts();
    assert!(counts.len() >= 2 && cut_short > 10, "{counts:?}, {cut_short}");
}

#[test]
fn each_session_gives_the_verdict_or_a_graph_that_has_it() {
    use crate::Progress;
    let (mut verdicts, mut simpler) = (0, 0);
    for seed in seeds(150) {
        let (network, questions) = list(seed);
        let offers = pmc_core::network::Offers::new(&network, |_| true);
        for mut session in crate::methods::ALL.iter().filter_map(|method| method.session(&offers)) {
            // What a short attempt leaves behind must not mislead the next.
            let budgets = [Work::microseconds(seed % 50), Work::milliseconds(50)];
            for (budget, (graph, verdict)) in budgets.into_iter().cartesian_product(&questions) {
                match session.attempt(graph, budget).unwrap() {
                    Progress::Verdict(found) => {
                        assert_eq!(found, *verdict, "seed {seed}");
                        verdicts += 1;
                    }
                    Progress::Simpler(graph) => {
                        let problem = pmc_core::Problem { graph, network: network.clone() };
                        assert_eq!(pmc_testing::on_the_fly(&problem, seed), *verdict, "seed {seed}");
                        simpler += 1;
                    }
                    Progress::OutOfBudget | Progress::Stuck => {}
                }
            }
        }
    }
    assert!(verdicts > 1000 && simpler > 10, "{verdicts}, {simpler}");
}
