//! Output files that appear whole or not at all.
//!
//! A regular file is written under a temporary name in its own folder and then renamed. It is not synced: the
//! promise is against a failed or killed command, not against a power cut.

use std::fs::{File, Metadata, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::{FileTypeExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tempfile::{NamedTempFile, TempDir};

use crate::{Error, Result};

const BUFFER_BYTES: usize = 64 << 10;
/// As many symbolic links in a row as Linux follows.
const MOST_LINKS: usize = 40;
/// What a new file asks for; the umask takes its share.
const NEW_FILE_MODE: u32 = 0o666;

/// The temporary files in use, or `None` once they were discarded.
static UNFINISHED: Mutex<Option<Vec<PathBuf>>> = Mutex::new(Some(Vec::new()));

/// Lets `write` fill the file at `path`, or standard output for `None` or `-`. The writer is buffered.
///
/// On failure an existing file stays as it was. A symbolic link is followed, and a device or FIFO is written in place.
pub fn write_atomically(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    match path.filter(|path| !is_standard_output(path)) {
        None => buffered(io::stdout().lock(), write).map_err(|cause| Error::io("standard output", &cause)),
        Some(path) => write_file(path, write).map_err(|cause| Error::io(path, &cause)),
    }
}

/// Fails as [`write_atomically`] would, where that can be told beforehand. Nothing is changed, and no FIFO is opened.
pub fn check_writable(path: &Path) -> Result<()> {
    let check = || match replaceable(path)? {
        Some((target, _)) => Entry::register(|| temporary_beside(&target)).map(drop),
        None if path.metadata()?.file_type().is_fifo() => Ok(()),
        None => File::options().append(true).open(path).map(drop),
    };
    if is_standard_output(path) { Ok(()) } else { check().map_err(|cause| Error::io(path, &cause)) }
}

/// Removes the temporary files of all writes in progress, and refuses new ones. For a process that is about to end.
pub fn discard_unfinished() {
    // The caller may be the allocator, failing in a thread that holds the lock, so it is not waited for without end.
    for _ in 0..100 {
        if let Ok(mut unfinished) = UNFINISHED.try_lock() {
            for path in unfinished.take().into_iter().flatten() {
                let _ = std::fs::remove_file(&path).or_else(|_| std::fs::remove_dir_all(&path));
            }
            return;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Whether `path` is `-` or another name of standard output.
pub fn is_standard_output(path: &Path) -> bool {
    ["-", "/dev/stdout", "/dev/fd/1", "/proc/self/fd/1"].iter().any(|name| path.as_os_str() == *name)
}

fn buffered(sink: impl Write, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(BUFFER_BYTES, sink);
    write(&mut out)?;
    out.flush()
}

/// The file that a write to `path` replaces or creates, and what it is now. `None` if `path` is written in place.
fn replaceable(path: &Path) -> io::Result<Option<(PathBuf, Option<Metadata>)>> {
    let existing = match path.metadata() {
        Ok(metadata) => Some(metadata),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    let is_replaceable = existing.as_ref().is_none_or(|metadata| metadata.is_file());
    let Some(target) = follow_links(path).filter(|_| is_replaceable) else { return Ok(None) };
    if existing.is_none() && target.as_os_str().as_encoded_bytes().last().is_none_or(|&last| last == b'/') {
        return Err(io::Error::other("this is no name for a file"));
    }
    if existing.is_some() {
        // Renaming would replace a file that the user may not write.
        File::options().write(true).open(&target)?;
    }
    Ok(Some((target, existing)))
}

fn write_file(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let Some((target, existing)) = replaceable(path)? else {
        return buffered(File::options().append(true).open(path)?, write);
    };
    let (temporary, _entry) = Entry::register(|| temporary_beside(&target))?;
    if let Some(metadata) = existing {
        // Some file systems have no permissions to set.
        let _ = temporary.as_file().set_permissions(metadata.permissions());
    }
    buffered(temporary.as_file(), write)?;
    temporary.persist(&target).map(drop).map_err(|failure| failure.error)
}

/// Where the symbolic links from `path` end, or `None` if they name an open descriptor.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if path.starts_with("/dev/fd") || path.starts_with("/proc") {
            return None;
        }
        let Ok(next) = path.read_link() else { break };
        path.pop();
        path.push(next);
    }
    Some(path)
}

fn unfinished() -> MutexGuard<'static, Option<Vec<PathBuf>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The presence of a path in [`UNFINISHED`].
struct Entry(PathBuf);

impl Entry {
    /// Holds the lock while `create` runs, so that nothing is created after the others were discarded.
    fn register<T: AsRef<Path>>(create: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Self)> {
        let mut unfinished = unfinished();
        let paths = unfinished.as_mut().ok_or_else(|| io::Error::other("the command is being stopped"))?;
        let created = create()?;
        let path = created.as_ref().to_owned();
        paths.push(path.clone());
        Ok((created, Self(path)))
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        if let Some(paths) = unfinished().as_mut() {
            paths.retain(|path| *path != self.0);
        }
    }
}

fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".pmc-").suffix(".tmp").permissions(Permissions::from_mode(NEW_FILE_MODE));
    // The user is told the cause, but not a temporary name that means nothing to them.
    builder.tempfile_in(target.parent().unwrap_or(target)).map_err(|cause| match cause.kind() {
        io::ErrorKind::NotFound => io::Error::new(cause.kind(), "its folder does not exist"),
        kind => io::Error::new(kind, format!("cannot create a file in its folder: {kind}")),
    })
}

/// A folder that is removed when dropped, and also by [`discard_unfinished`].
#[doc(hidden)]
pub struct TemporaryFolder((TempDir, Entry));

impl TemporaryFolder {
    pub(crate) fn create() -> io::Result<Self> {
        Entry::register(|| TempDir::with_prefix("pmc-")).map(Self)
    }

    /// One within `parent`, whose files can be renamed into that.
    pub fn create_in(parent: &Path) -> io::Result<Self> {
        Entry::register(|| tempfile::Builder::new().prefix(".pmc-").suffix(".tmp").tempdir_in(parent)).map(Self)
    }

    pub fn path(&self) -> &Path {
        self.0.0.path()
    }
}
