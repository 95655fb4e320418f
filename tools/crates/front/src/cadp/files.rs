//! File names whose extension may be left out, and the graphs behind them.

use std::path::{Path, PathBuf};

use pmc_formats::graph::{self, Format, ReadOptions};
use pmc_formats::{Error, LabelTable, Lts, Result, Warnings, label};
use pmc_runtime as runtime;

pub fn appended(name: &Path, extension: &str) -> PathBuf {
    let mut name = name.as_os_str().to_owned();
    name.extend([".", extension].map(std::ffi::OsStr::new));
    name.into()
}

/// The input `NAME[.EXTENSION]`. A file of just that name will do if there is none with the extension.
pub fn input(name: &Path, extension: &str) -> PathBuf {
    let extended = appended(name, extension);
    let is_complete = name.extension().is_some_and(|own| own == extension);
    if is_complete || !extended.exists() && name.exists() && !name.is_dir() { name.to_owned() } else { extended }
}

/// The input `NAME[.bcg]`, or a graph whose name says that it has another format.
pub fn graph_input(name: &Path) -> PathBuf {
    if Format::of_path(name).is_some() { name.to_owned() } else { input(name, "bcg") }
}

/// The output `NAME[.bcg]`, or a graph whose name asks for another format.
pub fn graph_output(name: &Path) -> PathBuf {
    if Format::of_path(name).is_some() { name.to_owned() } else { appended(name, "bcg") }
}

/// As CADP names a file in its output.
pub fn shown(path: &Path) -> PathBuf {
    if path.parent() == Some(Path::new("")) { Path::new(".").join(path) } else { path.to_owned() }
}

/// Whether CADP reads the one and writes the other without any conversion.
pub fn are_real_bcg(input: &Path, output: &Path) -> bool {
    is_named_bcg(input) && graph::is_real_bcg(input) && is_named_bcg(output)
}

fn is_named_bcg(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "bcg")
}

/// The files for `IN[.bcg] [OUT[.bcg]]`: without OUT, the input is replaced.
pub fn in_place((input, output): (PathBuf, Option<PathBuf>)) -> (PathBuf, PathBuf) {
    let input = graph_input(&input);
    let output = output.map_or_else(|| input.clone(), |name| graph_output(&name));
    (input, output)
}

/// Whether `path` is a binary graph. Its labels were settled when it was written; those of a text are still to be
/// normalised, as they would be on their way into BCG.
pub fn is_binary(path: &Path) -> bool {
    matches!(Format::of_path(path), Some(Format::Bcg | Format::Blts)) && path.exists()
}

/// The label `hidden` is read as `i`.
pub fn read(path: &Path, hidden: Option<&str>) -> Result<Lts> {
    read_labels_as(path, !is_binary(path), hidden)
}

pub fn read_labels_as(path: &Path, normalise: bool, hidden: Option<&str>) -> Result<Lts> {
    runtime::set_step(format!("read {}", path.display()));
    runtime::with_warnings(|warnings| {
        graph::read(Some(path), &ReadOptions { normalise, hidden: hidden.map(str::to_owned) }, warnings)
    })
}

/// BCG, unless the name asks for another format.
pub fn output_format(path: &Path) -> Format {
    Format::of_path(path).unwrap_or(Format::Bcg)
}

pub fn write(lts: &Lts, path: &Path) -> Result<()> {
    write_as(lts, path, output_format(path))
}

pub fn write_as(lts: &Lts, path: &Path, format: Format) -> Result<()> {
    runtime::set_step(format!("write {}", path.display()));
    graph::write_as(lts, Some(path), format)
}

/// Refuses `-unparse` if writing would undo it, as CADP's own `bcg_io` does. One label is sent there and back to see.
pub fn check_unparse(lts: &Lts, format: Format) -> Result<()> {
    let is_at_risk = |text: &&String| format == Format::Bcg && label::normalise(text) != **text;
    let Some(text) = lts.labels().texts().iter().find(is_at_risk) else { return Ok(()) };
    let mut labels = LabelTable::default();
    let only_label = labels.intern(text);
    let probe = Lts::from_fn(labels, 1, |state, edges| edges.push(only_label, state));
    let file = tempfile::NamedTempFile::with_suffix(".bcg").map_err(|cause| Error::io(std::env::temp_dir(), &cause))?;
    graph::write(&probe, Some(file.path()))?;
    if graph::read(Some(file.path()), &ReadOptions::default(), &mut Warnings::default())?.labels().find(text).is_some()
    {
        return Ok(());
    }
    Err(Error::input(format_args!(
        "the option -unparse is not supported through CADP's bcg_io, which changes the label {text:?}; write .aut"
    )))
}
