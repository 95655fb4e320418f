//! `campaign.mk`, embedded so that every way of installing brings it along, and a copy of it for Make to include.

use std::path::{Path, PathBuf};

use pmc_formats::Result;
use pmc_runtime::programs;

use super::{create_folder, digest, make_text, shell_word, write_text};

pub const TEXT: &str = include_str!("../../scripts/campaign.mk");
/// For a user without a cache folder that will do. It lies in the current folder.
const LAST_RESORT: &str = ".pmc-cache";

/// The path of a copy of the rules that calls this very installation, whatever PATH holds.
pub fn cached_copy() -> Result<PathBuf> {
    let program = make_text(&shell_word(&programs::path_of("pmc-campaign"))?);
    let text = format!("ifndef PMC_CAMPAIGN\ndefine PMC_CAMPAIGN\n{program}\nendef\nendif\n\n{TEXT}");
    let copy_in = |folder: &Path| {
        let path = folder.join(format!("campaign-{}.mk", digest(&[&text])));
        if !std::fs::read(&path).is_ok_and(|present| present == text.as_bytes()) {
            create_folder(folder)?;
            write_text(&path, &text)?;
        }
        Ok(path)
    };
    let setting = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let cache = setting("XDG_CACHE_HOME").or_else(|| Some(setting("HOME")?.join(".cache")));
    let copy = cache.filter(|cache| can_be_included(cache)).and_then(|cache| copy_in(&cache.join("pmc")).ok());
    copy.map_or_else(|| copy_in(Path::new(LAST_RESORT)), Ok)
}

/// Make splits the path of an included file at blanks, and expands its wildcards.
fn can_be_included(path: &Path) -> bool {
    path.to_str().is_some_and(|text| text.chars().all(|c| c.is_alphanumeric() || "/._-+@".contains(c)))
}
