//! The files that a command puts in a folder under names of its own choice. It may remove or replace only those that it
//! has written itself, and that nobody has changed since.

mod record;
mod replacement;

pub use record::{Record, sha256, sha256_of};
pub use replacement::{Replacement, Rules};

use std::io;
use std::path::{Path, PathBuf};

/// Where the files go that may be a user's, but must make way. A number follows.
const SET_ASIDE: &str = ".pmc-replaced";

/// The files in `folder` and below it, by their paths from there. A link counts as a file.
pub fn files_below(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let (mut files, mut pending) = (Vec::new(), vec![PathBuf::new()]);
    while let Some(inner) = pending.pop() {
        for entry in folder.join(&inner).read_dir()? {
            let entry = entry?;
            let list = if entry.file_type()?.is_dir() { &mut pending } else { &mut files };
            list.push(inner.join(entry.file_name()));
        }
    }
    files.sort();
    Ok(files)
}

/// Moves the files of these `names` into a new folder within `folder`, and says so.
pub fn set_aside(folder: &Path, names: &[PathBuf]) -> io::Result<()> {
    let Some(first) = names.first() else { return Ok(()) };
    let mut candidates = (1..).map(|number| folder.join(format!("{SET_ASIDE}-{number}")));
    let refuge = candidates.find(|path| path.symlink_metadata().is_err()).expect("the numbers have no end");
    for name in names {
        move_file(&folder.join(name), &refuge.join(name))?;
    }
    let others = if names.len() > 1 { format!(" and {} more", names.len() - 1) } else { String::new() };
    let (first, refuge) = (folder.join(first), refuge.display());
    super::warn(format_args!("moved {}{others} to {refuge}, in case it holds changes of yours", first.display()));
    Ok(())
}

fn move_file(from: &Path, to: &Path) -> io::Result<()> {
    to.parent().map_or(Ok(()), std::fs::create_dir_all)?;
    std::fs::rename(from, to)
}
