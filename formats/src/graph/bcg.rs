//! BCG, CADP's binary format. Its layout is not public, so it is read and written through CADP's own `bcg_io`.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::content::Content;
use super::{Annotated, Format, Numbering, Trust, aut};
use crate::output::{TemporaryFolder, write_atomically};
use crate::{Error, ErrorKind, Lts, Result, Warnings};

const CONVERTER: &str = "bcg_io";
const BINARY_IN: &str = "in.bcg";
/// Our own program, which answers to the converter's name through a link.
const IMITATOR: &str = "cadp-compat";
/// Set for the converter, so that a wrapper script around our own program cannot call itself without end.
const CONVERTING: &str = "PMC_INSIDE_BCG_IO";

static IS_FORGONE: AtomicBool = AtomicBool::new(false);

/// Whether the converter has started this process, as a wrapper around our own program does.
pub fn is_inside_converter() -> bool {
    std::env::var_os(CONVERTING).is_some()
}

/// From now on, this process acts as if no `bcg_io` were on PATH. For a program that this one leads back to.
pub fn forgo_converter() {
    IS_FORGONE.store(true, Relaxed);
}

/// CADP's `bcg_io`, if it is on PATH.
pub(super) fn converter() -> Option<PathBuf> {
    if is_inside_converter() || IS_FORGONE.load(Relaxed) { None } else { cadp_tools(CONVERTER).into_iter().next() }
}

/// The programs called `name` on PATH, without the links to `cadp-compat`. Those behind the first such link come first.
pub fn cadp_tools(name: &str) -> Vec<PathBuf> {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    let is_ours = |path: &PathBuf| {
        path.canonicalize().is_ok_and(|target| target.ends_with(IMITATOR))
            || std::env::current_exe().is_ok_and(|own| identity(&own) == identity(path))
    };
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let files = std::env::split_paths(&folders).filter_map(|folder| std::path::absolute(folder.join(name)).ok());
    let mut programs: Vec<_> = files
        .filter(|path| path.metadata().is_ok_and(|file| file.is_file() && file.permissions().mode() & 0o111 != 0))
        .collect();
    let first_link = programs.iter().position(is_ours).unwrap_or(0);
    programs.rotate_left(first_link);
    programs.retain(|path| !is_ours(path));
    programs
}

/// Whether `path` is a plain file in CADP's own binary format, and not `.blts` content under such a name.
pub fn is_real_bcg(path: &Path) -> bool {
    let is_bcg = |content: Content| !content.is_packed && content.likely_format(path) == Some(Format::Bcg);
    path.is_file() && File::open(path).and_then(Content::open).is_ok_and(is_bcg)
}

/// Reads real BCG content through the converter, or else the AUT file of the same name. `is_in_place` says that the
/// file at `path` holds just the bytes of `input`.
pub(super) fn read(path: &Path, input: &mut dyn Read, is_in_place: bool, warnings: &mut Warnings) -> Result<Annotated> {
    if let Some(program) = converter() {
        let conversion = Conversion::new(&program)?;
        let binary = conversion.folder.path().join(BINARY_IN);
        if !(is_in_place && path.canonicalize().and_then(|real| symlink(real, &binary)).is_ok()) {
            write_atomically(Some(&binary), |out| io::copy(input, out).map(drop))?;
        }
        let name = PathBuf::from(format!("{} (converted to AUT)", path.display()));
        let read = conversion.stream_out(&name, warnings).unwrap_or_else(|| {
            let mut text = conversion.between_files(BINARY_IN, "out.aut").map_err(|error| error.at(path.display()))?;
            aut::read(&name, &mut text, Trust::Header, warnings)
        });
        return read.map(Annotated::from);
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
    super::read_file(&twin, Trust::Header, warnings)
}

/// `x.aut` for `x.bcg`, if that exists.
pub(super) fn text_twin(path: &Path) -> Option<PathBuf> {
    Some(path.with_extension("aut")).filter(|twin| path.extension() == Some("bcg".as_ref()) && twin.is_file())
}

pub(super) fn write(lts: &Lts, path: Option<&Path>, converter: &Path) -> Result<()> {
    let conversion = Conversion::new(converter)?;
    let by_files = || {
        write_atomically(Some(&conversion.folder.path().join("in.aut")), |out| aut::write(lts, out))?;
        conversion.between_files("in.aut", "out.bcg")
    };
    let converted = conversion.stream_in(lts).map_or_else(by_files, Ok);
    let mut binary = converted.map_err(|error| error.at(path.unwrap_or(Path::new("standard output")).display()))?;
    super::write_packed(path, |out| io::copy(&mut binary, out).map(drop))
}

/// The converter at work in a folder of its own, since CADP leaves compiled files beside the graphs that it opens.
///
/// The text is far larger than the binary, so it goes through a pipe. If that fails for any reason, files are tried,
/// and it is their failure that is told.
struct Conversion<'a> {
    program: &'a Path,
    folder: TemporaryFolder,
}

impl<'a> Conversion<'a> {
    fn new(program: &'a Path) -> Result<Self> {
        Ok(Self {
            program,
            folder: TemporaryFolder::create().map_err(|cause| Error::io(std::env::temp_dir(), &cause))?,
        })
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = Command::new(self.program);
        command.args(arguments).current_dir(self.folder.path()).env(CONVERTING, "1").stdin(Stdio::null());
        command
    }

    fn stream_out(&self, name: &Path, warnings: &mut Warnings) -> Option<Result<(Lts, Numbering)>> {
        let mut command = self.command(&[BINARY_IN, "-aldebaran", "-"]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
        let mut remarks = warnings.clone();
        let outcome = aut::read(name, &mut child.stdout.take()?, Trust::Header, &mut remarks);
        let has_succeeded = child.wait().is_ok_and(|status| status.success());
        let is_final = outcome.as_ref().map_or_else(|error| error.kind() == ErrorKind::Limit, |_| has_succeeded);
        is_final.then(|| {
            *warnings = remarks;
            outcome
        })
    }

    fn stream_in(&self, lts: &Lts) -> Option<File> {
        let mut command = self.command(&["-aldebaran", "-", "streamed.bcg"]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().ok()?;
        let mut pipe = io::BufWriter::new(child.stdin.take()?);
        let is_sent = aut::write(lts, &mut pipe).and_then(|()| pipe.flush()).is_ok();
        drop(pipe);
        let is_done = child.wait().is_ok_and(|status| status.success()) && is_sent;
        File::open(self.folder.path().join("streamed.bcg")).ok().filter(|_| is_done)
    }

    fn between_files(&self, from: &str, to: &str) -> Result<File> {
        let outcome = self.command(&[from, to]).output().map_err(|cause| Error::io(self.program, &cause))?;
        match File::open(self.folder.path().join(to)) {
            Ok(file) if outcome.status.success() => Ok(file),
            _ => {
                let said = String::from_utf8_lossy(&[outcome.stdout, outcome.stderr].concat()).trim_end().to_owned();
                let (program, status) = (self.program.display(), outcome.status);
                let error = Error::input(format_args!("{program} did not convert it ({status})"));
                Err(if said.is_empty() { error } else { error.note(said) })
            }
        }
    }
}
