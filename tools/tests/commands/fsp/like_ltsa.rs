//! Where FSP could be read in two ways, it is read as LTSA 3.0 does.

use crate::common::Scratch;

/// The verdict of the check `name` of the model `text`, on its folder and on its source alike.
#[track_caller]
fn check(text: &str, name: &str) -> String {
    let scratch = Scratch::new();
    scratch.write("m.lts", text).ok("fsp2exp m.lts -o out");
    let verdict = scratch.ok(&format!("pmc --strict out/network.exp out/{name}"));
    assert_eq!(scratch.ok(&format!("pmc --strict m.lts out/{name}")), verdict, "{text}");
    verdict
}

fn product(text: &str) -> String {
    Scratch::new().write("m.lts", text).ok("exp-generate m.lts")
}

#[test]
fn an_assert_sees_its_target_before_the_hiding_and_the_reduction_of_that() {
    for modifier in ["", "minimal", "deterministic"] {
        let model = format!("P = (a -> h -> b -> P). {modifier} ||S = (P) \\ {{h}}.");
        assert_eq!(check(&format!("{model} assert A = [](a -> X b)"), "assert_A.ltl"), "FALSE", "{modifier}");
        assert_eq!(check(&format!("{model} assert A = [](a -> X h)"), "assert_A.ltl"), "TRUE", "{modifier}");
    }
}

#[test]
fn a_graph_of_an_assert_goes_only_with_the_network_that_it_is_about() {
    let scratch = Scratch::new();
    scratch.write("m.lts", "P = (a -> h -> P). ||S = (P) \\ {h}. assert A = [](a -> X h)").ok("fsp2exp m.lts -o out");
    assert!(scratch.fails("ltl2fg out/assert_A.ltl --network m.lts", 2).contains("--before-hiding"));
    scratch.ok("ltl2fg out/assert_A.ltl --network m.lts --before-hiding -o g.aut");
    assert_eq!(scratch.ok("exp-evaluate --before-hiding m.lts g.aut"), "TRUE");
    assert_eq!(scratch.ok("pmc m.lts - < out/assert_A.ltl"), "TRUE");
    assert!(scratch.fails("exp-generate m.lts -o p.aut && pmc p.aut out/assert_A.ltl", 1).contains("before its own"));
}

#[test]
fn the_end_of_a_property_ends_nothing() {
    let watcher = "property W = (a -> END).";
    assert_eq!(check(&format!("P = (a -> END). {watcher} ||S = (P || W)."), "deadlock_free.mcl"), "TRUE");
    assert_eq!(check(&format!("P = (a -> STOP). {watcher} ||S = (P || W)."), "deadlock_free.mcl"), "FALSE");
}

#[test]
fn a_fluent_or_a_rigid_formula_is_true_only_above_zero() {
    for (value, verdict) in [("-1", "FALSE"), ("0", "FALSE"), ("2", "TRUE")] {
        let fluent = format!("P = (c -> a -> b -> P). fluent F = <a, b> initially {value} assert A = F");
        assert_eq!(check(&fluent, "assert_A.ltl"), verdict, "{value}");
        assert_eq!(check(&format!("P = (a -> P). assert A = rigid({value})"), "assert_A.ltl"), verdict, "{value}");
    }
}

#[test]
fn names_are_looked_up_by_their_kind() {
    assert!(product("BELL = (ring -> BELL). ||BELL = (x:BELL).").contains("\"x.ring\""));
    assert!(product("const N = 1 range N = 0..2 P = (a[N] -> P).").starts_with("des (0, 3, 1)"));
    assert!(product("const K = 5 P(K=1, L=K+1) = (a[L] -> P).").contains("\"a.6\""));
}

#[test]
fn what_had_to_be_determinised_is_minimal() {
    assert!(product("deterministic P = (a -> b -> P | a -> b -> a -> b -> P).").starts_with("des (0, 2, 2)"));
}

#[test]
fn an_imported_label_is_no_error_of_the_model() {
    let scratch = Scratch::new();
    scratch.write("g.aut", "des (0, 1, 1)\n(0, ERROR, 0)\n").write("m.lts", "import P = \"g.aut\"\n||S = (P).");
    assert!(scratch.fails("fsp2exp m.lts -o out", 1).contains("the label \"ERROR\""));
}

#[test]
fn a_check_can_name_a_label_with_a_backslash() {
    let scratch = Scratch::new();
    scratch.write("g.aut", "des (0, 1, 1)\n(0, \"a\\\", 0)\n").write("m.lts", "import P = \"g.aut\"\n||S = (P).");
    assert_eq!(scratch.ok("fsp2exp m.lts -o out && pmc --strict out/network.exp out/progress.mcl"), "TRUE");
}

#[test]
fn a_model_in_any_language_is_an_operand() {
    let scratch = Scratch::new();
    scratch.write("p.lts", "P = (a -> b -> P).").ok("fsp2exp p.lts -o p && cp \"$TESTDATA\"/nets/buffer.pnml .");
    scratch.write("top.exp", r#"("p.lts" ||| "p/network.exp") ||| "buffer.pnml""#);
    assert!(scratch.ok("lts-info top.exp --bound 3").starts_with("states: 16\n"));
    assert!(scratch.fails("lts-info top.exp", 1).contains("give --bound 3"));
}

#[test]
fn a_trace_may_have_the_name_of_a_model() {
    assert!(Scratch::new().write("t.lts", "\"a\"\n\"b\"\n").ok("lts-info t.lts").starts_with("states: 3\n"));
}
