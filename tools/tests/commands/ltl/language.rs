//! The text of a property in LTL: its spellings, its errors and its limits.

use crate::common::Scratch;

/// `A`, `B !1`, `B !2` and then `C` for ever.
fn on_one_run() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.aut", "des (0, 4, 4)\n(0, A, 1)\n(1, \"B !1\", 2)\n(2, \"B !2\", 3)\n(3, C, 3)\n");
    scratch
}

#[test]
fn operators_have_the_spellings_and_the_ranks_of_spot_and_spin() {
    let scratch = on_one_run();
    for (formula, verdict) in [
        ("[] (A -> <> C) && <>[] C || false", "TRUE"),
        ("G (A implies F C) and not (FG A or GF A)", "TRUE"),
        ("XXX C;", "TRUE"),
        ("C & A | A", "TRUE"),
        ("A | A -> C", "FALSE"),
        ("C -> C -> C", "TRUE"),
        ("C -> A <-> C", "TRUE"),
        ("A xor A | A", "FALSE"),
        ("A U 'B.*' & A", "TRUE"),
        ("A U C U 'B.*'", "TRUE"),
        ("! A U C", "FALSE"),
        ("F C U A", "TRUE"),
        ("{ B ... } M (A | { B !1 })", "TRUE"),
        ("(* no *) tau W A", "TRUE"),
        ("forall n : nat among { 1 ... 2 } . F { B !n }", "TRUE"),
        ("forall n, m : nat among { 1 ... 2 } . (n < m -> G ({ B !m } -> G ! { B !n }))", "TRUE"),
        ("forall n : nat among { 0 ... 2 } . (n > 1 -> F { B !n - 1 })", "TRUE"),
        ("exists n : nat among { 0 ... 9 } . ((n + 1) = 3 & XX { B !n })", "TRUE"),
        ("exists b : bool . (b & F { B ?n : nat where n > 2 })", "FALSE"),
        ("macro ANSWERED (P, Q) = G ((P) -> F (Q)) end_macro ANSWERED (A, C)", "TRUE"),
        ("fluent BUSY = < A, { B !2 } or C >; BUSY & X BUSY & XX ! BUSY", "TRUE"),
        ("fluent IDLE = < C, 'B.*' > initially true; IDLE & X ! IDLE", "TRUE"),
    ] {
        assert_eq!(scratch.write("p.ltl", formula).ok("pmc m.aut p.ltl"), verdict, "{formula}");
    }
}

#[test]
fn an_error_has_its_place_and_its_cause() {
    let scratch = on_one_run();
    for (text, message) in [
        ("G (A ->\n  )", "p.ltl:2:3: expected a formula of LTL, found `)`"),
        ("", "expected a formula of LTL, but the property ends here"),
        ("G (A -> F)", "1:9: the operator `F` lacks an operand; if you mean the gate, write { F }"),
        ("assume fair A; G A", "1:8: expected `weakly` or `strongly`"),
        ("assume weakly fair A\nG A", "2:1: expected `;`"),
        ("G A; assume weakly fair A;", "declarations must come before the formula"),
        ("G enabled (A | C)", "expected an action formula, which matches one step"),
        ("fluent G = < A, C >; true", "`G` is a word of LTL"),
        ("fluent P = < A, C >;\nfluent P = < C, A >; P", "2:8: P is declared twice"),
        ("fluent P = < 'B.*', { B !2 } >; P", "1:8: the label \"B !2\" would make P both true and false"),
        ("forall n : nat among { 1 ... 2 } . F A -> F { B !n }", "n is not bound here"),
        ("forall n : nat among { 1 ... 2 } . F n", "n is a number"),
        ("[ true* ] < true > true", "this property is in MCL, not in LTL"),
        ("mu X . (< A > true or < true > X)", "this property is in MCL, not in LTL"),
    ] {
        let said = scratch.write("p.ltl", text).fails("pmc m.aut p.ltl", 1);
        assert!(said.contains(message), "{text}\n{said}");
    }
    for text in ["G (A -> F C)", r#"G ("A")"#, "[] <> C", "assume weakly fair components; C"] {
        let said = scratch.write("p.mcl", text).fails("pmc m.aut p.mcl", 1);
        assert!(said.contains("p.mcl:1:") && said.contains("this property is in LTL, not in MCL"), "{said}");
    }
}

#[test]
fn a_property_without_a_name_is_in_the_language_that_it_plainly_has() {
    let scratch = on_one_run();
    assert_eq!(scratch.ok("echo 'F G C' | pmc m.aut -"), "TRUE");
    assert!(scratch.fails("echo NO_DEADLOCK | pmc m.aut -", 1).contains("not bound"));
    assert_eq!(scratch.ok("echo A | ltl2fg - --network m.aut -o g.aut && exp-evaluate m.aut g.aut"), "TRUE");
}

#[test]
fn a_label_that_matches_nothing_draws_the_warning() {
    let scratch = on_one_run();
    for text in ["G ! \"B !3\"", "assume weakly fair \"B !3\"; F C", "fluent P = < \"B !3\", A >; G ! P"] {
        let run = scratch.write("p.ltl", text).sh("pmc m.aut p.ltl");
        assert!(
            run.stdout == "TRUE\n" && run.stderr.contains("\"B !3\" matches no label of the model; the nearest"),
            "{run:?}"
        );
    }
}

#[test]
fn a_formula_past_the_limits_is_refused() {
    let scratch = on_one_run();
    for (text, message) in [
        (
            format!("F G (A -> {}C)", "X ".repeat(40)).replace("A ->", "A <->"),
            "the automaton of this formula takes more than",
        ),
        ("forall n, m : nat among { 0 ... 9999 } . F { B !n + m }".to_owned(), "exceeds 200000 subformulas"),
        (format!("{}A", "X ".repeat(20_000)), "nests more than 10000 deep"),
    ] {
        let said = scratch.write("p.ltl", format!("! {text}")).fails("pmc m.aut p.ltl", 3);
        assert!(said.contains("p.ltl:1:") && said.contains(message), "{said}");
    }
}

#[test]
fn a_formula_is_read_as_other_tools_and_papers_write_it() {
    let scratch = Scratch::new();
    scratch.write("m.lts", "P = (req -> ack -> Q), Q = (idle -> Q).");
    for (formula, verdict) in [
        ("G(req -> Fack) & FGidle", "TRUE"),
        ("GFack", "FALSE"),
        ("G(!req | Xack) & (1 U idle) & !0", "TRUE"),
        ("X[2] idle & F[0..1] ack & G[2..] idle", "TRUE"),
        ("ltl answered { always (req implies eventually ack) }", "TRUE"),
        ("LTLSPEC NAME p := G (TRUE -> F idle);", "TRUE"),
        ("FALSE V ! ack", "FALSE"),
        ("fluent BUSY = <req, {ack, idle}> assert A = [](BUSY -> <>!BUSY)", "TRUE"),
        ("□(req ⇒ ◇ack) ∧ ¬idle", "TRUE"),
        (r"\Box (req \to \Diamond ack) /\ ~ack", "TRUE"),
    ] {
        let outcome = scratch.write("p.ltl", formula).sh("pmc m.lts p.ltl");
        assert_eq!((outcome.stdout.trim_end(), outcome.stderr.as_str()), (verdict, ""), "{formula}");
    }
}

#[test]
fn a_gate_of_the_model_wins_over_a_reading_as_operators() {
    let scratch = Scratch::new();
    scratch.write("m.aut", "des (0, 3, 3)\n(0, Fill, 1)\n(1, TRUE, 2)\n(2, up, 2)\n");
    for (formula, verdict) in [("G Fill", "FALSE"), ("TRUE", "FALSE"), ("Fill & X TRUE & Fup", "TRUE")] {
        assert_eq!(scratch.write("p.ltl", formula).ok("pmc --strict m.aut p.ltl"), verdict, "{formula}");
    }
}

#[test]
fn what_has_two_meanings_or_none_here_gets_its_position_and_a_cure() {
    let scratch = on_one_run();
    for (formula, message) in [
        ("G FC", "p.ltl:1:3: the model has no gate FC; write `F C`"),
        ("AUC", "write `A U C`"),
        ("G (A -> F C) /* answered */", "p.ltl:1:14: `/*` begins no comment"),
        ("C ~> A", "as `G (a -> F b)`"),
        ("A S C", "no operators of the past"),
        ("AG A", "this is CTL"),
    ] {
        let said = scratch.write("p.ltl", formula).fails("pmc m.aut p.ltl", 1);
        assert!(said.contains(message), "{formula}: {said}");
    }
    for (formula, tool) in [("A | C xor A", "Spot"), ("A U C U A", "Spin"), ("A -> C -> A", "Spin")] {
        let said = scratch.write("p.ltl", formula).sh("pmc m.aut p.ltl").stderr;
        assert!(said.contains(&format!("but not by {tool}")), "{formula}: {said}");
    }
}
