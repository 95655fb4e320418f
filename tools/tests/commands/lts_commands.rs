//! The commands that work on one LTS, or two.

use crate::common::Scratch;

/// `a`, then for ever either a hidden loop or a hidden step and `b`, in two copies.
const MODEL: &str = "des (0, 8, 6)
(0, a, 1)\n(0, a, 2)\n(1, i, 1)\n(1, i, 3)\n(2, i, 2)\n(2, i, 4)\n(3, b, 0)\n(4, b, 0)\n";

fn with_model() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.aut", MODEL);
    scratch
}

fn header(scratch: &Scratch, line: &str) -> String {
    scratch.ok(line).lines().next().unwrap().to_owned()
}

#[test]
fn each_relation_gives_its_own_quotient() {
    let scratch = with_model();
    assert_eq!(scratch.ok("fg-minimize --branching < m.aut"), "des (0, 2, 2)\n(0, \"a\", 1)\n(1, \"b\", 0)");
    for (options, expected) in [
        ("", "des (0, 4, 3)"),
        ("--divbranching", "des (0, 4, 3)"),
        ("--observational", "des (0, 2, 2)"),
        ("--sharp b", "des (0, 3, 3)"),
        ("--sharp a --sharp c", "des (0, 2, 2)"),
        ("--divsharp a", "des (0, 4, 3)"),
        ("--safety", "des (0, 2, 2)"),
        ("--trace", "des (0, 4, 3)"),
        ("--weaktrace", "des (0, 2, 2)"),
    ] {
        assert_eq!(header(&scratch, &format!("fg-minimize {options} m.aut")), expected, "{options}");
    }
    scratch.fails("fg-minimize --strong --branching m.aut", 2);
}

#[test]
fn hidden_edges_are_removed() {
    let scratch = with_model();
    for (options, expected) in [
        ("", "des (0, 4, 3)"),
        ("--budget 0", "des (0, 8, 5)"),
        ("--compression", "des (0, 6, 5)"),
        ("--divergence", "des (0, 8, 5)"),
        ("--confluence", "des (0, 4, 3)"),
    ] {
        assert_eq!(header(&scratch, &format!("fg-reduce-tau {options} m.aut")), expected, "{options}");
    }
}

#[test]
fn tau_is_hidden_on_request_and_draws_a_hint() {
    let scratch = Scratch::new();
    scratch.write("m.aut", MODEL.replace(" i,", "\"tau\","));
    assert!(scratch.sh("fg-minimize --branching m.aut").stderr.contains("--hidden tau"));
    let outcome = scratch.sh("fg-minimize --branching --hidden tau m.aut");
    assert!(outcome.stdout.starts_with("des (0, 2, 2)") && outcome.stderr.is_empty());
}

#[test]
fn info_counts_reachable_deadlocks_and_used_labels() {
    let scratch = with_model();
    let sizes = "states: 6\ntransitions: 6\nlabels: 2\nhidden: 4\ndeadlocks: 2\nunreachable: 1";
    let lists = "label\t2\ta\nlabel\t4\ti\ndeadlock\t3\ndeadlock\t4";
    assert_eq!(scratch.ok("lts-convert --cut b m.aut | lts-info --labels --deadlocks"), format!("{sizes}\n{lists}"));
    let json = scratch.ok("lts-info --json --labels $TESTDATA/formats/odd-labels.aut");
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!((&json["states"], &json["label_counts"]["SAY !\"a, b\" !2"]), (&5.into(), &1.into()));
}

#[test]
fn operations_on_labels_apply_in_order() {
    let scratch = Scratch::new();
    scratch.write("m.seq", "\"REQ !1 !1\"\n\"REQ2\"\n\"ACK!REQ\"\n");
    scratch.write("h.hid", "hide all but\n\"REQ.*\"\n").write("c.cut", "cut\nREQ2\n");
    scratch.write("r.ren", "rename\nREQ -> ACK\nACK -> REQ\n");
    for (options, expected) in [
        ("--hide REQ", "REQ !1 !1;REQ2;ACK!REQ"),
        ("--normalise", "REQ !1 !1;REQ2;ACK !REQ"),
        ("--mode gate --hide REQ", "i;REQ2;ACK!REQ"),
        ("--mode partial --hide REQ", "i;i;i"),
        ("--hide-all-but REQ2 --hide-all-but 'A.*'", "i;REQ2;ACK!REQ"),
        ("--cut-all-but 'R.*'", "REQ !1 !1;REQ2"),
        ("--mode single --rename 1 9 --mode multiple --rename E ''", "RQ !9 !1;RQ2;ACK!RQ"),
        (r"--rename 'ACK!\(.*\)' '\1_OK' --hide REQ_OK", "REQ !1 !1;REQ2;i"),
        (r"--hide REQ_OK --rename 'ACK!\(.*\)' '\1_OK'", "REQ !1 !1;REQ2;REQ_OK"),
        ("--hide-file h.hid --cut-file c.cut", "REQ !1 !1"),
        ("--mode gate --rename-file r.ren", "ACK !1 !1;REQ2;REQ!REQ"),
    ] {
        let trace = scratch.ok(&format!("lts-convert {options} --format seq m.seq"));
        assert_eq!(trace.replace('"', "").replace('\n', ";"), expected, "{options}");
    }
    assert!(scratch.fails("lts-convert --hide REQ --mode gate m.seq", 2).contains("--mode"));
}

#[test]
fn comparison_prints_a_verdict_and_explains_a_difference() {
    let scratch = Scratch::new();
    scratch.write("early.aut", "des (0, 4, 4)\n(0, a, 1)\n(0, a, 2)\n(1, b, 3)\n(2, c, 3)");
    scratch.write("late.aut", "des (0, 3, 3)\n(1, c, 2)\n(1, b, 2)\n(0, a, 1)");
    for (arguments, expected) in [
        ("early.aut late.aut", "FALSE"),
        ("--trace early.aut late.aut", "TRUE"),
        ("--simulation early.aut - < late.aut", "TRUE"),
        ("--simulation late.aut early.aut", "FALSE"),
        ("--safety early.aut late.aut", "FALSE"),
        ("--taustar --diag none.aut late.aut late.aut && test ! -e none.aut", "TRUE"),
    ] {
        assert_eq!(scratch.ok(&format!("lts-compare {arguments}")), expected, "{arguments}");
    }
    scratch.ok("lts-compare --simulation --diag why.seq late.aut early.aut");
    assert_eq!(scratch.read("why.seq"), "\"a\"\n\"only in late.aut: c\"\n[]\n\"a\"\n\"only in late.aut: b\"\n");
    scratch.fails("lts-compare - -", 2);
}

#[test]
fn odd_labels_survive_every_command() {
    let scratch = Scratch::new();
    scratch.ok("cp $TESTDATA/formats/odd-labels.aut 'odd labels.aut'");
    let original = scratch.read("odd labels.aut");
    for format in ["aut", "aut.gz", "blts", "blts.gz"] {
        scratch.ok(&format!("lts-convert 'odd labels.aut' -o x.{format}"));
        assert_eq!(scratch.ok(&format!("cat x.{format} | lts-convert")), original.trim_end(), "{format}");
    }
    for filter in ["fg-minimize", "fg-minimize --branching", "fg-reduce-tau", "lts-convert --format fc2"] {
        assert_eq!(
            scratch.ok(&format!("{filter} x.blts | lts-compare --taustar - 'odd labels.aut'")),
            "TRUE",
            "{filter}"
        );
    }
}

#[test]
fn output_does_not_depend_on_the_number_of_threads() {
    const STATES: u32 = 70_000;
    let mut random = fastrand::Rng::with_seed(4);
    let mut text = format!("des (0, {}, {})\n", 4 * STATES, 2 * STATES);
    for state in 0..STATES {
        for target in [(state + 1) % STATES, random.u32(..STATES)] {
            let label = ["i", "a", "a", "b"][random.usize(..4)];
            (0..2).for_each(|copy| {
                text += &format!("({}, {label}, {})\n", 2 * state + copy, 2 * target + random.u32(..2))
            });
        }
    }
    let scratch = Scratch::new();
    scratch.write("m.aut", text);
    for command in ["fg-minimize", "fg-minimize --divbranching", "fg-reduce-tau"] {
        scratch
            .ok(&format!("{command} --threads 1 m.aut -o 1.blts; {command} --threads 3 m.aut -o 3.blts; cmp ?.blts"));
    }
}

#[test]
fn the_hidden_label_can_be_written_as_tau() {
    let scratch = Scratch::new();
    scratch.write("m.aut", "des (0, 2, 2)\n(0, i, 1)\n(1, a, 0)\n");
    for command in ["lts-convert", "fg-minimize", "exp-generate"] {
        let text = scratch.ok(&format!("{command} m.aut --write-hidden tau"));
        assert_eq!(text, "des (0, 2, 2)\n(0, \"tau\", 1)\n(1, \"a\", 0)");
        assert!(scratch.fails(&format!("{command} m.aut --write-hidden a"), 1).contains("already has a visible label"));
    }
}
