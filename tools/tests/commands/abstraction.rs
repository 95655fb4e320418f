//! Proofs from a part of the model.

use serde_json::{Value, json};

use crate::common::Scratch;

/// Mutual exclusion rests on the lock and the workers, and not on what they report to.
const SHOP: &str = "const N = 3
const BUG = 0
WORKER(I=1) = (take[I] -> enter[I] -> leave[I] -> give[I] -> report[I] -> WORKER).
LOCK = (take[i:1..N] -> give[i] -> LOCK | when BUG take[1..N] -> LOCK).
LOG = COUNT[0], COUNT[c:0..4] = (report[1..N] -> COUNT[(c + 1) % 5]).
||SHOP = (forall [i:1..N] WORKER(i) || LOCK || LOG).
";

fn shop() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("m.lts", SHOP)
        .write("p.mcl", "[ true* . { enter ?i:nat } . (not { leave !i })* . { enter ?any } ] false");
    scratch.write("p.ltl", "G (count ({ WORKER ... } @ '.*after enter.*') <= 1)");
    scratch
}

#[test]
fn the_smaller_network_has_the_verdict() {
    let scratch = shop();
    for (property, options, verdict) in
        [("p.mcl", "", "TRUE"), ("p.mcl", "--define BUG=1", "FALSE"), ("p.ltl", "", "TRUE")]
    {
        let run = scratch.sh(&format!("exp-abstract {options} m.lts {property} -o small.exp"));
        assert!(run.stdout.trim() == verdict && run.stderr.contains(" of 5 components"), "{}", run.stderr);
        assert_eq!(scratch.ok(&format!("pmc -q small.exp {property}")), verdict);
        assert!(!scratch.read("small.exp").contains("LOG"));
    }
    assert_eq!(scratch.write("d.mcl", "[ true* ] < true > true").ok("exp-abstract -q m.lts d.mcl"), "UNKNOWN");
}

#[test]
fn an_explained_true_says_what_it_rests_on() {
    let run = shop().sh("pmc --explain --json m.lts p.mcl");
    let report: Value = serde_json::from_str(&run.stdout).unwrap();
    assert_eq!(report["rests_on"], json!(["WORKER(1)", "WORKER(2)", "WORKER(3)", "LOCK"]));
    assert!(run.stderr.contains("it rests on WORKER(1), WORKER(2), WORKER(3), LOCK"), "{}", run.stderr);
}

#[test]
fn a_campaign_keeps_a_true_that_an_edit_does_not_touch() {
    let scratch = shop();
    scratch.write("Makefile", "MODELS = m.lts\nPROPERTIES = p.mcl p.ltl\ninclude $(shell pmc --campaign-mk)\n");
    let kept_after = |model: String| {
        let run = scratch.write("m.lts", model).sh("XDG_CACHE_HOME=\"$PWD/cache\" make");
        (run.stderr.matches("(kept)").count(), run.stderr.matches("FALSE").count())
    };
    assert_eq!(kept_after(SHOP.to_owned()), (0, 0));
    assert_eq!(kept_after(SHOP.replace("% 5", "% 3")), (2, 0));
    assert!(scratch.read("results/results.tsv").contains("kept, since the edit has changed neither the rules nor"));
    assert_eq!(kept_after(SHOP.replace("BUG = 0", "BUG = 1")), (0, 2));
}
