//! Inputs that can be read only once. What we have read of them, neither a second reading nor the next tool would get.

use std::ffi::OsString;
use std::io::{self, Seek};
use std::os::unix::fs::FileTypeExt;
use std::path::Path;

use pmc_formats::output::is_standard_output;

use super::files;

const NAMES_OF_STANDARD_INPUT: [&str; 3] = ["/dev/stdin", "/dev/fd/0", "/proc/self/fd/0"];
/// The extensions that may be left out of the name of an input.
const EXTENSIONS: [&str; 6] = ["aut", "bcg", "exp", "fc2", "mcl", "seq"];

/// Whether a second reading of `path` may give something else than the first.
pub fn is_stream(path: &Path) -> bool {
    // Even of a plain file, a descriptor may keep its position.
    is_standard_input(path) || path.starts_with("/dev/fd") || path.metadata().is_ok_and(|file| !file.is_file())
}

fn is_standard_input(path: &Path) -> bool {
    NAMES_OF_STANDARD_INPUT.iter().any(|name| path == Path::new(name))
}

pub fn name_standard_input(arguments: &[OsString]) -> bool {
    arguments.iter().any(|word| is_standard_input(Path::new(word)))
}

/// Whether one of `arguments` may name a pipe that is to be read.
pub fn name_a_pipe(arguments: &[OsString]) -> bool {
    let is_pipe = |path: &Path| path.metadata().is_ok_and(|file| file.file_type().is_fifo());
    let mut names = arguments.iter().map(Path::new).filter(|name| !is_standard_output(name));
    names.any(|name| is_pipe(name) || EXTENSIONS.iter().any(|extension| is_pipe(&files::appended(name, extension))))
}

/// Replaces standard input by a nameless file with the same content, which the next tool can read again.
pub fn keep_standard_input() -> io::Result<()> {
    let mut copy = tempfile::tempfile()?;
    io::copy(&mut io::stdin().lock(), &mut copy)?;
    copy.rewind()?;
    Ok(rustix::stdio::dup2_stdin(copy)?)
}

/// After [`keep_standard_input`].
pub fn rewind_standard_input() -> io::Result<()> {
    rustix::fs::seek(io::stdin(), rustix::fs::SeekFrom::Start(0))?;
    Ok(())
}
