//! The work folder of a run, which serves that run alone.

use std::fs::File;
use std::os::fd::OwnedFd;
use std::path::{Path, PathBuf};

use pmc_formats::{Error, Result, Warnings};
use rustix::fs::{FlockOperation, flock};
use rustix::io::Errno;

use super::Request;
use crate::problems::network::load;
use crate::runtime::journal::Note;
use crate::runtime::lifeline;

const LOCK: &str = "run.lock";
/// The files and folders of a step, behind its number or `input`, and before their extension.
const STEP_FILES: [&str; 10] =
    ["network", "formula", "rest", "composed", "merges", "graph", "part", "quotient", "simplified", "expanded"];

pub struct WorkFolder {
    path: PathBuf,
    /// `None` for a temporary folder. The commands inherit the lock, so it lasts until the last of them has ended.
    lock: Option<OwnedFd>,
}

impl WorkFolder {
    pub fn open(request: &Request) -> Result<Self> {
        let folder = match &request.keep {
            Some(path) => Self::kept(path, request)?,
            None => Self::temporary()?,
        };
        let begun = Note::Started.add_in(&folder.path, &request.method.to_string_lossy());
        begun.map_err(|cause| Error::io(Note::Started.path(&folder.path), &cause))?;
        Ok(folder)
    }

    fn temporary() -> Result<Self> {
        let parent = std::env::var_os("TMPDIR").filter(|parent| !parent.is_empty()).unwrap_or_else(|| "/tmp".into());
        let failed = |cause| Error::io(&parent, &cause).at("cannot make a work folder in $TMPDIR");
        let mut builder = tempfile::Builder::new();
        builder.prefix("pmc.").permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
        let folder = Self { path: builder.tempdir_in(&parent).map_err(failed)?.keep(), lock: None };
        Note::Temporary.add_in(&folder.path, "").map_err(failed)?;
        Ok(folder)
    }

    fn kept(path: &Path, request: &Request) -> Result<Self> {
        let failed = |cause| Error::io(path, &cause);
        std::fs::create_dir_all(path).map_err(failed)?;
        spare_inputs(&path.canonicalize().map_err(failed)?, request)?;
        let lock = File::options().append(true).create(true).open(path.join(LOCK)).map_err(failed)?;
        // Any other failure means a file system without locks, where the user must keep runs apart.
        if flock(&lock, FlockOperation::NonBlockingLockExclusive) == Err(Errno::WOULDBLOCK) {
            return Err(Error::input("another run is using this work folder; give each run its own").at(path.display()));
        }
        // What an earlier run has left must not pass for a step of this one.
        let entries = std::fs::read_dir(path).map_err(failed)?.flatten();
        let steps = entries.filter(|entry| is_step_file(Path::new(&entry.file_name()))).map(|entry| entry.path());
        for old in steps.chain(Note::ALL.map(|note| note.path(path))).filter(|old| old.exists()) {
            if old.is_dir() { std::fs::remove_dir_all(old) } else { std::fs::remove_file(old) }.map_err(failed)?;
        }
        Ok(Self { path: path.to_owned(), lock: Some(lifeline::inheritable(lock).map_err(failed)?) })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Removes the folder, unless it is to be kept.
    pub fn discard(&self) {
        if self.lock.is_none() {
            let _ = std::fs::remove_dir_all(&self.path);
        }
    }
}

impl Drop for WorkFolder {
    fn drop(&mut self) {
        self.discard();
    }
}

/// Refuses a run that would write over one of its own inputs in `folder`.
fn spare_inputs(folder: &Path, request: &Request) -> Result<()> {
    let entries = std::fs::read_dir(folder).map_err(|cause| Error::io(folder, &cause))?;
    if !entries.flatten().any(|entry| is_step_file(Path::new(&entry.file_name()))) {
        return Ok(());
    }
    // A pipe can be read only once, and a faulty model will be reported by the first step.
    let list = || load::dependencies(&request.model, &load::Options::default(), &mut Warnings::default()).ok();
    let inputs = request.model.is_file().then(list).flatten().unwrap_or_else(|| vec![request.model.clone()]);
    let is_at_risk = |input: &&PathBuf| {
        let inside = input.canonicalize().ok().and_then(|path| Some(path.strip_prefix(folder).ok()?.to_owned()));
        inside.is_some_and(|inside| inside.iter().next().is_some_and(|name| is_step_file(Path::new(name))))
    };
    match inputs.iter().chain([&request.property]).find(is_at_risk) {
        Some(input) => Err(Error::usage("the run would replace this input; --keep another folder").at(input.display())),
        None => Ok(()),
    }
}

fn is_step_file(name: &Path) -> bool {
    let has_extension =
        name.extension().is_some_and(|own| ["exp", "blts", "leaves", "tsv"].iter().any(|ours| own == *ours));
    let parts = name.file_stem().and_then(|stem| stem.to_str()?.split_once('-'));
    has_extension
        && parts
            .is_some_and(|(step, kind)| (step == "input" || step.parse::<u64>().is_ok()) && STEP_FILES.contains(&kind))
}
