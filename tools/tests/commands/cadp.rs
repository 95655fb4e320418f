//! CADP's command lines, called through the links that `cadp-compat --install` makes.

mod evaluators;
mod graphs;
mod handover;

use crate::common::{Outcome, Scratch};

/// Makes "BCG" of AUT by putting BCG's first two bytes in front, and normalises one label on the way. It cannot read a
/// stream, and writes one only for `trace.bcg`.
const STAND_IN: &str = r#"#!/bin/sh
case "$*" in
*".aut .bcg") exec "$0" "$1" "${1%.aut}.bcg" ;;
*".aut "*.bcg) { printf '\001\002'; sed 's/A!01/A !1/' "$1"; } >"$2" ;;
*".bcg "*.aut) tail -c +3 "$1" >"$2" ;;
"trace.bcg -aldebaran -") tail -c +3 "$1" ;;
*) exit 1 ;;
esac
"#;

/// The files of `testdata/cadp`, in a folder where PATH has the links and none of our other commands.
struct Desk(Scratch);

impl Desk {
    fn new() -> Self {
        let scratch = Scratch::new();
        scratch.ok(r#"cp "$TESTDATA"/cadp/* . && mkdir tmp && cadp-compat --install bin"#);
        Self(scratch)
    }

    /// With the leaves of `buffer.exp` converted.
    fn with_leaves() -> Self {
        let desk = Self::new();
        desk.ok("bcg_io left.aut .bcg && bcg_io right.aut .bcg");
        desk
    }

    fn line(line: &str) -> String {
        format!(
            r#"export PATH="$PWD/bin:$PWD/cadp:/usr/bin:/bin" TMPDIR="$PWD/tmp"
            export MOCK_CALLS="$PWD/calls" PMC_CADP_LOG="$PWD/served"; {line}"#
        )
    }

    fn sh(&self, line: &str) -> Outcome {
        self.0.sh(&Self::line(line))
    }

    #[track_caller]
    fn ok(&self, line: &str) -> String {
        self.0.ok(&Self::line(line))
    }

    /// Checks that `line` ends with status 1 and says `cause`.
    #[track_caller]
    fn fails(&self, line: &str, cause: &str) {
        let message = self.0.fails(&Self::line(line), 1);
        assert!(message.contains(cause), "{line}\n{message}");
    }

    /// Writes an AUT file from transitions such as `0 a 1`, with commas between them.
    fn graph(&self, name: &str, transitions: &str) -> &Self {
        let (mut lines, mut last_state) = (Vec::new(), 0);
        for transition in transitions.split(", ") {
            let (source, rest) = transition.split_once(' ').unwrap();
            let (label, target) = rest.rsplit_once(' ').unwrap();
            last_state = last_state.max(source.parse().unwrap()).max(target.parse().unwrap());
            lines.push(format!("({source}, \"{label}\", {target})\n"));
        }
        self.0.write(name, format!("des (0, {}, {})\n{}", lines.len(), last_state + 1, lines.concat()));
        self
    }

    /// The numbers of states and transitions in the graph `out` that `line` writes.
    #[track_caller]
    fn size_after(&self, line: &str) -> (u32, u32) {
        let size = self.ok(&format!("rm -f out.bcg && {line} && bcg_info -size out"));
        let words: Vec<&str> = size.split(' ').collect();
        (words[0].parse().unwrap(), words[2].parse().unwrap())
    }

    /// The labels of the graph `out` that `line` writes, in order and with commas between them.
    #[track_caller]
    fn labels_after(&self, line: &str) -> String {
        let listing = self.ok(&format!("rm -f out.bcg && {line} && bcg_info -labels out"));
        let mut labels: Vec<&str> = listing.lines().skip(1).collect();
        labels.sort_unstable();
        labels.join(", ")
    }
}

/// A network whose product has 2^40 states.
fn write_huge_network(desk: &Desk) {
    desk.graph("bit.aut", "0 a 1, 1 b 0").0.write("huge.exp", [r#""bit.aut""#; 40].join(" ||| "));
}

/// A path as the tools print it.
fn trace(labels: &[&str], is_deadlock: bool) -> String {
    let steps: String = labels.iter().map(|label| format!("\"{label}\"\n")).collect();
    format!("\x01<initial state>\x02\n{steps}{}", if is_deadlock { "<deadlock>" } else { "\x01<goal state>\x02" })
}

fn script_output() -> String {
    format!(
        "4 states, 5 transitions\n3 states, 4 transitions\nthe buffer provides the service\nTRUE\nFALSE\n{}\n\
         des (0, 3, 4)\n(0, \"PUT\", 1)\n(1, \"PASS\", 2)\n(2, \"PUT\", 3)",
        trace(&["PUT", "PASS", "PUT"], false)
    )
}

#[test]
fn a_script_runs_with_nothing_changed_but_path() {
    let desk = Desk::new();
    assert_eq!(desk.ok("./verify.sh"), script_output());
    assert_eq!(desk.ok("ls -A tmp"), "");
}

#[test]
fn the_example_of_the_manual_runs() {
    let page = std::fs::read_to_string(crate::common::project().join("docs/cadp.md")).unwrap();
    let commands = page.split("```sh\n").nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(Scratch::new().ok(&format!("set -e; ln -s \"$TESTDATA\" testdata\n{commands}")), script_output());
}

#[test]
fn real_bcg_goes_through_the_real_converter() {
    let desk = Desk::new();
    desk.0.write("cadp/bcg_io", STAND_IN);
    assert_eq!(desk.ok("chmod +x cadp/bcg_io && ./verify.sh"), script_output());
    for file in ["left.bcg", "buffer.bcg", "minimal.bcg", "trace.bcg"] {
        assert!(desk.0.read(file).starts_with("\x01\x02des"), "{file}");
    }
    desk.graph("odd.aut", "0 A!01 0").fails("bcg_labels -unparse odd.aut odd", "-unparse is not supported");
    assert_eq!(desk.ok("bcg_labels -unparse left.aut plain && ls -A tmp"), "");

    desk.ok("rm cadp/bcg_io");
    desk.fails("bcg_min minimal", "bcg_io minimal.bcg minimal.aut");
    let outcome = desk.sh("bcg_info -size service.bcg");
    assert_eq!(outcome.stdout, "3 states, 4 transitions\n");
    assert!(outcome.stderr.contains("reading service.aut instead"), "{outcome:?}");
}

#[test]
fn installing_replaces_only_our_own_links() {
    let scratch = Scratch::new();
    scratch.ok("mkdir bin && ln -s /moved/cadp-compat bin/bcg_min");
    scratch.ok("cadp-compat --install bin && cadp-compat --install bin");
    assert_eq!(
        scratch.ok("LC_ALL=C ls bin | xargs"),
        "bcg_cmp bcg_info bcg_io bcg_labels bcg_min bcg_open exp.open seq.open"
    );
    assert!(scratch.ok("bin/bcg_min -version").starts_with("bcg_min (pmc) "));
    for obstacle in ["echo mine >", "ln -s /bin/sh", "ln -s /nowhere", "mkdir"] {
        let line = format!("rm -rf other && mkdir other && {obstacle} other/bcg_io && cadp-compat --install other");
        assert!(scratch.fails(&line, 1).contains("other/bcg_io: this is not a link to cadp-compat"));
        assert_eq!(scratch.ok("ls other"), "bcg_io");
    }
}

#[test]
fn a_tool_can_be_named_as_an_operand() {
    let desk = Desk::new();
    assert_eq!(desk.0.ok("cadp-compat bcg_info -hidden left.aut"), "no transition with a hidden label");
    assert_eq!(desk.0.ok("cadp-compat --memory 1G bcg_open left.aut evaluator no_deadlock"), "TRUE");
    assert!(desk.0.ok("cadp-compat bcg_open left reductor -help").starts_with("usage: ... reductor"));
    assert!(desk.0.fails("cadp-compat bcg_draw left.aut", 2).contains("there is no tool bcg_draw"));
}

#[test]
fn options_for_compilation_and_storage_are_accepted() {
    let desk = Desk::with_leaves();
    let storage = "-create -update -remove -compress -uncompress -cc -O2 -tmp /tmp -register 4 -short 1 -size 1 2 3";
    assert_eq!(desk.size_after(&format!("bcg_min {storage} -medium 3 left out")), (2, 2));
    assert_eq!(desk.size_after(&format!("exp.open buffer -O2 -I inc -DX=1 -lm generator.a {storage} out")), (4, 5));
    assert_eq!(desk.size_after("bcg_open left -g -L lib generator out"), (2, 2));
}

#[test]
fn other_options_are_refused_by_name() {
    let desk = Desk::with_leaves();
    for (line, options) in [
        ("exp.open OPTION buffer generator out", "-network -interface -interfaceuser -history -O2 -typo"),
        ("exp.open buffer OPTION generator out", "-history -monitor"),
        ("bcg_open OPTION left generator out", "-branching"),
        ("exp.open buffer generator OPTION out", "-monitor -total"),
        ("exp.open buffer reductor OPTION out", "-monitor -branching"),
        ("exp.open buffer evaluator4 OPTION -diag out one_place", "-bes -block -acyclic -labels -unparse"),
        ("bcg_min OPTION left out", "-prob -rate -self -epsilon -format -diag -size"),
        ("bcg_cmp OPTION left right", "-prob -rate -safety"),
        ("bcg_io left.bcg OPTION out", "-gml -vcg -lotos -ascii"),
        ("bcg_info OPTION left", "-order -format"),
        ("bcg_labels OPTION left out", "-cut -warning"),
    ] {
        for option in options.split(' ') {
            desk.fails(&line.replace("OPTION", option), &format!("the option {option} is not supported"));
        }
    }
    assert!(!desk.0.path("out.bcg").exists());
}

#[test]
fn a_wrong_command_line_ends_with_status_1() {
    let desk = Desk::with_leaves();
    for (line, cause) in [
        ("exp.open", "the network is missing"),
        ("exp.open buffer", "the program to run on the model is missing"),
        ("exp.open buffer exhibitor", "the program exhibitor is not supported"),
        ("exp.open -ccs -csp buffer generator out", "-ccs and -csp exclude each other"),
        ("exp.open absent generator out", "absent.exp"),
        ("exp.open buffer generator", "a file name is missing"),
        ("exp.open buffer reductor -class out", "-class needs -total"),
        ("exp.open buffer reductor -trace -total out", "-total does not go with -trace"),
        ("exp.open buffer evaluator -source main.svl one_place", "-source needs FILE:LINE"),
        ("bcg_min left right out", "too many file names"),
        ("bcg_min left -class", "-class needs an argument"),
        ("bcg_labels -hide -unheard inner.hid left", "the option -hide -unheard is not supported"),
        ("bcg_cmp -diag -unheard left right", "the option -diag -unheard is not supported"),
        ("bcg_min -", "only bcg_io takes -"),
        ("bcg_cmp left absent", "absent.bcg"),
        ("bcg_io left.bcg out.gml", "out.gml needs a format option or a supported extension"),
        ("bcg_io left.bcg -", "- needs a format option"),
        ("bcg_io -aldebaran - .bcg", "standard input has no name"),
        ("bcg_io left.bcg out.aut -bcg", "expected one input and one output"),
        ("bcg_labels -scramble L left", "needs just one %d"),
        ("bcg_labels -scramble L%d -hide inner.hid left", "-scramble does not go with"),
        ("bcg_info -path 2 left", "there is no state 2"),
    ] {
        desk.fails(line, cause);
    }
}
