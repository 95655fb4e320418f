//! Files that hold one labelled transition system. Input is recognised by its content, output by its name.

mod aut;
mod bcg;
mod blts;
mod content;
mod dot;
#[doc(hidden)]
pub mod names;
mod numbering;
mod seq;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;

#[doc(hidden)] // For `cadp-compat`, and no part of the lasting interface.
pub use self::bcg::{cadp_tools, forgo_converter, is_inside_converter, is_real_bcg};
pub(crate) use self::content::Content;
#[doc(hidden)]
pub use self::{dot::escape as escape_for_dot, numbering::Numbering, seq::SeqLine};
use crate::input::Input;
use crate::output::write_atomically;
use crate::{Error, HIDDEN_TEXT, LabelTable, Lts, Result, Source, State, Warnings, fc2, label};

/// State numbers leave one value free, for algorithms to mean "none".
const MOST_STATES: usize = u32::MAX as usize - 1;
/// Higher levels take several times as long on AUT text, and save little more.
const GZIP_LEVEL: u32 = 3;

/// How labels are read.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Print each label back as CADP does, so that `A!01` and `A !1` are one label.
    pub normalise: bool,
    /// This label is read as `i`.
    pub hidden: Option<String>,
}

/// Which part of an AUT file is right, if its header does not fit its transitions.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trust {
    /// The file is refused.
    Header,
    /// The header is repaired, with a warning.
    Transitions,
}

/// An LTS, and what its file says besides.
#[doc(hidden)]
pub struct Annotated {
    pub lts: Lts,
    /// What the states are called there.
    pub numbering: Numbering,
    /// The states that SEQ marks with `<deadlock>`.
    pub deadlocks: Vec<State>,
}

impl From<(Lts, Numbering)> for Annotated {
    fn from((lts, numbering): (Lts, Numbering)) -> Self {
        Self { lts, numbering, deadlocks: Vec::new() }
    }
}

impl From<Lts> for Annotated {
    fn from(lts: Lts) -> Self {
        (lts, Numbering::default()).into()
    }
}

/// A file format for one LTS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aldebaran text.
    Aut,
    /// Our binary graph.
    Blts,
    /// Paths from the initial state.
    Seq,
    /// Graphviz; written only.
    Dot,
    /// The common format of the FC2 tools.
    Fc2,
    /// CADP's binary graph, through its `bcg_io`. Where that is missing, `.blts` content is written in its place.
    Bcg,
}

impl Format {
    /// Each format with its extension.
    pub const NAMES: [(&str, Self); 6] = [
        ("aut", Self::Aut),
        ("blts", Self::Blts),
        ("seq", Self::Seq),
        ("dot", Self::Dot),
        ("fc2", Self::Fc2),
        ("bcg", Self::Bcg),
    ];

    /// The format with this extension, in either case.
    pub fn named(name: &str) -> Option<Self> {
        Self::NAMES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name)).map(|&(_, format)| format)
    }

    /// The format that the extension of `path` names, a final `.gz` apart.
    pub fn of_path(path: &Path) -> Option<Self> {
        let name = if is_named_gzip(path) { Path::new(path.file_stem()?) } else { path };
        Self::named(name.extension()?.to_str()?)
    }
}

fn is_named_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

/// The name that `path` has once it is unpacked.
pub(crate) fn without_gzip(path: &Path) -> PathBuf {
    if is_named_gzip(path) { path.with_extension("") } else { path.to_owned() }
}

fn is_named_exp(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "exp")
}

fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn failed_read(cause: io::Error) -> Error {
    if cause.kind() == io::ErrorKind::OutOfMemory { Error::limit(cause) } else { Error::input(cause) }
}

/// Reads the LTS at `path`, or on standard input for `None` or `-`.
pub fn read(path: Option<&Path>, options: &ReadOptions, warnings: &mut Warnings) -> Result<Lts> {
    read_numbered(path, options, Trust::Header, warnings).map(|(lts, _)| lts)
}

/// Like [`read`], and tells what the states are called in the file.
#[doc(hidden)]
pub fn read_numbered(
    path: Option<&Path>,
    options: &ReadOptions,
    trust: Trust,
    warnings: &mut Warnings,
) -> Result<(Lts, Numbering)> {
    read_annotated(path, options, trust, warnings).map(|read| (read.lts, read.numbering))
}

/// Like [`read`], with all that the file says.
#[doc(hidden)]
pub fn read_annotated(
    path: Option<&Path>,
    options: &ReadOptions,
    trust: Trust,
    warnings: &mut Warnings,
) -> Result<Annotated> {
    read_input(Input::open(path.unwrap_or(Path::new("-")))?, options, trust, warnings)
}

/// Likewise, for an input that has been looked into.
#[doc(hidden)]
pub fn read_input(mut input: Input, options: &ReadOptions, trust: Trust, warnings: &mut Warnings) -> Result<Annotated> {
    let read = match input.stream.take() {
        Some(content) => read_content(input.name(), content, None, trust, warnings)?,
        None => read_file(input.path(), trust, warnings)?,
    };
    if !options.normalise && options.hidden.is_none() {
        return Ok(read);
    }
    let texts = read.lts.labels().texts().iter().map(String::as_str);
    if let Some(warning) = options.normalise.then(|| label::rounding_warning(texts)).flatten() {
        warnings.push(format_args!("{}: {warning}", input.name().display()));
    }
    let relabelled = read.lts.relabel(|written| {
        let text = if options.normalise { label::normalise(written).into() } else { Cow::from(written) };
        let is_hidden = options.hidden.as_ref().is_some_and(|hidden| *hidden == written || *hidden == text);
        Ok(Some(if is_hidden { HIDDEN_TEXT.into() } else { text }))
    });
    Ok(Annotated { lts: relabelled?, ..read })
}

fn read_file(path: &Path, trust: Trust, warnings: &mut Warnings) -> Result<Annotated> {
    match File::open(path) {
        Ok(file) => {
            let content = Content::open(&file).map_err(|cause| Error::io(path, &cause))?;
            read_content(path, content, Some(&file), trust, warnings)
        }
        Err(cause) => {
            let twin = bcg::text_twin(path).filter(|_| cause.kind() == io::ErrorKind::NotFound);
            let twin = twin.ok_or_else(|| Error::io(path, &cause))?;
            warnings.push(format_args!("{} does not exist; reading {} instead", path.display(), twin.display()));
            read_file(&twin, trust, warnings)
        }
    }
}

fn read_content(
    path: &Path,
    content: Content<'_>,
    file: Option<&File>,
    trust: Trust,
    warnings: &mut Warnings,
) -> Result<Annotated> {
    let refuse = |cause| Err(Error::input(cause).at(path.display()));
    let lts = match content.likely_format(path) {
        Some(Format::Blts) => match file.filter(|_| !content.is_packed).and_then(blts::map) {
            Some(map) => blts::open(map),
            None => blts::read(&mut content.into_reader()),
        }
        .map_err(|error| error.at(path.display())),
        Some(Format::Bcg) => {
            let is_in_place = !content.is_packed && file.is_some() && path.is_file();
            return bcg::read(path, &mut content.into_reader(), is_in_place, warnings);
        }
        Some(Format::Seq) => {
            return seq::read(&decode(path, content)?, Format::of_path(path) == Some(Format::Seq), warnings);
        }
        Some(Format::Fc2) => fc2::read(&decode(path, content)?),
        None if content.is_blank() => refuse("expected a graph, but the input is empty"),
        None if content.is_binary() => refuse("expected a graph, but this is binary data of an unknown format"),
        None if is_named_exp(path) => {
            refuse("expected one graph, but this is a network; exp-generate builds its product")
        }
        None if Format::of_path(path) == Some(Format::Blts) => refuse("this does not begin as a .blts file does"),
        None if Format::of_path(path) == Some(Format::Dot) => refuse("DOT can be written, but not read"),
        // For text of no known format, the AUT reader shows the line where a header should be.
        _ if content.needs_decoding() => {
            return aut::read(path, &mut decode(path, content)?.text().as_bytes(), trust, warnings)
                .map(Annotated::from);
        }
        _ => return aut::read(path, &mut content.into_reader(), trust, warnings).map(Annotated::from),
    };
    lts.map(Annotated::from)
}

/// The whole text, with line feeds if its lines end in carriage returns alone.
fn decode(path: &Path, content: Content<'_>) -> Result<Source> {
    let mut bytes = Vec::new();
    content.into_reader().read_to_end(&mut bytes).map_err(|cause| Error::io(path, &cause))?;
    let source = Source::decode(path, &bytes)?;
    Ok(if source.text().contains('\n') { source } else { Source::new(path, source.text().replace('\r', "\n")) })
}

/// Whether `path` holds an LTS, rather than a network. A pipe can be read only once, so it is judged by its name.
pub fn is_graph(path: &Path) -> Result<bool> {
    if is_standard_stream(path) || bcg::text_twin(path).is_some() {
        return Ok(true);
    }
    let failed = |cause| Error::io(path, &cause);
    let kind = path.metadata().map_err(failed)?.file_type();
    if !kind.is_file() && !kind.is_dir() {
        return Ok(!is_named_exp(path));
    }
    let content = File::open(path).and_then(Content::open).map_err(failed)?;
    Ok(content.proven_format(path).is_some() || content.is_packed || Format::of_path(path).is_some())
}

/// Whether the file at `path` reads as a SEQ trace. Its beginning does not prove that, as a network may begin alike.
#[doc(hidden)]
pub fn is_trace(path: &Path) -> bool {
    let content = path.is_file().then(|| File::open(path).and_then(Content::open).ok()).flatten();
    let content = content.filter(|content| content.likely_format(path) == Some(Format::Seq));
    content.is_some_and(|content| read_content(path, content, None, Trust::Header, &mut Warnings::default()).is_ok())
}

/// Writes `lts` to `path` in the format that its extension names, AUT if it names none, and gzipped for `.gz`.
/// `None` or `-` is standard output. A file appears whole or not at all.
pub fn write(lts: &Lts, path: Option<&Path>) -> Result<()> {
    write_as(lts, path, path.and_then(Format::of_path).unwrap_or(Format::Aut))
}

/// Like [`write`], but in `format` whatever the name.
pub fn write_as(lts: &Lts, path: Option<&Path>, format: Format) -> Result<()> {
    match format {
        Format::Aut => {
            check_labels(lts.labels(), &['\n']).and_then(|()| write_packed(path, |out| aut::write(lts, out)))
        }
        Format::Blts => write_packed(path, |out| blts::write(lts, out)),
        Format::Seq => write_seq(lts, path, |_| false),
        Format::Dot => write_packed(path, |out| dot::write(lts, out)),
        Format::Fc2 => write_packed(path, |out| fc2::write(lts, out)),
        Format::Bcg => match bcg::converter() {
            Some(converter) => check_labels(lts.labels(), &['\n']).and_then(|()| bcg::write(lts, path, &converter)),
            None => write_as(lts, path, Format::Blts),
        },
    }
}

/// Writes SEQ, with `<deadlock>` after each path whose last state `is_deadlock`. Fails unless the reachable part
/// of `lts` is a bundle of paths.
pub fn write_seq(lts: &Lts, path: Option<&Path>, is_deadlock: impl Fn(State) -> bool) -> Result<()> {
    check_labels(lts.labels(), &['\n', '\x01'])?;
    seq::check(lts).map_err(|error| error.at(path.unwrap_or(Path::new("standard output")).display()))?;
    write_packed(path, |out| seq::write(lts, is_deadlock, out))
}

/// Prints one path as SEQ, each of its `lines` as it comes.
#[doc(hidden)]
pub fn print_seq(labels: &LabelTable, mut lines: impl Iterator<Item = SeqLine>) -> Result<()> {
    check_labels(labels, &['\n', '\x01'])?;
    write_atomically(None, |out| lines.try_for_each(|line| seq::write_line(line, labels, out)))
}

/// The text formats have no escapes.
fn check_labels(labels: &LabelTable, forbidden: &[char]) -> Result<()> {
    match labels.texts().iter().find(|text| text.contains(forbidden)) {
        Some(text) => Err(Error::input(format_args!("this format cannot hold the label {text:?}; write .blts"))),
        None => Ok(()),
    }
}

fn write_packed(path: Option<&Path>, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    if !path.is_some_and(is_named_gzip) {
        return write_atomically(path, write);
    }
    write_atomically(path, |out| {
        let mut packer = io::BufWriter::new(GzEncoder::new(out, Compression::new(GZIP_LEVEL)));
        write(&mut packer)?;
        packer.into_inner()?.finish().map(drop)
    })
}
