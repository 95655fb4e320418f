//! LTL on networks that are too large for the slow checker, and wherever else a property goes.

use serde_json::Value;

use crate::common::Scratch;
use crate::models::{METHODS, counter, filter_lock, mutex, table, with_model};

const RESPONSE: &str = r#"G ("NCS !0" -> F "CS !0")"#;

fn report(scratch: &Scratch, options: &str, property: &str) -> Value {
    scratch.write("p.ltl", property);
    serde_json::from_str(&scratch.ok(&format!("pmc --json {options} network.exp p.ltl"))).unwrap()
}

fn verdicts_by_fairness(scratch: &Scratch, options: &str, formula: &str) -> [Value; 3] {
    let assumptions = ["", "assume weakly fair components;", "assume strongly fair components;"];
    assumptions.map(|assumption| report(scratch, options, &format!("{assumption} {formula}"))["verdict"].clone())
}

#[test]
fn a_semaphore_needs_strong_fairness_under_every_method_and_script() {
    let scratch = mutex();
    for method in METHODS {
        assert_eq!(verdicts_by_fairness(&scratch, method, RESPONSE), ["FALSE", "FALSE", "TRUE"]);
    }
    for command in ["exp-evaluate", "exp-symbolic", "sh $TESTDATA/script-1/pmc", "sh $TESTDATA/script-2/pmc"] {
        assert_eq!(scratch.ok(&format!("{command} network.exp p.ltl")), "TRUE");
    }
    scratch.ok("ltl2fg p.ltl --network network.exp --flat flat.exp -o graph.aut");
    assert_eq!(scratch.ok("exp-decide flat.exp graph.aut"), "TRUE");
}

#[test]
fn the_filter_lock_needs_weak_fairness_and_the_philosophers_strong() {
    let lock = with_model(&filter_lock(3), "");
    assert_eq!(verdicts_by_fairness(&lock, "", r#"G ("try_1" -> F "enter_1")"#)[0], "FALSE");
    assert_eq!(
        verdicts_by_fairness(&with_model(&table(8, true), ""), "", r#"G F "eat_1""#),
        ["FALSE", "FALSE", "TRUE"]
    );
}

#[test]
fn only_the_assumptions_that_are_needed_count() {
    let scratch = with_model(&table(60, true), "");
    let report = report(&scratch, "", r#"assume weakly fair components; G ("right_1" -> F "eat_1")"#);
    let mut rounds =
        report["steps"].as_array().unwrap().iter().filter_map(|step| step["step"].as_str()?.strip_prefix("let "));
    let last_count: usize = rounds.next_back().unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!(report["verdict"] == "TRUE" && last_count <= 4, "{report}");
}

#[test]
fn a_lasso_that_is_fair_to_every_philosopher_lets_each_eat() {
    let scratch = with_model(&table(8, true), "");
    let story = &report(&scratch, "--explain", r#"assume strongly fair components; F G ! "eat_1""#)["story"];
    let cycle = &story["steps"].as_array().unwrap()[story["cycle_start"].as_u64().unwrap() as usize..];
    assert!((0..8).all(|seat| cycle.iter().any(|step| step["label"] == format!("eat_{seat}"))), "{story}");
}

#[test]
fn a_bad_prefix_is_preferred_to_a_lasso_however_deep_it_lies() {
    let mut model = counter(7);
    model.components[0].edges.push((0, "i".to_owned(), 0));
    model.vectors[6].1 = "HALF".to_owned();
    let story = &report(&with_model(&model, ""), "--explain", "G F TICK & G ! HALF")["story"];
    assert!(story["cycle_start"].is_null() && story["steps"].as_array().unwrap().len() == 64, "{story}");
}

#[test]
fn the_graph_grows_linearly_with_the_assumptions() {
    let scratch = Scratch::new();
    let loops: String = (0..40).map(|value| format!("(0, \"A !{value}\", 0)\n")).collect();
    scratch.write("m.aut", format!("des (0, 40, 1)\n{loops}"));
    for strength in ["weakly", "strongly"] {
        let [few, many] = [10, 40].map(|count| {
            scratch.write("p.ltl", format!("assume {strength} fair {{ A ?n : nat where n < {count} }}; G F \"A !0\""));
            let sizes: Value =
                serde_json::from_str(&scratch.ok("ltl2fg p.ltl --network m.aut | lts-info --json")).unwrap();
            sizes["transitions"].as_u64().unwrap()
        });
        assert!(many <= 4 * few, "{few}, {many}");
    }
}

#[test]
fn common_patterns_have_small_graphs_and_let_hidden_steps_go() {
    let scratch = Scratch::new();
    let steps = ["A", "i", "i", "B", "i", "i", "C", "i", "i"].iter().enumerate();
    let lines: String = steps.map(|(state, label)| format!("({state}, {label}, {})\n", (state + 1) % 9)).collect();
    scratch.write("m.aut", format!("des (0, 10, 9)\n{lines}(0, i, 0)\n"));
    for (formula, most_states, may_hide) in [
        ("G (A -> F B)", 6, true),
        ("G F A", 6, true),
        ("G F A -> G F B", 7, true),
        ("G (A -> ! C W B)", 5, true),
        ("G G (A -> F F B) & (F B | F (B & F C) | true)", 6, true),
        ("fluent P = < A, C >; fluent Q = < B, C >; G (P -> F Q)", 9, true),
        ("G (A -> X B)", 6, false),
        ("G (A -> A U B)", 7, false),
    ] {
        scratch.write("p.ltl", formula).ok("ltl2fg p.ltl --network m.aut | fg-simplify -o g.aut");
        let states = |command: &str| {
            let sizes: Value = serde_json::from_str(&scratch.ok(&format!("lts-info --json {command}"))).unwrap();
            sizes["states"].as_u64().unwrap()
        };
        assert!(states("g.aut") <= most_states, "{formula}: {}", scratch.read("g.aut"));
        scratch.ok("exp-reduce m.aut --formula g.aut --rest rest.exp");
        assert_eq!(states("rest.exp") <= 5, may_hide, "{formula}: {}", scratch.read("g.aut"));
    }
}

#[test]
fn labels_that_tell_the_movers_never_reach_the_user() {
    let scratch = Scratch::new();
    scratch.write("p.aut", "des (0, 3, 2)\n(0, i, 1)\n(1, A, 0)\n(1, B, 0)\n").write("network.exp", "p ||| p");
    let story = &report(&scratch, "--keep work --diag d.aut", "assume weakly fair components; G F B");
    let shown = format!("{}{}{}", story["story"], scratch.read("d.aut"), scratch.sh("pmc-explain work").stderr);
    assert!(shown.contains("p_2") && !shown.contains("MOVE") && !shown.contains("INTERNAL"), "{shown}");
    assert!(scratch.fails("ltl2fg p.ltl --network network.exp", 2).contains("add --flat"));
    report(&scratch, "--diag d.aut", "assume weakly fair components; G F (A | B)");
    assert!(!scratch.read("d.aut").contains("MOVE"));
}

#[test]
fn a_script_that_forgets_the_assumptions_gives_no_verdict() {
    let scratch = mutex();
    let script = std::fs::read_to_string(crate::common::project().join("scripts/pmc")).unwrap();
    scratch.write("my-pmc", script.replace("run.deferred", "forgotten"));
    scratch.write("p.ltl", format!("assume strongly fair components; {RESPONSE}"));
    assert!(scratch.fails("sh my-pmc --method partial network.exp p.ltl", 1).contains("must call pmc-assume"));
}

#[test]
fn a_campaign_takes_both_languages() {
    let scratch = mutex();
    scratch.write(
        "Makefile",
        "MODELS = network.exp\nPROPERTIES = response.mcl *.ltl\ninclude $(shell pmc --campaign-mk)\n",
    );
    scratch.write("response.ltl", RESPONSE).write("fair.ltl", format!("assume strongly fair components; {RESPONSE}"));
    let table = scratch.ok("make -s");
    for (property, verdict) in [("response.mcl", "FALSE"), ("response.ltl", "FALSE"), ("fair.ltl", "TRUE")] {
        assert!(table.lines().any(|line| line.contains(property) && line.contains(verdict)), "{table}");
    }
    assert!(scratch.ok("cat results/*.html").contains("never happens"));
}

#[test]
fn a_kept_folder_of_a_property_in_ltl_still_opens() {
    let said = Scratch::new().sh("pmc-explain $TESTDATA/work-folder-2-ltl").stderr;
    assert!(said.contains("[WAITING]") && said.contains("and then for ever"), "{said}");
}
