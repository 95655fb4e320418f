//! A slow model checker that follows the definitions, and random cases for it. It uses nothing of the product.

pub mod game;
pub mod logic;
pub mod protocols;
pub mod states;
pub mod systems;

use logic::{Formula, Regular};
use systems::{Model, System};

pub struct Case {
    pub model: Model,
    pub product: System,
    pub formula: Formula,
    pub verdict: bool,
}

/// The seeds to try: `count` of them, unless `PMC_TEST_SEEDS=FIRST..END` names others.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("PMC_TEST_SEEDS") else { return 0..count };
    let (first, end) = range.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

/// Even seeds give true cases and odd ones false cases. The verdict always depends on the model.
pub fn case(seed: u64) -> Case {
    let mut random = fastrand::Rng::with_seed(seed);
    loop {
        let model = Model::random(&mut random);
        let product = model.product();
        if !(4..=300).contains(&product.size) {
            continue;
        }
        let labels = product.labels();
        let chaos = System { size: 1, edges: labels.iter().map(|label| (0, label.clone(), 0)).collect() };
        let others = [chaos, System { size: 1, edges: Vec::new() }];
        for _ in 0..20 {
            let formula = Formula::random(&mut random, &labels);
            let verdict = formula.holds(&product);
            if verdict == seed.is_multiple_of(2) && others.iter().any(|other| formula.holds(other) != verdict) {
                return Case { model, product, formula, verdict };
            }
        }
    }
}

/// Like [`case`], with tests of states on which the verdict depends.
pub fn observing_case(seed: u64) -> Case {
    let mut random = fastrand::Rng::with_seed(seed);
    loop {
        let Case { model, product, .. } = case(random.u64(..));
        let vectors = model.explore(&vec![0; model.components.len()]).1;
        let stuck = vec![vectors[0].clone(); vectors.len()];
        for _ in 0..20 {
            let plain = Formula::random(&mut random, &product.labels());
            let formula = plain.with_tests(&mut random, &model).on(&vectors);
            let verdict = formula.holds(&product);
            if verdict == seed.is_multiple_of(2) && formula.on(&stuck).holds(&product) != verdict {
                return Case { model, product, formula, verdict };
            }
        }
    }
}

/// One in four [observes](observing_case) states.
pub fn any_case(seed: u64) -> Case {
    if seed % 8 < 6 { case(seed) } else { observing_case(seed) }
}

/// A false case of the form `[ true* ] F`, and its `F`, which holds at first.
pub fn nested_case(seed: u64) -> (Case, Formula) {
    let mut random = fastrand::Rng::with_seed(seed);
    loop {
        let Case { model, product, .. } = case(random.u64(..));
        for _ in 0..20 {
            let inner = Formula::random(&mut random, &product.labels());
            let anything = Regular::Star(Box::new(Regular::Action { listed: Vec::new(), others: true }));
            let fails = Box::new(Formula::Not(Box::new(inner.clone())));
            let formula = Formula::Not(Box::new(Formula::Diamond(anything, fails)));
            if inner.holds(&product) && !formula.holds(&product) {
                return (Case { model, product, formula, verdict: false }, inner);
            }
        }
    }
}
