//! Every command has help with an example, a version, a manual page and completions.

use crate::common::{Scratch, project};

/// The commands, going by their source files. `pmc-options` is the driver's parser, which prints its answers as
/// commands for the shell.
fn commands() -> Vec<String> {
    let sources = std::fs::read_dir(project().join("tools/src/bin")).unwrap();
    let names = sources.map(|source| source.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned());
    names.filter(|name| name != "pmc-options").collect()
}

#[test]
fn every_command_has_a_version_and_an_example() {
    let scratch = Scratch::new();
    for name in commands() {
        assert_eq!(scratch.ok(&format!("{name} --version")), format!("{name} {}", env!("CARGO_PKG_VERSION")));
        let help = scratch.ok(&format!("{name} --help"));
        assert!(help.contains(&format!("Usage: {name}")), "{help}");
        assert!(help.contains("\nExample:\n  ") || help.contains("\nExamples:\n  "), "{name} has no example");
    }
    assert_eq!(scratch.ok(r#"eval "$(pmc-options --help)""#), scratch.ok("pmc --help"));
}

#[test]
fn every_option_of_every_command_is_in_its_page_and_its_completions() {
    let scratch = Scratch::new();
    scratch.ok("pmc-manual share");
    let index = scratch.read("share/man/man1/pmc.1").replace("\\-", "-");
    for name in commands() {
        let is_listed = name == "pmc" || index.contains(&format!("\\fB{name}\\fR(1)"));
        assert!(is_listed, "{name} is missing from the list in pmc_manual.rs");
        let page = scratch.read(&format!("share/man/man1/{name}.1")).replace("\\-", "-");
        assert!(page.contains(".SH EXAMPLE"), "{page}");
        let bash = scratch.read(&format!("share/bash-completion/completions/{name}"));
        let zsh = scratch.read(&format!("share/zsh/site-functions/_{name}"));
        let fish = scratch.read(&format!("share/fish/vendor_completions.d/{name}.fish"));
        let help = scratch.ok(&format!("{name} --help"));
        for option in help.lines().filter_map(|line| line.strip_prefix("      --")?.split([' ', '[', '=']).next()) {
            for text in [&page, &bash, &zsh] {
                assert!(text.contains(&format!("--{option}")), "{name} --{option} is missing from\n{text}");
            }
            assert!(fish.contains(&format!("-l {option}")), "{name} --{option} is missing from\n{fish}");
        }
    }
    assert_eq!(scratch.read("share/man/man1/pmc-options.1"), ".so man1/pmc.1\n");
    assert!(scratch.read("share/man/man1/pmc-campaign-plan.1").contains("runner"));
}

#[test]
fn a_folder_that_cannot_be_made_is_named() {
    let scratch = Scratch::new();
    scratch.write("file", "");
    assert!(scratch.fails("pmc-manual file", 1).starts_with("pmc-manual: file/man/man1: "));
}

#[test]
fn each_language_has_a_page_with_all_that_its_page_of_the_manual_says() {
    let scratch = Scratch::new();
    scratch.ok("pmc-manual share");
    for (name, source) in [
        ("pmc-exp", "networks.md"),
        ("pmc-fsp", "fsp.md"),
        ("pmc-nets", "nets.md"),
        ("pmc-mcl", "properties.md"),
        ("pmc-ltl", "ltl.md"),
    ] {
        let page = scratch.read(&format!("share/man/man5/{name}.5"));
        let markdown = std::fs::read_to_string(project().join("docs").join(source)).unwrap();
        let lines = markdown.lines().filter(|line| !line.contains("](") && !line.starts_with("# "));
        let words = lines
            .flat_map(|line| line.split(' '))
            .filter(|word| word.len() > 7 && word.chars().all(char::is_alphabetic));
        assert!(words.inspect(|word| assert!(page.contains(word), "{word}")).count() > 20);
        assert!(page.contains(".SH\nLimits") && !page.contains("|---|") && !page.contains("```"), "{page}");
        assert!(scratch.read("share/man/man1/pmc.1").replace("\\-", "-").contains(&format!("{name}\\fR(5)")));
    }
}

#[test]
fn the_page_of_pmc_groups_the_commands_and_sets_the_plumbing_apart() {
    let scratch = Scratch::new();
    scratch.ok("pmc-manual share");
    let page = scratch.read("share/man/man1/pmc.1").replace("\\-", "-");
    let (commands, plumbing) = page.split_once(".SH COMMANDS\n").unwrap().1.split_once(".SH PLUMBING\n").unwrap();
    let graphs = commands.split(".SS ").find(|group| group.starts_with("\"Transition systems\"")).unwrap();
    let summary = scratch.ok("lts-compare -h | head -n 1");
    assert!(graphs.contains(&format!("lts-compare\\fR(1)\n{}", &summary[..20])), "{graphs}");
    assert!(plumbing.contains("pmc-launch\\fR(1)") && !commands.contains("pmc-launch\\fR(1)"), "{page}");
}

#[test]
fn each_macro_of_the_standard_library_has_its_meaning_in_the_manual() {
    let read = |name| std::fs::read_to_string(project().join(name)).unwrap();
    let (library, manual) = (read("formats/src/mcl/library/standard.mcl"), read("docs/properties.md"));
    let names: Vec<_> = library.lines().filter_map(|line| line.strip_prefix("macro ")?.split(' ').next()).collect();
    assert!(!names.is_empty());
    for name in names {
        assert!(manual.contains(&format!("\n| `{name} (")), "{name}");
    }
}
