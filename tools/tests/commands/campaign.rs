//! Campaigns, run by the real Make.

mod settings;
mod stored;

use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};

use crate::common::{Outcome, Scratch, wait_until};

const MAKE: &str = r#"XDG_CACHE_HOME="$PWD/cache" exec make"#;
const INCLUDE: &str = "include $(shell pmc --campaign-mk)\n";

fn loop_on(label: &str) -> String {
    format!("des (0, 1, 1)\n(0, \"{label}\", 0)\n")
}

/// Two models of one file name, of which only the first can do A, and two properties.
fn campaign() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("Makefile", format!("MODELS = one/m.exp two/m.exp\nPROPERTIES = p/*.mcl\n{INCLUDE}"))
        .write("one/m.exp", r#""leaf.aut" ||| "part.exp""#)
        .write("one/part.exp", r#""../shared.aut""#)
        .write("one/leaf.aut", loop_on("A"))
        .write("two/m.exp", r#"hide using "m.hide" in "../shared.aut" end hide"#)
        .write("two/m.hide", "hide\nB\n")
        .write("shared.aut", loop_on("B"))
        .write("p/live.mcl", "[ true* ] < true > true")
        .write("p/no_a.mcl", "library never.lib end_library NEVER (\"A\")")
        .write("p/never.lib", "macro NEVER (X) = [ true* . (X) ] false end_macro");
    scratch
}

fn make(scratch: &Scratch, arguments: &str) -> Outcome {
    scratch.sh(&format!("{MAKE} {arguments}"))
}

/// The pairs that a run of Make has checked, each as `MODEL PROPERTY`.
fn checked(outcome: &Outcome) -> Vec<&str> {
    let pairs = outcome.stderr.lines().filter_map(|line| {
        ["TRUE  ", "FALSE ", "LIMIT ", "ERROR "].iter().find_map(|verdict| line.strip_prefix(verdict))
    });
    let mut pairs: Vec<&str> = pairs.collect();
    pairs.sort_unstable();
    pairs
}

#[track_caller]
fn passes(scratch: &Scratch, arguments: &str) -> Outcome {
    let outcome = make(scratch, arguments);
    assert_eq!(outcome.status, 0, "{}{}", outcome.stdout, outcome.stderr);
    outcome
}

#[track_caller]
fn fails(scratch: &Scratch, arguments: &str, message: &str) -> Outcome {
    let outcome = make(scratch, arguments);
    let said = format!("{}{}", outcome.stdout, outcome.stderr);
    assert!(outcome.status != 0 && said.contains(message), "{said}");
    outcome
}

fn column(scratch: &Scratch, index: usize) -> Vec<String> {
    let table = scratch.read("results/results.tsv");
    table.lines().skip(1).map(|line| line.split('\t').nth(index).unwrap().to_owned()).collect()
}

fn verdicts(scratch: &Scratch) -> String {
    column(scratch, 2).join(" ")
}

#[test]
fn the_example_passes_and_shows_its_counterexamples() {
    let scratch = Scratch::new();
    scratch.ok(r#"cp -R "$TESTDATA"/campaign/* . && rm -rf results"#);
    assert!(passes(&scratch, "-j3").stdout.contains("6 pairs: 3 TRUE, 3 FALSE"));
    let page = scratch.read("results/results.html");
    for part in ["deadlock: no step is possible here", "and then for ever:", "<svg", "quotient"] {
        assert!(page.contains(part), "{part} is missing from\n{page}");
    }
    assert!(scratch.read("results/results.xml").contains(r#"name="pmc" tests="6" failures="0" errors="0""#));
    let diagnostics = "ls results/pmc-pairs/*/diagnostic.aut | wc -l";
    assert_eq!(scratch.ok(diagnostics).trim(), "3");
    passes(&scratch, "DIAG=all");
    assert_eq!(scratch.ok(diagnostics).trim(), "6");
    passes(&scratch, "DIAG=none");
    assert_eq!(scratch.ok(diagnostics).trim(), "0");
    passes(&scratch, "campaign-clean");
    assert_eq!(scratch.ok("ls -A results"), "");
}

#[test]
fn every_report_marks_a_vacuous_pass_and_a_variable_makes_it_fail() {
    let scratch = Scratch::new();
    scratch.write("Makefile", format!("MODELS = m.aut\nPROPERTIES = *.mcl\n{INCLUDE}"));
    scratch.write("m.aut", "des (0, 2, 2)\n(0, WORK, 0)\n(1, \"ASK <1>\", 0)\n").write("idle.mcl", "[ WORK ] false");
    scratch.write("served.mcl", "(* Each <request>\n   is served. *) [ true* . 'ASK.*' ] < WORK > true");
    assert!(passes(&scratch, "").stdout.contains("1 TRUE (1 vacuous), 1 FALSE"));
    for report in ["tsv", "xml", "html"] {
        assert!(
            scratch.read(&format!("results/results.{report}")).contains("vacuous: served.mcl:2:20: true* . "),
            "{report}"
        );
    }
    assert_eq!(checked(&fails(&scratch, "VACUOUS=fail", "FAILED: vacuous")), [""; 0]);

    let page = scratch.read("results/results.html");
    for part in
        ["Each &lt;request&gt; is served.", "m.aut: 1 of 2", "&quot;ASK &lt;1&gt;&quot;: m never offers", " UTC"]
    {
        assert!(page.contains(part), "{part} is missing from\n{page}");
    }
    let card = page.split("<section").find(|card| card.contains("counterexample")).unwrap();
    assert!(card.find("counterexample") < card.find("Largest graph"));
    scratch.write("m.aut", loop_on("WORK"));
    assert!(
        fails(&scratch, "campaign-report", "PENDING").status != 0
            && !scratch.read("results/results.html").contains("Dead labels")
    );
}

#[test]
fn only_the_pairs_that_read_a_changed_file_are_checked_again() {
    let scratch = campaign();
    let all = ["one/m.exp p/live.mcl", "one/m.exp p/no_a.mcl", "two/m.exp p/live.mcl", "two/m.exp p/no_a.mcl"];
    assert_eq!(checked(&passes(&scratch, "-j4")), all);
    assert_eq!(verdicts(&scratch), "TRUE FALSE TRUE TRUE");
    assert_eq!(checked(&passes(&scratch, "-j4")), [""; 0]);
    for (file, pairs) in [
        ("one/leaf.aut", &[0, 1][..]),
        ("one/part.exp", &[0, 1]),
        ("two/m.hide", &[2, 3]),
        ("p/never.lib", &[1, 3]),
        ("p/live.mcl", &[0, 2]),
        ("shared.aut", &[0, 1, 2, 3]),
        ("Makefile", &[]),
    ] {
        scratch.ok(&format!("touch -t 200001010000 {file}"));
        assert_eq!(checked(&passes(&scratch, "-j4")), [""; 0], "{file}");
        scratch.ok(&format!("echo >>{file} && touch -t 200001010000 {file}"));
        assert_eq!(
            checked(&passes(&scratch, "-j4")),
            pairs.iter().map(|&pair| all[pair]).collect::<Vec<_>>(),
            "{file}"
        );
    }
    scratch.write("one/leaf.aut", loop_on("C"));
    fails(&scratch, "campaign-report", "not checked yet");
    assert_eq!(verdicts(&scratch), "PENDING PENDING TRUE TRUE");
    passes(&scratch, "");
    assert_eq!(verdicts(&scratch), "TRUE TRUE TRUE TRUE");
}

#[test]
fn changed_options_check_all_again_but_changed_limits_keep_the_verdicts() {
    let scratch = campaign();
    assert_eq!(checked(&passes(&scratch, "PMC_FLAGS=--paper")).len(), 4);
    assert_eq!(checked(&passes(&scratch, "PMC_FLAGS=--paper MEMORY=1G TIMEOUT=")).len(), 0);
    assert_eq!(checked(&passes(&scratch, "")).len(), 4);
    assert_eq!(checked(&passes(&scratch, "-B")).len(), 4);
    assert_eq!(checked(&passes(&scratch, r#"PMC_FLAGS="--hidden 'A'" MODELS=one/leaf.aut"#)).len(), 2);
    assert_eq!(verdicts(&scratch), "TRUE TRUE");
}

#[test]
fn a_faulty_pair_fails_the_campaign_but_stops_no_other() {
    let scratch = campaign();
    scratch.write("p/bad.mcl", "< true");
    let outcome = fails(&scratch, "'MODELS=absent.exp one/m.exp'", "4 of 6 pairs failed");
    assert!(outcome.stdout.contains("p/bad.mcl:1:") && outcome.stdout.contains("absent.exp: "), "{}", outcome.stdout);
    assert_eq!(verdicts(&scratch), "ERROR ERROR ERROR ERROR TRUE FALSE");
    assert!(scratch.read("results/results.xml").contains(r#"tests="6" failures="0" errors="4""#));
    scratch.write("p/bad.mcl", "< true > true");
    assert_eq!(checked(&passes(&scratch, "MODELS=one/m.exp")), ["one/m.exp p/bad.mcl"]);
}

#[test]
fn a_mismatch_fails_until_the_expectation_is_mended() {
    let scratch = campaign();
    fails(&scratch, "EXPECT=TRUE", "FAILED: expected TRUE");
    assert_eq!(column(&scratch, 4), ["pass", "fail", "pass", "pass"]);
    assert!(scratch.read("results/results.xml").contains(r#"<failure type="FALSE" message="FALSE: expected TRUE">"#));
    assert!(checked(&fails(&scratch, "EXPECT=TRUE", "1 of 4 pairs failed")).is_empty());
    scratch.write("expected", "# all but one\n* * TRUE\n\n./one/m.exp  p/no_*  false\n");
    assert!(checked(&passes(&scratch, "EXPECT=expected")).is_empty());
    passes(&scratch, "EXPECT=expected MODELS=two/m.exp");
    scratch.write("expected", "* * TRUE\none/n.exp * FALSE\n");
    fails(&scratch, "EXPECT=expected", "expected:2:1: there is no such model");
    scratch.write("expected", "* * YES\n");
    fails(&scratch, "EXPECT=expected", "expected:1:5: expected TRUE, FALSE or LIMIT");
}

#[test]
fn wrong_settings_are_refused_before_any_pair_is_checked() {
    let scratch = campaign();
    for (setting, message) in [
        ("MODELS=", "MODELS names no file"),
        ("'PROPERTIES=q/*.mcl'", "PROPERTIES: no file matches q/*.mcl"),
        ("PMC_FLAGS=--fast", "PMC_FLAGS: unexpected argument '--fast'"),
        ("PMC_FLAGS=--diag=d.aut", "set DIAG"),
        ("MEMORY=much", "expected a size"),
        ("RUNNER=cloud", "local, slurm, parallel"),
        ("EXPECT=absent", "EXPECT: absent: "),
    ] {
        assert!(checked(&fails(&scratch, setting, message)).is_empty());
    }
}

/// Starts Make in a process group of its own, and returns when it hangs in the last model, whose leaf is a pipe.
fn start_and_hang(scratch: &Scratch) -> Child {
    scratch.write("two/m.exp", r#""pipe.aut""#).ok("mkfifo two/pipe.aut && mkdir tmp");
    let mut shell = scratch.command("sh");
    // Every process of the campaign inherits descriptor 9, so the output ends only when they all have ended.
    shell.args(["-c", &format!("{MAKE} 9>&1")]).env("TMPDIR", scratch.path("tmp"));
    shell.stdout(Stdio::piped()).stderr(Stdio::null());
    let child = shell.process_group(0).spawn().unwrap();
    let count = |pattern: &str| scratch.ok(&format!("ls {pattern} 2>/dev/null | wc -l")).trim().to_owned();
    wait_until(|| count("results/pmc-pairs/*/result.json") == "2" && count("tmp/*/run.begun") == "1");
    child
}

#[test]
fn a_killed_campaign_resumes_and_trusts_no_damaged_result() {
    let scratch = campaign();
    let mut make = start_and_hang(&scratch);
    scratch.ok(&format!("kill -s KILL -- -{}", make.id()));
    make.wait().unwrap();
    fails(&scratch, "campaign-report", "2 of 4 pairs failed");
    assert_eq!(verdicts(&scratch), "TRUE FALSE PENDING PENDING");

    scratch.ok("rm two/pipe.aut && cp shared.aut two/pipe.aut");
    assert_eq!(checked(&passes(&scratch, "")), ["two/m.exp p/live.mcl", "two/m.exp p/no_a.mcl"]);
    // As a power cut may leave them.
    scratch.ok("for file in results/pmc-pairs/*live*/result.json; do head -c 200 $file >cut && mv cut $file; done");
    assert_eq!(checked(&passes(&scratch, "")), ["one/m.exp p/live.mcl", "two/m.exp p/live.mcl"]);
    assert_eq!(verdicts(&scratch), "TRUE FALSE TRUE TRUE");
}

#[test]
#[cfg(target_os = "linux")]
fn terminating_make_alone_ends_the_running_pair_and_leaves_no_report() {
    let scratch = campaign();
    scratch.write("results/results.xml", "of an earlier campaign");
    let make = start_and_hang(&scratch);
    scratch.ok(&format!("kill -s TERM {}", make.id()));
    let output = std::thread::spawn(|| make.wait_with_output().unwrap());
    wait_until(|| output.is_finished());
    assert_eq!(scratch.ok("ls results"), "pmc-pairs");
    wait_until(|| scratch.ok("ls tmp").is_empty());
}

#[test]
fn a_limit_fails_unless_it_is_expected_and_is_tried_again_when_raised() {
    let scratch = campaign();
    scratch.write("two/m.exp", r#""pipe.aut""#).ok("mkfifo two/pipe.aut");
    let stuck = "MODELS=two/m.exp PROPERTIES=p/live.mcl";
    let outcome = fails(&scratch, &format!("{stuck} TIMEOUT=0.1"), "the time limit of 0.1 s was reached");
    assert!(outcome.stdout.contains("FAILED: no verdict within the limits"));
    assert_eq!(checked(&passes(&scratch, &format!("{stuck} TIMEOUT=0.1 EXPECT=LIMIT"))).len(), 0);
    let junit = scratch.read("results/results.xml");
    assert!(junit.contains("<skipped") && junit.matches(r#"errors="0" skipped="1""#).count() == 2, "{junit}");
    assert_eq!(checked(&passes(&scratch, &format!("{stuck} TIMEOUT=0.2 EXPECT=LIMIT"))).len(), 1);
    assert_eq!(verdicts(&scratch), "LIMIT");
}

const ODD_MODEL: &str = "-it's  a \"$(touch x)\" `touch y` <b>&#%;:=,{}.aut";
const ODD_PROPERTY: &str = "$HOME <i> 'p'.mcl";
const ODD_LABEL: &str = "</pre><script>$(touch z) & ']]>";
const ODD_RESULTS: &str = "'RESULTS=out $$(touch w) \"{}\" #%:'";

fn odd_campaign() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("Makefile", format!("MODELS = $(wildcard *.aut)\nPROPERTIES = *.mcl\n{INCLUDE}"))
        .write(ODD_MODEL, loop_on(&format!("{ODD_LABEL}\u{1}")))
        .write(ODD_PROPERTY, "[ true ] false");
    scratch
}

#[test]
fn odd_names_and_labels_stay_text() {
    let scratch = odd_campaign();
    let outcome = fails(&scratch, "EXPECT=TRUE", "1 of 1 pairs failed");
    assert!(outcome.stdout.contains(&format!("{ODD_MODEL}  {ODD_PROPERTY}  FALSE")), "{}", outcome.stdout);
    assert_eq!([column(&scratch, 0), column(&scratch, 1)], [[format!("./{ODD_MODEL}")], [ODD_PROPERTY.to_owned()]]);
    for report in ["results/results.xml", "results/results.html"] {
        let text = scratch.read(report);
        for raw in ["<b>", "<i>", "<script>", "]]>", "&#%", "\"$(", "\u{1}"] {
            assert!(!text.contains(raw), "{raw} is raw in\n{text}");
        }
        let decoded = html_escape::decode_html_entities(&text);
        assert!([ODD_MODEL, ODD_PROPERTY, ODD_LABEL].iter().all(|odd| decoded.contains(odd)), "{decoded}");
    }
    scratch.ok("cp results/results.tsv baseline");
    assert!(checked(&passes(&scratch, "EXPECT=baseline")).is_empty());
    assert_eq!(column(&scratch, 3), ["FALSE"]);
    assert_eq!(checked(&passes(&scratch, ODD_RESULTS)).len(), 1);
    passes(&scratch, &format!("{ODD_RESULTS} campaign-clean"));
    assert_eq!(scratch.ok("ls -A out*"), "");
    assert!(["w", "x", "y", "z"].iter().all(|name| !scratch.path(name).exists()));
}

#[test]
fn a_backslash_keeps_a_space_in_a_name() {
    let scratch = campaign();
    scratch.write("my models/a.aut", loop_on("A")).write("my", "");
    passes(&scratch, r"'MODELS=my\ models/*.aut my\ models/a.aut'");
    assert_eq!(column(&scratch, 0), ["my models/a.aut"; 2]);
}

/// Stand-ins note their arguments and run the commands. `make test-slurm` tries the real Slurm.
#[test]
fn the_runners_get_their_flags_and_whole_commands() {
    let scratch = odd_campaign();
    scratch
        .write(
            "bin/srun",
            "#!/bin/sh\necho \"$@\" >log\nwhile [ \"${1#-}\" != \"$1\" ]; do shift; done\ncd / && \"$@\"",
        )
        .write("bin/parallel", "#!/bin/sh\necho \"$@\" >log\ncd / && sh")
        .ok("chmod +x bin/*");
    let run = |runner: &str| {
        let limits = "MEMORY=1G TIMEOUT=90 THREADS=2 RUNNER_FLAGS=--mine";
        let table = scratch.ok(&format!(r#"PATH="$PWD/bin:$PATH" {MAKE} -B {ODD_RESULTS} {limits} RUNNER={runner}"#));
        assert!(table.contains("1 pair: 1 FALSE"), "{table}");
        scratch.ok("rm -r out* && cat log")
    };
    assert!(run("slurm").contains(" --cpus-per-task=2 --mem=1088M --time=3 --mine /"));
    assert_eq!(run("parallel"), "--mine");
    scratch.write("bin/srun", "#!/bin/sh\nexit 1");
    let refused = scratch.sh(&format!(r#"PATH="$PWD/bin:$PATH" {MAKE} RUNNER=slurm"#));
    assert!(refused.status != 0 && refused.stdout.contains("not checked yet"), "{refused:?}");
}

#[test]
fn the_rules_are_found_without_a_cache_and_without_path() {
    let scratch = campaign();
    let text = scratch.ok("pmc-campaign rules --text");
    assert_eq!(text, std::fs::read_to_string(crate::common::project().join("scripts/campaign.mk")).unwrap().trim_end());
    for cache in ["$PWD/cache", "$PWD/with space", "$PWD/Makefile/below"] {
        let path = scratch.ok(&format!(r#"XDG_CACHE_HOME="{cache}" pmc --campaign-mk"#));
        scratch.write(&path, "damaged");
        assert_eq!(scratch.ok(&format!(r#"XDG_CACHE_HOME="{cache}" pmc --campaign-mk"#)), path);
        assert!(scratch.read(&path).contains(&text) && !path.contains(' '));
        scratch.ok(&format!("PATH=/usr/bin:/bin make -f {path} MODELS=shared.aut PROPERTIES=p/live.mcl"));
    }
}

#[test]
fn a_dry_run_lists_the_pairs_with_their_real_limits_and_changes_nothing() {
    let scratch = campaign();
    assert_eq!(passes(&scratch, "-n").stdout.matches("pmc-campaign check ").count(), 4);
    assert!(!scratch.path("results").exists());
    passes(&scratch, "");
    let contents = || scratch.ok("find results -type f | sort | xargs cksum");
    let before = contents();
    let listed = passes(&scratch, "-n -B RUNNER=slurm 'PMC_FLAGS=--memory 8G --timeout 7200 --threads 3'").stdout;
    assert_eq!(listed.matches(" --cpus-per-task=3 --mem=8256M --time=121 ").count(), 4, "{listed}");
    for flag in ["-q", "-t"] {
        make(&scratch, &format!("{flag} PMC_FLAGS=--paper"));
    }
    assert_eq!(make(&scratch, "-q EXPECT=TRUE").status, 1);
    assert_eq!(contents(), before);
}

#[test]
fn the_variables_of_pmc_hold_in_a_campaign() {
    let scratch = campaign();
    let variables = "export PMC_QUIET=1 PMC_MEMORY=1G PMC_TIMEOUT=60 PMC_THREADS=2";
    assert!(scratch.ok(&format!("{variables}; {MAKE} -n RUNNER=slurm")).contains("task=2 --mem=1088M --time=2 "));
    let outcome = scratch.sh(&format!("{variables}; {MAKE}"));
    assert_eq!((outcome.status, outcome.stderr.as_str(), verdicts(&scratch).as_str()), (0, "", "TRUE FALSE TRUE TRUE"));
}

#[test]
fn a_forced_pair_that_the_runner_refuses_has_no_result() {
    let scratch = campaign();
    passes(&scratch, "");
    scratch.write("bin/srun", "#!/bin/sh\nexit 1").ok("chmod +x bin/srun");
    assert_ne!(scratch.sh(&format!(r#"PATH="$PWD/bin:$PATH" {MAKE} -B RUNNER=slurm"#)).status, 0);
    assert_eq!(verdicts(&scratch), "PENDING PENDING PENDING PENDING");
}

#[test]
fn names_stay_text_in_a_spreadsheet_and_in_a_baseline() {
    let scratch = Scratch::new();
    scratch.write("Makefile", format!("MODELS = *.aut\nPROPERTIES = p.mcl\n{INCLUDE}"));
    let names = ["\"q.aut", "#1.aut", "+1.aut", "=1+1.aut", "@a.aut"];
    names.iter().for_each(|name| _ = scratch.write(name, loop_on("A")));
    scratch.write("p.mcl", "< \"A\" > true");
    passes(&scratch, "");
    assert_eq!(column(&scratch, 0), names.map(|name| format!("./{name}")));
    scratch.ok("cp results/results.tsv baseline && sed 's,^[.]/,,' baseline >first-release");
    scratch.write("p.mcl", "[ \"A\" ] false");
    fails(&scratch, "EXPECT=baseline", "5 of 5 pairs failed");
    fails(&scratch, "EXPECT=first-release", "5 of 5 pairs failed");
}

#[test]
fn one_run_gives_the_verdict_and_a_sequence_chart_in_which_labels_stay_text() {
    let scratch = Scratch::new();
    scratch
        .write("a<b>.aut", "des (0, 2, 3)\n(0, \"<script>\", 1)\n(1, GO, 2)\n")
        .write("idle.aut", "des (0, 1, 2)\n(1, X, 1)\n");
    scratch.write("n.exp", r#""a<b>.aut" ||| "idle.aut""#).write("p.mcl", r#"[ true* ] < true* . "GO" > true"#);
    scratch.write("Makefile", "MODELS = n.exp\nPROPERTIES = p.mcl\ninclude $(shell pmc --campaign-mk)\n");
    passes(&scratch, "");
    let page = scratch.read("results/results.html");
    let chart = page.split(r#"<div class="sequence">"#).nth(1).unwrap().split("</svg>").next().unwrap();
    assert_eq!((chart.matches(r#"class="life""#).count(), chart.matches("<circle").count()), (1, 2), "{chart}");
    assert!(
        chart.contains("1. &lt;script&gt;") && chart.contains("a&lt;b&gt;") && !page.contains("<script"),
        "{chart}"
    );
    assert!(page.contains("from here, no &quot;GO&quot; can be reached"), "{page}");
    let result = scratch.ok("cat results/pmc-pairs/*/result.json");
    assert!(result.contains(r#""step":"explain the verdict""#), "{result}");
}
