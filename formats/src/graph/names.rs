//! The names of the states of an AUT file, from the `.states` file beside it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::output::write_atomically;
use crate::{Result, Source};

/// The extension of the file of names.
pub const EXTENSION: &str = "states";

/// The name of a state that is not worth a mention, such as that of a place without tokens.
pub const UNREMARKABLE: &str = "-";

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
