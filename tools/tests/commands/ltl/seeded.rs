//! Random properties on random networks. The verdict must be right, and each counterexample must be a run of the
//! network that is fair, on which the formula fails, and on which each finding is true.

use std::collections::BTreeMap;
use std::panic::catch_unwind;

use fastrand::Rng;
use pmc_oracle::seeds;
use pmc_oracle::systems::{Model, System};
use serde_json::Value;

use super::meaning::{Lasso, Position, Step, Subject, Tableau, duties};
use super::property::Property;
use crate::common::Scratch;
use crate::models::METHODS;

/// A bad prefix is tried with so many ways to go on.
const CONTINUATIONS: usize = 12;

struct Case {
    model: Model,
    property: Property,
    verdict: bool,
}

impl Case {
    /// Of five seeds, one is true and one false without assumptions, one is true only by them, and two are false despite
    /// them.
    fn of_seed(seed: u64) -> Self {
        let (mut random, is_fair, verdict) = (Rng::with_seed(seed), seed % 5 >= 2, [0, 2].contains(&(seed % 5)));
        loop {
            let mut model = Model::random(&mut random);
            for (_, result) in &mut model.vectors {
                *result = result.replace('A', "A !0").replace('E', "A !1");
            }
            let product = model.product();
            let labels = product.labels();
            if !(3..=16).contains(&product.size) || labels.len() < 2 {
                continue;
            }
            for _ in 0..10 {
                let mut property = Property::random(&mut random, &labels, is_fair);
                if seed.is_multiple_of(3) {
                    property.formula.add_tests(&mut random, &model);
                }
                let Some(tableau) = Tableau::of_failures(&property, &model) else { continue };
                if tableau.has_failure(&duties(&property, &model)) != verdict && (!is_fair || tableau.has_failure(&[]))
                {
                    return Self { model, property, verdict };
                }
            }
        }
    }

    /// The positions of the `steps` of a story, taken after `run`.
    fn replay(&self, run: &mut Vec<Position>, steps: &[Value]) {
        for step in steps {
            let mut target = run.last().map_or(vec![0; self.model.components.len()], |last| last.step.target.clone());
            let mut movers = Vec::new();
            for mover in step["movers"].as_array().unwrap() {
                let component = mover["component"].as_str().unwrap()[1..].parse::<usize>().unwrap() - 1;
                target[component] = mover["state"].as_u64().unwrap() as usize;
                movers.push(component);
            }
            let wanted = Step { label: step["label"].as_str().map(str::to_owned), movers, target };
            let mut possible = Position::all_after(run.last(), &self.model, &self.property).into_iter();
            let position = possible.find(|position| position.step == wanted).expect("the network has no such step");
            let holding = (0..position.fluents.len()).filter(|&number| position.fluents[number]);
            assert_eq!(step["fluents"], holding.map(|number| format!("ON_{number}")).collect::<Value>());
            run.push(position);
        }
    }

    /// `path`, and then random steps until a position comes again.
    fn go_on(&self, mut path: Vec<Position>, random: &mut Rng) -> Lasso {
        let given = path.len();
        loop {
            let next = random.choice(Position::all_after(path.last(), &self.model, &self.property)).unwrap();
            if let Some(earlier) = path[given..].iter().position(|position| *position == next) {
                return Lasso { positions: path, cycle_start: given + earlier };
            }
            path.push(next);
        }
    }

    /// The endless runs that `story` stands for, or some of them.
    fn runs(&self, story: &Value, seed: u64) -> Vec<Lasso> {
        let (steps, mut run) = (story["steps"].as_array().unwrap(), Vec::new());
        self.replay(&mut run, steps);
        let Some(cycle_start) = story["cycle_start"].as_u64().map(|start| start as usize) else {
            let mut random = Rng::with_seed(seed);
            return (0..CONTINUATIONS).map(|_| self.go_on(run.clone(), &mut random)).collect();
        };
        let mut twice = run.clone();
        self.replay(&mut twice, &steps[cycle_start..]);
        assert_eq!(twice[run.len()..], run[cycle_start..], "the cycle does not close");
        let cycle: Vec<&Position> = run[cycle_start..].iter().collect();
        for (is_strong, subject) in duties(&self.property, &self.model) {
            assert!(!subject.is_wronged(is_strong, &cycle), "the lasso is not fair");
        }
        let starved = (0..self.model.components.len()).filter(|&one| Subject::Component(one).is_wronged(true, &cycle));
        let entry = |one: usize| {
            let always_possible = Subject::Component(one).is_wronged(false, &cycle);
            serde_json::json!({ "component": format!("P{}", one + 1), "always_possible": always_possible })
        };
        assert_eq!(story["starved"], starved.map(entry).collect::<Value>());
        vec![Lasso { positions: run, cycle_start }]
    }

    fn check_finding(&self, finding: &Value, run: &Lasso) {
        let quotation = finding["formula"].as_str().unwrap();
        assert!(self.property.to_string().contains(quotation), "the user has not written {quotation}");
        let is_quoted = |text: String| text == quotation || text == format!("({quotation})");
        // One label of several is a part to pmc, but not to us.
        let Some(part) = self.property.formula.parts().into_iter().find(|part| is_quoted(part.to_string())) else {
            return assert!(
                quotation.starts_with('"') && quotation.matches('"').count() == 2,
                "{quotation} is no part"
            );
        };
        let value = finding["variables"]["n"].as_str().map_or(0, |value| value.parse().unwrap());
        let place = run.place(finding["after_steps"].as_u64().unwrap() as usize);
        assert_eq!(finding["value"], run.values(&part.ground(value))[place], "{finding}");
    }
}

/// What the case of `seed` has shown.
fn check(seed: u64) -> Vec<&'static str> {
    let (case, scratch) = (Case::of_seed(seed), Scratch::new());
    case.model.write(&scratch.path(""));
    let method = METHODS[(seed / 5) as usize % METHODS.len()];
    let run = scratch
        .write("p.ltl", case.property.to_string())
        .sh(&format!("pmc {method} --json --only-if FALSE --diag d.aut network.exp p.ltl"));
    println!("seed {seed}, {method}:\n{}{}", case.property, run.stderr);
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(report["verdict"], if case.verdict { "TRUE" } else { "FALSE" });
    if case.verdict {
        return Vec::new();
    }
    let story = &report["story"];
    let (findings, labels) = (story["findings"].as_array().unwrap(), story["steps"].as_array().unwrap());
    assert!(!findings.is_empty());
    for run in case.runs(story, seed) {
        assert!(!run.values(&case.property.formula.ground(0))[0], "the formula holds on the run");
        for finding in findings {
            case.check_finding(finding, &run);
        }
    }
    let diagnostic = System::from_aut(&scratch.read("d.aut"));
    assert!(diagnostic.edges.iter().map(|edge| &edge.1).eq(labels.iter().map(|step| step["label"].as_str().unwrap())));
    let is_lasso = !story["cycle_start"].is_null();
    let features = [
        ("a lasso", is_lasso),
        ("a lasso under assumptions", is_lasso && !case.property.assumptions.is_empty()),
        ("a bad prefix", !is_lasso && story["deadlock"] == false),
        ("a deadlock", story["deadlock"] == true),
        ("a finding on a fluent", findings.iter().any(|one| one["formula"].as_str().unwrap().starts_with("ON_"))),
        (
            "a finding on a state",
            findings.iter().any(|one| one["reason"].as_str().is_some_and(|why| why.contains(" is in "))),
        ),
        ("a finding with a variable", findings.iter().any(|one| !one["variables"]["n"].is_null())),
    ];
    features.into_iter().filter(|&(_, is_shown)| is_shown).map(|(name, _)| name).collect()
}

#[test]
fn each_verdict_is_right_and_each_counterexample_is_a_fair_run_that_fails() {
    let (mut failed, mut counts) = (Vec::new(), BTreeMap::<&str, usize>::new());
    for seed in seeds(140) {
        let Ok(features) = catch_unwind(|| check(seed)) else {
            failed.push(seed);
            continue;
        };
        for feature in features {
            *counts.entry(feature).or_default() += 1;
        }
    }
    println!("{counts:?}");
    assert!(failed.is_empty(), "these seeds fail: {failed:?}");
    // A few seeds that are replayed need not have everything.
    assert!(seeds(140).count() < 140 || counts.len() == 7 && counts.values().all(|&count| count >= 1), "{counts:?}");
}
