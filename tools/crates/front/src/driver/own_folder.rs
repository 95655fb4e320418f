//! The work folder of a run, which serves that run alone.

use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};
use std::time::Duration;

use pmc_core::network::load;
use pmc_formats::{Error, Result};
use pmc_runtime::folder::{Folder, Note};
use pmc_runtime::lifeline;
use pmc_runtime::written::{self, Record};
use rustix::fs::{FlockOperation, flock};
use rustix::io::Errno;

use super::Request;

/// A run that was killed, or one of version 0.2, has left no record. Its files are at most this much later than its notes.
const LAST_STEP: Duration = Duration::from_secs(2);

pub struct OwnFolder {
    folder: Folder,
    /// `None` for a temporary folder. The commands inherit the lock, so it lasts until the last of them has ended.
    lock: Option<OwnedFd>,
    /// It lies in the folder of a list, and goes with that.
    is_part: bool,
}

impl OwnFolder {
    pub fn open(request: &Request) -> Result<Self> {
        let own = match &request.keep {
            Some(path) => Self::kept(path, request)?,
            None => Self::temporary()?,
        };
        own.begun(request)
    }

    /// For an attempt at a property of a list, which has had the folder `earlier`. Its messages stay.
    pub fn within_list(request: &Request, earlier: &Folder) -> Result<Self> {
        let (messages, failed) = (earlier.read(Note::Messages), |cause| Error::io(earlier.path(), &cause));
        let own = match &request.keep {
            Some(path) => Self::kept(path, request)?,
            None => {
                earlier.clear().map(|()| Self { folder: earlier.clone(), lock: None, is_part: true }).map_err(failed)?
            }
        };
        messages.map_or(Ok(()), |messages| own.folder.add(Note::Messages, &messages)).map_err(failed)?;
        own.begun(request)
    }

    fn begun(self, request: &Request) -> Result<Self> {
        let begun = self.folder.add(Note::Started, &request.strategy.name());
        begun.map_err(|cause| Error::io(self.folder.note_file(Note::Started), &cause))?;
        Ok(self)
    }

    fn temporary() -> Result<Self> {
        let parent = std::env::var_os("TMPDIR").filter(|parent| !parent.is_empty()).unwrap_or_else(|| "/tmp".into());
        let failed = |cause| Error::io(&parent, &cause).at("cannot make a work folder in $TMPDIR");
        let mut builder = tempfile::Builder::new();
        builder.prefix("pmc.").permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let own = Self {
            folder: Folder::new(builder.tempdir_in(&parent).map_err(failed)?.keep()),
            lock: None,
            is_part: false,
        };
        own.folder.add(Note::Temporary, "").map_err(failed)?;
        Ok(own)
    }

    fn kept(path: &Path, request: &Request) -> Result<Self> {
        let failed = |cause| Error::io(path, &cause);
        std::fs::create_dir_all(path).map_err(failed)?;
        spare_inputs(&Folder::new(path.canonicalize().map_err(failed)?), request)?;
        let folder = Folder::new(path);
        let lock = File::options().append(true).create(true).open(folder.lock_file()).map_err(failed)?;
        // Any other failure means a file system without locks, where the user must keep runs apart.
        if flock(&lock, FlockOperation::NonBlockingLockExclusive) == Err(Errno::WOULDBLOCK) {
            return Err(Error::input("another run is using this work folder; give each run its own").at(path.display()));
        }
        // What an earlier run has left must not pass for a step of this one.
        changed_files(&folder).and_then(|names| written::set_aside(path, &names)).map_err(failed)?;
        folder.clear().map_err(failed)?;
        Ok(Self { folder, lock: Some(lifeline::inheritable(lock).map_err(failed)?), is_part: false })
    }

    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    /// Removes the folder, unless it is to be kept.
    pub fn discard(&self) {
        if self.lock.is_none() && !self.is_part {
            let _ = std::fs::remove_dir_all(self.folder.path());
        }
    }
}

impl Drop for OwnFolder {
    fn drop(&mut self) {
        self.discard();
        if self.lock.is_some() {
            // Without a record, the next run goes by the times of the files.
            let record = names_of_step_files(&self.folder).and_then(|names| Record::of(self.folder.path(), names));
            let _ = record.map(|record| record.write(&self.folder.note_file(Note::Files)));
        }
    }
}

/// By their paths within `folder`, those in folders of leaves included.
fn names_of_step_files(folder: &Folder) -> io::Result<Vec<PathBuf>> {
    let mut names = Vec::new();
    for path in folder.step_files()? {
        let name = PathBuf::from(path.file_name().unwrap_or_default());
        if path.symlink_metadata()?.is_dir() {
            names.extend(written::files_below(&path)?.iter().map(|inner| name.join(inner)));
        } else {
            names.push(name);
        }
    }
    Ok(names)
}

/// The files that a new run would remove from `folder`, though no run may have left them as they are.
fn changed_files(folder: &Folder) -> io::Result<Vec<PathBuf>> {
    let mut names = names_of_step_files(folder)?;
    let modified = |file: &Path| file.symlink_metadata().and_then(|metadata| metadata.modified()).ok();
    if let Some(record) = Record::read(&folder.note_file(Note::Files)) {
        names.retain(|name| !record.vouches_for(folder.path(), name));
    } else if let Some(last_note) = folder.note_files().filter_map(|file| modified(&file)).max() {
        names.retain(|name| modified(&folder.path().join(name)).is_none_or(|time| time > last_note + LAST_STEP));
    }
    Ok(names)
}

/// Refuses a run that would write over one of its own inputs in `folder`.
fn spare_inputs(folder: &Folder, request: &Request) -> Result<()> {
    let doomed = folder.step_files().map_err(|cause| Error::io(folder.path(), &cause))?;
    if doomed.is_empty() {
        return Ok(());
    }
    // A pipe can be read only once, and a faulty model will be reported by the first step.
    let list = || load::dependencies(&request.model).ok();
    let inputs = request.model.is_file().then(list).flatten().unwrap_or_else(|| vec![request.model.clone()]);
    let is_at_risk =
        |input: &&PathBuf| input.canonicalize().is_ok_and(|path| doomed.iter().any(|old| path.starts_with(old)));
    match inputs.iter().chain([&request.property]).find(is_at_risk) {
        Some(input) => Err(Error::usage("the run would replace this input; --keep another folder").at(input.display())),
        None => Ok(()),
    }
}
