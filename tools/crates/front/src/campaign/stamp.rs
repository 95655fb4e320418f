//! What a result knows of the files that it was made from.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use pmc_runtime::written::sha256;
use serde::{Deserialize, Serialize};

/// The state of one file.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Stamp {
    /// As the campaign names it, so a relative name is still right in a copy of the folder.
    pub file: String,
    bytes: u64,
    /// Seconds and nanoseconds.
    modified: (i64, i64),
    /// A pipe has none, since to read it would use it up. Nor has any file in a result of version 0.1.0.
    #[serde(default)]
    sha256: Option<String>,
}

impl Stamp {
    /// The stamp of `file`, whose name starts from `directory`. `None` if there is no such file.
    pub fn take(directory: &Path, file: &str) -> Option<Self> {
        let path = directory.join(file);
        // The time is read first, so that a write while the content is read shows as a later time.
        let metadata = path.metadata().ok()?;
        let sha256 = if metadata.is_file() { sha256(&path).ok() } else { None };
        Some(Self { file: file.to_owned(), bytes: metadata.len(), modified: modified(&metadata), sha256 })
    }

    /// Whether the file of this stored stamp still has the same content in `present`. Only without a digest does the
    /// time stand in for the content.
    pub fn holds_for(&self, present: &Self) -> bool {
        let is_unchanged =
            if self.sha256.is_some() { self.sha256 == present.sha256 } else { self.modified == present.modified };
        self.file == present.file && self.bytes == present.bytes && is_unchanged
    }

    pub fn all_hold_for(stored: &[Self], present: &[Self]) -> bool {
        stored.len() == present.len() && stored.iter().zip(present).all(|(stored, present)| stored.holds_for(present))
    }

    /// Whether nothing has written to the file since this stamp was taken, not even to put the same content back.
    pub fn is_untouched(&self, directory: &Path) -> bool {
        let metadata = directory.join(&self.file).metadata();
        metadata.is_ok_and(|metadata| (metadata.len(), modified(&metadata)) == (self.bytes, self.modified))
    }

    /// A stamp of the file as it is now, unless its content has changed.
    pub fn renewed(&self, directory: &Path) -> Option<Self> {
        if self.is_untouched(directory) {
            return Some(self.clone());
        }
        Self::take(directory, &self.file).filter(|present| self.holds_for(present))
    }
}

fn modified(metadata: &std::fs::Metadata) -> (i64, i64) {
    (metadata.mtime(), metadata.mtime_nsec())
}
