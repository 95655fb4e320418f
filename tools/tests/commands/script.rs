//! Copies of the script: changed ones, and those of earlier releases.

use crate::common::{Scratch, commands_folder, project};
use crate::models::{DEADLOCK_FREE, METHODS, assert_no_temporary_files, mutex, table, with_model};

const CURRENT: &str = "scripts/pmc";
const THIRD_RELEASE: &str = "testdata/script-3/pmc";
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
        for (script, filter, method) in [(THIRD_RELEASE, "pmc-begin", "auto"), (CURRENT, "exp-absorb", "partial")] {
            adapt(&scratch, script, &format!("=$({filter}"), &format!("=$({instead}; exit; {filter}"));
            let said = scratch.fails(&format!("./my-pmc --method {method} network.exp response.mcl"), status);
            assert!(said.contains(message), "{filter}: {said}");
        }
    }
}

#[test]
fn the_time_limit_holds_for_a_program_of_the_users_too() {
    let scratch = mutex();
    adapt(&scratch, CURRENT, "exec pmc-decide", "while :; do :; done; exec pmc-decide");
    assert!(scratch.fails("./my-pmc --timeout 0.5 network.exp response.mcl", 3).contains("time limit of 0.5 s"));
}

#[test]
fn the_scripts_of_earlier_releases_still_run() {
    let scratch = mutex();
    for script in ["script-1", "script-2", "script-3"] {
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
fn an_old_script_goes_on_when_any_of_its_methods_runs_out_of_memory() {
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
        for script in [THIRD_RELEASE, SECOND_RELEASE] {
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
    adapt(&scratch, THIRD_RELEASE, "\ndecide\n", "\nexport PMC_MEMORY=1K; decide\n");
    let run = scratch.sh("./my-pmc --json network.exp property.mcl");
    assert!(run.status == 3 && run.stdout.contains(r#""stopped":"limit""#), "{run:?}");
    assert!(!run.stderr.lines().last().unwrap().contains("going on"), "{}", run.stderr);
}

#[test]
fn the_engine_goes_on_one_method_at_a_time_when_the_memory_runs_out() {
    let scratch = with_model(&table(11, true), DEADLOCK_FREE);
    // The engine starts the commands that lie beside it.
    let built = commands_folder().display().to_string();
    scratch.ok(&format!(
        "mkdir bin && ln -s '{built}'/*-* bin && rm bin/pmc-decide && ln -s pmc bin/pmc-decide && cp '{built}/pmc' bin"
    ));
    for starved in ["exp-decide", "exp-absorb", "exp-compose", "exp-reduce"] {
        scratch.ok(&format!("rm bin/{starved}"));
        scratch.write(&format!("bin/{starved}"), format!("#!/bin/sh\nexec '{built}/{starved}' --memory 1K \"$@\"\n"));
        let run = scratch.sh(&format!("chmod +x bin/{starved} && bin/pmc --explain network.exp property.mcl"));
        assert_eq!((run.status, run.stdout.as_str()), (0, "TRUE\n"), "{starved}: {}", run.stderr);
        assert!(run.stderr.contains("; going on with one method at a time"), "{starved}: {}", run.stderr);
    }
}

#[test]
fn each_small_filter_has_fsp_and_nets_translated() {
    let scratch = Scratch::new();
    scratch.ok("cp \"$TESTDATA\"/fsp/lift.lts \"$TESTDATA\"/nets/* .");
    for model in ["lift.lts --define PORTERS=2", "buffer.pnml --bound 3", "crossing.nupn"] {
        let by_the_large_program = scratch.ok(&format!("exp-generate {model} | fg-minimize | head -1"));
        assert_eq!(scratch.ok(&format!("fg-minimize {model} | head -1")), by_the_large_program);
        scratch.ok(&format!("fg-reduce-tau {model} && mcl2fg deadlock_free.mcl --network {model} -o g.aut"));
        scratch.ok(&format!(
            "exp-extract {model} --component 1 --part p.exp --rest r.exp && fg-quotient --part p.exp g.aut"
        ));
    }
    assert!(scratch.ok("gzip -c buffer.pnml | fg-minimize --bound 3").starts_with("des (0, "));
    assert!(scratch.fails("fg-minimize buffer.pnml", 1).starts_with("fg-minimize: buffer.pnml: the place \"free\""));
    assert!(scratch.fails("fg-minimize lift.lts --define NONE=1", 1).contains("no constant or parameter NONE"));
}
