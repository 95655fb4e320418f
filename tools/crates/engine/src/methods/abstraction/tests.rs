//! Splitting, cutting and symmetry against the oracle. Each test also counts how often its reduction has fired.

use itertools::Itertools;
use pmc_core::Problem;
use pmc_core::network::Network;
use pmc_methods::cut::{Cut, smaller_network};
use pmc_oracle::protocols::{conjunction_case, edited, universal_case};
use pmc_oracle::{any_case, seeds};
use pmc_testing::{on_the_fly, problem};

use super::{Conjuncts, decide, decide_each_conjunct};

#[test]
fn a_formula_holds_exactly_if_its_conjuncts_do_and_twins_have_one_verdict() {
    let (mut split, mut with_twins, mut flawed) = (0, 0, 0);
    for seed in seeds(120) {
        let case = [any_case, universal_case, conjunction_case][seed as usize % 3](seed / 3);
        let whole = problem(&case);
        let mut conjuncts = Conjuncts::of(&whole).unwrap();
        conjuncts.look_for_symmetry(&whole.network);
        let part = |number| Problem { graph: conjuncts.graph(number, &whole.network), network: whole.network.clone() };
        let verdicts = (0..conjuncts.all.len()).map(|number| on_the_fly(&part(number), seed)).collect_vec();
        assert_eq!(verdicts[0], case.verdict, "seed {seed}");
        for (conjunct, &verdict) in conjuncts.all.iter().zip(&verdicts) {
            assert_eq!(verdicts[conjunct.twin], verdict, "seed {seed}");
            assert!(
                conjunct.parts.is_empty() || conjunct.parts.iter().all(|&part| verdicts[part]) == verdict,
                "seed {seed}"
            );
        }
        split += usize::from(verdicts.len() > 1);
        with_twins += usize::from(!conjuncts.all.iter().map(|conjunct| conjunct.twin).all_unique());
        flawed += usize::from(seed % 3 == 2 && !verdicts.iter().all_equal());
    }
    assert!(split > 45 && with_twins > 7 && flawed > 12, "{split}, {with_twins}, {flawed}");
}

#[test]
fn whatever_is_cut_more_runs_prove_and_fewer_runs_refute() {
    let (mut proved, mut refuted) = (0, 0);
    for seed in seeds(400) {
        let case = if seed % 4 == 3 { any_case(seed) } else { universal_case(seed) };
        let Problem { graph, network } = problem(&case);
        let Some(mut cut) = Cut::of(&graph, &network).unwrap() else { continue };
        for is_first in [true, false] {
            let (holds, fails) = (
                on_the_fly(&cut.with_more_runs().unwrap().problem, seed),
                !on_the_fly(&cut.with_fewer_runs().unwrap(), seed),
            );
            assert!(if case.verdict { !fails } else { !holds }, "seed {seed}");
            proved += usize::from(holds && is_first);
            refuted += usize::from(fails && is_first);
            cut.widen();
        }
    }
    assert!(proved > 20 && refuted > 20, "{proved}, {refuted}");
}

#[test]
fn the_verdict_is_that_of_the_oracle_and_of_the_smaller_network() {
    let mut cut = [0, 0];
    for seed in seeds(240) {
        let case = if seed % 7 == 6 { conjunction_case(seed / 7) } else { universal_case(seed) };
        let whole = problem(&case);
        assert!(decide(&whole).unwrap().is_none_or(|proof| proof.verdict == case.verdict), "seed {seed}");
        let Some(proof) = decide_each_conjunct(&whole).unwrap() else { continue };
        assert_eq!(proof.verdict, case.verdict, "seed {seed}");
        let Some(basis) = proof.basis else { continue };
        let network = smaller_network(&whole.network, &basis.components, &basis.rules, proof.verdict);
        if !network.components.is_empty() {
            assert_eq!(on_the_fly(&Problem { graph: whole.graph, network }, seed), case.verdict, "seed {seed}");
        }
        cut[usize::from(proof.verdict)] += usize::from(basis.rules.contains(&false));
    }
    assert!(cut[0] > 30 && cut[1] > 20, "{cut:?}");
}

#[test]
fn a_true_stays_whatever_becomes_of_the_components_that_it_does_not_rest_on() {
    let rules = |network: &Network| {
        let text = |step: &pmc_core::network::Move| {
            let component = &network.components[step.component as usize];
            (component.name.clone(), component.lts.labels().text(step.label).to_owned())
        };
        let described = network
            .rules
            .iter()
            .map(|rule| (rule.moves.iter().map(text).collect_vec(), network.labels.text(rule.result).to_owned()));
        described.sorted().collect_vec()
    };
    let mut edits = 0;
    for seed in seeds(200) {
        let (case, mut random) = (universal_case(2 * seed), fastrand::Rng::with_seed(seed));
        let whole = problem(&case);
        let Some(names) = decide(&whole).unwrap().and_then(|proof| proof.rests_on(&whole.network)) else { continue };
        for _ in 0..8 {
            let other = edited(&case, &mut random, |number| !names.contains(&format!("P{}", number + 1)));
            let changed = problem(&other);
            // An edit may make a test of states constant, or keep it from being so. That is another formula.
            if rules(&changed.network) == rules(&whole.network)
                && changed.graph.lts().edges() == whole.graph.lts().edges()
            {
                assert!(other.verdict, "seed {seed}");
                edits += 1;
            }
        }
    }
    assert!(edits > 100, "{edits}");
}
