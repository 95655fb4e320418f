//! Characters that word processors and PDF files put in place of plain ones. A label with one of them looks right in
//! a message and matches nothing, so the message must name the character.

use itertools::Itertools;
use pmc_graphs::hints::{self, REACH};

/// The most characters that one remark names.
const MAX_NAMED: usize = 3;

/// What `c` is called, and the plain text that it passes for.
fn relabelling(c: char) -> Option<(&'static str, &'static str)> {
    Some(match c {
        '\u{2018}'..='\u{201b}' => ("a curly quote", "'"),
        '\u{201c}'..='\u{201f}' => ("a curly quote", "\""),
        '\u{b4}' | '\u{2bc}' | '\u{2032}' => ("an accent or prime", "'"),
        '\u{2033}' => ("a double prime", "\""),
        '\u{a0}' | '\u{2007}' | '\u{202f}' => ("a no-break space", " "),
        '\u{2000}'..='\u{200a}' | '\u{205f}' | '\u{3000}' => ("a typographic space", " "),
        '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{2069}' | '\u{feff}' => {
            ("an invisible character", "")
        }
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "-"),
        '\u{2026}' => ("an ellipsis", "..."),
        '\u{2217}' => ("a mathematical asterisk", "*"),
        '\u{fb00}' => ("a ligature", "ff"),
        '\u{fb01}' => ("a ligature", "fi"),
        '\u{fb02}' => ("a ligature", "fl"),
        '\u{ff01}' => ("a full-width exclamation mark", "!"),
        _ => return None,
    })
}

/// `text` as its reader sees it.
pub fn with_original_labels(text: &str) -> String {
    let mut plain = String::new();
    for c in text.chars() {
        match relabelling(c) {
            Some((_, passes_for)) => plain.push_str(passes_for),
            None => plain.push(c),
        }
    }
    plain
}

/// As [`hints::nearest`], but a label that looks just like `wanted` comes first.
pub fn nearest<'a>(wanted: &str, is_open: bool, labels: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let (wanted, labels) = (with_original_labels(wanted), labels.collect_vec());
    let looks_alike =
        |label: &&str| if label.is_ascii() { *label == wanted } else { with_original_labels(label) == wanted };
    labels.iter().copied().find(looks_alike).or_else(|| hints::nearest(&wanted, is_open, labels.into_iter()))
}

/// The end of a warning that `wanted` matches nothing. It names the misleading characters that only one of `wanted` and
/// the `nearest` label has, and is empty if there is none.
pub fn remark(wanted: &str, nearest: Option<&str>) -> String {
    let label = nearest.unwrap_or_default();
    let mut remark = String::new();
    for (subject, text, other) in [("the text as written", wanted, label), ("that label", label, wanted)] {
        let names = misleading_characters(text, other);
        if !names.is_empty() {
            remark += &format!("; {subject} has {}", names.join(" and "));
        }
    }
    remark
}

fn misleading_characters(text: &str, other: &str) -> Vec<String> {
    let only_here = text.chars().take(REACH).filter(|&c| !other.contains(c));
    let disguised = only_here.filter_map(|c| Some((c, relabelling(c)?.0)));
    let foreign = foreign_letters(text, other).into_iter().map(|c| (c, "a character outside ASCII"));
    let all = disguised.chain(foreign).unique_by(|&(c, _)| c).take(MAX_NAMED);
    all.map(|(c, name)| format!("{name} (U+{:04X})", u32::from(c))).collect()
}

/// The characters of `text` where `other` has plain ones, if the two differ in nothing else. Greek and Cyrillic have
/// too many letters that look like Latin ones to list them.
fn foreign_letters(text: &str, other: &str) -> Vec<char> {
    let differences = text.chars().zip(other.chars()).filter(|(own, others)| own != others).collect_vec();
    let is_all_foreign = differences.iter().all(|(own, others)| !own.is_ascii() && others.is_ascii());
    // Otherwise it is simply a word in another script.
    let has_plain_part = text.chars().any(|c| c.is_ascii_alphanumeric());
    if is_all_foreign && has_plain_part && text.chars().count() == other.chars().count() {
        differences.into_iter().map(|(own, _)| own).collect()
    } else {
        Vec::new()
    }
}
