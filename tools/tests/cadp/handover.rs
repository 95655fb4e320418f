//! The links in front of a mock CADP.

use crate::{Desk, trace, write_huge_network};

const TOOLS: &str = "bcg_io bcg_open bcg_min bcg_cmp bcg_info bcg_labels exp.open seq.open lnt.open exp2c";

fn with_cadp() -> Desk {
    let desk = Desk::new();
    desk.0.write("cadp/mock", include_str!("mock.sh"));
    desk.0.ok(&format!("chmod +x cadp/mock && for tool in {TOOLS}; do ln -s mock cadp/$tool; done"));
    desk.ok(
        "bcg_io left.aut left.bcg && bcg_io right.aut right.bcg && bcg_io service.aut service.bcg && rm calls served",
    );
    desk
}

/// For each call since the last look, `pmc` or `cadp`.
fn servers(desk: &Desk) -> String {
    let log = desk.0.ok("cat served && rm served");
    let side = |line: &str| if line.starts_with("pmc\t") { "pmc" } else { "cadp" };
    log.lines().map(side).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_steps_of_an_svl_script_are_served_by_the_right_side() {
    let desk = with_cadp();
    desk.ok("rm left.bcg right.bcg; cp one_place.mcl formula.mcl");
    desk.ok(r#"lnt.open "left.lnt" generator "left.bcg" && lnt.open "right.lnt" generator "right.bcg"
        exp2c -branching -smart 4 "composition" "remainder" "buffer.exp"
        rm left.aut right.aut service.aut"#);
    let counterexample = format!("FALSE\n{}", trace(&["PUT", "i", "PUT"], false));
    for (line, server, output) in [
        (r#"exp.open -strong "composition.exp" generator "product.bcg""#, "pmc", ""),
        ("exp.open composition.exp generator -hide inner.hid in.bcg", "pmc", ""),
        (r#"bcg_min -divbranching "in.bcg" "m.bcg""#, "pmc", ""),
        (
            r#"bcg_open "in.bcg" evaluator4 -source "check.svl:12" -dfs -diag "out.bcg" "formula.mcl""#,
            "pmc",
            &counterexample,
        ),
        (r#"bcg_io "out.bcg" "diagnostic.bcg""#, "cadp", ""),
        ("bcg_open m.bcg bisimulator -equal -strong -diag service.bcg", "pmc", "TRUE"),
        ("bcg_open m.bcg evaluator5 no_deadlock.mcl", "pmc", "TRUE"),
        ("bcg_cmp -branching in.bcg service.bcg", "pmc", "TRUE"),
        ("bcg_info m.bcg", "cadp", "[bcg_info][m.bcg]"),
        ("bcg_labels -hide inner.hid m", "cadp", "[bcg_labels][-hide][inner.hid][m]"),
        ("bcg_open m.bcg ocis", "cadp", "[bcg_open][m.bcg][ocis]"),
        ("bcg_min -rate m.bcg", "cadp", "[bcg_min][-rate][m.bcg]"),
    ] {
        assert_eq!((desk.ok(line).as_str(), servers(&desk).as_str()), (output, server), "{line}");
    }
    for (file, header) in [("product", "5, 4"), ("in", "5, 4"), ("m", "4, 3"), ("out", "3, 4"), ("diagnostic", "3, 4")]
    {
        let text = desk.ok(&format!("cadp/bcg_io {file}.bcg -aldebaran -"));
        assert!(text.starts_with(&format!("des (0, {header})")), "{file}: {text}");
        desk.0.fails(&format!("lts-info {file}.bcg"), 1);
    }
    assert_eq!(desk.ok("ls -A tmp"), "");
}

#[test]
fn a_call_goes_on_with_its_arguments_streams_and_status() {
    let desk = with_cadp();
    let outcome =
        desk.sh("echo input | MOCK_READS=1 MOCK_STATUS=42 bcg_labels -hide /dev/stdin -unheard 'a  b' '' '$x' --");
    assert_eq!(outcome.stdout, "[bcg_labels][-hide][/dev/stdin][-unheard][a  b][][$x][--]input\n");
    assert_eq!((outcome.status, outcome.stderr.as_str()), (42, "said by the mock\n"));
}

#[test]
fn all_that_we_lack_goes_on_before_a_file_is_touched() {
    let desk = with_cadp();
    desk.0.write("chance.mcl", "prob true is >= 1 end prob").write("new.exp", r#"unheard "left.bcg" end unheard"#);
    let files = || desk.ok("ls -lR --full-time . | grep -v -e calls -e served -e total");
    let before = files();
    for line in [
        "bcg_open left evaluator5 -diag d chance",
        "bcg_open left evaluator4 -diag d -bes b no_deadlock",
        "bcg_open left bisimulator -divsharp f -diag d right",
        "bcg_open left generator copy",
        "exp.open new generator out",
        "exp.open -interface buffer generator out",
        "seq.open -seqno 2 t evaluator no_deadlock",
        "bcg_min left right more",
        "bcg_io left.bcg left.gml",
        "bcg_cmp -version",
    ] {
        assert_eq!(desk.ok(line), format!("[{}]", line.replace(' ', "][")));
        assert_eq!(servers(&desk), "cadp");
    }
    assert_eq!(files(), before);
}

#[test]
fn files_that_only_we_can_read_or_write_stay_with_us() {
    let desk = with_cadp();
    desk.0.ok("lts-convert left.aut -o stored.bcg");
    assert_eq!(desk.ok("bcg_info -size stored && bcg_io stored.bcg real.bcg"), "2 states, 2 transitions");
    desk.ok("bcg_io real.bcg x.blts && bcg_io x.blts y.bcg && bcg_info --hidden PUT y && cadp/bcg_io y.bcg z.bcg");
    assert_eq!(servers(&desk), "pmc pmc pmc pmc pmc");
}

#[test]
fn a_variable_sends_every_call_on() {
    let desk = with_cadp();
    assert_eq!(desk.ok("PMC_CADP_ALWAYS=1 bcg_cmp left left"), "[bcg_cmp][left][left]");
    assert!(desk.0.read("served").ends_with("/cadp/bcg_cmp\tbcg_cmp left left\tPMC_CADP_ALWAYS\n"));
    assert_eq!(desk.ok("PMC_CADP_ALWAYS=0 bcg_cmp left left"), "TRUE");
    desk.fails("rm cadp/bcg_cmp; PMC_CADP_ALWAYS=1 bcg_cmp left left", "there is no other bcg_cmp on PATH");
}

#[test]
fn a_call_never_comes_back_to_us() {
    let desk = with_cadp();
    desk.0.ok("cadp-compat --install second");
    desk.0.write("wrapper/bcg_min", "#!/bin/sh\nexec \"$HOME_OF_LINKS/bcg_min\" \"$@\"\n").ok("chmod +x wrapper/*");
    let line = |last| format!("HOME_OF_LINKS=$PWD/bin PATH=bin:second:wrapper:{last}:/usr/bin:/bin bcg_min -rate left");
    assert_eq!(desk.ok(&line("cadp")), "[bcg_min][-rate][left]");
    desk.fails(&line("nowhere"), "the option -rate is not supported");
}

#[test]
fn a_leaf_is_converted_once_and_through_a_pipe() {
    let desk = with_cadp();
    desk.0.write("twice.exp", r#"("left.bcg" |[PASS]| "right.bcg") ||| "left.bcg""#);
    for options in ["", "-diag d.aut", "-bfs -diag d.aut -hide inner.hid"] {
        desk.ok(&format!("rm -f calls; exp.open twice evaluator4 {options} one_place"));
        assert_eq!(desk.0.read("calls"), "bcg_io in.bcg -aldebaran -\n".repeat(2), "{options}");
    }
    desk.ok("rm calls; bcg_min left.aut out");
    assert_eq!(desk.0.read("calls"), "bcg_io -aldebaran - streamed.bcg\n");
}

#[test]
fn bisimulator_compares_a_network_without_its_product() {
    let desk = with_cadp();
    write_huge_network(&desk);
    desk.graph("any.aut", "0 a 0").0.write("b.hid", "hide\nb");
    let line = |options| format!("PMC_MEMORY=300M exp.open huge bisimulator -hide b.hid {options} any.aut");
    assert_eq!([line("-branching"), line("-strong")].map(|line| desk.ok(&line)), ["TRUE", "FALSE"]);
}
