//! The properties of a list: what they are called, and which files they get.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::{Path, PathBuf};

use itertools::Itertools;
use pmc_formats::{Error, Result};
use rustc_hash::FxHashSet;

pub enum Properties {
    Files(Vec<PathBuf>),
    /// The checks of a model in FSP that have these names, or all if there are none.
    ChecksOfModel(Vec<String>),
}

pub(super) struct Item {
    /// For its line.
    pub name: String,
    pub file: PathBuf,
    /// For its diagnostic and its kept folder. No other item has it.
    pub stem: OsString,
}

impl Item {
    pub fn of_files(files: &[PathBuf]) -> Vec<Self> {
        let mut taken = FxHashSet::default();
        let item = |file: &PathBuf| {
            let plain = file.file_stem().unwrap_or(OsStr::new("property"));
            let numbered = (2..).map(|number| [plain, OsStr::new(&format!("-{number}"))].join(OsStr::new("")));
            let stem = [plain.to_owned()].into_iter().chain(numbered).find(|stem| taken.insert(stem.clone()));
            Self {
                name: file.to_string_lossy().into_owned(),
                file: file.clone(),
                stem: stem.expect("numbers do not end"),
            }
        };
        files.iter().map(item).collect()
    }

    /// The checks in `files` that have the `wanted` names, in that order. `SAFE` does for `assert_SAFE`.
    pub fn of_checks(files: &[PathBuf], wanted: &[String]) -> Result<Vec<Self>> {
        let stem = |file: &PathBuf| file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let mut chosen = if wanted.is_empty() { files.to_vec() } else { Vec::new() };
        for name in wanted {
            let has_name =
                |file: &&PathBuf| ["", "assert_", "progress_"].iter().any(|kind| stem(file) == format!("{kind}{name}"));
            if !files.iter().any(|file| has_name(&file)) {
                let known = files.iter().map(stem).join(", ");
                return Err(Error::input(format_args!("there is no check {name}; the checks are {known}")));
            }
            chosen.extend(files.iter().filter(has_name).cloned());
        }
        Ok(Self::of_files(&chosen).into_iter().map(|item| Self { name: stem(&item.file), ..item }).collect())
    }
}

/// `pattern` with `stem` in place of the `%` in its file name.
pub(super) fn diagnostic_file(pattern: &Path, stem: &OsStr) -> Result<PathBuf> {
    let name = pattern.file_name().unwrap_or_default().as_bytes();
    let Some(place) = name.iter().position(|&byte| byte == b'%') else {
        return Err(Error::usage(
            "with a list, the file name of --diag needs a % for the property, as in --diag %.seq",
        ));
    };
    Ok(pattern.with_file_name(OsString::from_vec([&name[..place], stem.as_bytes(), &name[place + 1..]].concat())))
}
