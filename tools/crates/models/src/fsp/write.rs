//! A model as a folder: its network, and a file for each check.

use std::path::Path;

use pmc_formats::Result;

use super::Translation;
use crate::export::{Export, SIGNATURE_START};

/// A check that the file no longer has is removed, since it must not go on passing in a campaign.
pub fn write(Translation { model, before_hiding, checks }: Translation, folder: &Path) -> Result<()> {
    let signature = format!("{SIGNATURE_START}. To change this check, copy it under another name. *)\n");
    let checks = checks.into_iter().map(|check| (check.file_name, check.text + &signature)).collect();
    Export { model, before_hiding, checks, is_old_check: &is_old_check }.write(folder)
}

/// Whether `text` begins and ends as `fsp2exp` would have it under this name. A user's copy has another name.
fn is_old_check(file_name: &str, text: &str) -> bool {
    let stem = file_name.rsplit_once('.').map_or(file_name, |(stem, _)| stem);
    let beginning = match stem.split_once('_') {
        Some(("assert", name)) => format!("(* Assert {name}, "),
        Some(("progress", name)) => format!("(* Progress {name}: "),
        _ if ["deadlock_free.mcl", "safe.mcl", "progress.mcl"].contains(&file_name) => "(* ".to_owned(),
        _ => return false,
    };
    text.starts_with(&beginning) && text.lines().last().is_some_and(|line| line.starts_with(SIGNATURE_START))
}
