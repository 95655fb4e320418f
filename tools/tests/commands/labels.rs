//! The labels that a property names: the data in them, and what becomes of one that the model lacks.

use crate::common::Scratch;

const VOTES: &str = "P = (elected[1][1] -> elected[2][1] -> STOP) + {resign}.";

#[test]
fn a_pattern_sees_indices_as_offers() {
    let scratch = Scratch::new();
    scratch.write("m.lts", VOTES);
    for (file, formula, verdict) in [
        ("p.mcl", "[ true* . { elected ?i:nat ?t:nat } . true* . { elected ?j:nat !t where j <> i } ] false", "FALSE"),
        ("p.mcl", "< { elected !1 ... } . { elected ?any !1 } > true", "TRUE"),
        ("p.mcl", "< { ?whole : string where whole = \"elected.1.1\" } > true", "TRUE"),
        ("p.ltl", "elected[1][1] & X elected.2.1", "TRUE"),
    ] {
        assert_eq!(scratch.write(file, formula).ok(&format!("pmc --strict m.lts {file}")), verdict, "{formula}");
    }
}

#[test]
fn a_misspelt_label_is_a_warning_or_under_strict_an_error() {
    let scratch = Scratch::new();
    scratch.write("m.lts", VOTES).write("p.mcl", "[ true* . \"elcted.1.1\" ] false").write("p.ltl", "G ! elcted.1.1");
    for command in ["pmc m.lts p.mcl", "pmc m.lts p.ltl", "exp-evaluate m.lts p.mcl", "pmc --method fly m.lts p.mcl"] {
        let lenient = scratch.sh(command);
        assert!(lenient.stdout == "TRUE\n" && lenient.stderr.contains("matches no label"), "{command}: {lenient:?}");
        for strict in [format!("{command} --strict --quiet"), format!("PMC_STRICT=1 {command}")] {
            assert!(scratch.fails(&strict, 1).contains("elcted"), "{strict}");
        }
    }
}

#[test]
fn a_label_that_the_model_declares_draws_no_warning() {
    let scratch = Scratch::new();
    scratch.write("m.lts", VOTES).write("p.mcl", "[ true* . (\"resign\" or \"ERROR\") ] false");
    scratch.ok("fsp2exp m.lts -o out && exp-flatten out/network.exp -o flat.exp");
    for model in ["m.lts", "out/network.exp", "flat.exp"] {
        let outcome = scratch.sh(&format!("pmc --strict {model} p.mcl"));
        assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), ("TRUE\n", ""), "{model}");
    }
    scratch.write("w.lts", "P = (a -> b -> P). property W = (a -> b -> W). ||S = (P || W).");
    assert!(scratch.ok("exp-cover --labels w.lts").starts_with("dead labels: 0 of 2"));
}

#[test]
fn a_campaign_that_becomes_strict_checks_its_pairs_again() {
    let scratch = Scratch::new();
    scratch.write("m.lts", VOTES).write("p.mcl", "[ true* . \"elcted\" ] false");
    scratch.write("Makefile", "MODELS = m.lts\nPROPERTIES = p.mcl\ninclude $(shell pmc --campaign-mk)\n");
    for (line, status) in [("make", 0), ("make PMC_STRICT=1", 2), ("make PMC_STRICT=0", 0), ("PMC_STRICT=1 make", 2)] {
        let outcome = scratch.sh(&format!("export XDG_CACHE_HOME=$PWD/cache; {line}"));
        assert_eq!(outcome.status, status, "{line}: {outcome:?}");
    }
}

#[test]
fn a_model_that_can_take_no_step_draws_a_warning() {
    let scratch = Scratch::new();
    scratch.write("m.lts", "A = (x -> y -> A). B = (y -> x -> B). ||S = (A || B).").write("p.ltl", "G (x -> F y)");
    assert!(scratch.sh("pmc m.lts p.ltl").stderr.contains("can take no step at all"));
    assert_eq!(scratch.sh("pmc m.lts --process A p.ltl").stderr, "");
}
