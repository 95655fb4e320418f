//! `exp-cover`, against the explicit product and on networks far too large for that.

use std::collections::BTreeSet;

use fastrand::Rng;
use pmc_oracle::systems::Model;
use serde_json::{Value, json};

use crate::common::Scratch;
use crate::models::{filter_lock, table, with_model};

fn report(scratch: &Scratch, options: &str) -> Value {
    serde_json::from_str(&scratch.ok(&format!("exp-cover --json {options} network.exp"))).unwrap()
}

/// Each component with a state and a label that it takes there in some run.
fn offers_taken(model: &Model, states: &[Vec<usize>]) -> BTreeSet<(usize, usize, String)> {
    let count = model.components.len();
    let alone = |mover| (0..count).map(|k| (k == mover).then(|| "i".to_owned())).collect::<Vec<_>>();
    let mut taken = BTreeSet::new();
    for entries in model.vectors.iter().map(|(entries, _)| entries.clone()).chain((0..count).map(alone)) {
        for state in states {
            let offers: Vec<_> = (0..count).filter_map(|k| Some((k, state[k], entries[k].clone()?))).collect();
            if offers.iter().all(|(k, own, label)| model.components[*k].after(*own, label).next().is_some()) {
                taken.extend(offers);
            }
        }
    }
    taken
}

/// Adds rules that ask for given states of a few components at once. No look at one component can settle those.
fn add_meetings(model: &mut Model, random: &mut Rng) {
    for system in &mut model.components {
        system.edges.extend((0..system.size).map(|state| (state, format!("at{state}"), state)));
    }
    for number in 0..12 {
        let mut entries = vec![None; model.components.len()];
        for _ in 0..3 {
            let component = random.usize(..entries.len());
            entries[component] = Some(format!("at{}", random.usize(..model.components[component].size.min(3))));
        }
        model.vectors.push((entries, format!("MEET{number}")));
    }
}

#[test]
fn just_what_no_run_reaches_is_dead() {
    let mut clashes = 0;
    for seed in pmc_oracle::seeds(300) {
        let mut random = Rng::with_seed(seed);
        let mut model = Model::random(&mut random);
        if seed % 2 == 0 {
            add_meetings(&mut model, &mut random);
        }
        let ((product, states), report) =
            (model.explore(&vec![0; model.components.len()]), report(&with_model(&model, ""), ""));
        let has = |component: usize, label: &String| model.components[component].labels().contains(label);
        let is_rule = |entries: &[Option<String>]| {
            entries.iter().enumerate().all(|(k, entry)| entry.as_ref().is_none_or(|label| has(k, label)))
        };
        let mut labels: BTreeSet<String> =
            model.vectors.iter().filter(|one| is_rule(&one.0)).map(|one| one.1.clone()).collect();
        labels.extend(model.components.iter().flat_map(|system| system.labels()).filter(|label| label == "i"));
        labels.retain(|label| !product.labels().contains(label));
        assert_eq!((&report["dead_labels"], &report["undecided_labels"]), (&json!(labels), &json!([])), "seed {seed}");

        let (taken, mut leaves) = (offers_taken(&model, &states), Vec::new());
        for (number, system) in model.components.iter().enumerate() {
            let dead_states: Vec<usize> =
                (0..system.size).filter(|&own| states.iter().all(|state| state[number] != own)).collect();
            let dead: BTreeSet<_> =
                system.edges.iter().filter(|edge| !taken.contains(&(number, edge.0, edge.1.clone()))).collect();
            if !dead_states.is_empty() || !dead.is_empty() {
                let dead: Vec<_> =
                    dead.iter().map(|(from, label, to)| json!({ "from": from, "label": label, "to": to })).collect();
                leaves.push(json!({
                    "name": format!("P{}", number + 1),
                    "dead_states": dead_states,
                    "undecided_states": [],
                    "dead_transitions": dead,
                    "undecided_transitions": [],
                }));
            }
        }
        assert_eq!(report["components"], json!(leaves), "seed {seed}");
        clashes += usize::from(report["reasons"].to_string().contains("while"));
    }
    assert!(pmc_oracle::seeds(300).count() < 300 || clashes >= 5, "{clashes}");
}

/// With a rule for which two neighbours would have to eat at once, and one for two others.
fn with_banquets(mut model: Model) -> Model {
    for (result, seats) in [("NEIGHBOURS", [1, 2]), ("STRANGERS", [1, 20])] {
        let eats = |component: usize| seats.map(|seat| 2 * seat).contains(&component).then(|| "eat".to_owned());
        model.vectors.push(((0..model.components.len()).map(eats).collect(), result.to_owned()));
    }
    model
}

#[test]
fn a_dead_label_among_very_many_states_gets_its_reason() {
    let scratch = with_model(&with_banquets(table(40, true)), "");
    let expected = "dead label \"NEIGHBOURS\": P3 never offers \"eat\" while P5 offers \"eat\"\ndead labels: 1 of 202";
    assert_eq!(scratch.ok("exp-cover network.exp"), expected);
}

#[test]
fn a_partner_that_never_gets_there_is_named_and_states_keep_the_numbers_of_their_files() {
    let scratch = Scratch::new();
    scratch
        .write("a.aut", "des (7, 2, 9)\n(7, ONE, 8)\n(8, TWO, 7)\n")
        .write("b.aut", "des (0, 3, 2)\n(0, WORK, 0)\n(0, TWO, 1)\n(1, ONE, 0)\n");
    let printed = scratch.write("network.exp", "a |[ ONE, TWO ]| b").ok("exp-cover network.exp");
    for line in [
        r#"dead label "ONE": b never offers "ONE""#,
        r#"a: dead transitions: (7, "ONE", 8), (8, "TWO", 7)"#,
        "b: dead states: 1",
    ] {
        assert!(printed.lines().any(|other| other == line), "{line}\n{printed}");
    }
}

#[test]
fn what_a_limit_leaves_open_is_undecided_and_never_dead() {
    let mut model = filter_lock(8);
    let leaving = model.vectors.iter().filter(|(_, result)| result == "leave_0" || result == "leave_1");
    let together = leaving
        .map(|(entries, _)| entries.clone())
        .reduce(|one, other| one.into_iter().zip(other).map(|(one, other)| one.or(other)).collect());
    model.vectors.push((together.unwrap(), "BOTH_INSIDE".to_owned()));
    for limit in ["--timeout 1.5", "--memory 60M"] {
        let run = with_model(&model, "").sh(&format!("exp-cover --json {limit} network.exp"));
        let report: Value = serde_json::from_str(&run.stdout).unwrap();
        assert_eq!((run.status, &report["dead_labels"]), (3, &json!([])), "{}", run.stderr);
        assert!(report["undecided_labels"].as_array().unwrap().contains(&json!("BOTH_INSIDE")), "{report}");
    }
}
