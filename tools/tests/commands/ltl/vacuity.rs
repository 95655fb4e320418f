//! Triggers that never fire, in LTL.

use fastrand::Rng;
use pmc_oracle::seeds;
use pmc_oracle::systems::Model;
use serde_json::Value;

use super::meaning::{Tableau, duties};
use super::property::{Formula, Property};
use crate::common::Scratch;

fn vacuous(scratch: &Scratch, property: &str) -> Vec<Value> {
    let printed = scratch.write("p.ltl", property).ok("pmc --json --vacuity --expect TRUE network.exp p.ltl");
    serde_json::from_str::<Value>(&printed).unwrap()["vacuous"].as_array().unwrap().clone()
}

#[test]
fn the_premise_of_a_response_is_vacuous_just_if_no_fair_run_meets_it() {
    for seed in seeds(36) {
        let (mut random, is_vacuous) = (Rng::with_seed(seed), seed % 2 == 0);
        let (model, property) = loop {
            let model = Model::random(&mut random);
            let product = model.product();
            if !(3..=12).contains(&product.size) || product.labels().len() < 2 {
                continue;
            }
            let mut property = Property::random(&mut random, &product.labels(), seed % 4 >= 2);
            let Formula::Binary(_, premise, conclusion) = property.formula.clone() else { continue };
            let mut holds_always = |formula| {
                property.formula = Formula::Unary("G", Box::new(formula));
                Tableau::of_failures(&property, &model).map(|tableau| !tableau.has_failure(&duties(&property, &model)))
            };
            if holds_always(Formula::Unary("!", premise.clone())) == Some(is_vacuous)
                && holds_always(Formula::Binary("->", premise, conclusion)) == Some(true)
            {
                break (model, property);
            }
        };
        let scratch = Scratch::new();
        model.write(&scratch.path(""));
        let Formula::Unary(_, response) = &property.formula else { unreachable!() };
        let Formula::Binary(_, premise, _) = &**response else { unreachable!() };
        let (text, line) = (property.to_string(), 1 + property.fluents.len() + property.assumptions.len());
        let is_premise = |found: &Value| {
            let quotation = found["formula"].as_str().unwrap();
            let spellings = [(4, quotation.to_owned()), (5, format!("({quotation})"))];
            spellings.iter().any(|(column, text)| {
                found["position"] == format!("p.ltl:{line}:{column}") && *text == premise.to_string()
            })
        };
        assert_eq!(vacuous(&scratch, &text).iter().any(is_premise), is_vacuous, "seed {seed}: {text}");
    }
}

#[test]
fn each_form_of_premise_is_named_with_its_values() {
    let scratch = Scratch::new();
    scratch.write(
        "m.aut",
        "des (0, 4, 3)\n(0, \"ASK !0\", 1)\n(1, \"GET !0\", 0)\n(2, \"ASK !1\", 2)\n(2, \"GET !1\", 2)\n",
    );
    scratch.write("network.exp", "m");
    let fluents = r#"fluent ONE = < "ASK !0", "GET !0" >; fluent TWO = < "ASK !1", "GET !1" >;"#;
    for (formula, expected) in [
        ("G ! (ONE & TWO)", r#"TWO {}"#),
        (r#"G (! TWO | F "GET !1")"#, "TWO {}"),
        (r#"G (TWO -> G ("ASK !1" -> F "GET !1"))"#, "TWO {}"),
        ("G forall n : nat among { 0 ... 1 } . ({ ASK !n } -> F { GET !n })", r#"{ ASK !n } {"n":"1"}"#),
        ("G ! TWO", ""),
        ("G ! exists n : nat among { 1 ... 1 } . { ASK !n }", ""),
        ("G (TWO -> false)", ""),
        (r#"G (ONE -> F "GET !0")"#, ""),
    ] {
        let show = |found: &Value| format!("{} {}", found["formula"].as_str().unwrap(), found["variables"]);
        assert_eq!(
            vacuous(&scratch, &format!("{fluents} {formula}")).iter().map(show).collect::<String>(),
            expected,
            "{formula}"
        );
    }
}
