//! What surrounds the method: signals, closed pipes, the work folder, and odd limits.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Stdio};

use crate::common::{Scratch, wait_until};
use crate::models::{DEADLOCK_FREE, METHODS, assert_no_temporary_files, mutex, table, with_model};

const LIVE: &str = "des (0, 2, 2)\n(0, A, 1)\n(1, B, 0)\n";
const STUCK: &str = "des (0, 1, 2)\n(0, A, 1)\n";

/// Starts a search without end. Every process of the run holds the piped output open.
fn endless_run(scratch: &Scratch) -> Child {
    let mut command = scratch.command("pmc");
    command.args(["--method", "fly", "--timeout", "100", "--memory", "2G", "network.exp", "property.mcl"]);
    let child = command.env("TMPDIR", "tmp").stderr(Stdio::piped()).process_group(0).spawn().unwrap();
    wait_until(|| scratch.sh("cat tmp/*/run.begun").stdout.contains("on the fly"));
    child
}

#[test]
fn a_signal_ends_pmc_and_its_workers_and_leaves_no_folder() {
    let scratch = with_model(&table(30, true), DEADLOCK_FREE);
    for (signal, target) in [(libc::SIGTERM, ""), (libc::SIGHUP, "-"), (libc::SIGKILL, ""), (libc::SIGTERM, "-")] {
        let run = endless_run(&scratch);
        scratch.ok(&format!("kill -s {signal} -- {target}{}", run.id()));
        let output = run.wait_with_output().unwrap();
        // A worker that had gone on would have left the folder behind.
        assert_eq!((output.status.signal(), output.stderr), (Some(signal), Vec::new()));
        assert_no_temporary_files(&scratch);
    }
}

#[test]
fn a_failed_expectation_is_status_4_whatever_happens_to_the_output() {
    let scratch = mutex();
    // Descriptor 4 is a pipe whose reader has gone.
    let closed = "mkfifo pipe; exec 3<>pipe 4>pipe 3<&-; rm pipe";
    for output in [">&4 2>&4", ">/dev/full", "--json >/dev/full", "--diag /dev/full", "--diag - >&4"] {
        let run = scratch.sh(&format!("{closed}; pmc --expect TRUE network.exp response.mcl {output}"));
        assert_eq!(run.status, 4, "{output}: {}", run.stderr);
    }
    assert_eq!(scratch.sh("pmc network.exp response.mcl >/dev/full").status, 1);
    assert_eq!(scratch.sh("pmc network.exp response.mcl --diag /dev/full").status, 1);
}

#[test]
fn a_closed_pipe_keeps_back_no_other_output() {
    let scratch = mutex();
    let closed = "mkfifo pipe; exec 3<>pipe 4>pipe 3<&-; rm pipe";
    for command in [
        "pmc network.exp response.mcl --diag out.aut",
        "exp-evaluate network.exp response.mcl --diag out.aut",
        "lts-compare P0.aut P1.aut --diag out.aut",
        "cadp-compat bcg_min -class - P0.aut out.aut",
        "cadp-compat bcg_cmp -class - -diag out.aut P0.aut P1.aut",
        "cadp-compat exp.open network.exp reductor -strong -total -class out.aut",
        "cadp-compat exp.open network.exp evaluator -diag out.aut response.mcl",
    ] {
        scratch.ok(&format!("{closed}; {command} >&4 && lts-info out.aut && rm out.aut"));
    }
}

#[test]
fn an_output_that_cannot_be_written_is_found_before_any_input_is_read() {
    let scratch = Scratch::new();
    for output in ["absent/out.aut", "."] {
        for command in [
            "pmc --json m.exp p.mcl --diag",
            "exp-evaluate m.exp p.mcl --diag",
            "exp-generate m.exp -o",
            "exp-flatten m.exp -o",
            "exp-reduce m.exp --formula g.aut --rest",
            "exp-extract m.exp --component 1 --rest r.exp --part",
            "mcl2fg p.mcl --network m.exp -o",
            "fg-quotient --part m.exp g.aut -o",
            "fg-simplify g.aut -o",
            "fg-minimize g.aut -o",
            "fg-reduce-tau g.aut -o",
            "lts-convert g.aut -o",
            "lts-compare g.aut g.aut --diag",
            "cadp-compat bcg_min g.aut o.aut -class",
        ] {
            let message = scratch.fails(&format!("{command} {output}"), 1);
            assert!(message.contains(&format!(": {output}: ")), "{command}: {message}");
        }
    }
    assert_eq!(scratch.ok("ls -A"), "");
}

#[test]
fn a_diagnostic_may_go_to_standard_output() {
    let scratch = Scratch::new();
    scratch.write("m.aut", STUCK).write("p.mcl", DEADLOCK_FREE);
    for method in METHODS {
        for name in ["-", "/dev/stdout"] {
            let printed = scratch.ok(&format!("pmc {method} m.aut p.mcl --diag {name}"));
            assert_eq!(printed, "FALSE\ndes (0, 1, 2)\n(0, \"A\", 1)");
        }
    }
    scratch.fails("pmc m.aut p.mcl --json --diag -", 2);
}

#[test]
fn a_work_folder_serves_one_run_at_a_time() {
    let scratch = Scratch::new();
    scratch.write("live.aut", LIVE).write("stuck.aut", STUCK).write("p.mcl", DEADLOCK_FREE);
    let run = scratch.sh("mkfifo slow.mcl; pmc stuck.aut slow.mcl --keep work & exec 3>slow.mcl
        pmc live.aut p.mcl --keep work 3>&-; echo $?; cat p.mcl >&3; exec 3>&-; wait; pmc live.aut p.mcl --keep work");
    assert_eq!(run.stdout, "1\nFALSE\nTRUE\n");
    assert!(run.stderr.contains("work: another run is using this work folder"), "{}", run.stderr);
}

#[test]
fn a_run_sees_its_inputs_as_they_were_at_the_start() {
    let scratch = Scratch::new();
    scratch.write("live.aut", LIVE).write("stuck.aut", STUCK).write("p.mcl", DEADLOCK_FREE);
    for method in METHODS {
        let meanwhile = |inputs: &str, pipe: &str, change: &str, content: &str| {
            scratch.ok(&format!(
                "lts-convert live.aut -o m.blts; cp p.mcl q.mcl; mkfifo {pipe}; pmc {method} {inputs} &
                exec 3>{pipe}; {change}; cat {content} >&3; exec 3>&-; wait; rm {pipe}"
            ))
        };
        assert_eq!(meanwhile("m.blts slow", "slow", "lts-convert stuck.aut -o m.blts", "p.mcl"), "TRUE");
        assert_eq!(meanwhile("slow q.mcl", "slow", "echo false >q.mcl", "live.aut"), "TRUE");
    }
    scratch.ok("lts-convert stuck.aut -o m.blts && pmc m.blts p.mcl --keep work && lts-convert live.aut -o m.blts");
    assert_eq!(scratch.ok("exp-evaluate work/0-rest.exp work/0-graph.blts"), "FALSE");
}

#[test]
fn a_run_does_not_write_over_its_own_input() {
    let scratch = mutex();
    scratch.ok("pmc --method partial --keep work network.exp exclusion.mcl && cp -R work before");
    scratch.write("outer.exp", "\"work/input-network.leaves/P0.blts\"");
    for model in ["work/0-rest.exp", "./work/../work/input-network.exp", "outer.exp"] {
        assert!(
            scratch.fails(&format!("pmc --keep work {model} exclusion.mcl"), 2).contains("would replace this input")
        );
    }
    scratch
        .ok("diff -r work before && pmc --keep . network.exp exclusion.mcl && pmc --keep . network.exp response.mcl");
}

#[test]
fn components_whose_names_differ_only_in_case_get_files_that_differ_in_more() {
    let scratch = Scratch::new();
    scratch.write("one/P.aut", LIVE).write("two/p.aut", STUCK).write("n.exp", "\"one/P.aut\" || \"two/p.aut\"");
    scratch.ok("exp-flatten n.exp -o flat.exp");
    assert_eq!(scratch.ok("ls flat.leaves | tr A-Z a-z | sort -u").lines().count(), 2);
    assert_eq!(scratch.ok("exp-extract flat.exp --component p --part part.exp --rest rest.exp"), "p");
    assert_eq!(scratch.ok("exp-generate flat.exp"), scratch.ok("exp-generate n.exp"));
}

#[test]
fn odd_limits_are_understood_or_explained() {
    let scratch = mutex();
    assert!(scratch.fails("pmc --memory 500 network.exp exclusion.mcl", 3).contains("limit of 500 bytes"));
    assert_eq!(scratch.ok("PMC_TIMEOUT= PMC_MEMORY= PMC_THREADS= pmc network.exp exclusion.mcl"), "TRUE");
    assert_eq!(scratch.ok("pmc --threads 100000 network.exp exclusion.mcl"), "TRUE");
    scratch.fails("ulimit -f 0; TMPDIR=tmp pmc network.exp exclusion.mcl", 1);
    assert_no_temporary_files(&scratch);
}
