//! `evaluator`, `evaluator3` and `evaluator4`.

use super::{Desk, trace, write_huge_network};

#[test]
fn the_name_of_the_diagnostic_may_be_left_out() {
    let desk = Desk::with_leaves();
    let expected = format!("FALSE\n{}\n4 states, 3 transitions", trace(&["PUT", "PASS", "PUT"], false));
    for (options, file) in
        [("-diag", "evaluator"), ("-diag -dfs", "evaluator"), ("-diag d", "d"), ("-diag d.seq", "d.seq")]
    {
        let line =
            format!("rm -f evaluator.bcg && exp.open buffer evaluator {options} one_place && bcg_info -size {file}");
        assert_eq!(desk.ok(&line), expected, "{options}");
    }
    let read_back = "exp.open buffer evaluator -diag one_place >log.seq && bcg_cmp log.seq d";
    assert_eq!(desk.ok(read_back), "TRUE");
}

#[test]
fn a_diagnostic_that_is_no_path_is_only_written() {
    let desk = Desk::with_leaves();
    assert_eq!(
        desk.ok("exp.open buffer evaluator4 -diag d no_deadlock && bcg_open d evaluator no_deadlock"),
        "TRUE\n(consult diagnostic in file ``d.bcg'')\nTRUE"
    );
    let read_back = "exp.open buffer evaluator4 -diag d no_deadlock >log.seq && bcg_info -size log.seq";
    assert_eq!(desk.ok(read_back), "1 states, 0 transitions");
}

#[test]
fn a_path_into_a_deadlock_says_so() {
    let desk = Desk::new();
    // In the second graph the labels alone do not tell where the path ends.
    desk.graph("plain.aut", "0 a 1, 1 b 2").graph("twofold.aut", "0 a 1, 1 b 0, 1 b 2");
    desk.0.write("go_on.mcl", r#"< "a" . "b" > < true > true"#);
    for graph in ["plain.aut", "twofold.aut"] {
        let output = desk.ok(&format!("bcg_open {graph} evaluator -diag no_deadlock"));
        assert_eq!(output, format!("FALSE\n{}", trace(&["a", "b"], true)), "{graph}");
    }
    assert_eq!(
        desk.ok("bcg_open twofold.aut evaluator -diag go_on"),
        format!("TRUE\n{}", trace(&["a", "b", "a"], false))
    );
}

#[test]
fn the_options_of_the_network_reach_the_driver() {
    let desk = Desk::new();
    desk.graph("-p.aut", "0 silent 1").0.write("n.exp", r#""-p.aut""#).write("hidden.mcl", r#"< "i" > true"#);
    assert_eq!(desk.ok("exp.open n evaluator hidden"), "FALSE");
    assert_eq!(desk.ok("exp.open -hidden silent -elotos -case -nocheck -rate -prob n evaluator hidden"), "TRUE");
}

#[test]
fn the_model_is_relabelled_on_the_fly() {
    let desk = Desk::with_leaves();
    desk.0.write("in.ren", "rename\nPUT -> IN").write("p.mcl", r#"< "IN" . "i" . "GET" > true"#);
    assert_eq!(desk.ok("exp.open buffer evaluator4 -rename in.ren p"), "FALSE");
    let output = desk.ok("exp.open buffer evaluator4 -rename in.ren -hide inner.hid -diag p");
    assert_eq!(output, format!("TRUE\n{}", trace(&["IN", "i", "GET"], false)));
}

#[test]
fn version_3_refuses_data() {
    let desk = Desk::with_leaves();
    desk.0.write("data.mcl", "< { PUT } > true");
    assert_eq!(desk.ok("exp.open buffer evaluator4 data"), "TRUE");
    desk.fails("exp.open buffer evaluator3 data", "needs MCL version 4");
    desk.fails("exp.open buffer evaluator data", "needs MCL version 4");
}

#[test]
fn macros_are_expanded_and_libraries_listed() {
    let desk = Desk::new();
    desk.0.write("lib.mcl", "macro CAN (A) = < A > true end_macro");
    desk.0.write("p.mcl", r#"library lib.mcl end_library CAN ("PUT")"#);
    assert_eq!(desk.ok("bcg_open left.aut evaluator -depend p"), "lib.mcl");
    assert_eq!(
        desk.ok("bcg_open left.aut evaluator -expand p && rm lib.mcl && bcg_open left.aut evaluator p.xm"),
        "TRUE"
    );
}

#[test]
fn messages_can_be_moved_or_silenced() {
    let desk = Desk::with_leaves();
    desk.0.write("bad.mcl", "true and\nand").write("typo.mcl", "\n< \"PTU\" > true");
    desk.fails("exp.open buffer evaluator4 bad", "bad.mcl:2:");
    desk.fails("exp.open buffer evaluator4 -source main.svl:40 bad", "main.svl:41:");
    let said = |options: &str| {
        let outcome = desk.sh(&format!("exp.open buffer evaluator4 {options} typo"));
        assert_eq!((outcome.status, outcome.stdout.as_str()), (0, "FALSE\n"), "{outcome:?}");
        outcome.stderr.split_once("''\n\n").unwrap().1.to_owned()
    };
    assert!(said("-silent -tauconfluence").contains("typo.mcl:2:"));
    let moved = said("-source main.svl:40");
    assert!(moved.contains("main.svl:41:") && !moved.contains("typo.mcl"), "{moved}");
    assert_eq!(said("-warning"), "");
    assert!(said("-warning -stat").contains("transitions"));
}

#[test]
fn the_partial_method_answers_where_the_product_meets_a_limit() {
    let desk = Desk::new();
    write_huge_network(&desk);
    assert_eq!(desk.ok("PMC_MEMORY=300M exp.open huge evaluator4 no_deadlock"), "TRUE");
    let outcome = desk.sh("PMC_MEMORY=30M exp.open huge generator out");
    assert_eq!((outcome.status, desk.0.path("out.bcg").exists()), (3, false), "{outcome:?}");
}

#[test]
fn a_limit_in_the_driver_ends_with_status_3() {
    let desk = Desk::new();
    desk.0.write("count.mcl", "nu X (n: nat := 0) . [ true ] X (n + 1)");
    let outcome = desk.sh("PMC_MEMORY=30M bcg_open left.aut evaluator4 count");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (3, ""), "{outcome:?}");
}

#[test]
fn a_killed_evaluation_leaves_nothing_behind() {
    let desk = Desk::new();
    // Opening the pipe for writing returns once the driver reads it, and the driver then waits for its content.
    let line = "mkfifo slow.aut; bcg_open slow.aut evaluator4 no_deadlock & exec 3>slow.aut; ls tmp | wc -l; kill $!
        for try in $(seq 600); do [ -n \"$(ls tmp)\" ] || break; sleep 0.1; done; ls tmp | wc -l";
    assert_eq!(desk.ok(line).replace(' ', ""), "2\n0");
}

/// Stands in for a driver whose default method finds a detour, and whose search ends with status `$FLY_FAILS` if set.
const DETOURING_DRIVER: &str = r#"#!/bin/sh
if [ "$1" != --diag ]; then [ -z "$FLY_FAILS" ] || exit "$FLY_FAILS"; exec pmc "$@"; fi
echo FALSE
lts-convert detour.aut -o "$2"
"#;

#[test]
fn breadth_first_shortens_a_path_if_the_limits_allow() {
    let desk = Desk::new();
    desk.graph("m.aut", "0 a 0, 0 b 1").graph("detour.aut", "0 a 1, 1 b 2");
    desk.0.write("own/pmc", DETOURING_DRIVER).ok(r#"chmod +x own/pmc && cp "$(command -v pmc)" own/cadp-compat"#);
    let run = |setting: &str, order: &str| {
        desk.0.ok(&format!("{setting} own/cadp-compat bcg_open m.aut evaluator {order} -diag no_deadlock"))
    };
    let (long, short) = (format!("FALSE\n{}", trace(&["a", "b"], true)), format!("FALSE\n{}", trace(&["b"], true)));
    assert_eq!(run("", "-dfs"), long);
    assert_eq!(run("", "-bfs"), short);
    assert_eq!(run("FLY_FAILS=3", "-bfs"), long);
}

#[test]
fn the_verdict_stands_between_line_ends_in_the_merged_streams() {
    let desk = Desk::with_leaves();
    for setting in ["", "PMC_QUIET=1"] {
        let merged =
            desk.sh(&format!("{setting} exp.open buffer evaluator4 -silent -diag out.bcg one_place.mcl 2>&1")).stdout;
        assert!(merged.starts_with("exp.open: using ``") && merged.contains("\nFALSE\n"), "{merged}");
        let running = "\nexp.open: running ``evaluator4 -silent -diag out.bcg one_place.mcl'' for ``./buffer.exp''\n\n";
        assert!(merged.contains(running), "{merged}");
    }
}

#[test]
fn version_5_serves_without_probabilities_and_traces_can_be_opened() {
    let desk = Desk::new();
    desk.0.write("t.seq", "\"a !1\"\n\"b\"\n[]\n\"c\"\n").write("chance.mcl", "prob true is >= 1 end prob");
    desk.0.write("p.mcl", r#"< { a ?n:nat } . "b" > (n = 1) and < "c" > true"#);
    assert_eq!(desk.ok("seq.open t evaluator5 p && seq.open t.seq evaluator no_deadlock"), "TRUE\nFALSE");
    desk.fails("seq.open t evaluator5 chance", "the `prob` operator");
}

#[test]
fn the_forms_that_users_write_are_accepted_where_they_meant_nothing_else() {
    let desk = Desk::new();
    desk.graph("m.aut", "0 V !1 !2 1, 1 DONE 0");
    let outcome = |text: &str| {
        desk.0.write("p.mcl", text);
        desk.sh("bcg_open m.aut evaluator4 p")
    };
    for (text, verdict) in [
        (r#"library standard.mcl end_library inevitable ("DONE")"#, "TRUE\n"),
        ("< { V (?a:Nat ?b:Nat) where b > a } > < { DONE () } > true", "TRUE\n"),
        ("< { V (!1, ?b:Nat) } > ((b mod 2) = 1)", "FALSE\n"),
        ("< { V ?mod:Nat ... } > ((3 mod 2) = mod)", "TRUE\n"),
        ("macro X (N) = false end_macro nu x (n:nat := 0) . x (n)", "TRUE\n"),
        ("macro NOT (F) = F end_macro not (true)", "FALSE\n"),
        ("macro Ab (F) = F end_macro macro AB (F) = F end_macro ab (true)", ""),
    ] {
        assert_eq!(outcome(text).stdout, verdict, "{text}");
    }
    let bare = outcome(r#"macro FINISHED () = "DONE" end_macro < true* . FINISHED > true"#);
    assert!(bare.stdout == "FALSE\n" && bare.stderr.contains("write FINISHED ()"), "{bare:?}");
}

#[test]
fn a_piped_input_is_read_once() {
    let desk = Desk::new();
    desk.graph("m.aut", "0 a 0, 0 b 1").0.write("typo.mcl", "\n< \"aa\" > true");
    for (program, is_traced) in
        [("evaluator", false), ("evaluator4 -source s:1", false), ("evaluator4 -bfs -diag d", true)]
    {
        let expected = if is_traced { format!("FALSE\n{}", trace(&["b"], true)) } else { "FALSE".to_owned() };
        assert_eq!(desk.ok(&format!("cat no_deadlock.mcl | bcg_open m.aut {program} /dev/stdin")), expected);
        assert_eq!(desk.ok(&format!("cat m.aut | bcg_open /dev/stdin {program} no_deadlock")), expected);
    }
    let said = desk.sh("cat typo.mcl | bcg_open m.aut evaluator /dev/stdin").stderr;
    assert!(said.contains("/dev/stdin:2:3: ") && said.matches("matches no label").count() == 1, "{said}");
}
