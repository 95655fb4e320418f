//! The methods side by side under plain `pmc`: their route, their work, their memory, and what a run leaves behind.

use serde_json::Value;

use crate::common::Scratch;
use crate::models::{DEADLOCK_FREE, filter_lock, mutex, table, with_model};

const EXCLUSION: &str = "[ true* . 'enter.*' . (not 'leave.*')* . 'enter.*' ] false";

fn report(scratch: &Scratch, options: &str) -> Value {
    serde_json::from_str(&scratch.ok(&format!("pmc --json {options} network.exp property.mcl"))).unwrap()
}

#[test]
fn the_route_the_work_and_the_kept_files_do_not_depend_on_the_threads() {
    for (model, property) in [(table(40, false), DEADLOCK_FREE), (filter_lock(4), EXCLUSION)] {
        let scratch = with_model(&model, property);
        let outcomes = [1, 2, 4].map(|threads| {
            let report = report(&scratch, &format!("--threads {threads} --keep work"));
            let files = scratch.ok("cd work && find . -type f ! -name 'run.*' | sort | xargs cksum && cat run.verdict");
            (report["route"].clone(), report["work"].as_u64().unwrap(), files)
        });
        assert!(outcomes.iter().all(|outcome| *outcome == outcomes[0]), "{outcomes:?}");
    }
}

/// Work is counted, so this does not depend on the machine. Two cores share it.
#[test]
fn all_methods_together_do_at_most_four_times_the_work_of_the_diagrams_where_only_those_get_on() {
    let scratch = with_model(&filter_lock(5), EXCLUSION);
    let [together, alone] = ["", "--method symbolic"].map(|method| report(&scratch, method));
    assert_eq!((&together["verdict"], &together["route"]), (&"TRUE".into(), &"symbolic".into()));
    assert!(together["work"].as_u64().unwrap() <= 4 * alone["work"].as_u64().unwrap(), "{together}\n{alone}");
}

#[test]
fn the_methods_together_answer_in_little_more_memory_than_the_best_needs_alone() {
    let scratch = with_model(&filter_lock(5), EXCLUSION);
    let limit = report(&scratch, "--method symbolic")["peak_memory_bytes"].as_u64().unwrap() * 3 / 2;
    assert_eq!(report(&scratch, &format!("--memory {limit}"))["verdict"], "TRUE");
}

#[test]
fn a_limit_tells_how_far_each_method_got() {
    let scratch = with_model(&filter_lock(8), EXCLUSION);
    let said = scratch.fails("pmc --timeout 2 network.exp property.mcl", 3);
    for part in ["how far each method got:", "- search: ", "- decision diagrams: ", "allow more with --timeout"] {
        assert!(said.contains(part), "{part}\n{said}");
    }
}

#[test]
fn a_reduction_that_is_not_needed_holds_up_no_verdict() {
    // Each layer is told apart only after the next, by a strong and then by a weak label.
    const LAYERS: usize = 20_000;
    let layer = |left: usize| {
        let [right, before, after, next_left, next_right] = [1, 2, 3, 4, 5].map(|place| left + place);
        format!(
            "({left}, B, {before})\n({right}, B, {after})\n({before}, i, {after})\n\
             ({before}, A, {next_left})\n({after}, A, {next_left})\n({after}, A, {next_right})\n"
        )
    };
    let (layers, last): (String, _) = ((0..LAYERS).map(|number| layer(4 * number)).collect(), 4 * LAYERS);
    let scratch = Scratch::new();
    scratch.write("m.aut", format!("des (0, {}, {})\n{layers}({last}, A, {last})\n", 6 * LAYERS + 1, last + 2));
    scratch.write("network.exp", "m").write("property.mcl", r#"[ true* . "B" ] < "A" > true"#);
    for method in ["auto", "partial", "symbolic"] {
        let report = report(&scratch, &format!("--method {method}"));
        assert!(report["verdict"] == "TRUE" && report["work"].as_u64().unwrap() < 5_000_000_000, "{report}");
    }
}

#[test]
fn beside_a_huge_component_the_methods_take_turns_and_their_verdicts_are_explained() {
    const TICKS: usize = 60_000;
    let ticks: String = (0..TICKS).map(|state| format!("({state}, TICK, {})\n", state + 1)).collect();
    let scratch = Scratch::new();
    scratch.write("timer.aut", format!("des (0, {}, {})\n{ticks}({TICKS}, RING, 0)\n", TICKS + 1, TICKS + 1));
    scratch
        .write("bell.aut", "des (0, 2, 3)\n(0, RING, 1)\n(1, STOP, 2)\n")
        .write("network.exp", "timer |[RING]| bell");
    for (property, verdict) in [(r#"[ true* . "STOP" . true* . "RING" ] false"#, "TRUE"), (DEADLOCK_FREE, "FALSE")] {
        scratch.write("property.mcl", property);
        let report = report(&scratch, "--keep work --explain");
        assert_eq!(report["verdict"], verdict);
        assert_eq!(report["explanation"].as_str().unwrap_or_default().contains("deadlock"), verdict == "FALSE");
        // Side by side, a search would have begun before the reduction.
        let steps: Vec<_> = report["steps"].as_array().unwrap().iter().map(|step| &step["step"]).collect();
        assert_eq!(steps[3..5], ["write the problem", "reduce the network"], "{report}");
        assert!(!steps.contains(&&"smaller questions".into()), "{report}");
    }
}

#[test]
fn the_filter_names_the_problem_and_the_method_that_have_given_the_verdict() {
    let scratch = with_model(&filter_lock(4), EXCLUSION);
    scratch.ok("mcl2fg property.mcl --network network.exp -o graph.aut");
    assert_eq!(scratch.ok("exp-decide network.exp graph.aut"), "TRUE");
    let route = scratch.ok("exp-decide network.exp graph.aut --route --into work");
    assert!(["TRUE 0 search", "TRUE 0 diagrams"].contains(&route.as_str()), "{route}");
    assert_eq!(scratch.ok("exp-evaluate work/0-rest.exp work/0-graph.blts"), "TRUE");
}

#[test]
fn a_kept_folder_tells_its_own_time_and_explains_itself() {
    let scratch = with_model(&table(25, false), DEADLOCK_FREE);
    let run = report(&scratch, "--keep work --explain");
    scratch.ok("cp -R work copy && touch -t 200001010000 work/*");
    for folder in ["work", "copy"] {
        let stored: Value = serde_json::from_str(&scratch.ok(&format!("pmc-report --json {folder}"))).unwrap();
        assert_eq!((&stored["seconds"], &stored["route"]), (&run["seconds"], &run["route"]));
        let said = scratch.sh(&format!("pmc-explain {folder}")).stderr;
        assert!(said.contains(run["explanation"].as_str().unwrap()), "{said}");
    }
    let scratch = mutex();
    scratch.ok("pmc --keep work network.exp exclusion.mcl && rm work/run.verdict");
    assert!(scratch.fails("pmc-explain work", 1).contains("give it with --verdict"));
}

#[test]
fn a_verdict_that_the_folder_contradicts_is_not_explained() {
    let scratch = Scratch::new();
    scratch.write("m.aut", "des (0, 1, 1)\n(0, A, 0)\n").write("p.ltl", r#"G not "A""#);
    assert_eq!(scratch.ok("pmc --keep work m.aut p.ltl"), "FALSE");
    assert!(scratch.fails("pmc-explain work --verdict TRUE", 1).contains("the verdict of this run is FALSE"));
}

#[test]
fn kept_folders_with_subsystems_still_open() {
    for fixture in ["work-folder-1-subsystems", "work-folder-2"] {
        let scratch = Scratch::new();
        scratch.ok(&format!("cp -R \"$TESTDATA\"/{fixture} work"));
        let table = scratch.sh("pmc-report work").stderr;
        assert!(table.contains("subsystem ") && table.contains("total: 0."), "{table}");
        assert_eq!(scratch.ok("exp-evaluate work/0-composed.exp work/0-graph.blts"), "FALSE");
        let said = scratch.sh("pmc-explain work --diag trace.seq").stderr;
        assert!(
            said.contains("cell (PUT), cell_2 (GET)") && scratch.read("trace.seq").matches("IN").count() == 3,
            "{said}"
        );
    }
}
