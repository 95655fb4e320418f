//! Paths, as CADP's tools print them beside a verdict.

use std::path::Path;

use pmc_formats::graph::{self, Format};
use pmc_formats::output::write_atomically;
use pmc_formats::{Label, LabelTable, Lts, Result};
use pmc_runtime as runtime;

use super::files;

/// SEQ takes what stands between bytes 1 and 2 for a comment, so the whole output is a valid file.
const INITIAL_MARK: &str = "\x01<initial state>\x02";
const GOAL_MARK: &str = "\x01<goal state>\x02";
pub const DEADLOCK_MARK: &str = "<deadlock>";

/// The labels along `lts`, if it is one finite path.
pub fn as_path(lts: &Lts) -> Option<Vec<Label>> {
    let (mut path, mut state) = (Vec::new(), 0);
    while path.len() < lts.state_count() {
        match lts.successors(state) {
            [] => return Some(path),
            [edge] => {
                path.push(edge.label);
                state = edge.target;
            }
            _ => break,
        }
    }
    None
}

pub fn print(path: &[Label], labels: &LabelTable, ends_in_deadlock: bool) -> Result<()> {
    write_atomically(None, |out| {
        writeln!(out, "{INITIAL_MARK}")?;
        path.iter().try_for_each(|&label| writeln!(out, "\"{}\"", labels.text(label)))?;
        writeln!(out, "{}", if ends_in_deadlock { DEADLOCK_MARK } else { GOAL_MARK })
    })
}

/// The verdict is out, so a limit that stops `work` is told and is no failure.
pub fn attempt_diagnostic(work: impl FnOnce() -> Result<()>) -> Result<()> {
    runtime::set_step(pmc_evidence::STEP);
    runtime::attempt(pmc_evidence::NO_DIAGNOSTIC, work)
}

/// Writes a diagnostic to `file`, and prints it too if it is a path.
pub fn publish(diagnostic: &Lts, file: &Path, ends_in_deadlock: bool) -> Result<()> {
    match Format::of_path(file) {
        Some(Format::Seq) => graph::write_seq(diagnostic, Some(file), |_| ends_in_deadlock)?,
        _ => files::write(diagnostic, file)?,
    }
    as_path(diagnostic).map_or(Ok(()), |path| print(&path, diagnostic.labels(), ends_in_deadlock))
}

/// As [`publish`], but a diagnostic that is not printed gets a line that names its file.
pub fn publish_or_name(diagnostic: &Lts, file: &Path) -> Result<()> {
    publish(diagnostic, file, false)?;
    if as_path(diagnostic).is_some() {
        return Ok(());
    }
    runtime::print_line(format_args!("(consult diagnostic in file ``{}'')", file.display()))
}
