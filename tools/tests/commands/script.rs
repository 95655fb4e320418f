//! Copies of the script: changed ones, and those of earlier releases.

use crate::common::{Scratch, project};
use crate::models::{DEADLOCK_FREE, METHODS, assert_no_temporary_files, mutex, table, with_model};

const CURRENT: &str = "scripts/pmc";
const SECOND_RELEASE: &str = "testdata/script-2/pmc";

/// A copy of `script` with `old` replaced by `new`.
fn adapt(scratch: &Scratch, script: &str, old: &str, new: &str) {
    let script = std::fs::read_to_string(project().join(script)).unwrap();
    assert!(script.contains(old));
    scratch.write("my-pmc", script.replace(old, new)).ok("chmod +x my-pmc");
}

#[test]
fn a_changed_copy_of_the_script_runs_with_every_option() {
    let scratch = mutex();
    adapt(&scratch, CURRENT, "fg-minimize ", "echo mine >&2 && fg-minimize ");
    for start in ["./my-pmc", "sh my-pmc", "bash my-pmc"] {
        let run = scratch.sh(&format!("{start} --paper --expect TRUE --diag d.aut network.exp response.mcl"));
        assert_eq!((run.status, run.stdout.as_str()), (4, "FALSE\n"));
        assert!(run.stderr.contains("mine\n") && run.stderr.contains("for ever"), "{}", run.stderr);
    }
}

#[test]
fn the_verdict_of_a_method_of_the_users_is_explained() {
    // The deadlock lies too deep for the short search that comes first.
    let scratch = with_model(&table(25, false), DEADLOCK_FREE);
    let own_method = "mine() { verdict=$(exp-symbolic \"$network\" \"$graph\"); }\nturn=mine; mine";
    for (script, next_line) in [(CURRENT, "\ndecide\n"), (SECOND_RELEASE, "\nwhile [")] {
        adapt(&scratch, script, next_line, &format!("\n{own_method}{next_line}"));
        let run = scratch.sh("./my-pmc --method partial --explain --stats network.exp property.mcl");
        assert_eq!((run.status, run.stdout.as_str()), (0, "FALSE\n"), "{}", run.stderr);
        assert!(run.stderr.contains("deadlock: no step") && run.stderr.contains("route: symbolic"), "{}", run.stderr);
    }
}

#[test]
fn only_a_verdict_that_a_step_gave_is_printed() {
    let scratch = mutex();
    for (instead, status, message) in [
        ("true", 1, "without a verdict"),
        ("echo MAYBE", 1, "without a verdict"),
        ("echo TRUE; exit 1", 1, ""),
        ("echo TRUE; exit 99", 1, "ended abnormally, with status 99"),
        ("echo TRUE; sh -c 'kill -s KILL $$'", 3, "was killed"),
    ] {
        for (filter, method) in [("pmc-begin", "auto"), ("exp-symbolic", "symbolic"), ("exp-absorb", "partial")] {
            adapt(&scratch, CURRENT, &format!("=$({filter}"), &format!("=$({instead}; exit; {filter}"));
            let said = scratch.fails(&format!("./my-pmc --method {method} network.exp response.mcl"), status);
            assert!(said.contains(message), "{filter}: {said}");
        }
    }
}

#[test]
fn the_time_limit_holds_for_a_program_of_the_users_too() {
    let scratch = mutex();
    adapt(&scratch, CURRENT, "take_answer() {", "take_answer() { while :; do :; done;");
    assert!(scratch.fails("./my-pmc --timeout 0.5 network.exp response.mcl", 3).contains("time limit of 0.5 s"));
}

#[test]
fn the_scripts_of_earlier_releases_still_run() {
    let scratch = mutex();
    for script in ["script-1", "script-2"] {
        for method in METHODS {
            let pmc = format!("TMPDIR=tmp sh \"$TESTDATA\"/{script}/pmc {method} --memory 1G network.exp");
            assert_eq!(scratch.ok(&format!("{pmc} exclusion.mcl --stats")), "TRUE");
            let run = scratch.sh(&format!("{pmc} response.mcl --json --diag d.aut --expect TRUE"));
            assert!(run.status == 4 && run.stdout.contains(r#""verdict":"FALSE""#), "{run:?}");
            assert_eq!(scratch.ok("pmc d.aut response.mcl && rm d.aut"), "FALSE");
            assert!(scratch.fails(&format!("{pmc} exclusion.mcl --memory 1K"), 3).contains("memory limit"));
        }
    }
    assert_no_temporary_files(&scratch);
}

#[test]
fn auto_goes_on_when_any_of_its_methods_runs_out_of_memory() {
    let scratch = with_model(&table(11, true), DEADLOCK_FREE);
    let filters =
        ["exp-decide", "exp-evaluate", "exp-reduce", "exp-compose", "exp-absorb", "exp-symbolic", "exp-divide"];
    for (route, survivors) in [
        ("fly", &["exp-evaluate"][..]),
        ("fly", &["exp-evaluate", "exp-reduce"]),
        ("partial", &["exp-reduce", "exp-absorb"]),
        ("partial", &["exp-reduce", "exp-compose", "exp-absorb"]),
        ("symbolic", &["exp-reduce", "exp-symbolic"]),
    ] {
        let starved = filters.iter().filter(|filter| !survivors.contains(filter));
        let aliases: String = starved.map(|filter| format!("alias {filter}='{filter} --memory 1K'\n")).collect();
        for script in [CURRENT, SECOND_RELEASE] {
            adapt(&scratch, script, "\nshift\n", &format!("\nshift\n{aliases}"));
            let run = scratch.sh("./my-pmc --json network.exp property.mcl");
            assert!(run.status == 0 && run.stdout.contains(r#""verdict":"TRUE""#), "{run:?}");
            assert!(run.stdout.contains(&format!(r#""route":"{route}""#)), "{run:?}");
            assert!(
                !run.stderr.is_empty() && run.stderr.lines().all(|line| line.contains("; going on with")),
                "{run:?}"
            );
        }
        assert_eq!(scratch.sh("./my-pmc --quiet network.exp property.mcl").stderr, "");
    }
    adapt(&scratch, CURRENT, "\ndecide\n", "\nexport PMC_MEMORY=1K; decide\n");
    let run = scratch.sh("./my-pmc --json network.exp property.mcl");
    assert!(run.status == 3 && run.stdout.contains(r#""stopped":"limit""#), "{run:?}");
    assert!(!run.stderr.lines().last().unwrap().contains("going on"), "{}", run.stderr);
}
