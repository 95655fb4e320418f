//! What `--explain` says on examples.

use serde_json::Value;

use crate::common::Scratch;

/// The labels of the run and the findings among them, for `property` on the graph with these `transitions`.
fn told(transitions: &[(u32, &str, u32)], property: &str) -> String {
    let scratch = Scratch::new();
    let lines: String = transitions.iter().map(|(from, label, to)| format!("({from}, \"{label}\", {to})\n")).collect();
    scratch.write("m.aut", format!("des (0, {}, 10)\n{lines}", transitions.len())).write("p.mcl", property);
    let said = scratch.sh("pmc m.aut p.mcl --explain").stderr;
    let piece = |line: &str| match line.split_once(". \"") {
        Some((number, step)) if number.parse::<usize>().is_ok() => Some(step.split_once('"')?.0.to_owned()),
        _ if line.starts_with("p.mcl:") => Some(line.split_once(": ")?.1.to_owned()),
        _ => (line.starts_with("is ") || line == "and then for ever:").then(|| line.to_owned()),
    };
    said.lines().map(str::trim).filter_map(piece).collect::<Vec<_>>().join(" | ")
}

#[test]
fn the_conjunct_that_is_quoted_is_the_one_that_the_run_matches() {
    assert_eq!(
        told(&[(0, "IN", 1), (0, "OUT", 1)], r#"[ "OUT" ] false and [ "IN" ] false"#),
        r#"[ "IN" ] false | is false here | IN"#
    );
    assert_eq!(
        told(&[(0, "IN", 0), (0, "OUT", 0)], r#"[ "IN" . "IN" . "OUT" ] false and [ "IN" . "OUT" ] false"#),
        r#"[ "IN" . "OUT" ] false | is false here | IN | OUT"#
    );
}

#[test]
fn an_operand_that_the_run_does_not_match_says_so() {
    assert_eq!(
        told(&[(0, "IN", 1), (0, "OUT", 2)], r#"[ "IN" ] false or [ "OUT" ] false"#),
        r#"[ "IN" ] false | is false: the explanation follows another part | [ "OUT" ] false | is false here | OUT"#
    );
}

/// Client 4 may starve too, but only on a longer run than the diagnostic, which serves it.
#[test]
fn the_request_that_is_quoted_is_the_one_that_the_run_starves() {
    let served = [(0, "ASK !4", 1), (1, "GRANT !4", 2), (2, "ASK !7", 3), (3, "SPIN", 3)];
    let starved = [(1, "STRAY", 4), (4, "STRAY", 5), (5, "STRAY", 6), (6, "STRAY", 7), (7, "SPIN", 7)];
    let response = "mu X . (< true > true and [ not { GRANT !c } ] X)";
    assert_eq!(
        told(&[&served[..], &starved].concat(), &format!("[ true* . {{ ASK ?c:nat }} ] {response}")),
        format!(
            "ASK !4 | GRANT !4 | ASK !7 | {response} | is false with c = 7: the run below goes on for ever, \
             with no {{ GRANT !c }} | and then for ever: | SPIN"
        )
    );
}

#[test]
fn each_part_has_the_values_that_the_run_gives_its_variables() {
    assert_eq!(
        told(&[(0, "IN !3", 1), (1, "OUT !5", 2)], "[ { IN ?sent:nat } . { OUT ?got:nat } ] got = sent"),
        "IN !3 | OUT !5 | got = sent | is false with got = 5, sent = 3"
    );
    // For 1, the conjunction is the same state of the formula graph as its first operand.
    let graph = [(0, "IN !1", 1), (1, "A", 0), (0, "IN !2", 2), (2, "B", 0)];
    let conjunction = r#"< "A" > true and (n = 2 implies < "B" > true)"#;
    assert_eq!(
        told(&graph, &format!("[ {{ IN ?n:nat }} ] ({conjunction})")),
        format!(r#"IN !2 | {conjunction} | is false with n = 2 | < "A" > true | is false: no "A" is possible here"#)
    );
    // Both values lead to one state.
    assert_eq!(
        told(&graph, r#"[ { IN ?n:nat } ] < { OUT !n } | "A" > true"#),
        r#"IN !2 | < { OUT !n } | "A" > true | is false with n = 2: no run from here matches { OUT !n } | "A""#
    );
}

#[test]
fn a_condition_with_too_many_values_is_quoted_without_them() {
    let labels: Vec<[String; 2]> = (0..330).map(|value| [format!("IN !{value}"), format!("OUT !{value}")]).collect();
    let mut graph: Vec<_> = labels.iter().flatten().map(|label| (3, label.as_str(), 3)).collect();
    graph.extend([(0, "IN !329", 1), (1, "OUT !328", 2), (2, "ON", 3)]);
    assert_eq!(
        told(&graph, "[ { IN ?sent:nat } . { OUT ?got:nat } ] got = sent"),
        "IN !329 | OUT !328 | got = sent | is false: the values of its variables are left out, as the property has too many"
    );
}

#[test]
fn a_macro_is_quoted_by_its_call_with_the_reason_from_within() {
    let with_library = |call: &str| format!("library standard.mcl end_library {call}");
    assert_eq!(
        told(&[(0, "WIN", 1), (0, "QUIT", 2)], &with_library(r#"INEVITABLE ("WIN")"#)),
        r#"INEVITABLE ("WIN") | is false: it comes down to the state after step 1: no step is possible there | QUIT"#
    );
    let response = "AFTER_1_INEVITABLE_2 ({ ASK ?c:nat }, { GRANT !c })";
    assert_eq!(
        told(&[(0, "ASK !1", 1), (1, "GRANT !1", 0)], &with_library(response)),
        format!(
            "{response} | is true: no steps bear on it but those of this run | and then for ever: | ASK !1 | GRANT !1"
        )
    );
    assert_eq!(
        told(&[(0, "ASK !1", 1), (1, "GRANT !2", 1)], &with_library(response)),
        format!(
            "{response} | is false: it comes down to the state after step 1: from there, the run goes on for ever, \
             with no {{ GRANT !c }}, where c = 1 | ASK !1 | and then for ever: | GRANT !2"
        )
    );
    let long = format!("INEVITABLE ({})", [r#""WIN""#; 150].join(" or "));
    let said = told(&[(0, "WIN", 1), (0, "QUIT", 2)], &with_library(&long));
    assert!(said.starts_with(&long[..150]) && said.contains(" ... | is false: it comes down"), "{said}");
}

/// What is said of `property` on the mended table of philosophers, less the steps and the states.
fn findings(property: &str) -> String {
    let said = Scratch::new().sh_with_input("pmc --explain $TESTDATA/philosophers/mended.exp -", property).stderr;
    let lines = said.lines().map(|line| line.trim().trim_start_matches("standard input:"));
    lines.filter(|line| line.starts_with("is ") || line.starts_with("1:")).collect::<Vec<_>>().join(" | ")
}

#[test]
fn reasons_are_worded_after_the_source() {
    for (property, expected) in [
        (r#"< "EAT !1" > true"#, r#"1:1: < "EAT !1" > true | is false: no "EAT !1" is possible here"#),
        (
            r#"[tau or "EAT !1"]  (* no *) false"#,
            r#"1:1: [tau or "EAT !1"] false | is true: no step that matches tau or "EAT !1" is possible here"#,
        ),
        (
            r#"< true . ("EAT !1") > true"#,
            r#"1:1: < true . ("EAT !1") > true | is false: no run from here matches true . ("EAT !1")"#,
        ),
        (
            "< tau > true and < true > true",
            "1:1: < tau > true and < true > true | is false: its data and the labels of the network decide it, without any step",
        ),
        ("< 'EAT.*' > @", "1:1: < 'EAT.*' > @ | is false: no run from here repeats 'EAT.*' for ever"),
        (
            "[ true* ] < true > true",
            "1:1: [ true* ] < true > true | is true: from here, no state can be reached where < true > true fails",
        ),
        ("[ true* . { EAT ?n:nat } ] (n < 3)", "1:29: n < 3 | is false with n = 3"),
        (
            "[ true* . { EAT ?n:nat } ] (n = 2 implies < { EAT !n } > true)",
            "1:29: n = 2 implies < { EAT !n } > true | is false with n = 2: no { EAT !n } is possible here",
        ),
        (
            r#"library ctl.mcl end_library AG (EF ([ true ] false))"#,
            "1:33: EF ([ true ] false) | is false: from here, no state can be reached where [ true ] false holds",
        ),
        (
            r#"library standard.mcl end_library < true > true and INEVITABLE ("EAT !1")"#,
            r#"1:52: INEVITABLE ("EAT !1") | is false: the run below goes on for ever, with no "EAT !1""#,
        ),
    ] {
        assert_eq!(findings(property), expected);
    }
}

#[test]
fn a_deadlock_tells_what_each_component_waits_for() {
    let scratch = Scratch::new();
    scratch.write("a.aut", "des (1, 3, 3)\n(1, GO, 2)\n(2, \"PUT !1\", 1)\n(2, QUIT, 0)\n");
    scratch.write("b.aut", "des (0, 2, 3)\n(0, GO, 1)\n(2, \"PUT !1\", 0)\n");
    scratch.write("n.exp", "cut QUIT in a |[ GO, PUT ]| b end cut").write("p.mcl", "[ true* ] < true > true");
    let expected = "  deadlock: no step is possible here
    a, in state 2, waits for \"PUT !1\" with b; or \"QUIT\", which the network never allows
    b, in state 1, has no transition\n";
    for command in ["pmc", "exp-evaluate", "exp-symbolic"] {
        let said = scratch.sh(&format!("{command} n.exp p.mcl --explain")).stderr;
        assert!(said.ends_with(expected), "{said}");
    }
}

#[test]
fn only_the_verdict_that_is_asked_for_is_explained() {
    let scratch = Scratch::new();
    let run = |property: &str| {
        scratch.sh(&format!("cd $TESTDATA/mutex; pmc network.exp {property} --only-if FALSE --diag $OLDPWD/d.aut"))
    };
    assert_eq!((run("exclusion.mcl").stderr.as_str(), scratch.path("d.aut").exists()), ("", false));
    assert!(run("response.mcl").stderr.contains("and then for ever") && scratch.path("d.aut").exists());
    assert!(scratch.fails("pmc a.exp b.mcl --only-if FALSE", 2).contains("--explain"));
}

/// Each of 24 links holds a message or two. The sender of link 20 never hears of a loss.
#[test]
fn a_fault_among_a_trillion_states_gets_its_path_and_its_reason_under_each_method() {
    let (scratch, mut arms) = (Scratch::new(), Vec::new());
    for link in 1..=24 {
        let (put, get, retry) =
            (format!("HOP{link}"), format!("HOP{}", link + 1), if link == 20 { "WAIT" } else { "LOSE" });
        let back = if link == 20 { 2 } else { 1 };
        scratch.write(
            &format!("s{link}.aut"),
            format!("des (0,4,3)\n(0,{put},1)\n(1,SEND,2)\n(2,ACK,0)\n(2,{retry},{back})\n"),
        );
        scratch.write(&format!("r{link}.aut"), format!("des (0,3,3)\n(0,RECV,1)\n(1,{get},2)\n(2,ACK,0)\n"));
        let shared = if link == 20 { "SEND" } else { "SEND, LOSE" };
        arms.push(format!(
            "{put}, {get} -> par {shared}, ACK -> s{link} || {shared}, RECV -> wire || RECV, ACK -> r{link} end par"
        ));
    }
    scratch.write("wire.aut", "des (0,3,2)\n(0,SEND,1)\n(1,RECV,0)\n(1,LOSE,0)\n");
    scratch
        .write("line.exp", format!("par {} end par", arms.join(" || ")))
        .write("p.mcl", r#"[ true* ] < true* . "HOP25" > true"#);
    let sizes: Value = serde_json::from_str(&scratch.ok("lts-info --json line.exp")).unwrap();
    assert!(sizes["states"].as_f64().unwrap() > 1e12);
    for options in ["--diag d.aut", "--explain --method partial", "--explain --method symbolic"] {
        let report: Value =
            serde_json::from_str(&scratch.ok(&format!("pmc --json --memory 2G {options} line.exp p.mcl"))).unwrap();
        let (steps, finding) = (report["story"]["steps"].as_array().unwrap(), &report["story"]["findings"][0]);
        // One message passes 19 links in three steps each, and is then put, sent and lost.
        assert_eq!((steps.len(), &steps[59]["label"]), (60, &"LOSE".into()), "{options}");
        assert_eq!(
            (&finding["after_steps"], &finding["reason"]),
            (&60.into(), &r#"from here, no "HOP25" can be reached"#.into())
        );
        let is_too_large =
            report["explanation"].as_str().unwrap().contains("no diagnostic was written: the evidence is too much");
        assert_eq!(is_too_large, options.contains("--diag"));
    }
}

#[test]
fn a_stored_legend_still_gives_the_quotations_and_the_numbers_of_states() {
    let scratch = Scratch::new();
    let said = scratch.sh("pmc-explain $TESTDATA/work-folder-1-legend --verdict FALSE").stderr;
    let finding =
        "  p.mcl:1:35: < true* . { GET !n } > true\n    is false with n = 1: from here, no { GET !n } can be reached\n";
    assert!(said.contains(finding) && said.contains("m, in state 0, has no transition"), "{said}");
    // A script that writes no legend may leave that of an earlier run.
    scratch.ok("cp -R $TESTDATA/work-folder-1 work && cp $TESTDATA/work-folder-1-legend/run.legend work");
    let said = scratch.sh("pmc-explain work --step 3 --verdict FALSE").stderr;
    assert!(said.contains("and then for ever") && !said.contains("p.mcl"), "{said}");
}
