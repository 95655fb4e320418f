//! The contract of `pmc`: output, exit statuses, limits, files, and networks too large to explore.

use crate::common::Scratch;
use crate::models::{DEADLOCK_FREE, METHODS, assert_no_temporary_files, mutex, table, with_model};

#[test]
fn the_examples_have_their_verdicts_under_every_method() {
    let scratch = mutex();
    for (property, verdict) in scratch.read("verdicts.tsv").lines().skip(1).filter_map(|line| line.split_once('\t')) {
        for method in METHODS {
            let run = scratch.sh(&format!("TMPDIR=tmp pmc {method} network.exp {property}.mcl"));
            assert_eq!((run.status, run.stdout, run.stderr.as_str()), (0, format!("{verdict}\n"), ""));
        }
    }
    assert_no_temporary_files(&scratch);
}

#[test]
fn an_unexpected_verdict_is_status_4() {
    let run = mutex().sh("pmc --expect TRUE network.exp response.mcl");
    assert_eq!((run.status, run.stdout.as_str()), (4, "FALSE\n"));
}

#[test]
fn a_wrong_command_line_is_status_2() {
    let scratch = mutex();
    for options in
        ["--method guess", "--memory lots", "--timeout 0", "--threads 0", "--paper --method fly", "--order P7", "--x"]
    {
        assert_ne!(scratch.fails(&format!("pmc {options} network.exp exclusion.mcl"), 2), "");
    }
    assert!(scratch.ok("pmc --help").contains("--method"));
}

#[test]
fn bad_input_is_status_1_with_its_place_and_leaves_nothing_behind() {
    let scratch = mutex();
    scratch
        .write("unbound.mcl", "true and\n  X")
        .write("lost.exp", "\"P0.aut\" |||\n\"P9.aut\"")
        .write("d.aut", "kept");
    for method in METHODS {
        let fails = |files| scratch.fails(&format!("TMPDIR=tmp pmc {method} --diag d.aut {files}"), 1);
        assert!(fails("network.exp unbound.mcl").contains("unbound.mcl:2:"));
        assert!(fails("lost.exp exclusion.mcl").contains("lost.exp:2:"));
    }
    assert_eq!(scratch.read("d.aut"), "kept");
    assert_no_temporary_files(&scratch);
}

#[test]
fn a_typo_draws_one_warning_unless_quiet() {
    let scratch = mutex();
    scratch.write("typo.mcl", "[ true* . \"CZ !0\" ] false");
    for method in METHODS {
        let run = scratch.sh(&format!("pmc {method} network.exp typo.mcl"));
        assert_eq!((run.stderr.matches("warning").count(), run.stderr.contains("CS !0")), (1, true), "{}", run.stderr);
        assert_eq!(scratch.sh(&format!("pmc {method} --quiet network.exp typo.mcl")).stderr, "");
    }
}

#[test]
fn either_input_may_come_from_a_pipe() {
    let scratch = mutex();
    for method in METHODS {
        assert_eq!(scratch.ok(&format!("exp-generate network.exp | pmc {method} - response.mcl")), "FALSE");
        assert_eq!(scratch.ok(&format!("pmc {method} network.exp - <exclusion.mcl")), "TRUE");
    }
}

#[test]
fn file_names_stay_text() {
    let scratch = mutex();
    let odd = "-it's $(a) `b` \"c\" *";
    scratch.write(odd, scratch.read("response.mcl"));
    let (keep, diag) = (format!("--keep={odd}.work"), format!("--diag={odd}.aut"));
    let run =
        scratch.command("pmc").args(["--method", "partial", &keep, &diag, "--", "network.exp", odd]).output().unwrap();
    assert_eq!(run.stdout, b"FALSE\n", "{run:?}");
    assert!(scratch.path(&format!("{odd}.aut")).is_file() && scratch.path(&format!("{odd}.work")).is_dir());
}

#[test]
fn json_tells_the_verdict_the_route_and_the_steps() {
    let scratch = mutex();
    let report = scratch.ok("pmc --json --order SEMAPHORE,2 network.exp exclusion.mcl");
    let report: serde_json::Value = serde_json::from_str(&report).unwrap();
    assert_eq!((&report["verdict"], &report["route"]), (&"TRUE".into(), &"partial".into()));
    let steps = report["steps"]
        .as_array()
        .unwrap()
        .iter()
        .filter_map(|step| step["step"].as_str()?.strip_prefix("quotient by "));
    assert_eq!(steps.collect::<Vec<_>>(), ["SEMAPHORE", "P1", "P0"]);
    assert!(scratch.sh("pmc --stats network.exp exclusion.mcl").stderr.contains("route: fly"));
}

#[test]
fn a_limit_is_status_3_and_names_the_step() {
    let scratch = with_model(&table(30, true), DEADLOCK_FREE);
    for (limit, cause) in [("--memory 30M", "memory limit of 30 MB"), ("--timeout 0.5", "time limit of 0.5 s")] {
        let message = scratch.fails(&format!("TMPDIR=tmp pmc --method fly {limit} network.exp property.mcl"), 3);
        assert!(message.contains(cause) && message.contains("in step"), "{message}");
    }
    let refused =
        scratch.fails("ulimit -v 500000; TMPDIR=tmp pmc --method fly --threads 1 network.exp property.mcl", 3);
    assert!(refused.contains("refused more memory"), "{refused}");
    assert_no_temporary_files(&scratch);
}

#[test]
fn a_deadlock_among_forty_philosophers_is_found_and_its_trace_replays() {
    let model = table(40, false);
    let scratch = with_model(&model, DEADLOCK_FREE);
    let run = scratch.sh("pmc --method partial --memory 1G --stats --diag trace.seq network.exp property.mcl");
    assert_eq!(run.stdout, "FALSE\n", "{}", run.stderr);
    assert!(run.stderr.contains("route: partial\n") && run.stderr.contains("P1 (left), P2 (take)"), "{}", run.stderr);
    let trace = scratch.read("trace.seq");
    let (steps, end) = trace.trim_end().rsplit_once('\n').unwrap();
    let follow = |state: Vec<usize>, line: &str| {
        model.steps(&state).into_iter().find(|step| step.0 == line.trim_matches('"')).unwrap().1
    };
    assert!(model.steps(&steps.lines().fold(vec![0; 80], follow)).is_empty());
    assert_eq!((steps.lines().count(), end), (40, "<deadlock>"));
}

#[test]
fn a_true_invariant_too_large_to_show_still_gets_its_verdict() {
    let scratch = with_model(&table(20, true), DEADLOCK_FREE);
    let run = scratch.sh("pmc --memory 60M --diag witness.aut network.exp property.mcl");
    assert_eq!((run.status, run.stdout.as_str()), (0, "TRUE\n"));
    assert!(
        run.stderr.contains("no diagnostic was written") && !scratch.path("witness.aut").exists(),
        "{}",
        run.stderr
    );
}

#[test]
fn a_search_gives_a_shortest_path_even_beyond_the_unguided_part() {
    // Meals at the even seats need no fork in common: three steps each.
    let meals: Vec<String> = (0..4).map(|seat| format!("true* . \"eat_{}\"", 2 * seat)).collect();
    let scratch = with_model(&table(13, true), &format!("[ {} ] false", meals.join(" . ")));
    assert_eq!(scratch.ok("pmc --method fly --diag trace.seq network.exp property.mcl"), "FALSE");
    assert_eq!(scratch.read("trace.seq").lines().count(), 12);
}

#[test]
fn a_lasso_is_told_but_is_no_seq_file() {
    let scratch = mutex();
    let run = scratch.sh("pmc --diag lasso.seq network.exp response.mcl");
    assert!(
        run.stderr.contains("and then for ever") && run.stderr.contains("name an .aut or .dot file"),
        "{}",
        run.stderr
    );
    assert_eq!((run.status, scratch.path("lasso.seq").exists()), (0, false));
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let scratch = with_model(&table(10, true), DEADLOCK_FREE);
    let sums =
        ["1", "2", "5"].map(|threads| scratch.ok(&format!("exp-generate --threads {threads} network.exp | cksum")));
    assert!(sums.iter().all(|sum| *sum == sums[0]), "{sums:?}");
}

#[test]
fn a_kept_work_folder_of_version_1_still_opens() {
    let scratch = Scratch::new();
    scratch.ok("cp -R \"$TESTDATA\"/work-folder-1 work");
    assert_eq!(scratch.ok("exp-evaluate work/1-rest.exp work/1-graph.blts"), "FALSE");
    assert_eq!(
        scratch.ok("fg-quotient --part work/2-part.exp work/1-graph.blts | lts-compare - work/2-quotient.blts"),
        "TRUE"
    );
    assert!(scratch.sh("pmc-report --stats work").stderr.contains("quotient by P0"));
    scratch.ok("pmc-explain work --step 3 --verdict FALSE --diag lasso.aut");
    assert_eq!(scratch.ok("pmc lasso.aut \"$TESTDATA\"/mutex/response.mcl"), "FALSE");
}
