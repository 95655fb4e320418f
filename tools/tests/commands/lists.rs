//! Several properties in one run, and the checks of an FSP file.

use itertools::Itertools;
use pmc_oracle::logic::Formula;
use pmc_oracle::{case, seeds};
use serde_json::Value;

use crate::common::Scratch;

const DOOR: &str = "const N = 2
DOOR = (open -> close -> DOOR | lock -> STOP).
BELL = COUNT[0], COUNT[i:0..N] = (when i < N open -> COUNT[i+1] | ring -> COUNT[0]).
||HOUSE = (DOOR || BELL).
assert CLOSES = [] (open -> <> close)
assert NEVER_LOCKED = [] ! lock
progress RINGS = {ring}
";

fn house() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("m.lts", DOOR)
        .write("yes.mcl", "[ true* . open . (not close)* . open ] false")
        .write("no.ltl", "G ! lock");
    scratch
}

/// A search of `m.exp` for `hard.mcl` never ends, since 48 counters must all be looked at in every state.
fn with_hard_property() -> Scratch {
    let scratch = Scratch::new();
    let edges = (0..200).map(|state| format!("({state}, \"A\", {})\n", (state + 1) % 200)).join("");
    scratch.write("c.aut", format!("des (0, 200, 200)\n{edges}")).write("m.exp", ["\"c.aut\""; 48].join(" ||| "));
    scratch.write("hard.mcl", "[ true* ] < true > true").write("easy.mcl", "< \"A\" > true");
    scratch
}

#[test]
fn in_any_order_and_under_any_method_a_list_gives_each_property_its_own_verdict() {
    for seed in seeds(24) {
        let (case, mut random, scratch) = (case(seed), fastrand::Rng::with_seed(seed), Scratch::new());
        case.model.write(&scratch.path(""));
        let mut lines = Vec::new();
        for number in 0..5 {
            let formula = Formula::random(&mut random, &case.product.labels());
            scratch.write(&format!("{number}.mcl"), formula.to_string());
            lines.push((formula.holds(&case.product).to_string().to_uppercase(), format!("{number}.mcl")));
        }
        let label = &case.product.labels()[0];
        for (name, text) in [("plain.ltl", ""), ("fair.ltl", "assume strongly fair components;")] {
            scratch.write(name, format!("{text} G F \"{label}\""));
            lines.push((scratch.ok(&format!("pmc -q network.exp {name}")), name.to_owned()));
        }
        random.shuffle(&mut lines);
        let options =
            ["", "--explain", "--vacuity", "", "--method symbolic", "--explain --only-if FALSE"][seed as usize % 6];
        let (names, low) = (lines.iter().map(|line| &line.1).join(" "), ["", "1"][seed as usize / 6 % 2]);
        let printed = scratch.ok(&format!("PMC_LOW_THRESHOLDS={low} pmc -q {options} network.exp {names}"));
        assert_eq!(printed, lines.iter().map(|(verdict, name)| format!("{verdict}\t{name}")).join("\n"), "seed {seed}");
    }
}

#[test]
fn a_property_at_a_limit_costs_the_others_nothing() {
    let scratch = with_hard_property();
    for limit in ["--timeout 1", "--memory 60M"] {
        let run = scratch.sh(&format!("pmc --method fly {limit} m.exp hard.mcl easy.mcl"));
        assert_eq!((run.status, run.stdout.as_str()), (3, "UNKNOWN\thard.mcl\nTRUE\teasy.mcl\n"), "{}", run.stderr);
        assert!(run.stderr.contains("hard.mcl: the ") && run.stderr.contains("limit"), "{}", run.stderr);
    }
}

#[test]
fn a_faulty_property_is_told_with_its_line_and_a_faulty_model_gives_no_line() {
    let scratch = house();
    let run = scratch.write("bad.mcl", "\n[ true* false").sh("pmc m.lts yes.mcl bad.mcl no.ltl");
    assert_eq!((run.status, run.stdout.as_str()), (1, "TRUE\tyes.mcl\nERROR\tbad.mcl\nFALSE\tno.ltl\n"));
    assert!(run.stderr.starts_with("pmc: bad.mcl:2:"), "{}", run.stderr);
    assert!(
        scratch
            .fails("pmc --expect TRUE m.lts yes.mcl bad.mcl no.ltl >/dev/null", 4)
            .contains("no.ltl: the verdict is FALSE")
    );
    let run = scratch.write("m.lts", "P = (").sh("pmc m.lts yes.mcl no.ltl");
    assert_eq!((run.status, run.stdout.as_str(), run.stderr.matches("m.lts:1:").count()), (1, "", 1));
}

#[test]
fn each_property_has_its_own_object_diagnostic_and_folder() {
    let scratch = house();
    scratch.write("slip.mcl", "[ true* . \"opne\" ] false");
    for options in ["", "--keep work"] {
        let printed = scratch.ok(&format!(
            "rm -f no.seq; pmc {options} --json --diag %.seq --only-if FALSE m.lts yes.mcl no.ltl slip.mcl"
        ));
        let objects: Vec<Value> = printed.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert_eq!(objects.iter().map(|object| &object["property"]).collect_vec(), ["yes.mcl", "no.ltl", "slip.mcl"]);
        assert_eq!(
            (&objects[1]["story"]["steps"][0]["label"], &objects[1]["diagnostic"]),
            (&"lock".into(), &"no.seq".into())
        );
        assert!(objects[0]["messages"] == "" && objects[2]["messages"].as_str().unwrap().contains("opne"), "{printed}");
        assert_eq!(scratch.read("no.seq").trim(), "\"lock\"");
    }
    assert!(scratch.sh("pmc-explain work/no").stderr.contains("\"lock\""));
    assert!(scratch.fails("pmc --diag one.seq m.lts yes.mcl no.ltl", 2).contains('%'));
    assert_eq!(scratch.ok("echo 'G ! open' | pmc m.lts yes.mcl -"), "TRUE\tyes.mcl\nFALSE\t-");
}

#[test]
fn an_fsp_file_alone_gets_all_its_checks() {
    let scratch = house();
    let all = "TRUE\tdeadlock_free\nTRUE\tsafe\nFALSE\tprogress\nTRUE\tprogress_RINGS\nFALSE\tassert_CLOSES\nFALSE\tassert_NEVER_LOCKED";
    assert_eq!(scratch.ok("pmc m.lts"), all);
    let fair = scratch.ok("pmc m.lts --check CLOSES,safe --assume 'weakly fair components'");
    assert_eq!(fair, "TRUE\tassert_CLOSES\nTRUE\tsafe");
    assert!(scratch.fails("pmc m.lts --check CLOSE", 1).contains("the checks are deadlock_free, safe"));
}

#[test]
fn a_campaign_sweeps_a_constant_and_redoes_only_what_is_stale() {
    let scratch = house();
    scratch.write("twice.mcl", "< open . close . open > true");
    scratch.write(
        "Makefile",
        "MODELS = m.lts\nPROPERTIES = *.mcl *.ltl\nSWEEP = N=1..2\ninclude $(shell pmc --campaign-mk)\n",
    );
    let make = |arguments: &str| scratch.sh(&format!("XDG_CACHE_HOME=\"$PWD/cache\" make {arguments}"));
    let table = "m.lts      N=1    N=2\ntwice.mcl  FALSE  TRUE\nyes.mcl    TRUE   TRUE\nno.ltl     FALSE  FALSE\n";
    assert!(make("").stdout.contains(table));
    assert!(make("SWEEP=N=1..3").stderr.contains("3 of 9 pairs to check"));
    assert_eq!(scratch.sh("cp results/results.tsv known.tsv").status + make("SWEEP=N=1..3 EXPECT=known.tsv").status, 0);
    assert!(make("SWEEP=N").stderr.contains("SWEEP: expected values"));
}
