//! The `console` blocks of the manual, run in a copy of `testdata`: each command must print what the page shows.

mod common;

use common::{Scratch, project};

/// The commands of a page with their output, as the page shows them.
fn transcript(page: &str) -> Vec<&str> {
    let blocks = page.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    blocks.flat_map(str::lines).collect()
}

#[track_caller]
fn runs_as_shown(name: &str) {
    let page = std::fs::read_to_string(project().join(name)).unwrap();
    let shown = transcript(&page);
    assert!(!shown.is_empty());
    let mut script = "cp -R \"$TESTDATA\"/* .\nexec 2>&1\n".to_owned();
    for command in shown.iter().filter_map(|line| line.strip_prefix("$ ")) {
        script += &format!("printf '$ %s\\n' '{}'\n{command}\n", command.replace('\'', r"'\''"));
    }
    assert_eq!(Scratch::new().sh(&script).stdout.lines().collect::<Vec<_>>(), shown);
}

#[test]
fn the_tutorial() {
    runs_as_shown("docs/tutorial.md");
}

#[test]
fn the_page_on_diagnostics() {
    runs_as_shown("docs/diagnostics.md");
}

#[test]
fn the_readme() {
    runs_as_shown("README.md");
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    let pages = std::fs::read_dir(project().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in pages.filter(|page| page.extension().unwrap() == "md").chain([project().join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        for link in prose.split("](").skip(1).map(|rest| rest.split([')', '#']).next().unwrap()) {
            assert!(link.contains("://") || page.parent().unwrap().join(link).exists(), "{}: {link}", page.display());
        }
    }
}
