//! Requirements over states: `C @ S`, `count` and `tokens`.

use pmc_oracle::{case, observing_case, seeds};
use serde_json::Value;

use crate::common::Scratch;
use crate::models::{METHODS, with_model};

const LOCK: &str = "const N = 2
const BUG = 0
THREAD(I=1) = IDLE, IDLE = (take[I] -> CS[I] | when BUG sneak[I] -> CS[I]), CS[i:1..N] = (work[I] -> give[I] -> IDLE).
LOCK = (take[i:1..N] -> give[i] -> LOCK).
||ALL = (forall [i:1..N] THREAD(i) || LOCK).
";

fn lock() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.lts", LOCK);
    scratch
}

#[track_caller]
fn verdicts(scratch: &Scratch, model: &str, cases: &[(&str, &str, &str)]) {
    for (file, property, verdict) in cases {
        let run = scratch.write(file, property).sh(&format!("pmc --strict {model} {file}"));
        assert_eq!((run.stdout.trim(), run.stderr.as_str()), (*verdict, ""), "{property}");
    }
}

#[test]
fn each_method_agrees_with_an_oracle_that_looks_at_the_vector() {
    for seed in seeds(60) {
        let case = observing_case(seed);
        let scratch = with_model(&case.model, &case.formula.to_string());
        let (method, low) = (METHODS[(seed / 2) as usize % METHODS.len()], ["", "1"][(seed / 10) as usize % 2]);
        let printed =
            scratch.ok(&format!("PMC_LOW_THRESHOLDS={low} pmc -q {method} --diag d.aut network.exp property.mcl"));
        assert_eq!(printed, if case.verdict { "TRUE" } else { "FALSE" }, "seed {seed}");
        assert!(!scratch.read("d.aut").contains("OBSERVATION"), "seed {seed}");
    }
}

#[test]
fn an_atom_that_is_always_true_changes_no_verdict_and_no_run() {
    let mut runs = 0;
    for seed in seeds(30) {
        let case = case(seed);
        // Nothing but the model tells that these two cannot both fail.
        let always = "(count ('P.' @ \"0\") > 0 or count ('P.' @ '[1-4]') > 1)";
        let last_step = format!("[ true* . \"{}\" ]", case.product.labels()[0]);
        for plain in ["[ true* ] (ATOM and < true > true)".to_owned(), format!("{last_step} (not ATOM)")] {
            let report = |atom: &str| {
                let scratch = with_model(&case.model, &plain.replace("ATOM", atom));
                let method = METHODS[seed as usize % METHODS.len()];
                let report: Value = serde_json::from_str(
                    &scratch.ok(&format!("pmc -q {method} --json --explain network.exp property.mcl")),
                )
                .unwrap();
                let story = if report["verdict"] == "FALSE" { &report["story"] } else { &Value::Null };
                [&report["verdict"], &story["steps"], &story["deadlock"], &story["end"]].map(Value::clone)
            };
            let without = report("true");
            assert_eq!(report(always), without, "seed {seed}: {plain}");
            runs += usize::from(without[1].as_array().is_some_and(|steps| !steps.is_empty()));
        }
    }
    assert!(runs > 14 || seeds(30).count() < 30, "{runs}");
}

#[test]
fn names_of_components_and_states_carry_data() {
    let cases = [
        ("p.mcl", "[ true* ] (count ({ THREAD ... } @ { CS ... }) <= 1)", "TRUE"),
        ("p.mcl", "< true* > (THREAD(2) @ CS[2] and not \"THREAD(1)\" @ 'CS.*')", "TRUE"),
        ("p.mcl", "[ true* . { work !1 } ] \"THREAD(1)\" @ \"CS[1]\"", "TRUE"),
        ("p.mcl", "[ true* . { work !1 } ] \"THREAD(1)\" @ \"CS[1] after work.1\"", "TRUE"),
        ("p.mcl", "[ true* . { take ?i:nat } ] { THREAD !i } @ { CS !i }", "TRUE"),
        ("p.mcl", "< true* > { THREAD ?i:nat } @ { CS !i where i = 2 }", "TRUE"),
        ("p.mcl", "[ true* ] (count (true @ IDLE) + count (true @ { CS ?any }) = 1 + 1)", "TRUE"),
        ("p.mcl", "[ true* ] (2 * count (true @ IDLE) >= count (LOCK @ LOCK) + 1)", "TRUE"),
        ("p.mcl", "< true* > (count (true @ IDLE) <> 2)", "TRUE"),
        ("p.mcl", "< while count (true @ IDLE) = 2 do true end while > < 'work.*' > true", "TRUE"),
        ("p.ltl", "G forall i : nat among { 1 ... 2 } . ({ THREAD !i } @ IDLE | { THREAD !3 - i } @ IDLE)", "TRUE"),
        ("p.ltl", "G (take.1 -> THREAD(1) @ IDLE & X THREAD(1) @ CS[1])", "TRUE"),
        ("p.ltl", "G F THREAD(1) @ CS[1]", "FALSE"),
        ("p.ltl", "assume strongly fair components; G F THREAD(1) @ CS[1]", "TRUE"),
    ];
    verdicts(&lock(), "m.lts", &cases);
    let scratch = lock();
    scratch.ok("fsp2exp m.lts -o out");
    verdicts(&scratch, "out/network.exp", &cases[..4]);
}

#[test]
fn looking_at_a_state_hides_no_deadlock_and_counts_as_no_step() {
    let scratch = Scratch::new();
    scratch.write("m.lts", "P = (go -> DONE), DONE = STOP.");
    let cases = [
        ("p.mcl", "[ true* ] (P @ P or P @ STOP) and [ true* ] < true > true", "FALSE"),
        ("p.mcl", "P @ P and not < true . true > true", "TRUE"),
        ("p.ltl", "F G (P @ STOP & ! enabled (true))", "TRUE"),
        ("p.ltl", "G F P @ P", "FALSE"),
    ];
    verdicts(&scratch, "m.lts", &cases);
    assert!(scratch.fails("ltl2fg p.ltl --network m.lts", 2).contains("add --flat"));
    scratch.ok("ltl2fg p.ltl --network m.lts --flat flat.exp -o g.aut");
    assert_eq!(scratch.ok("lts-info flat.exp"), scratch.ok("lts-info m.lts"));
    assert_eq!(scratch.ok("exp-evaluate flat.exp g.aut"), "FALSE");
    assert!(!scratch.ok("exp-cover flat.exp").contains("OBSERVATION"));
    scratch.ok("sed 's/\"1: /\"2: /' flat.exp > damaged.exp");
    assert!(scratch.fails("exp-evaluate damaged.exp g.aut", 1).contains("does not fit this network"));
}

/// A ring of so many places, in which each of the first `tokens` has one.
fn ring(places: usize, tokens: usize) -> String {
    let nodes = (0..places).map(|place| {
        let (marking, next) = (usize::from(place < tokens), (place + 1) % places);
        format!(
            "<place id='p{place}'><name><text>seat {place}</text></name><initialMarking><text>{marking}</text></initialMarking></place>
             <transition id='t{place}'/><arc id='a{place}' source='p{place}' target='t{place}'/>
             <arc id='b{place}' source='t{place}' target='p{next}'/>"
        )
    });
    format!(
        "<pnml><net id='n' type='http://www.pnml.org/version-2009/grammar/ptnet'><page id='g'>{}</page></net></pnml>",
        nodes.collect::<String>()
    )
}

#[test]
fn tokens_are_counted_in_places_of_any_bound() {
    let scratch = Scratch::new();
    scratch.write("n.pnml", ring(4, 3)).ok("pnml2exp --bound 3 n.pnml -o out");
    let cases = [
        ("p.mcl", "[ true* ] (tokens ('p.*', \"p0\") = 3)", "TRUE"),
        ("p.mcl", "< true* > (tokens (p3) > tokens (p0, p1) + 2)", "TRUE"),
        ("p.ltl", "G (tokens (\"p3\") < 3)", "FALSE"),
        ("p.ltl", "G (tokens (p1) >= 1 <-> enabled (t1))", "TRUE"),
    ];
    verdicts(&scratch, "--bound 3 n.pnml", &cases);
    verdicts(&scratch, "out/network.exp", &cases);
    verdicts(&scratch, "--bound 3 --names n.pnml", &[("p.mcl", "tokens (\"seat 0\", \"seat 3\") = 1", "TRUE")]);
    assert!(scratch.fails("pmc --bound 3 n.pnml p.mcl", 1).contains("the name of the place \"p0\"; give --names"));
}

#[test]
fn a_long_sum_is_taken_by_every_method() {
    let scratch = Scratch::new();
    scratch.write("n.pnml", ring(300, 1)).write("p.mcl", "[ true* ] (tokens ('p.*') = 1 and tokens ('p1.*') < 2)");
    for method in ["", "--method fly", "--method symbolic"] {
        assert_eq!(scratch.ok(&format!("pmc {method} n.pnml p.mcl")), "TRUE", "{method}");
    }
    // A quotient carries the partial sum in the formula.
    assert_eq!(scratch.write("n.pnml", ring(40, 1)).ok("pmc --method partial n.pnml p.mcl"), "TRUE");
}

#[test]
fn an_explanation_says_where_the_components_are() {
    let scratch = lock();
    scratch.write("p.mcl", "[ true* ] (count ({ THREAD ... } @ { CS ... }) <= 1)");
    scratch.write("p.ltl", "G (count ({ THREAD ... } @ { CS ... }) <= 1)");
    for (file, method) in ["p.mcl", "p.ltl"].into_iter().flat_map(|file| METHODS.map(|method| (file, method))) {
        let said = scratch.sh(&format!("pmc {method} --explain --define BUG=1 m.lts {file}")).stderr;
        assert!(said.contains("is false: THREAD(1) is in CS[1], THREAD(2) is in CS[2]"), "{method}: {said}");
    }
}

#[test]
fn a_state_that_never_comes_makes_its_conclusion_vacuous() {
    let scratch = lock();
    scratch.write("p.mcl", "[ true* ] (count (true @ IDLE) = 0 implies < \"give.1\" > true)");
    scratch.write("p.ltl", "G (count (true @ IDLE) = 0 -> F give.1)");
    for file in ["p.mcl", "p.ltl"] {
        let said = scratch.sh(&format!("pmc --vacuity m.lts {file}")).stderr;
        assert!(said.contains("count (true @ IDLE) = 0 never fires"), "{said}");
    }
}

#[test]
fn a_name_that_matches_nothing_is_told_with_the_nearest() {
    let scratch = lock();
    for (property, remark) in [
        ("\"THRED(1)\" @ IDLE", "\"THRED(1)\" matches no component of the model; the nearest is \"THREAD(1)\""),
        ("THREAD(1) @ \"IDEL\"", "\"IDEL\" matches no state of THREAD(1); the nearest is \"IDLE\""),
        ("LOCK @ IDLE or true @ IDLE", "p.mcl:1:8: the pattern for IDLE matches no state of LOCK"),
        ("tokens (\"p\") > 0", "matches no place, since the model is no net"),
    ] {
        let said = scratch.write("p.mcl", property).sh("pmc m.lts p.mcl").stderr;
        assert!(said.contains(remark) && said.matches("warning").count() == 1, "{said}");
        assert!(scratch.fails("pmc --strict m.lts p.mcl", 1).contains(remark));
    }
}

#[test]
fn a_sum_that_is_unclear_or_not_linear_is_refused() {
    let scratch = lock();
    for (property, message) in [
        ("count (true @ IDLE)", "this is a number; compare it"),
        ("count (true @ IDLE) + 1 * 2 > 1", "put this `*` and its operands in parentheses"),
        ("count (true @ IDLE) * count (true @ IDLE) > 1", "can only be added"),
        ("0 < count (true @ IDLE) < 2", "a second comparison"),
        ("let n : nat := count (true @ IDLE) in n > 0 end let", "are no data"),
        ("count (true @ IDLE) > 0.5", "expected a value of type nat or int"),
        ("1000000000000 * count (true @ IDLE) > 1", "too large"),
    ] {
        let said = scratch.write("p.mcl", property).fails("pmc m.lts p.mcl", 1);
        assert!(said.contains(message), "{said}");
    }
}

#[test]
fn a_users_own_count_and_tokens_keep_their_meaning() {
    let scratch = Scratch::new();
    scratch.write("m.lts", "P = (count -> tokens -> P).");
    let cases = [
        ("p.mcl", "macro count (A) = < A > true end_macro count (\"count\")", "TRUE"),
        ("p.mcl", "< count . tokens > true", "TRUE"),
        ("p.mcl", "nu tokens (s : string := \"a\") . [ true ] tokens (\"b\")", "TRUE"),
        ("p.ltl", "G (count -> X tokens)", "TRUE"),
    ];
    verdicts(&scratch, "m.lts", &cases);
}

#[test]
fn a_family_has_a_fluent_for_each_value() {
    let family = "fluent IN (i : nat among { 1 ... 2 }) = < { take !i }, { give !i } >";
    let cases = [
        ("p.ltl", &*format!("{family}; G ! (IN (1) & IN[2])"), "TRUE"),
        ("p.ltl", &format!("{family}; forall i : nat among {{ 1 ... 2 }} . G (work[i] -> IN (i))"), "TRUE"),
        ("p.ltl", &format!("{family} initially (i = 2); IN (2) | take.2"), "TRUE"),
        ("p.ltl", &format!("{family}; G ! IN (2)"), "FALSE"),
    ];
    let scratch = lock();
    verdicts(&scratch, "m.lts", &cases);
    assert!(scratch.sh("pmc --explain m.lts p.ltl").stderr.contains("[IN(2)]"));
    for (formula, message) in [("IN (3)", "there is no fluent IN(3)"), ("IN", "IN takes 1 argument(s), but has 0")] {
        assert!(scratch.write("p.ltl", format!("{family}; G {formula}")).fails("pmc m.lts p.ltl", 1).contains(message));
    }
}

#[test]
fn fairness_can_come_from_the_command_line() {
    let scratch = lock();
    scratch.write("p.ltl", "G F work.1").write("p.mcl", "true");
    assert_eq!(scratch.ok("pmc m.lts p.ltl --assume 'weakly fair components'"), "FALSE");
    for method in METHODS {
        assert_eq!(scratch.ok(&format!("pmc {method} m.lts p.ltl --assume 'strongly fair components'")), "TRUE");
    }
    assert!(
        scratch.fails("pmc m.lts p.ltl --assume fair", 1).contains("--assume:1:8: expected `weakly` or `strongly`")
    );
    assert!(scratch.sh("pmc m.lts p.mcl --assume 'weakly fair components'").stderr.contains("--assume does nothing"));
}
