//! The filters of subsystems, probes, questions and decision diagrams, on networks far too large to enumerate.

use pmc_oracle::systems::Model;

use crate::common::Scratch;
use crate::models::{DEADLOCK_FREE, counter, cycle, table, with_model};

/// One-place buffers in a row. Only the two ends are visible.
fn pipeline(length: usize) -> Model {
    let vector = |joint: usize| {
        let entry = |cell: usize| match joint.checked_sub(cell) {
            Some(0) => Some("get".to_owned()),
            Some(1) => Some("put".to_owned()),
            _ => None,
        };
        let result = [(0, "IN"), (length, "OUT")].iter().find(|end| end.0 == joint).map_or("i", |end| end.1);
        ((0..length).map(entry).collect(), result.to_owned())
    };
    Model {
        components: (0..length).map(|_| cycle(&["get", "put"])).collect(),
        vectors: (0..=length).map(vector).collect(),
    }
}

fn json(scratch: &Scratch, line: &str) -> serde_json::Value {
    serde_json::from_str(&scratch.ok(line)).unwrap()
}

/// Follows the labels of a SEQ file through the network, and asks for `then` at its end.
fn replays(scratch: &Scratch, trace: &str, then: &str) -> bool {
    let labels = scratch.read(trace);
    let steps: String =
        labels.lines().filter(|line| line.starts_with('"')).map(|label| format!("< {label} > ")).collect();
    scratch.write("replay.mcl", steps + then).ok("exp-evaluate network.exp replay.mcl") == "TRUE"
}

#[test]
fn the_minimal_graph_of_a_network_is_that_of_its_product() {
    let scratch = with_model(&pipeline(7), DEADLOCK_FREE);
    for relation in ["--strong", "--branching", "--divbranching"] {
        scratch.ok(&format!("exp-generate network.exp | fg-minimize {relation} -o slow.aut"));
        scratch.ok(&format!("exp-generate {relation} network.exp -o fast.aut"));
        assert_eq!(scratch.ok("lts-compare slow.aut fast.aut"), "TRUE");
        assert_eq!(scratch.ok("head -n 1 slow.aut"), scratch.ok("head -n 1 fast.aut"));
    }
    let scratch = with_model(&pipeline(80), DEADLOCK_FREE);
    assert_eq!(scratch.ok("exp-generate --branching network.exp | head -n 1"), "des (0, 160, 81)");
}

#[test]
fn the_states_of_a_network_are_counted_exactly() {
    let scratch = with_model(&table(5, false), DEADLOCK_FREE);
    let counted = json(&scratch, "lts-info --json network.exp");
    let enumerated = json(&scratch, "exp-generate network.exp | lts-info --json");
    for (key, value) in enumerated.as_object().unwrap() {
        assert!(counted.get(key).is_some_and(|figure| figure.is_null() || figure == value), "{key} in {counted}");
    }
    assert!(counted["states"].is_u64() && counted["deadlocks"] == 1, "{counted}");
    // Two to the power of 130 is beyond every machine integer.
    let huge = with_model(&pipeline(130), DEADLOCK_FREE).ok("lts-info --json network.exp");
    assert!(huge.contains("1361129467683753853853498429727072845824"), "{huge}");
}

#[test]
fn subsystems_show_in_the_statistics_and_not_in_the_diagnostic() {
    let scratch = with_model(&pipeline(40), r#"[ true* . ("IN" . (not "OUT")*){12} ] false"#);
    let run = scratch.sh("pmc --method partial --stats --keep work --diag trace.seq network.exp property.mcl");
    assert!(run.stdout == "FALSE\n" && run.stderr.contains("subsystem"), "{run:?}");
    assert!(scratch.read("trace.seq").matches("\"IN\"").count() >= 12 && replays(&scratch, "trace.seq", "true"));
    assert_eq!(scratch.ok("exp-evaluate work/0-composed.exp work/0-graph.blts"), "FALSE");
}

#[test]
fn probes_and_diagrams_find_a_deep_deadlock_and_its_trace_replays() {
    let scratch = with_model(&table(30, false), DEADLOCK_FREE);
    for command in ["exp-evaluate --probe", "exp-symbolic", "pmc --method symbolic"] {
        assert_eq!(scratch.ok(&format!("{command} network.exp property.mcl --diag trace.seq")), "FALSE");
        assert!(replays(&scratch, "trace.seq", "[ true ] false"), "{command}");
    }
}

#[test]
fn diagrams_finish_from_any_step_of_the_quotients() {
    for (mended, verdict) in [(true, "TRUE"), (false, "FALSE")] {
        let scratch = with_model(&table(4, mended), DEADLOCK_FREE);
        assert_eq!(scratch.ok("pmc --method partial --order 1 --keep work network.exp property.mcl"), verdict);
        for step in 0..4 {
            assert_eq!(scratch.ok(&format!("exp-symbolic work/{step}-rest.exp work/{step}-graph.blts")), verdict);
        }
        assert_eq!(json(&scratch, "pmc --method symbolic --json network.exp property.mcl")["route"], "symbolic");
    }
}

#[test]
fn a_spent_budget_is_unknown_and_a_limit_is_status_3() {
    let scratch = with_model(&table(60, true), DEADLOCK_FREE);
    for command in ["exp-evaluate --probe", "exp-symbolic"] {
        assert_eq!(scratch.ok(&format!("{command} --budget 100 network.exp property.mcl")), "UNKNOWN");
    }
    // A path that counts to two to the power of 60 has no end that a test could see.
    let scratch = with_model(&counter(60), "mu X . [ true ] X");
    for limit in ["--timeout 0.5", "--memory 1M"] {
        scratch.fails(&format!("exp-symbolic {limit} network.exp property.mcl"), 3);
    }
}

#[test]
fn a_conjunction_is_decided_by_its_operands() {
    for (second, verdict) in [(r#"< true* . "eat_3" > true"#, "TRUE"), (r#"[ true* . "eat_3" ] false"#, "FALSE")] {
        let scratch = with_model(&table(20, true), &format!("({DEADLOCK_FREE}) and {second}"));
        scratch.ok("mcl2fg property.mcl --network network.exp -o graph.aut");
        assert_eq!(scratch.ok("exp-divide network.exp graph.aut"), verdict);
    }
}

#[test]
fn walks_and_a_dive_find_a_deep_deadlock_with_a_trace_that_replays() {
    let scratch = with_model(&table(40, false), DEADLOCK_FREE);
    assert_eq!(scratch.ok("exp-evaluate --walk network.exp property.mcl --diag walk.seq"), "FALSE");
    assert!(replays(&scratch, "walk.seq", "[ true ] false"));
    let scratch = with_model(&table(8, false), DEADLOCK_FREE);
    assert_eq!(scratch.ok("exp-evaluate --dive network.exp property.mcl --diag dive.seq"), "FALSE");
    assert!(replays(&scratch, "dive.seq", "[ true ] false"));
}

#[test]
fn a_deadlock_of_a_long_pipeline_is_refuted_and_leaves_a_constant_graph() {
    let scratch = with_model(&pipeline(100), DEADLOCK_FREE);
    scratch.ok("mcl2fg property.mcl --network network.exp -o graph.aut");
    assert_eq!(scratch.ok("exp-refute network.exp graph.aut -o simpler.aut && fg-solve simpler.aut"), "TRUE\nTRUE");
    assert_eq!(
        scratch.ok("exp-refute network.exp graph.aut --budget 1 -o same.aut && fg-solve same.aut"),
        "UNKNOWN\nUNKNOWN"
    );
}

#[test]
fn a_verdict_of_the_first_walks_needs_no_files() {
    let scratch = with_model(&table(3, false), DEADLOCK_FREE);
    assert_eq!(scratch.ok("pmc-begin network.exp property.mcl --into work && ls work"), "FALSE -1 walk");
    scratch.ok("pmc-begin network.exp property.mcl --into work --keep");
    assert_eq!(scratch.ok("exp-evaluate work/input-network.exp work/input-formula.blts"), "FALSE");
}
