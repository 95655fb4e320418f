//! The work folder of a run, which serves that run alone.

use std::fs::File;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};

use pmc_formats::{Error, Result};
use rustix::fs::{FlockOperation, flock};
use rustix::io::Errno;

use super::Request;
use crate::problems::network::load;
use crate::runtime::folder::{Folder, Note};
use crate::runtime::lifeline;

pub struct OwnFolder {
    folder: Folder,
    /// `None` for a temporary folder. The commands inherit the lock, so it lasts until the last of them has ended.
    lock: Option<OwnedFd>,
}

impl OwnFolder {
    pub fn open(request: &Request) -> Result<Self> {
        let own = match &request.keep {
            Some(path) => Self::kept(path, request)?,
            None => Self::temporary()?,
        };
        let begun = own.folder.add(Note::Started, &request.strategy.name());
        begun.map_err(|cause| Error::io(own.folder.note_file(Note::Started), &cause))?;
        Ok(own)
    }

    fn temporary() -> Result<Self> {
        let parent = std::env::var_os("TMPDIR").filter(|parent| !parent.is_empty()).unwrap_or_else(|| "/tmp".into());
        let failed = |cause| Error::io(&parent, &cause).at("cannot make a work folder in $TMPDIR");
        let mut builder = tempfile::Builder::new();
        builder.prefix("pmc.").permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let own = Self { folder: Folder::new(builder.tempdir_in(&parent).map_err(failed)?.keep()), lock: None };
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
        folder.clear().map_err(failed)?;
        Ok(Self { folder, lock: Some(lifeline::inheritable(lock).map_err(failed)?) })
    }

    pub fn folder(&self) -> &Folder {
        &self.folder
    }

    /// Removes the folder, unless it is to be kept.
    pub fn discard(&self) {
        if self.lock.is_none() {
            let _ = std::fs::remove_dir_all(self.folder.path());
        }
    }
}

impl Drop for OwnFolder {
    fn drop(&mut self) {
        self.discard();
    }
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
