//! The worked examples of Lang and Mateescu (2013), and the places where its rules need care.

use crate::common::Scratch;

const PAPER_RULES: &str = "fg-simplify --paper | fg-reduce-tau | fg-minimize";

fn example(name: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.ok(&format!("cp \"$TESTDATA\"/{name}/* ."));
    scratch
}

fn aut(edges: &[(u32, &str, u32)]) -> String {
    let states = edges.iter().map(|edge| edge.0.max(edge.2) + 1).max().unwrap_or(1);
    let lines = edges.iter().map(|(source, label, target)| format!("({source}, \"{label}\", {target})\n"));
    format!("des (0, {}, {states})\n{}", edges.len(), lines.collect::<String>())
}

/// The output of `line` is `edges`, but for the numbers of its states.
#[track_caller]
fn assert_graph(scratch: &Scratch, line: &str, edges: &[(u32, &str, u32)]) {
    let (found, expected) = (scratch.ok(line), aut(edges));
    scratch.write("found.aut", &found).write("expected.aut", &expected);
    assert_eq!(found.lines().next(), expected.lines().next(), "{found}");
    assert_eq!(scratch.ok("lts-compare found.aut expected.aut"), "TRUE", "{found}");
}

fn split_off_p3() -> Scratch {
    let scratch = example("three");
    assert_eq!(scratch.ok("exp-extract network.exp --paper --component P3 --part part.exp --rest rest.exp"), "P3");
    scratch.ok("mcl2fg reach.mcl --network network.exp -o formula.aut");
    scratch
}

#[test]
fn the_three_processes_have_their_product() {
    // 1 is (1,1,0), 2 is (1,0,1), 3 is (2,2,2), 4 is (1,0,0), 5 is (0,0,2), 6 is (2,2,0) and 7 is (1,1,2).
    let from_start = [(0, "a", 1), (0, "a", 2), (0, "b", 3), (2, "d", 4)];
    let after_b = [(3, "i", 5), (3, "d", 6), (5, "a", 7), (5, "d", 0), (6, "i", 0), (7, "d", 1)];
    assert_graph(&example("three"), "exp-generate network.exp", &[&from_start[..], &after_b].concat());
}

#[test]
fn the_sub_network_has_a_fresh_label_for_each_shared_rule() {
    let scratch = split_off_p3();
    assert_graph(&scratch, "exp-generate rest.exp", &[(0, "a", 1), (0, "ALPHA_1", 2), (0, "ALPHA_2", 3), (3, "i", 0)]);
    scratch.ok("exp-generate rest.exp -o part.leaves/REST.blts && exp-generate part.exp -o rejoined.aut");
    assert_eq!(scratch.ok("exp-generate network.exp | lts-compare - rejoined.aut"), "TRUE");
}

#[test]
fn the_quotient_is_the_formula_of_the_paper() {
    // mu X0 . <a> true or <alpha_a> true or <alpha_b> mu X2 . <a> true or false
    let first =
        [(0, "mu 0", 1), (1, "i", 2), (1, "i", 3), (2, "<a>", 4), (2, "<ALPHA_1>", 5), (4, "not", 7), (5, "not", 8)];
    let second = [(3, "<ALPHA_2>", 6), (6, "mu 0", 9), (9, "i", 10), (9, "i", 11), (10, "<a>", 12), (12, "not", 13)];
    assert_graph(&split_off_p3(), "fg-quotient --paper --part part.exp formula.aut", &[&first[..], &second].concat());
}

#[test]
fn the_simplified_quotient_is_the_formula_of_the_paper() {
    let expected = [(0, "<a>", 1), (0, "<ALPHA_1>", 1), (0, "<ALPHA_2>", 2), (2, "<a>", 1), (1, "not", 3)];
    for rules in [PAPER_RULES, "fg-simplify"] {
        assert_graph(&split_off_p3(), &format!("fg-quotient --part part.exp formula.aut | {rules}"), &expected);
    }
}

#[test]
fn a_formula_that_never_gets_anywhere_reduces_to_false() {
    let scratch = example("three");
    scratch.write("nowhere.mcl", r#"mu X . ((< "a" > mu Y . < "b" > X) or < "d" > X)"#);
    for rules in [PAPER_RULES, "fg-simplify"] {
        assert_graph(&scratch, &format!("mcl2fg nowhere.mcl --network network.exp | {rules}"), &[]);
    }
}

#[test]
fn the_overtaking_cycle_is_found_once_it_has_no_modality() {
    let scratch = example("mutex");
    let steps = "pmc --paper --order P1,SEMAPHORE --stats network.exp";
    assert_eq!(scratch.ok(&format!("{steps} overtaking.mcl")), "TRUE");
    // The box in front still asks about P0. The looping formula under it does not.
    scratch.write("loop.mcl", r#"< (not '.* !0')* . "NCS !1" . (not '.* !0')* . "CS !1" > @"#);
    let run = scratch.sh(&format!("{steps} loop.mcl"));
    assert_eq!(run.stdout, "TRUE\n");
    assert!(run.stderr.contains("quotient by SEMAPHORE") && !run.stderr.contains("quotient by P0"), "{}", run.stderr);
}

#[track_caller]
fn assert_value(edges: &[(u32, &str, u32)], value: &str) {
    let scratch = Scratch::new();
    scratch.write("graph.aut", aut(edges)).write("loop.aut", aut(&[(0, "a", 0)]));
    for rules in ["cat", PAPER_RULES, "fg-simplify"] {
        scratch.ok(&format!("cat graph.aut | {rules} >reduced.aut"));
        assert_eq!(scratch.ok("exp-evaluate loop.aut reduced.aut"), value, "{rules}");
    }
}

#[test]
fn a_marked_self_loop_is_true_and_a_plain_one_false() {
    assert_value(&[(0, "mu@ 0", 0)], "TRUE");
    assert_value(&[(0, "mu 0", 0)], "FALSE");
}

#[test]
fn a_binder_behind_another_stays_if_it_outranks_it() {
    assert_value(&[(0, "mu 0", 1), (1, "mu@ 0", 2), (2, "<a>", 0)], "TRUE");
    assert_value(
        &[(0, "mu 2", 1), (1, "mu 0", 2), (2, "not", 3), (3, "mu 1", 4), (4, "not", 5), (5, "<a>", 0)],
        "FALSE",
    );
}

#[test]
fn a_graph_that_is_no_formula_is_refused() {
    let scratch = Scratch::new();
    for (edges, cause) in [
        (&[(0, "a", 1)][..], "its label \"a\""),
        (&[(0, "mu 0", 1), (1, "not", 0)], "an odd number of negations"),
        (&[(0, "not", 1), (1, "not", 0)], "a negation and no binder"),
        (&[(0, "mu 0", 1), (1, "mu 1", 0)], "parities"),
    ] {
        scratch.write("graph.aut", aut(edges));
        for command in ["fg-solve", "fg-simplify"] {
            let message = scratch.fails(&format!("{command} graph.aut"), 1);
            assert!(message.contains("graph.aut") && message.contains(cause), "{message}");
        }
    }
}
