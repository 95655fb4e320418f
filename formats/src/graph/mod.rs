//! Files that hold one labelled transition system.

mod blts;

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use crate::output::write_atomically;
use crate::{Edge, Error, LabelTable, Lts, Result, Source, Warnings};

/// State numbers leave one value free, for algorithms to mean "none".
const MOST_STATES: usize = u32::MAX as usize - 1;

/// How labels are read.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// Print each label back as CADP does, so that `A!01` and `A !1` are one label.
    pub normalise: bool,
    /// This label is read as `i`.
    pub hidden: Option<String>,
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
}

fn failed_read(cause: io::Error) -> Error {
    Error::input(cause)
}

/// Reads the LTS at `path`, or on standard input for `None` or `-`.
pub fn read(path: Option<&Path>, options: &ReadOptions, _: &mut Warnings) -> Result<Lts> {
    let path = path.filter(|path| *path != Path::new("-")).unwrap_or(Path::new("/dev/stdin"));
    let mut file = File::open(path).map_err(|cause| Error::io(path, &cause))?;
    if file.metadata().is_ok_and(|metadata| metadata.len() >= blts::MAP_FROM_BYTES)
        && let Some(map) = blts::map(&file).filter(|map| map.starts_with(blts::MAGIC))
    {
        return blts::open(map);
    }
    let mut bytes = Vec::new();
    file.read_to_end(&mut bytes).map_err(|cause| Error::io(path, &cause))?;
    if bytes.starts_with(blts::MAGIC) {
        return blts::read(&mut &bytes[..]);
    }
    let source = Source::decode(path, &bytes)?;
    read_aut(source.text(), options).ok_or_else(|| source.error(0, "malformed AUT"))
}

fn read_aut(text: &str, options: &ReadOptions) -> Option<Lts> {
    let mut lines = text.lines().filter(|line| !line.trim().is_empty());
    let fields = |line: &'_ str| -> Option<(u32, String, u32)> {
        let (first, rest) = line.split_once('(')?.1.split_once(',')?;
        let (middle, last) = rest.rsplit_once(')')?.0.rsplit_once(',')?;
        Some((first.trim().parse().ok()?, middle.trim().to_owned(), last.trim().parse().ok()?))
    };
    let (initial, _, mut states) = fields(lines.next()?)?;
    let swap = |state| {
        if state == initial {
            0
        } else if state == 0 {
            initial
        } else {
            state
        }
    };
    let (mut labels, mut transitions) = (LabelTable::default(), Vec::new());
    for line in lines {
        let (source, text, target) = fields(line)?;
        let text = text.strip_prefix('"').and_then(|text| text.strip_suffix('"')).unwrap_or(&text);
        let label = if options.hidden.as_deref() == Some(text) { 0 } else { labels.intern(text) };
        states = states.max(source + 1).max(target + 1);
        transitions.push((swap(source), Edge { label, target: swap(target) }));
    }
    Some(Lts::from_transitions(labels, states as usize, &transitions))
}

/// Whether the file at `path` holds an LTS, rather than a network.
pub fn is_graph(path: &Path) -> Result<bool> {
    let mut start = Vec::new();
    File::open(path).and_then(|file| file.take(8).read_to_end(&mut start)).map_err(|cause| Error::io(path, &cause))?;
    Ok(start == blts::MAGIC || start.starts_with(b"des"))
}

/// Writes `lts` to `path` in the format that its extension names, or as AUT to standard output for `None` or `-`.
pub fn write(lts: &Lts, path: Option<&Path>) -> Result<()> {
    let is_binary = path.and_then(Path::extension).is_some_and(|extension| extension == "blts");
    write_as(lts, path, if is_binary { Format::Blts } else { Format::Aut })
}

/// Writes `lts` in `format`.
pub fn write_as(lts: &Lts, path: Option<&Path>, format: Format) -> Result<()> {
    match format {
        Format::Blts => write_atomically(path, |out| blts::write(lts, out)),
        Format::Aut => write_atomically(path, |out| write_aut(lts, out)),
        _ => Err(Error::usage("this format cannot be written yet")),
    }
}

fn write_aut(lts: &Lts, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "des (0, {}, {})", lts.transition_count(), lts.state_count())?;
    lts.transitions().try_for_each(|(source, edge)| match edge.label {
        0 => writeln!(out, "({source}, i, {})", edge.target),
        label => writeln!(out, "({source}, \"{}\", {})", lts.labels().text(label), edge.target),
    })
}
