//! The `console` blocks of the manual: each command must print what the page shows.

use crate::common::{Scratch, project};

const IN_TESTDATA: &str = "cp -R \"$TESTDATA\"/* .";

/// The commands of a page with their output, as the page shows them.
fn transcript(page: &str) -> Vec<&str> {
    let blocks = page.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    blocks.flat_map(str::lines).collect()
}

#[track_caller]
fn runs_as_shown(name: &str, set_up: &str) {
    let page = std::fs::read_to_string(project().join(name)).unwrap();
    let shown = transcript(&page);
    assert!(!shown.is_empty());
    let mut script = format!("{set_up}\nexec 2>&1\n");
    // A line behind `>` continues the command before it.
    for lines in shown.chunk_by(|_, next| next.starts_with("> ")).filter(|lines| lines[0].starts_with("$ ")) {
        let command: String = lines.iter().map(|line| format!("{}\n", &line[2..])).collect();
        script += &format!("printf '%s\\n' '{}'\n{command}", lines.join("\n").replace('\'', r"'\''"));
    }
    assert_eq!(Scratch::new().sh(&script).stdout.lines().collect::<Vec<_>>(), shown);
}

#[test]
fn the_tutorial_in_an_empty_folder() {
    runs_as_shown("docs/tutorial.md", "");
}

#[test]
fn the_page_on_the_method() {
    runs_as_shown("docs/method.md", IN_TESTDATA);
}

#[test]
fn the_page_on_diagnostics() {
    runs_as_shown("docs/diagnostics.md", IN_TESTDATA);
}

#[test]
fn the_page_on_ltl() {
    runs_as_shown("docs/ltl.md", IN_TESTDATA);
}

#[test]
fn the_page_on_what_a_true_is_worth() {
    runs_as_shown("docs/worth.md", IN_TESTDATA);
}

#[test]
fn the_page_on_nets() {
    runs_as_shown("docs/nets.md", IN_TESTDATA);
}

#[test]
fn the_page_on_fsp() {
    runs_as_shown("docs/fsp.md", IN_TESTDATA);
}

#[test]
fn the_recipes() {
    runs_as_shown("docs/recipes.md", IN_TESTDATA);
}

#[test]
fn the_page_on_the_script() {
    runs_as_shown("docs/script.md", "cp -RL \"$TESTDATA\" \"$TESTDATA\"/../scripts . && cd testdata");
}

#[test]
fn the_readme() {
    runs_as_shown("README.md", IN_TESTDATA);
}

/// The anchors of the headings of a page, as GitHub makes them.
fn anchors(page: &str) -> Vec<String> {
    let titles = page.lines().filter(|line| line.starts_with('#')).map(|line| line.trim_start_matches('#').trim());
    let is_kept = |c: &char| c.is_alphanumeric() || "-_".contains(*c);
    titles.map(|title| title.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect()).collect()
}

#[test]
fn every_link_between_pages_leads_somewhere() {
    let pages = std::fs::read_dir(project().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in pages.filter(|page| page.extension().unwrap() == "md").chain([project().join("README.md")]) {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        let links = prose.split("](").skip(1).map(|rest| rest.split(')').next().unwrap());
        for link in links.filter(|link| !link.contains("://")) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let has_anchor = || anchors(&std::fs::read_to_string(&target).unwrap()).iter().any(|own| own == anchor);
            assert!(target.exists() && (anchor.is_empty() || has_anchor()), "{}: {link}", page.display());
        }
    }
}
