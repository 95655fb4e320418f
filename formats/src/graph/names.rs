//! The names of the states of an AUT file, from the `.states` file beside it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::output::write_atomically;
use crate::{Result, Source};

/// The extension of the file of names.
pub const EXTENSION: &str = "states";

/// The name of a state that is not worth a mention, such as that of a place without tokens.
pub const UNREMARKABLE: &str = "-";

/// The name of the state that a place of a net is in if it passes its bound.
#[doc(hidden)]
pub const OVERFULL: &str = "overfull";

/// The name of the state of a place with so many `tokens`.
#[doc(hidden)]
pub fn of_tokens(tokens: u32) -> String {
    match tokens {
        0 => UNREMARKABLE.to_owned(),
        1 => "1 token".to_owned(),
        _ => format!("{tokens} tokens"),
    }
}

/// The tokens in the state of a place with this `name`. No run comes to the overfull state, so that counts none.
#[doc(hidden)]
pub fn tokens(name: &str) -> Option<u32> {
    match name.split_once(' ') {
        Some((number, "token" | "tokens")) => number.parse().ok(),
        _ => [UNREMARKABLE, OVERFULL].contains(&name).then_some(0),
    }
}

/// The local process that a state with this `name` is in: `CS` for `CS after enter`, and `ERROR` for `ERROR at N[4]`.
#[doc(hidden)]
pub fn local_process(name: &str) -> &str {
    let end = name.find(" after ").or(name.starts_with("ERROR at ").then_some("ERROR".len()));
    &name[..end.unwrap_or(name.len())]
}

/// By the numbers that the states have in their file. A state need not have one.
pub type StateNames = BTreeMap<u64, String>;

/// Where the names for the graph at `path` would be. Only an AUT file can have any.
pub fn file_beside(path: &Path) -> Option<PathBuf> {
    let plain = super::without_gzip(path);
    plain.extension().is_some_and(|own| own.eq_ignore_ascii_case("aut")).then(|| plain.with_extension(EXTENSION))
}

/// Reads a file in which each line is blank, a comment behind `#`, or a number and its name.
pub fn read(path: &Path) -> Result<StateNames> {
    let (source, mut names, mut place) = (Source::read(path)?, StateNames::new(), 0);
    for line in source.text().split_inclusive(['\n', '\r']) {
        let entry = line.trim();
        if !entry.is_empty() && !entry.starts_with('#') {
            let parsed = entry.split_once([' ', '\t']).and_then(|(number, name)| Some((number.parse().ok()?, name)));
            let (number, name): (u64, &str) =
                parsed.ok_or_else(|| source.error(place, "expected the number of a state, a blank, and its name"))?;
            if names.insert(number, name.trim().replace(char::is_control, " ")).is_some() {
                return Err(source.error(place, format_args!("state {number} has a name already")));
            }
        }
        place += line.len();
    }
    Ok(names)
}

/// Writes what [`read`] reads.
pub fn write(names: &StateNames, path: &Path) -> Result<()> {
    write_atomically(Some(path), |out| names.iter().try_for_each(|(number, name)| writeln!(out, "{number} {name}")))
}
