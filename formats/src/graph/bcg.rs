//! BCG, CADP's binary format. Its layout is not public, so it is read and written through CADP's own `bcg_io`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::aut;
use crate::output::{TemporaryFolder, write_atomically};
use crate::{Error, Lts, Result, Warnings};

const CONVERTER: &str = "bcg_io";
/// Our own program, which answers to the converter's name through a link.
const IMITATOR: &str = "cadp-compat";
/// Set for the converter, so that a wrapper script around our own program cannot call itself without end.
const CONVERTING: &str = "PMC_INSIDE_BCG_IO";

/// CADP's `bcg_io`, if it is on PATH.
pub(super) fn converter() -> Option<PathBuf> {
    if std::env::var_os(CONVERTING).is_some() {
        return None;
    }
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    let is_real = |path: &PathBuf| {
        path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0)
            && path.canonicalize().is_ok_and(|target| !target.ends_with(IMITATOR))
            && std::env::current_exe().ok().is_none_or(|own| identity(&own) != identity(path))
    };
    let folders = std::env::var_os("PATH")?;
    let mut candidates =
        std::env::split_paths(&folders).filter_map(|folder| std::path::absolute(folder.join(CONVERTER)).ok());
    candidates.find(is_real)
}

/// Reads real BCG content through the converter, or else the AUT file of the same name.
pub(super) fn read(path: &Path, input: &mut dyn Read, warnings: &mut Warnings) -> Result<Lts> {
    if let Some(converter) = converter() {
        let (_folder, mut text) = convert(&converter, "in.bcg", "out.aut", |out| io::copy(input, out).map(drop))
            .map_err(|error| error.at(path.display()))?;
        return aut::read(Path::new(&format!("{} (converted to AUT)", path.display())), &mut text, warnings);
    }
    let Some(twin) = text_twin(path) else {
        let (binary, text) = (path.display(), path.with_extension("aut"));
        let cause = "only CADP can read BCG, and its bcg_io is not on PATH";
        let advice = format!("convert the file where CADP is installed: bcg_io {binary} {}", text.display());
        return Err(Error::input(cause).at(binary).note(advice));
    };
    let modified = |file: &Path| file.metadata().and_then(|file| file.modified()).ok();
    let age = if modified(&twin) < modified(path) { ", which is older" } else { "" };
    let (binary, text) = (path.display(), twin.display());
    warnings.push(format_args!("{binary}: CADP's bcg_io is not on PATH; reading {text} instead{age}"));
    super::read_file(&twin, warnings)
}

/// `x.aut` for `x.bcg`, if that exists.
pub(super) fn text_twin(path: &Path) -> Option<PathBuf> {
    Some(path.with_extension("aut")).filter(|twin| path.extension() == Some("bcg".as_ref()) && twin.is_file())
}

pub(super) fn write(lts: &Lts, path: Option<&Path>, converter: &Path) -> Result<()> {
    let (_folder, mut binary) = convert(converter, "in.aut", "out.bcg", |out| aut::write(lts, out))
        .map_err(|error| error.at(path.unwrap_or(Path::new("standard output")).display()))?;
    super::write_packed(path, |out| io::copy(&mut binary, out).map(drop))
}

/// Converts in a folder of its own, since CADP leaves compiled files beside the graphs that it opens.
fn convert(
    converter: &Path,
    from: &str,
    to: &str,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(TemporaryFolder, File)> {
    let folder = TemporaryFolder::create().map_err(|cause| Error::io(std::env::temp_dir(), &cause))?;
    write_atomically(Some(&folder.path().join(from)), fill)?;
    let mut command = Command::new(converter);
    command.args([from, to]).current_dir(folder.path()).env(CONVERTING, "1").stdin(Stdio::null());
    let outcome = command.output().map_err(|cause| Error::io(converter, &cause))?;
    match File::open(folder.path().join(to)) {
        Ok(file) if outcome.status.success() => Ok((folder, file)),
        _ => {
            let said = String::from_utf8_lossy(&[outcome.stdout, outcome.stderr].concat()).trim_end().to_owned();
            let error = Error::input(format_args!("{} did not convert it ({})", converter.display(), outcome.status));
            Err(if said.is_empty() { error } else { error.note(said) })
        }
    }
}
