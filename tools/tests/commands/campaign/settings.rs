//! A failure fails, and a success passes, whatever else the user's Makefile and command line say.

use super::{INCLUDE, checked, fails, loop_on, make, passes, verdicts};
use crate::common::Scratch;

/// One pair, which is FALSE. The two texts stand before and behind the `include`.
fn with_makefile(before: &str, behind: &str) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("m.aut", loop_on("A")).write("p.mcl", "[ \"A\" ] false");
    scratch.write("Makefile", format!("{before}\nMODELS = m.aut\nPROPERTIES = p.mcl\n{INCLUDE}{behind}\n"));
    scratch
}

#[track_caller]
fn assert_sound(scratch: &Scratch, arguments: &str) {
    let context = format!("make {arguments}\n{}", scratch.read("Makefile"));
    let failed = make(scratch, &format!("{arguments} EXPECT=TRUE"));
    assert!(failed.status != 0 && failed.stderr.contains("1 of 1 pairs failed"), "{context}{failed:?}");
    assert_eq!((checked(&failed).len(), verdicts(scratch).as_str()), (1, "FALSE"), "{context}");
    for refused in ["campaign-report EXPECT=TRUE", "RUNNER=cloud", "MEMORY=much"] {
        assert_ne!(make(scratch, &format!("{arguments} {refused}")).status, 0, "{refused}: {context}");
    }
    let passed = make(scratch, &format!("{arguments} EXPECT=FALSE"));
    assert!(passed.status == 0 && passed.stdout.contains("1 pair: 1 FALSE"), "{context}{passed:?}");
    assert!(!passed.stderr.contains("warning"), "{context}{passed:?}");
}

fn make_has(feature: &str) -> bool {
    let features = Scratch::new().ok("echo 'all: ; @echo $(.FEATURES)' | make -f -");
    features.split(' ').any(|own| own == feature)
}

#[test]
fn under_the_special_targets_and_variables_of_a_makefile() {
    for setting in [
        ".ONESHELL:",
        ".POSIX:",
        ".IGNORE:",
        ".SILENT:",
        ".NOTPARALLEL:\n.DELETE_ON_ERROR:\n.SECONDEXPANSION:\n.SECONDARY:\n.SUFFIXES:",
        ".EXPORT_ALL_VARIABLES:",
        ".RECIPEPREFIX = >",
        ".ONESHELL:\n.IGNORE:\nSHELL = bash\n.SHELLFLAGS = -eu -o pipefail -c",
        "MAKEFLAGS += --warn-undefined-variables --no-builtin-rules --no-print-directory -j2",
        "MAKEFLAGS += --ignore-errors --keep-going",
    ] {
        assert_sound(&with_makefile(setting, ""), "");
    }
    assert_sound(&with_makefile("", ".ONESHELL:\n.IGNORE:"), "");
}

#[test]
fn under_the_options_and_variables_of_a_command_line() {
    for arguments in
        ["-i", "-k -j2", "-s -r -R", "-e", "-I tests/not/quiet", "DIAG=none", "'NOTE=a -n -t'", "SHELL=bash"]
    {
        assert_sound(&with_makefile("", ""), arguments);
    }
    if make_has("output-sync") {
        assert_sound(&with_makefile("", ""), "-j2 -Oline");
    }
}

/// Without options, Make 3.81 begins MAKEFLAGS with a variable of the command line, where later ones have a blank.
#[test]
fn a_variable_at_the_start_of_makeflags_is_no_option() {
    for variable in ["DIAG=none", "RESULTS=out", "EXPECT=false", "NOTE=quiet", "LIB=Bin"] {
        let scratch = with_makefile(&format!("override MAKEFLAGS = {variable}"), "");
        assert_eq!([checked(&passes(&scratch, "")).len(), checked(&passes(&scratch, "")).len()], [1, 0], "{variable}");
    }
}

#[test]
fn the_users_shell_serves_the_users_rules_and_they_come_first() {
    let scratch = with_makefile("", "campaign: n.aut\nn.aut: ; m.aut");
    // A "shell" that copies the file that its recipe names. Make 3.81 cannot keep it from our rules.
    scratch.write("copy", "#!/bin/sh\nsleep 0.1; cp \"$2\" n.aut\n").ok("chmod +x copy");
    let scope = if make_has("undefine") { "" } else { "n.aut: " };
    scratch.write("Makefile", format!("{}{scope}SHELL = ./copy\n", scratch.read("Makefile")));
    fails(&scratch, "-j2 MODELS=n.aut EXPECT=TRUE", "expected TRUE");
}

#[test]
fn an_expectation_counts_wherever_and_however_it_is_set() {
    for behind in ["EXPECT = TRUE", "EXPECT ?= TRUE", "EXPECT += TRUE", "campaign: EXPECT = TRUE"] {
        fails(&with_makefile("", behind), "", "1 of 1 pairs failed");
    }
}

#[test]
fn a_list_may_have_a_line_for_each_file() {
    let scratch = with_makefile("", "define MODELS\nm.aut\nn.aut\nendef");
    scratch.write("n.aut", loop_on("B"));
    passes(&scratch, "");
    assert_eq!(verdicts(&scratch), "FALSE TRUE");
}

#[test]
fn no_word_of_a_variable_is_an_option_of_make() {
    for separator in [" ", "\t", "\n"] {
        let outcome = make(&with_makefile("", ""), &format!("'UNUSED=-p{separator}-n' EXPECT=TRUE"));
        assert!(outcome.stderr.contains("1 of 1 pairs failed"), "{separator:?}: {outcome:?}");
    }
}
