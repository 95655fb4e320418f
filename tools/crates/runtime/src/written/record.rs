//! The digests of the files that were written to a folder, in the format of `sha256sum`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::{self, BufReader};
use std::path::{Component, Path, PathBuf};

use pmc_formats::Result;
use pmc_formats::output::write_atomically;
use sha2::{Digest, Sha256};

const BUFFER_BYTES: usize = 64 << 10;

/// By the paths of the files within their folder. One that is being replaced has two digests.
#[derive(Clone, Debug, Default)]
pub struct Record(BTreeMap<PathBuf, BTreeSet<String>>);

impl Record {
    /// The record of the files with these `names` in `folder`.
    pub fn of(folder: &Path, names: impl IntoIterator<Item = PathBuf>) -> io::Result<Self> {
        let entry = |name: PathBuf| sha256(&folder.join(&name)).map(|digest| (name, BTreeSet::from([digest])));
        names.into_iter().map(entry).collect::<io::Result<_>>().map(Self)
    }

    /// `None` if there is no such file. A line that names nothing within the folder is left out.
    pub fn read(path: &Path) -> Option<Self> {
        let mut record = Self::default();
        for line in String::from_utf8_lossy(&std::fs::read(path).ok()?).lines() {
            let Some((digest, name)) = line.split_once("  ") else { continue };
            if Path::new(name).components().all(|part| matches!(part, Component::Normal(_))) {
                record.0.entry(name.into()).or_default().insert(digest.to_owned());
            }
        }
        Some(record)
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let mut entries = self.0.iter().flat_map(|(name, digests)| digests.iter().map(move |digest| (name, digest)));
        write_atomically(Some(path), |out| {
            entries.try_for_each(|(name, digest)| writeln!(out, "{digest}  {}", name.display()))
        })
    }

    pub fn names(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.keys()
    }

    pub fn has(&self, name: &Path) -> bool {
        self.0.contains_key(name)
    }

    /// Whether the file of this `name` in `folder` is as it was recorded.
    pub fn vouches_for(&self, folder: &Path, name: &Path) -> bool {
        self.has(name) && digest_of_plain_file(&folder.join(name)).is_some_and(|digest| self.allows(name, &digest))
    }

    pub(super) fn allows(&self, name: &Path, digest: &str) -> bool {
        self.0.get(name).is_some_and(|digests| digests.contains(digest))
    }

    /// Adds the digests that `other` has for the names that pass `is_wanted`.
    pub(super) fn add(&mut self, other: &Self, is_wanted: impl Fn(&Path) -> bool) {
        for (name, digests) in other.0.iter().filter(|(name, _)| is_wanted(name)) {
            self.0.entry(name.clone()).or_default().extend(digests.iter().cloned());
        }
    }
}

/// `None` for a link, a folder, a pipe, and a file that cannot be read.
pub(super) fn digest_of_plain_file(path: &Path) -> Option<String> {
    path.symlink_metadata().ok().filter(|metadata| metadata.is_file()).and_then(|_| sha256(path).ok())
}

/// In hexadecimal.
pub fn sha256(path: &Path) -> io::Result<String> {
    let mut reader = BufReader::with_capacity(BUFFER_BYTES, File::open(path)?);
    sha256_of(|out| io::copy(&mut reader, out).map(drop))
}

/// The digest of what `write` writes.
pub fn sha256_of(write: impl FnOnce(&mut dyn io::Write) -> io::Result<()>) -> io::Result<String> {
    struct Hashing(Sha256);

    impl io::Write for Hashing {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.update(bytes);
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let mut hashing = Hashing(Sha256::new());
    write(&mut hashing)?;
    Ok(hashing.0.finalize().iter().map(|byte| format!("{byte:02x}")).collect())
}
