//! Results follow the content of the files, and those of earlier versions still open.

use super::{campaign, checked, fails, loop_on, passes, verdicts};
use crate::common::Scratch;

#[test]
fn a_copy_of_the_folder_keeps_its_results() {
    let (original, copy) = (campaign(), Scratch::new());
    passes(&original, "");
    let page = original.read("results/results.html");
    copy.ok(&format!("cp -R '{}'/* . && find . -exec touch -t 203001010000 {{}} +", original.path("").display()));
    drop(original);
    passes(&copy, "campaign-report");
    assert_eq!(copy.read("results/results.html"), page);
    assert_eq!(checked(&passes(&copy, "")), [""; 0]);
}

#[test]
fn a_change_that_keeps_the_size_and_the_time_is_seen() {
    let scratch = campaign();
    let set_time = "touch -t 202001010000 one/leaf.aut";
    scratch.write("one/leaf.aut", loop_on("C")).ok(set_time);
    passes(&scratch, "EXPECT=TRUE");
    scratch.write("one/leaf.aut", loop_on("A")).ok(set_time);
    assert_eq!(checked(&fails(&scratch, "EXPECT=TRUE", "1 of 4 pairs failed")).len(), 2);
}

const SETTINGS: &str = "--models one/leaf.aut --properties p/no_a.mcl --expect TRUE";

#[test]
fn a_verdict_on_other_content_is_not_stored_for_the_planned_one() {
    let scratch = campaign();
    scratch.ok(&format!("pmc-campaign plan {SETTINGS}"));
    scratch.write("one/leaf.aut", loop_on("other")).ok("pmc-campaign check results/pmc-pairs/leaf--*");
    let report = scratch.write("one/leaf.aut", loop_on("A")).sh(&format!("pmc-campaign report {SETTINGS}"));
    assert!(report.status == 1 && report.stdout.contains("one/leaf.aut was changed during"), "{report:?}");
    // A new time alone is no change.
    scratch.ok("pmc-campaign check results/pmc-pairs/leaf--*");
    assert!(scratch.sh(&format!("pmc-campaign report {SETTINGS}")).stdout.contains("1 pair: 1 FALSE"));
}

#[test]
fn nor_is_one_on_content_that_was_there_only_during_the_run() {
    let scratch = campaign();
    scratch.write("own/pmc", "#!/bin/sh\ncp shared.aut one/leaf.aut; pmc \"$@\"; cp before one/leaf.aut\n");
    scratch.ok(r#"chmod +x own/pmc && cp "$(command -v pmc)" own/pmc-campaign && cp one/leaf.aut before"#);
    scratch.ok(&format!("touch -t 202001010000 one/leaf.aut && pmc-campaign plan {SETTINGS}"));
    scratch.ok("own/pmc-campaign check results/pmc-pairs/leaf--*");
    let report = scratch.sh(&format!("pmc-campaign report {SETTINGS}"));
    assert!(report.status == 1 && report.stdout.contains("one/leaf.aut was changed during"), "{report:?}");
}

fn stored(format: u32) -> Scratch {
    let scratch = Scratch::new();
    scratch.ok(&format!(r#"cp -R "$TESTDATA"/campaign-results-{format}/* ."#));
    scratch
}

#[track_caller]
fn assert_opens(scratch: &Scratch, has_story: bool) -> String {
    let said = passes(scratch, "campaign-report").stderr;
    assert_eq!(verdicts(scratch), "FALSE TRUE");
    let page = scratch.read("results/results.html");
    assert!(page.contains("deadlock: no step is possible here"), "{page}");
    assert_eq!(page.contains(r#"<div class="sequence">"#), has_story, "{page}");
    said
}

/// Format 2 has added the story of a run. Both know a file by its size and time.
#[test]
fn results_of_formats_1_and_2_still_open_until_make_renews_them() {
    for format in [1, 2] {
        let scratch = stored(format);
        fails(&scratch, "campaign-report", "not checked yet");
        scratch.ok("TZ=UTC0 touch -t 202001010000 *.aut *.mcl");
        assert!(assert_opens(&scratch, format == 2).contains("2 of 2 results are from pmc 0.1.0"));
        assert_eq!(checked(&passes(&scratch, "")).len(), 2);
        assert_eq!(assert_opens(&scratch, true), "");
    }
}

#[test]
fn results_of_format_3_open_whatever_the_times_of_the_files() {
    assert_opens(&stored(3), true);
}
