//! The tools that make, reduce, compare and describe graphs.

use super::{Desk, trace};

/// A hidden cycle, and behind it two `a` steps to states that differ only in that one of them can do more.
const SPECIMEN: &str = "0 i 1, 1 i 0, 1 a 2, 1 a 3, 2 b 4, 3 b 5, 3 c 5";

#[test]
fn reductor_has_every_relation() {
    let desk = Desk::new();
    desk.graph("m.aut", SPECIMEN).graph("diamond.aut", "0 i 1, 0 a 2, 1 a 3, 2 i 3");
    for (options, size) in [
        ("", (5, 5)),
        ("-taustar -total", (4, 5)),
        ("-strong", (6, 7)),
        ("-total -strong", (5, 7)),
        ("-taucompression", (5, 5)),
        ("-taudivergence -partial", (5, 6)),
        ("-safety -total", (3, 3)),
        ("-weaktrace", (3, 3)),
        ("-trace", (4, 5)),
    ] {
        assert_eq!(desk.size_after(&format!("bcg_open m.aut reductor {options} out")), size, "{options}");
    }
    assert_eq!(desk.size_after("bcg_open diamond.aut reductor -tauconfluence out"), (2, 1));
    let classes = desk.ok("bcg_open m.aut reductor -strong -total -class out");
    assert_eq!(classes.lines().last(), Some("class 4: 4 5"));
}

#[test]
fn reductor_hides_after_it_has_reduced() {
    let desk = Desk::with_leaves();
    assert_eq!(desk.labels_after("exp.open buffer reductor -hide inner.hid out"), "GET, PUT, i");
}

#[test]
fn exp_open_describes_a_network() {
    let desk = Desk::with_leaves();
    assert_eq!(desk.ok("exp.open -labels buffer | sort | xargs"), "3 GET PASS PUT");
    assert_eq!(desk.ok("exp.open -depend buffer.exp"), "left.bcg\nright.bcg");
    assert_eq!(desk.ok("exp.open -info buffer | grep -e ':$' -e '2 states' | xargs"), "left: 2 states right: 2 states");
}

#[test]
fn exp_open_reduces_on_request_and_keeps_deadlocks_apart_from_livelocks() {
    let desk = Desk::new();
    desk.graph("p.aut", "0 i 1, 1 a 2, 2 i 2").0.write("two.exp", r#""p.aut" ||| "p.aut""#);
    assert_eq!(desk.size_after("exp.open -branching -strong two generator out && cp out.bcg whole.bcg").0, 9);
    for option in ["-branching", "-deadpreserving", "-weaktrace"] {
        assert_eq!(desk.size_after(&format!("exp.open {option} two generator out")).0, 4);
        assert_eq!(desk.ok("bcg_cmp -divbranching out whole && bcg_info -deadlock out"), "TRUE\nno deadlock state");
    }
}

#[test]
fn bcg_min_has_every_relation_and_the_last_wins() {
    let desk = Desk::new();
    desk.graph("m.aut", SPECIMEN);
    desk.0.write("a.txt", "strong\n  \"a\"\n").write("not_a.txt", "strong all but\n a\n i\n");
    for (options, size) in [
        ("", (5, 7)),
        ("-branching -normal", (4, 5)),
        ("-divbranching", (4, 6)),
        ("-observational", (4, 5)),
        ("-branching -strong", (5, 7)),
        ("-sharp -gate a.txt", (5, 7)),
        ("-sharp not_a.txt", (4, 5)),
        ("-divsharp -total not_a.txt", (4, 6)),
    ] {
        assert_eq!(desk.size_after(&format!("bcg_min {options} m.aut out")), size, "{options}");
    }
    desk.fails("bcg_min -sharp left.aut m.aut out", "left.aut:1:1: expected the header");
}

#[test]
fn bcg_min_replaces_its_input_and_names_the_classes() {
    let desk = Desk::new();
    desk.graph("m.aut", "0 a 2, 1 b 0, 2 a 3, 3 a 2");
    assert_eq!(desk.ok("bcg_io m.aut .bcg && bcg_min -class - m"), "class 0: 0 2 3");
    assert_eq!(desk.ok("bcg_info -size m.bcg"), "1 states, 1 transitions");
    assert_eq!(desk.ok("bcg_min m.aut && cat m.aut"), "des (0, 1, 1)\n(0, \"a\", 0)");
}

#[test]
fn bcg_cmp_tells_the_relations_apart() {
    let desk = Desk::new();
    desk.graph("a.aut", "0 a 1").graph("late.aut", "0 i 1, 1 a 2").graph("loop.aut", "0 i 0, 0 a 1");
    // The third law of weak bisimulation: a.(i.b + c) = a.(i.b + c) + a.b
    desk.graph("law.aut", "0 a 1, 1 i 2, 1 c 3, 2 b 3").graph("law2.aut", "0 a 1, 1 i 2, 1 c 3, 2 b 3, 0 a 2");
    for (pair, verdicts) in [
        ("a.aut late.aut", "FALSE TRUE TRUE TRUE"),
        ("a.aut loop.aut", "FALSE FALSE TRUE TRUE"),
        ("law.aut law2.aut", "FALSE FALSE FALSE TRUE"),
    ] {
        let line = format!("for r in strong divbranching branching observational; do bcg_cmp -$r {pair}; done");
        assert_eq!(desk.ok(&line).replace('\n', " "), verdicts, "{pair}");
    }
    assert_eq!(desk.ok("bcg_cmp -branching -class - a.aut late.aut"), "TRUE\nclass 0: 1:0 2:0 2:1\nclass 1: 1:1 2:2");
}

#[test]
fn bcg_cmp_writes_a_diagnostic_only_on_false() {
    let desk = Desk::new();
    desk.graph("a.aut", "0 a 1").graph("ab.aut", "0 a 1, 1 b 2");
    assert_eq!(desk.ok("bcg_cmp -diag d a.aut a.aut && test ! -e d.bcg"), "TRUE");
    let expected = format!("FALSE\n{}\n3 states, 2 transitions", trace(&["a", "only in ab.aut: b"], false));
    assert_eq!(desk.ok("bcg_cmp -diag d a.aut ab.aut && bcg_info -size d"), expected);
}

#[test]
fn bcg_io_converts_between_files_and_streams() {
    let desk = Desk::new();
    desk.graph("a dir/m.aut", "0 A!01 1");
    let text = "des (0, 1, 2)\n(0, \"A !1\", 1)";
    assert_eq!(desk.ok("bcg_io 'a dir/m.aut' .bcg && bcg_io -bcg 'a dir/m' -aldebaran m && cat m.aut"), text);
    assert_eq!(desk.ok("bcg_io m.aut -fc2 - | bcg_io -fc2 - -bcg - | bcg_io -bcg - -aldebaran -"), text);
    assert_eq!(desk.ok("bcg_io m.aut .seq && bcg_io m.seq -sequence -"), "\"A !1\"");
    assert!(desk.ok("bcg_io m.aut -graphviz m.gv && cat m.gv").contains("digraph"));
    assert_eq!(desk.labels_after("bcg_io 'a dir/m.aut' -bcg -unparse raw && bcg_min raw out"), "A!01");
    assert_eq!(desk.labels_after("bcg_open raw generator -unparse out"), "A!01");
    assert_eq!(desk.labels_after("bcg_open raw generator out"), "A !1");
}

#[test]
fn label_operations_apply_in_order_and_in_every_mode() {
    let desk = Desk::new();
    desk.graph("m.aut", "0 AA !1 0, 0 A !2 0, 0 A 0");
    desk.0.write("a.hid", "hide\nA").write("a.ren", "rename\nA -> B").write("odd.ren", "rename\nA -> C!03");
    for (options, labels) in [
        ("-hide a.hid", "A !2, AA !1, i"),
        ("-hide -gate a.hid", "AA !1, i"),
        ("-hide -partial a.hid", "i"),
        ("-rename -total a.ren", "A !2, AA !1, B"),
        ("-rename -gate a.ren", "AA !1, B, B !2"),
        ("-rename -single a.ren", "B, B !2, BA !1"),
        ("-rename -multiple a.ren", "B, B !2, BB !1"),
        ("-rename a.ren -hide -partial a.hid", "B, i"),
        ("-rename odd.ren", "A !2, AA !1, C !3"),
        ("-unparse -rename odd.ren", "A !2, AA !1, C!03"),
    ] {
        assert_eq!(desk.labels_after(&format!("bcg_labels {options} m.aut out")), labels, "{options}");
        assert_eq!(desk.labels_after(&format!("bcg_open m.aut generator {options} out")), labels, "{options}");
    }
    assert_eq!(desk.labels_after("bcg_labels -hide a.hid m.aut out && bcg_labels -scramble L%dx out"), "L1x, L2x, i");
}

#[test]
fn bcg_info_answers_every_query() {
    let desk = Desk::new();
    desk.graph("m.aut", "0 a 1, 0 a 2, 0 i 3, 3 b 0, 3 c 4, 3 c 5, 1 b 6, 7 b 0");
    for (options, answer) in [
        ("-size -hidden", "8 states, 8 transitions\n1 transition(s) with a hidden label (\"i\")"),
        ("-labels", "4\ni\na\nb\nc"),
        ("-branching", "branching factor: average = 1.00, minimal = 0, maximal = 3"),
        ("-deadlock", "list of deadlock state(s): 2 4 ... 6"),
        ("-deadlock -verbose", "list of deadlock state(s): 2 4 5 6"),
        ("-line -deadlock", "list of deadlock state(s):\n2\n4\n5\n6"),
        ("-unreachable", "list of unreachable state(s): 7"),
        ("-nondeterministic -", "list of nondeterministic state(s): 0 3"),
        ("-nondeterministic c", "list of nondeterministic state(s): 3"),
        ("-nondeterministic b", "no nondeterministic state"),
        ("-path 0", &trace(&[], false)),
        ("-path 5", &trace(&["i", "c"], true)),
    ] {
        assert_eq!(desk.ok(&format!("bcg_info {options} m.aut")), answer, "{options}");
    }
    desk.fails("bcg_info -path 7 m.aut", "state 7 is unreachable");
}

#[test]
fn the_summary_has_the_words_that_callers_search_for() {
    let desk = Desk::new();
    let forks: Vec<_> = (0..9).map(|state| format!("{state} i 9, {state} i {}", (state + 1) % 9)).collect();
    desk.graph("m.aut", &format!("{}, 3 A 4, 3 A 5", forks.join(", "))).graph("twice.aut", "0 a 1, 0 a 1, 1 a 0");
    let expected = "./m.aut:
created by an unknown tool
\t10 states
\t20 transitions
\t2 labels
\tinitial state: 0
\tlist of deadlock state(s): 9
\tbranching factor: average = 2.00, minimal = 0, maximal = 4
\t18 transition(s) with a hidden label (\"i\")
\tnon-deterministic behavior for:
\t   label \"A\" at state(s): 3
\t   label \"i\" at state(s): 0 1 2 3 4 5 6 ... (9 states in total)";
    assert_eq!(desk.ok("bcg_info m.aut"), expected);
    let plain = desk.ok("bcg_info twice.aut");
    assert!(plain.contains("\tno deadlock state\n") && plain.contains("\tno transition with a hidden label\n"));
    assert_eq!(plain.lines().filter(|line| line.contains("transitions")).count(), 1);
    assert_eq!(desk.ok("bcg_info -nondeterministic - twice.aut"), "no nondeterministic state");
}

#[test]
fn bisimulator_tells_the_relations_and_their_preorders_apart() {
    let desk = Desk::new();
    desk.graph("a.aut", "0 a 1").graph("ab.aut", "0 a 1, 1 b 2").graph("late.aut", "0 i 1, 1 a 2");
    desk.graph("early_choice.aut", "0 a 1, 0 a 2, 1 b 3, 2 c 3").graph("late_choice.aut", "0 a 1, 1 b 2, 1 c 2");
    desk.graph("either.aut", "0 a 1, 0 b 1").graph("parted.aut", "0 i 1, 0 i 2, 1 a 3, 2 b 3");
    // For strong, branching, observational, taustar, safety, trace and weaktrace: equal, smaller, greater.
    for (model, graph, verdicts) in [
        ("a", "ab", "FTF FTF FTF FTF FTF FTF FTF"),
        ("a", "late", "FFF TTT TTT TTT TTT FFF TTT"),
        ("early_choice", "late_choice", "FTF FTF FTF FTF FTF TTT TTT"),
        ("either", "parted", "FFF FFT FTT TTT TTT FFF TTT"),
    ] {
        let line = format!(
            "for r in strong branching observational taustar safety trace weaktrace; do for c in equal smaller greater; do
             bcg_open {model}.aut bisimulator -$c -$r {graph}.aut | head -c 1; done; printf ' '; done"
        );
        assert_eq!(desk.ok(&line), verdicts, "{model}, {graph}");
    }
    let expected = format!("FALSE\n{}\n3 states, 2 transitions", trace(&["a", "only in ab.aut: b"], false));
    assert_eq!(desk.ok("bcg_open a.aut bisimulator -greater -diag ab.aut && bcg_info -size bisimulator"), expected);
    let named = desk.ok("bcg_open late_choice.aut bisimulator -smaller -diag d early_choice.aut");
    assert_eq!(named, "FALSE\n(consult diagnostic in file ``d.bcg'')");
}

#[test]
fn the_diagnostic_of_bcg_cmp_may_have_an_order_of_search() {
    let desk = Desk::new();
    let plain = desk.ok("bcg_cmp -diag d.aut left.aut right.aut && cat d.aut && rm d.aut");
    assert!(plain.starts_with("FALSE\n"), "{plain}");
    for order in ["-bfs", "-dfs"] {
        assert_eq!(desk.ok(&format!("bcg_cmp -diag {order} d.aut left.aut right.aut && cat d.aut && rm d.aut")), plain);
    }
}
