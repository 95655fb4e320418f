//! The lists of files in a user's Makefile.
//!
//! Make separates names by blanks, and has no quoting: `$(wildcard)` gives the name `a b.exp` as two words.

use std::ops::Range;
use std::path::Path;

use itertools::Itertools;
use pmc_formats::{Error, Result};

/// The most words that are joined in search of a file with blanks in its name.
const MAX_WORDS_IN_NAME: usize = 16;
const WILDCARDS: [char; 3] = ['*', '?', '['];

/// The distinct files in `text`, which is the value of `variable`. Each word is a file, a wildcard pattern, or the
/// start of a name with blanks. A word that is none of these stays, so that its pairs report the missing file.
pub(super) fn list(text: &str, variable: &str) -> Result<Vec<String>> {
    let words = words(text);
    let mut files = Vec::new();
    let mut rest = &words[..];
    while let Some(first) = rest.first() {
        let joined = |count: usize| text[first.start..rest[count - 1].end].replace("\\ ", " ");
        let count = (1..=rest.len().min(MAX_WORDS_IN_NAME)).find(|&count| Path::new(&joined(count)).is_file());
        let name = joined(count.unwrap_or(1));
        if count.is_none() && name.contains(WILDCARDS) {
            files.extend(matching_files(&name).map_err(|error| error.at(variable))?);
        } else {
            files.push(name);
        }
        rest = &rest[count.unwrap_or(1)..];
    }
    if files.is_empty() {
        return Err(Error::usage(format_args!("{variable} names no file")));
    }
    Ok(files.iter().map(|file| without_leading_dot(file).to_owned()).unique().collect())
}

pub(super) fn without_leading_dot(file: &str) -> &str {
    file.strip_prefix("./").map_or(file, |rest| rest.trim_start_matches('/'))
}

/// Where the words lie. A space behind a backslash separates nothing.
fn words(text: &str) -> Vec<Range<usize>> {
    let separates = |&(at, c): &(usize, char)| c.is_ascii_whitespace() && !(c == ' ' && text[..at].ends_with('\\'));
    let separators = text.char_indices().filter(separates).map(|(at, _)| at).chain([text.len()]);
    let words = separators.scan(0, |start, end| Some(std::mem::replace(start, end + 1)..end));
    words.filter(|word| !word.is_empty()).collect()
}

fn matching_files(pattern: &str) -> Result<Vec<String>> {
    let as_in_the_shell = glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let paths = glob::glob_with(pattern, as_in_the_shell).map_err(|cause| Error::usage(cause).at(pattern))?;
    let mut files = Vec::new();
    for path in paths {
        let path = path.map_err(|cause| Error::io(cause.path(), cause.error()))?;
        let name = path.to_str().ok_or_else(|| Error::input("the name is not UTF-8").at(path.display()))?;
        files.push(name.to_owned());
    }
    if files.is_empty() { Err(Error::input(format_args!("no file matches {pattern}"))) } else { Ok(files) }
}
