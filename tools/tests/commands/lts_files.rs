//! How the filters treat their files: output that is whole or absent, special files, and BCG.

use crate::common::Scratch;

const MODEL: &str = "des (0, 2, 2)\n(0, \"a\", 1)\n(1, i, 0)";

/// Stands in for CADP's converter. Its BCG is two version bytes and then AUT.
const CONVERTER: &str = r#"#!/bin/sh
echo chatter
case $1 in
*.bcg) tail -c +3 "$1" > "$2" ;;
*) { printf '\001\002'; cat "$1"; } > "$2" ;;
esac
"#;

fn with_model() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.aut", MODEL).write("large.aut", format!("des (0, 99999, 1)\n{}", "(0, a, 0)\n".repeat(99_999)));
    scratch
}

#[test]
fn a_failure_leaves_the_old_output_and_nothing_else() {
    let scratch = with_model();
    scratch.write("out/old.aut", "old").write("out/old.seq", "old");
    assert!(scratch.fails("head -n 2 m.aut | fg-minimize -o out/old.aut", 1).contains("standard input:1:"));
    assert!(scratch.fails("lts-convert m.aut -o out/old.seq", 1).contains("cycle"));
    assert!(scratch.fails("ulimit -f 8; lts-convert large.aut -o out/old.aut", 1).contains("out/old.aut"));
    assert!(scratch.fails("lts-convert m.aut -o missing/x.aut", 1).contains("folder does not exist"));
    assert!(scratch.fails("lts-convert m.aut -o out", 1).contains("directory"));
    assert_eq!(scratch.ok("ls -A out; cat out/*"), "old.aut\nold.seq\noldold");
}

#[test]
fn links_and_permissions_are_kept() {
    let scratch = with_model();
    scratch.ok("mkdir d; echo old > d/real; chmod 640 d/real; ln -s real d/link; ln -s new d/dangling");
    scratch.ok("umask 022; lts-convert m.aut -o d/link; lts-convert m.aut -o d/dangling");
    assert_eq!(scratch.ok("test -h d/link && test -h d/dangling && cat d/real d/new"), format!("{MODEL}\n{MODEL}"));
    assert_eq!(scratch.ok("ls -l d/new d/real | cut -c 1-10"), "-rw-r--r--\n-rw-r-----");
}

#[test]
fn a_mapped_input_can_be_its_own_output() {
    let scratch = with_model();
    scratch.ok("lts-convert large.aut -o x.blts; lts-convert --rename a b x.blts -o x.blts");
    assert_eq!(scratch.ok("fg-minimize x.blts"), "des (0, 1, 1)\n(0, \"b\", 0)");
}

#[test]
fn devices_and_pipes_are_written_in_place() {
    let scratch = with_model();
    assert_eq!(
        scratch.ok("{ echo x; lts-convert m.aut -o /dev/stdout; echo y; } > f; cat f"),
        format!("x\n{MODEL}\ny")
    );
    assert_eq!(scratch.ok("mkfifo p; lts-convert m.aut -o p & lts-convert p; wait; test -p p"), MODEL);
    let closed = scratch.sh("{ lts-convert large.aut; echo $? > status; } | head -n 1; cat status");
    assert_eq!((&*closed.stdout, &*closed.stderr), ("des (0, 99999, 1)\n0\n", ""));
    if cfg!(target_os = "linux") {
        assert!(scratch.fails("lts-convert m.aut > /dev/full", 1).contains("No space left"));
    }
}

#[test]
fn bcg_goes_through_the_converter() {
    let scratch = with_model();
    scratch.write("cadp/bcg_io", CONVERTER).write("own/cadp-compat", "#!/bin/sh\nexit 9\n");
    scratch.write("broken/bcg_io", "#!/bin/sh\necho no licence\nexit 1\n");
    scratch.ok("chmod +x cadp/* own/* broken/*; ln -s cadp-compat own/bcg_io; mkdir tmp");
    let with_cadp = "export TMPDIR=$PWD/tmp PATH=own:cadp:$PATH;";
    assert_eq!(scratch.ok(&format!("{with_cadp} lts-convert m.aut -o x.bcg; lts-convert x.bcg; ls -A tmp")), MODEL);
    assert_eq!(scratch.read("x.bcg"), format!("\x01\x02{MODEL}\n"));
    assert_eq!(scratch.ok(&format!("{with_cadp} lts-convert < x.bcg")), MODEL);
    assert!(scratch.fails("PATH=broken:$PATH lts-info x.bcg", 1).contains("no licence"));
}

#[test]
fn bcg_without_the_converter_falls_back_or_explains() {
    let scratch = with_model();
    let alone = format!("PATH='{}';", crate::common::commands_folder().display());
    scratch.write("m.bcg", "\x01\x02binary").write("other.bcg", "\x01\x02binary");
    let outcome = scratch.sh(&format!("{alone} lts-convert m.bcg"));
    assert!(outcome.stdout.starts_with(MODEL) && outcome.stderr.contains("reading m.aut instead"));
    assert!(scratch.sh(&format!("{alone} lts-info large.bcg")).stderr.contains("reading large.aut instead"));
    assert!(scratch.fails(&format!("{alone} lts-info other.bcg"), 1).contains("bcg_io other.bcg other.aut"));
    assert_eq!(scratch.ok(&format!("{alone} lts-convert m.aut -o new.bcg; lts-convert new.bcg")), MODEL);
}

#[test]
fn a_header_that_is_wrong_or_missing_is_repaired_on_request() {
    let (scratch, body) = (Scratch::new(), "(1, a, 2)\n(2, b, 1)\n(2, c, 0)\n");
    let expected = "des (0, 3, 3)\n(0, \"a\", 2)\n(2, \"b\", 0)\n(2, \"c\", 1)\n";
    for header in ["des (1, 2, 3)\n", "des (1, 9, 1)\r\n", "des(?,?,?)\n", "", "\n\n"] {
        scratch.write("m.aut", format!("{header}{body}")).write("p.mcl", "true");
        for command in ["lts-info m.aut", "pmc m.aut p.mcl"] {
            assert!(scratch.fails(command, 1).contains("lts-convert --repair"), "{header}");
        }
        assert!(scratch.sh("lts-convert --repair m.aut -o m.aut").stderr.contains("des (1, 3, 3)"), "{header}");
        assert_eq!(scratch.read("m.aut"), expected);
        assert_eq!(scratch.sh("lts-convert --repair m.aut").stderr, "");
    }
    scratch.write("cut.aut", "\n(0, a, 1)\n(1, b\n").write("prose.aut", "no graph\n");
    assert!(scratch.fails("lts-convert --repair cut.aut", 1).contains("cut.aut:3:"));
    assert!(!scratch.fails("lts-convert --repair prose.aut", 1).contains("--repair"));
}
