//! The links in front of a mock CADP.

use std::os::unix::process::ExitStatusExt;
use std::time::Duration;

use super::{Desk, trace, write_huge_network};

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

/// Each adds an option, and reaches our link in a way of its own.
const WRAPPERS: [&str; 5] = [
    r#"exec LINK -create "$@""#,
    r#"LINK "$@" --hidden tau; exit"#,
    r#"exec env -i PATH="$PATH" MOCK_CALLS=/dev/null LINK -create "$@""#,
    r#"exec env -i PATH="$PATH" MOCK_CALLS=/dev/null LINK --hidden tau "$@""#,
    r#"case $1 in -tmp) shift 2 ;; esac; exec LINK -tmp "$(od -An -N4 -tx4 /dev/urandom)" "$@""#,
];

/// Puts `wrapper` around the link of `tool`, and gives the start of a line that runs behind it.
fn wrap(desk: &Desk, tool: &str, wrapper: &str) -> &'static str {
    let link = format!("'{}'", desk.0.path("bin").join(tool).display());
    desk.0.write(&format!("wrapper/{tool}"), format!("#!/bin/sh\n{}\n", wrapper.replace("LINK", &link)));
    desk.0.ok("chmod +x wrapper/*");
    "PATH=$PWD/wrapper:$PWD/cadp:/usr/bin:/bin timeout -s KILL 60"
}

#[test]
fn no_wrapper_makes_a_call_go_round() {
    for wrapper in WRAPPERS {
        let desk = with_cadp();
        let start = wrap(&desk, "bcg_min", wrapper);
        let output = desk.ok(&format!("{start} bcg_min -rate left"));
        assert!(output.starts_with("[bcg_min]") && output.ends_with("[-rate][left]"), "{wrapper}: {output}");
        assert!(!output.contains("--hidden"), "{wrapper}: {output}");
        desk.fails(&format!("rm cadp/bcg_min; {start} bcg_min -typo left"), "the option -typo is not supported");
    }
}

#[test]
fn nor_does_a_wrapper_around_the_converter() {
    for wrapper in &WRAPPERS[1..4] {
        let desk = with_cadp();
        // It knows nothing of the option that the wrappers add.
        desk.0.write(
            "cadp/mock",
            desk.0.read("cadp/mock").replace("set -eu", "while [ \"$1\" = -create ]; do shift; done"),
        );
        let start = wrap(&desk, "bcg_io", wrapper);
        let minimise = format!("{start} \"$PWD/bin/bcg_min\" left.aut");
        assert!(
            desk.ok(&format!("{minimise} real && cadp/bcg_io real.bcg -aldebaran -")).starts_with("des"),
            "{wrapper}"
        );
        desk.ok(&format!("rm cadp/bcg_io; {minimise} ours"));
        assert_eq!(desk.ok("bcg_info -size ours"), "2 states, 2 transitions", "{wrapper}");
    }
}

#[test]
fn a_tool_of_cadps_may_lead_to_another_call_of_itself() {
    let desk = with_cadp();
    desk.0.write("outer/bcg_open", "#!/bin/sh\n[ \"$2\" = inner ] || bcg_open right inner\necho \"$2\"\n");
    assert_eq!(desk.ok("chmod +x outer/*; PATH=$PWD/bin:$PWD/outer bcg_open left outer"), "inner\nouter");
}

#[test]
fn no_signal_is_lost_on_the_way_to_the_next_tool() {
    let desk = Desk::new();
    desk.0.write("cadp/bcg_min", "#!/bin/sh\nexec /bin/sleep 20\n").ok("chmod +x cadp/bcg_min");
    // The delays cover the time from the start of our program to that of the next.
    for delay in (0..300).map(|step| Duration::from_micros(20 * step)) {
        let mut command = desk.0.command(desk.0.path("bin/bcg_min").to_str().unwrap());
        let mut call = command.env("PATH", desk.0.path("cadp")).args(["-rate", "left"]).spawn().unwrap();
        std::thread::sleep(delay);
        rustix::process::kill_process(rustix::process::Pid::from_child(&call), rustix::process::Signal::TERM).unwrap();
        assert_eq!(call.wait().unwrap().signal(), Some(libc::SIGTERM), "after {delay:?}");
    }
}

#[test]
fn an_ignored_signal_stays_ignored_in_the_next_tool() {
    let desk = Desk::new();
    desk.0.write("cadp/bcg_min", "#!/bin/sh\nkill -s HUP $$; kill -s XFSZ $$; echo alive\n");
    assert_eq!(desk.ok("chmod +x cadp/bcg_min; trap '' HUP XFSZ; bcg_min -rate left"), "alive");
}

#[test]
fn a_property_that_we_cannot_expand_goes_on() {
    let desk = with_cadp();
    for property in [
        "nu X (n : nat := 0) . [ true ] X (n + 1)",
        "forall n : nat . [ { PUT !n } ] false",
        "let n : nat := 0 in [ PUT ] ((1 / n) = 1) end let",
    ] {
        desk.0.write("p.mcl", property);
        assert_eq!(desk.ok("bcg_open left evaluator4 p"), "[bcg_open][left][evaluator4][p]", "{property}");
        assert_eq!(servers(&desk), "cadp");
    }
    let piped = desk.ok("cat p.mcl | MOCK_READS=1 exp.open buffer evaluator4 /dev/stdin");
    assert_eq!(piped, format!("[exp.open][buffer][evaluator4][/dev/stdin]{}", desk.0.read("p.mcl")));
    assert_eq!(desk.ok("cat no_deadlock.mcl | exp.open buffer evaluator4 /dev/stdin"), "TRUE");
    // The next tool would wait for ever on a pipe that we have emptied.
    desk.fails("mkfifo q.mcl; cat p.mcl >q.mcl & bcg_open left evaluator4 q", "1 / 0 has no value");
    assert_eq!(desk.ok("ls -A tmp"), "");
}

#[test]
fn an_input_that_we_cannot_take_goes_on_but_a_limit_of_the_users_does_not() {
    let desk = with_cadp();
    let too_deep = format!("hide\n{}a{}\n", "\\(".repeat(20_000), "\\)".repeat(20_000));
    desk.0.write("deep.hid", too_deep).write("new.fc2", "unheard").write("new.hid", "unheard\n");
    for line in [
        "bcg_io new.fc2 out.aut",
        "bcg_min -sharp new.hid left out",
        "bcg_cmp -sharp new.hid left right",
        "bcg_labels -hide deep.hid left.aut out",
        "exp.open buffer generator -hide deep.hid out",
        "exp.open buffer reductor -hide new.hid out",
        "exp.open buffer bisimulator -hide deep.hid service",
        "exp.open buffer evaluator4 -hide deep.hid no_deadlock",
    ] {
        assert_eq!(desk.ok(line), format!("[{}]", line.replace(' ', "][")));
        assert!(servers(&desk).ends_with("cadp"), "{line}");
    }
    write_huge_network(&desk);
    desk.0.fails(&Desk::line("PMC_MEMORY=30M exp.open huge generator out"), 3);
    assert_eq!((servers(&desk).as_str(), desk.0.path("out.bcg").exists()), ("pmc", false));
}

#[test]
fn a_program_of_the_users_goes_on_although_we_have_one_of_its_name() {
    let desk = with_cadp();
    desk.0.write("generator.c", "").write("mine/reductor.o", "").write("cadp/bin.x64/evaluator.a", "");
    for program in ["./generator.c", "generator", "mine/reductor"] {
        let line = format!("exp.open buffer {program} out");
        assert_eq!(desk.ok(&line), format!("[{}]", line.replace(' ', "][")));
    }
    assert_eq!(desk.ok("CADP=cadp bcg_open left cadp/bin.x64/evaluator.a no_deadlock"), "TRUE");
    let alone = desk.sh("rm cadp/exp.open; exp.open buffer generator.c out.aut && test -s out.aut");
    assert!(alone.status == 0 && alone.stderr.contains("only CADP can compile generator.c"), "{alone:?}");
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
