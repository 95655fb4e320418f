//! Input that is easily misread: it gives the right verdict, or a message that says what to mend.

use crate::common::Scratch;

fn path(labels: &[&str]) -> String {
    let steps: String =
        labels.iter().zip(0..).map(|(label, at)| format!("({at}, \"{label}\", {})\n", at + 1)).collect();
    format!("des (0, {}, {})\n{steps}", labels.len(), labels.len() + 1)
}

#[test]
fn integers_in_labels_stay_exact() {
    let scratch = Scratch::new();
    scratch.write("none.mcl", "[ true ] false").write("n.exp", r#""one.aut" |[KEY]| "other.aut""#);
    for (one, other) in
        [("18446744073709551615", "18446744073709551614"), ("-100000000000000000000001", "-100000000000000000000002")]
    {
        scratch.write("one.aut", path(&[&format!("KEY !{one}")])).write("other.aut", path(&[&format!("KEY !{other}")]));
        assert_eq!(scratch.ok("pmc n.exp none.mcl"), "TRUE");
    }
    scratch.write("small.mcl", "[ true* . { PUT ?n : nat } ] n < 10 and [ true* . { PUT ?n : int } ] n > -10");
    for number in ["4294967296", "18446744073709551615", "-2147483649"] {
        scratch.write("m.aut", path(&["PUT !5", &format!("PUT !{number}")]));
        assert_eq!(scratch.ok("pmc m.aut small.mcl"), "FALSE");
    }
    scratch.write("m.aut", path(&["PUT !18446744073709551616"])).write("any.mcl", "< { PUT ?any } > true");
    assert!(scratch.fails("pmc m.aut small.mcl", 1).contains("\"PUT !18446744073709551616\" does not fit 64 bits"));
    assert_eq!(scratch.ok("pmc m.aut any.mcl"), "TRUE");
}

#[test]
fn a_real_that_is_rounded_draws_a_warning() {
    let scratch = Scratch::new();
    scratch.write("one.aut", path(&["V !0.0000001"])).write("other.aut", path(&["V !0"]));
    scratch
        .write("n.exp", r#""one.aut" |[V]| "other.aut""#)
        .write("p.mcl", "true")
        .write("r", "rename\nV.* -> \"V !1e-9\"");
    for command in
        ["pmc n.exp p.mcl", "lts-convert --normalise one.aut", "cadp-compat bcg_labels -rename r other.aut o.aut"]
    {
        assert_eq!(scratch.sh(command).stderr.matches("is rounded to \"V !0.000000\"").count(), 1, "{command}");
    }
}

#[test]
fn a_priority_knows_the_hidden_label_by_both_its_names() {
    let scratch = Scratch::new();
    scratch.write("m.aut", "des (0, 2, 3)\n(0, i, 1)\n(0, A, 2)\n").write("p.mcl", "[ \"A\" ] false");
    for (order, verdict) in
        [("i > A", "TRUE"), ("tau > A", "TRUE"), ("i > all but tau", "TRUE"), ("all but i > tau", "FALSE")]
    {
        scratch.write("n.exp", format!("prio {order} in \"m.aut\" end prio"));
        assert_eq!(scratch.ok("pmc n.exp p.mcl --hidden tau"), verdict, "{order}");
    }
}

#[test]
fn a_pattern_that_matches_nothing_draws_a_warning_with_the_nearest_label() {
    let scratch = Scratch::new();
    scratch.write("m.aut", path(&["SEND !1", "RECEIVE !1"])).write("rules", "hide\nSEMD.*\nRECEIVE.*\n");
    let warns = |command: &str| {
        let said = scratch.sh(command).stderr;
        assert!(said.lines().count() == 1 && said.contains("matches no label; the nearest is \"SEND !1\""), "{said}");
    };
    for network in [
        r#"hide SEMD, RECEIVE in "m.aut" end hide"#,
        r#"hide all but SEMD, i in "m.aut" end hide"#,
        r#"total cut "SEND !2" in "m.aut" end cut"#,
        r#"rename SEMD -> PUT in "m.aut" end rename"#,
        r#"total hide using "rules" in "m.aut" end hide"#,
        r#"ccs behaviour "m.aut" \ { SEMD, RECEIVE }"#,
    ] {
        scratch.write("n.exp", network);
        warns("exp-generate n.exp");
        assert_eq!(scratch.sh("exp-generate --nocheck n.exp").stderr, "");
    }
    warns("lts-convert --hide SEND m.aut");
    warns("cadp-compat bcg_labels -hide rules m.aut out.aut");
}

#[test]
fn a_pattern_with_data_is_blamed_only_for_what_it_does() {
    let scratch = Scratch::new();
    scratch.write("m.aut", path(&["A !1"]));
    let said = |property: &str| scratch.sh_with_input("pmc m.aut -", property).stderr;
    assert_eq!(said("forall n : nat among {0 ... 1} . < { A !n } > true"), "");
    assert!(said("[ true* . { A ?x : nat where x > 5 } ] false").contains("fits \"A !1\", but its guard excludes"));
    assert!(said("forall n : nat among {0 ... 1} . < { B !n } > true").contains("matches no label"));
    assert!(said("prob true* . \"A !1\" is >= ? 0 end prob").contains("the `prob` operator of MCL version 5"));
}

#[test]
fn a_search_pattern_is_not_taken_for_a_trace_in_silence() {
    let scratch = Scratch::new();
    scratch.write("pattern.seq", "\"A\"\n\"A\" | \"B\"\n").write("trace.seq", "\"SAY !\"a | b\"\"\n");
    assert!(
        scratch.sh("lts-convert pattern.seq").stderr.contains("pattern.seq:2:1: this seems to be a search pattern")
    );
    assert_eq!(scratch.sh("lts-convert trace.seq").stderr, "");
}

#[test]
fn the_hint_at_tau_names_an_option_that_the_command_takes() {
    let scratch = Scratch::new();
    scratch.write("x.aut", path(&["tau", "a"])).write("y.aut", path(&["a"])).write("p.mcl", "< tau > true");
    for (command, printed) in [
        ("bcg_cmp -branching x.aut y.aut", "TRUE"),
        ("bcg_open x.aut evaluator p.mcl", "TRUE"),
        ("bcg_min -branching x.aut out.aut", ""),
    ] {
        assert!(scratch.sh(&format!("cadp-compat {command}")).stderr.contains("give --hidden tau"), "{command}");
        let run = scratch.sh(&format!("cadp-compat {command} --hidden tau"));
        let after_banner = run.stderr.split_once("''\n\n").map_or(run.stderr.as_str(), |(_, rest)| rest);
        assert_eq!((run.status, run.stdout.trim(), after_banner), (0, printed, ""));
    }
    assert_eq!(scratch.ok("lts-compare out.aut y.aut"), "TRUE");
}

#[test]
fn small_slips_get_their_own_messages() {
    let scratch = Scratch::new();
    scratch.write("m.aut", path(&["a\x1b[2Jb"])).write("p.mcl", "[ true* ] < true > true");
    assert!(scratch.fails("pmc p.mcl m.aut", 1).contains("the arguments seem to be swapped"));
    let told = scratch.sh("pmc m.aut p.mcl --keep work --diag work/d.aut").stderr;
    assert!(told.contains("a\u{fffd}[2Jb") && scratch.read("work/d.aut").contains('\x1b'), "{told}");
    assert!(scratch.sh("pmc-report work").stderr.contains("translate the property"));
    assert!(scratch.fails("pmc-report .", 1).contains("no work folder"));
}

#[test]
fn a_limit_names_the_step_that_grew_and_what_to_try() {
    let scratch = Scratch::new();
    // Only the judge keeps the four counters in step, so taken before it they multiply freely.
    const GATES: [&str; 4] = ["A", "B", "C", "D"];
    let counting: String =
        (0..500).map(|n| format!("({n}, UP, {})\n({n}, \"AT !{n}\", {n})\n", (n + 1) % 500)).collect();
    let reads = (0..500).flat_map(|n| GATES.map(|gate| format!("({n}, \"{gate} !{n}\", {})\n", (n + 1) % 500)));
    let raises = (0..).zip(GATES).map(|(k, gate)| format!("({}, {gate}_UP, {})\n", 7 * k, 7 * k + 1));
    scratch.write("c.aut", format!("des (0, 1000, 500)\n{counting}"));
    scratch.write("judge.aut", format!("des (0, 2004, 500)\n{}", reads.chain(raises).collect::<String>()));
    let counters =
        GATES.map(|gate| format!("{gate}, {gate}_UP -> rename AT -> {gate}, UP -> {gate}_UP in c end rename"));
    let judged = GATES.map(|gate| format!("{gate}, {gate}_UP")).join(", ");
    scratch.write("n.exp", format!("par {} || {judged} -> judge end par", counters.join(" || ")));
    scratch.write("p.mcl", "[ true* ] < true > true");
    let said = scratch.fails("pmc --memory 60M --order 1,2,3,4 n.exp p.mcl", 3);
    for part in [
        "the formula graph grew most in step \"quotient by c_",
        "things to try:",
        "leave out --method",
        "with --memory",
    ] {
        assert!(said.contains(part), "{part}\n{said}");
    }
    assert!(!scratch.fails("pmc --quiet --memory 60M --order 1,2,3,4 n.exp p.mcl", 3).contains("things to try"));
    // More memory would not lift a bound of the language.
    scratch.write("p.mcl", "exists n:nat . true");
    assert!(!scratch.fails("pmc n.exp p.mcl", 3).contains("things to try"));
}

#[test]
fn a_character_that_only_looks_right_is_named() {
    let scratch = Scratch::new();
    scratch.write("m.aut", path(&["SEND !1", "SAY !'a'", "RE-TRY", "OPEN", "PASTED\u{a0}!2"]));
    for (text, label, named) in [
        ("SEND\u{a0}!1", "SEND !1", "the text as written has a no-break space (U+00A0)"),
        ("SAY !\u{2018}a\u{2019}", "SAY !'a'", "has a curly quote (U+2018) and a curly quote (U+2019)"),
        ("RE\u{2013}TRY", "RE-TRY", "has a typographic dash (U+2013)"),
        ("OPEN\u{200b}", "OPEN", "has an invisible character (U+200B)"),
        ("\u{41e}PEN", "OPEN", "has a character outside ASCII (U+041E)"),
        ("PASTED !2", "PASTED\u{a0}!2", "that label has a no-break space (U+00A0)"),
    ] {
        scratch.write("p.mcl", format!("[ \"{text}\" ] false")).write("rules", format!("hide\n\"{text}\"\n"));
        scratch.write("n.exp", format!("total hide \"{text}\" in m end hide"));
        for command in [
            "pmc --unparse m.aut p.mcl",
            "exp-generate --unparse n.exp",
            "lts-convert --hide-file rules m.aut",
            "cadp-compat bcg_labels -unparse -hide rules m.aut out.aut",
        ] {
            let said = scratch.sh(command).stderr;
            assert!(said.contains(&format!("the nearest is \"{label}\"")) && said.contains(named), "{command}: {said}");
        }
    }
    for network in ["label par \"SEND\u{a0}!1\" in m || m end par", "total prio \"SEND\u{a0}!1\" > OPEN in m end prio"]
    {
        let said = scratch.write("n.exp", network).sh("exp-generate n.exp").stderr;
        assert!(said.contains("has a no-break space (U+00A0)"), "{said}");
    }
    let said = scratch.write("p.mcl", "[ \"\u{d6}FFNEN\" ] false").sh("pmc m.aut p.mcl").stderr;
    assert!(said.contains("matches no label") && !said.contains("U+"), "{said}");
}
