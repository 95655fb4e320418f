//! Putting several files in a folder as one change.
//!
//! They are written to a temporary folder first, so a failure leaves the old ones as they were. They are then moved one
//! by one. Meanwhile the networks that name them are missing, so a kill leaves nothing that could be read as a mix.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use pmc_formats::input::is_named_exp;
use pmc_formats::output::TemporaryFolder;
use pmc_formats::{Error, Result};
use rustix::fs::{FlockOperation, flock};

use super::record::digest_of_plain_file;
use super::{Record, files_below, move_file, set_aside};
use crate as runtime;

const RECORD: &str = ".pmc-written";

pub struct Replacement {
    /// It is dropped first, so that a folder that was made in vain is empty.
    staging: TemporaryFolder,
    folder: Destination,
}

struct Destination {
    path: PathBuf,
    is_new: bool,
    /// Keeps other commands waiting.
    _lock: File,
}

/// What may become of the files that are there.
pub struct Rules<'a> {
    /// The files that were written earlier, and are not written again, are removed.
    pub removes_stale: bool,
    /// For a folder without a record, as versions up to 0.2 have left them: the files that look like ours. They make way,
    /// and are kept elsewhere unless they say what the new ones do.
    pub presumed_ours: &'a dyn Fn() -> Vec<PathBuf>,
    pub say_the_same: &'a dyn Fn(&Path, &Path) -> bool,
}

/// A replacement that nothing stands in the way of.
pub struct Plan {
    replacement: Replacement,
    staged: Record,
    earlier: Record,
    /// The record afterwards.
    later: Record,
    stale: Vec<PathBuf>,
    doubtful: Vec<PathBuf>,
    /// Some file that is there gets another content.
    pub changes_a_file: bool,
}

impl Replacement {
    /// Makes `folder` if need be.
    pub fn begin(folder: &Path) -> Result<Self> {
        let begin = || {
            let is_new = !folder.is_dir();
            std::fs::create_dir_all(folder)?;
            let lock = File::open(folder)?;
            // A file system without locks leaves it to the user to keep commands apart.
            let _ = flock(&lock, FlockOperation::LockExclusive);
            let folder = Destination { path: folder.to_owned(), is_new, _lock: lock };
            Ok(Self { staging: TemporaryFolder::create_in(&folder.path)?, folder })
        };
        begin().map_err(|cause: io::Error| Error::io(folder, &cause))
    }

    /// Where the new files are to be written.
    pub fn staging(&self) -> &Path {
        self.staging.path()
    }

    /// `error`, with the names that the files were to get.
    pub fn in_final_terms(&self, error: Error) -> Error {
        error.replacing(&self.staging().to_string_lossy(), &self.folder.path.to_string_lossy())
    }

    /// Fails if a file is in the way that may be a user's. Nothing is changed yet.
    pub fn plan(self, rules: &Rules) -> Result<Plan> {
        let (folder, staging) = (&self.folder.path, self.staging());
        let staged = files_below(staging).and_then(|names| Record::of(staging, names));
        let staged = staged.map_err(|cause| Error::io(folder, &cause))?;
        let recorded = Record::read(&folder.join(RECORD));
        let mut presumed = if recorded.is_none() { (rules.presumed_ours)() } else { Vec::new() };
        presumed.sort();
        let earlier = recorded.unwrap_or_default();
        let is_there = |name: &&PathBuf| folder.join(name).symlink_metadata().is_ok();

        let (mut doubtful, mut changes_a_file) = (Vec::new(), false);
        for name in staged.names().filter(is_there) {
            let path = folder.join(name);
            let digest = digest_of_plain_file(&path).unwrap_or_default();
            changes_a_file |= !staged.allows(name, &digest);
            if staged.allows(name, &digest) || earlier.allows(name, &digest) {
                continue;
            }
            if presumed.binary_search(name).is_err() {
                return Err(in_the_way(&path, earlier.has(name)));
            }
            doubtful.extend((!(rules.say_the_same)(&path, &staging.join(name))).then(|| name.clone()));
        }

        let (mut later, mut stale) = (staged.clone(), Vec::new());
        if rules.removes_stale {
            doubtful.extend(presumed.into_iter().filter(|name| !staged.has(name)));
            for name in earlier.names().filter(|name| !staged.has(name)).filter(is_there) {
                if earlier.vouches_for(folder, name) {
                    stale.push(name.clone());
                } else {
                    let path = folder.join(name);
                    runtime::warn(format_args!("{} is out of date, but stays since it was changed", path.display()));
                }
            }
        } else {
            later.add(&earlier, |name| !staged.has(name));
        }
        Ok(Plan { replacement: self, staged, earlier, later, stale, doubtful, changes_a_file })
    }
}

fn in_the_way(path: &Path, was_ours: bool) -> Error {
    let why = if was_ours { "it has been changed since pmc wrote it" } else { "pmc has not written it" };
    Error::input(format_args!("this file would be replaced, but {why}; move it away, or write elsewhere"))
        .at(path.display())
}

impl Plan {
    pub fn carry_out(mut self) -> Result<()> {
        let record = self.replacement.folder.path.join(RECORD);
        // Whatever a kill leaves, the next command must know it as ours.
        self.earlier.add(&self.staged, |_| true);
        let folder = &self.replacement.folder.path;
        set_aside(folder, &self.doubtful).map_err(|cause| Error::io(folder, &cause))?;
        self.earlier.write(&record)?;
        self.move_files().map_err(|cause| Error::io(folder, &cause))?;
        self.later.write(&record)
    }

    fn move_files(&self) -> io::Result<()> {
        let (folder, staging) = (&self.replacement.folder.path, self.replacement.staging());
        let (networks, others): (Vec<_>, Vec<_>) = self.staged.names().partition(|name| is_named_exp(name));
        let (stale_networks, stale_others): (Vec<_>, Vec<_>) = self.stale.iter().partition(|name| is_named_exp(name));
        for name in networks.iter().copied().chain(stale_networks).chain(stale_others) {
            match std::fs::remove_file(folder.join(name)) {
                Err(cause) if cause.kind() != io::ErrorKind::NotFound => return Err(cause),
                _ => {}
            }
        }
        for name in others.into_iter().chain(networks) {
            move_file(&staging.join(name), &folder.join(name))?;
        }
        for inner in self.stale.iter().filter_map(|name| name.parent()).filter(|inner| *inner != Path::new("")) {
            // That succeeds only if it is empty.
            let _ = std::fs::remove_dir(folder.join(inner));
        }
        Ok(())
    }
}

impl Drop for Destination {
    fn drop(&mut self) {
        if self.is_new {
            // That succeeds only if nothing has been put there.
            let _ = std::fs::remove_dir(&self.path);
        }
    }
}
