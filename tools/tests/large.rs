//! Random networks of up to a million states. The unit tests shrink every threshold; these runs reach the real ones.
//!
//! `make test` tries a few seeds, and `make test-large` many.

mod common;

use fastrand::Rng;
use pmc_oracle as oracle;
use pmc_oracle::logic::Formula;
use pmc_oracle::systems::{Model, System};

use common::Scratch;

const MAX_STATES: usize = 1_000_000;
/// Past this many transitions a quotient is sampled, and a graph is simplified in its own ways.
const LARGE_GRAPH: u64 = 40_000;
/// The largest game that the slow solver gets.
const MAX_GAME: usize = 6_000_000;
const OWN_LABELS: [&str; 6] = ["a", "b", "c", "d", "e", "i"];
const RESULTS: [&str; 8] = ["A", "B", "C", "D", "E", "i", "i", "i"];

fn model(random: &mut Rng) -> Model {
    let (mut components, mut states) = (Vec::new(), 1);
    while states * 3 <= MAX_STATES {
        let size = [3, 5, 8, 13, 40, 150][random.usize(..6)].min(MAX_STATES / states);
        let mut edges = Vec::new();
        for state in 0..size {
            for target in [(state + 1) % size, random.usize(..size), state].into_iter().take(random.usize(1..=3)) {
                edges.push((state, OWN_LABELS[random.usize(..6)].to_owned(), target));
            }
        }
        components.push(System { size, edges });
        states *= size;
    }
    let mut vectors = Vec::new();
    for (first, label) in
        (0..components.len()).flat_map(|first| OWN_LABELS[..5].iter().map(move |label| (first, label)))
    {
        let mut entries = vec![None; components.len()];
        for _ in 0..[0, 0, 1, 1, 2][random.usize(..5)] {
            entries[random.usize(..components.len())] = Some(OWN_LABELS[random.usize(..5)].to_owned());
        }
        entries[first] = Some((*label).to_owned());
        vectors.push((entries, RESULTS[random.usize(..8)].to_owned()));
    }
    Model { components, vectors }
}

/// Compares each raw quotient in `work` with its simplification, and returns the transitions of the largest.
fn compare_steps(scratch: &Scratch, seed: u64) -> u64 {
    let read = |command: String| System::from_aut(&scratch.ok(&command));
    let transitions = |file: &str| scratch.path(file).metadata().map(|file| file.len() / 8);
    let mut largest = 0;
    for step in (1..).take_while(|step| scratch.path(&format!("work/{step}-graph.blts")).exists()) {
        let Ok(size) = transitions(&format!("work/{step}-quotient.blts")) else { continue };
        let rest = scratch.ok(&format!("exp-generate work/{step}-rest.exp -o rest.blts && lts-info --json rest.blts"));
        let rest_states = serde_json::from_str::<serde_json::Value>(&rest).unwrap()["states"].as_u64().unwrap();
        if (size * rest_states) as usize <= MAX_GAME {
            let rest = read("lts-convert rest.blts".to_owned());
            let [raw, simplified] =
                ["quotient", "graph"].map(|kind| read(format!("lts-convert work/{step}-{kind}.blts")));
            let [raw_values, values] = [&raw, &simplified].map(|graph| oracle::game::values(graph, &rest));
            assert_eq!(raw_values, values, "seed {seed}, step {step}");
            largest = largest.max(raw.edges.len() as u64);
        }
    }
    largest
}

#[test]
fn all_methods_agree_and_simplification_keeps_the_value_in_every_state() {
    let mut largest_compared = 0;
    for seed in oracle::seeds(3) {
        let (mut random, scratch) = (Rng::with_seed(seed), Scratch::new());
        let model = model(&mut random);
        model.write(&scratch.path(""));
        // With the smallest component last, the largest quotients have a rest that is small enough to compare them on.
        let mut order: Vec<usize> = (1..=model.components.len()).collect();
        order.sort_by_key(|number| std::cmp::Reverse(model.components[number - 1].size));
        let order = format!("--order {}", itertools::join(order, ","));
        let check = |options: &str| {
            let run = scratch.sh(&format!("pmc -q --json --memory 2G {options} network.exp property.mcl"));
            assert!(run.status == 0 || run.status == 3, "seed {seed}, {options}: {}", run.stderr);
            serde_json::from_str::<serde_json::Value>(&run.stdout).unwrap()
        };
        // Most formulas are settled by a small graph, so others are drawn.
        let mut ordered = serde_json::Value::Null;
        for _ in 0..40 {
            scratch.write("property.mcl", Formula::random(&mut random, &RESULTS.map(String::from)).to_string());
            scratch.ok("rm -rf work");
            ordered = check(&format!("{order} --keep work --timeout 20"));
            if ordered["largest_graph"]["transitions"].as_u64() > Some(LARGE_GRAPH) {
                break;
            }
        }
        largest_compared = largest_compared.max(compare_steps(&scratch, seed));
        let verdict = check("--method fly")["verdict"].clone();
        assert!(verdict.is_string(), "seed {seed}");
        assert_eq!(check("--threads 4")["verdict"], verdict, "seed {seed}");
        for report in [
            ordered,
            check("--method symbolic --timeout 20"),
            check("--method partial --timeout 20"),
            check("--paper --timeout 2"),
        ] {
            assert!(report["verdict"].is_null() || report["verdict"] == verdict, "seed {seed}: {report}");
        }
    }
    assert!(largest_compared > LARGE_GRAPH, "{largest_compared}");
}
