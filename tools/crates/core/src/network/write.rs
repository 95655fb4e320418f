//! Writes a network as an EXP file that reads back as the same network, from any folder.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use itertools::Itertools;
use pmc_formats::exp::{NAME_COMMENT, Quoted};
use pmc_formats::graph::{self, Format};
use pmc_formats::output::write_atomically;
use pmc_formats::{Error, HIDDEN, LabelTable, Lts, Result};
use pmc_runtime::folder::Folder;
use pmc_runtime::written::{Replacement, Rules};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Component, Glossary, Move, Network, Rule, observation};

/// This language changes no label, and naming one spares the reader the hint about `tau`.
pub const HEADER: &str = "elotos behaviour";

/// A table has an entry for each rule and each component. Past this many, the form of linear size is written.
const MAX_TABLE_ENTRIES: usize = 2_000;
/// A longer label does not widen its column of the table.
const MAX_COLUMN_WIDTH: usize = 32;

/// Writes `network` to `path`. Components that have no file get one, in the folder `STEM.leaves` beside it.
///
/// EXP has no empty network, so that one is written as a single state without transitions.
pub fn write(network: &Network, path: &Path) -> Result<()> {
    write_with_glossary(network, &Glossary::default(), path)
}

/// Like [`write`], with `glossary` in its comments.
pub fn write_with_glossary(network: &Network, glossary: &Glossary, path: &Path) -> Result<()> {
    write_with_leaves(network, glossary, path).map(drop)
}

/// Like [`write`], and each component learns of its file.
pub fn write_and_adopt(network: &mut Network, path: &Path) -> Result<()> {
    let files = write_with_leaves(network, &Glossary::default(), path)?;
    for (component, file) in network.components.iter_mut().zip(files) {
        component.file = Some(file);
    }
    Ok(())
}

/// Gives the file of each component.
fn write_with_leaves(network: &Network, glossary: &Glossary, path: &Path) -> Result<Vec<PathBuf>> {
    if network.components.is_empty() {
        let components = vec![Component::new("stop".to_owned(), Lts::from_transitions(LabelTable::default(), 1, &[]))];
        return write_with_leaves(&Network { components, ..Network::default() }, glossary, path);
    }
    let absolute = std::path::absolute(path).map_err(|cause| Error::io(path, &cause))?;
    let own_folder =
        absolute.with_file_name(format!("{}.leaves", path.file_stem().unwrap_or_default().to_string_lossy()));
    let Leaves { named, unwritten } = name_leaves(&network.components, &own_folder);
    let (leaves, files) = named.into_iter().unzip();
    // EXP lets hidden steps interleave by itself.
    let rules: Vec<&Rule> = network.rules.iter().filter(|rule| rule.moves[0].label != HIDDEN).collect();
    let writer = Writer { network, glossary, leaves, rules };
    // The launcher has cleared the work folder of a run, and keeps the record of that.
    if unwritten.is_empty() || Folder::of_run().is_some_and(|run| path.parent() == Some(run.path())) {
        write_leaves(&unwritten, &own_folder)?;
        write_atomically(Some(path), |out| writer.write(out))?;
    } else {
        write_as_one_change(&writer, path, &unwritten, &own_folder)?;
    }
    Ok(files)
}

/// Whatever fails, the file at `path` never names leaves of another network.
fn write_as_one_change(writer: &Writer, path: &Path, leaves: &[(String, &Lts)], own_folder: &Path) -> Result<()> {
    let replacement = Replacement::begin(own_folder)?;
    write_leaves(leaves, replacement.staging()).map_err(|error| replacement.in_final_terms(error))?;
    let is_ours = path.is_file() && std::fs::read_to_string(path).is_ok_and(|text| text.starts_with(HEADER));
    let presumed_ours = || leaves.iter().filter(|_| is_ours).map(|(name, _)| name.into()).collect();
    // Other networks may name the leaves that this one no longer has.
    let plan = replacement.plan(&Rules {
        removes_stale: false,
        presumed_ours: &presumed_ours,
        say_the_same: &|_, _| false,
    })?;
    let mut moved = Ok(());
    let written = write_atomically(Some(path), |out| {
        writer.write(out)?;
        out.flush()?;
        if plan.changes_a_file && path.is_file() {
            std::fs::remove_file(path.canonicalize()?)?;
        }
        moved = plan.carry_out();
        moved.clone().map_err(io::Error::other)
    });
    moved.and(written)
}

/// Like [`write`], but every component is copied, so nothing that happens to its file later can change the network.
pub fn write_snapshot(network: &mut Network, glossary: &Glossary, path: &Path) -> Result<()> {
    network.components.iter_mut().for_each(|component| component.file = None);
    write_with_glossary(network, glossary, path)
}

struct Leaves<'a> {
    /// For each component, the text that names its file, up to the end of its line, and that file.
    named: Vec<(String, PathBuf)>,
    /// The files that are still to be written, by their names in the network's own folder.
    unwritten: Vec<(String, &'a Lts)>,
}

fn write_leaves(leaves: &[(String, &Lts)], folder: &Path) -> Result<()> {
    if !leaves.is_empty() && !folder.is_dir() {
        std::fs::create_dir(folder).map_err(|cause| Error::io(folder, &cause))?;
    }
    leaves.iter().try_for_each(|(name, lts)| graph::write_as(lts, Some(&folder.join(name)), Format::Blts))
}

/// Gives each component a file. New ones are in `own_folder`, which lies beside the network.
fn name_leaves<'a>(components: &'a [Component], own_folder: &Path) -> Leaves<'a> {
    let folder = own_folder.parent().unwrap_or(own_folder);
    let mut written: FxHashMap<*const Lts, PathBuf> = FxHashMap::default();
    let (mut leaves, mut unwritten) = (Vec::with_capacity(components.len()), Vec::new());
    let in_own_folder = |file: &PathBuf| std::path::absolute(file).ok().filter(|file| file.starts_with(own_folder));
    let present = components.iter().filter_map(|component| in_own_folder(component.file.as_ref()?));
    let mut stems = Stems(present.filter_map(|file| Some(Stems::key(file.file_stem()?.to_str()?))).collect());
    for Component { name, lts, file, .. } in components {
        let has_own_name = |file: &Path| file.file_stem().is_some_and(|stem| stem == name.as_str());
        let shown =
            |file: &Path| file.strip_prefix(folder).unwrap_or(file).to_str().map(|text| Quoted(text).to_string());
        let leaf = |file: &Path| match shown(file)? {
            text if has_own_name(file) => Some((text, file.to_owned())),
            text => Some((format!("{text} {NAME_COMMENT} {}", Quoted(name)), file.to_owned())),
        };
        let existing = file.as_ref().and_then(|file| std::path::absolute(file).ok());
        if let Some(named) = existing.as_ref().or(written.get(&Arc::as_ptr(lts))).and_then(|file| leaf(file)) {
            leaves.push(named);
            continue;
        }
        let file_name = format!("{}.blts", stems.fresh(name));
        let file = own_folder.join(&file_name);
        unwritten.push((file_name, &**lts));
        leaves.push(leaf(&file).expect("its name below the folder was made of text"));
        written.insert(Arc::as_ptr(lts), file);
    }
    Leaves { named: leaves, unwritten }
}

/// The stems of the files in one folder, as a file system that ignores case and composes accents may see them.
#[derive(Default)]
pub struct Stems(FxHashSet<String>);

impl Stems {
    fn key(stem: &str) -> String {
        stem.to_lowercase()
    }

    /// `name`, or `name~N` if that might be another file.
    pub fn fresh(&mut self, name: &str) -> String {
        let numbered = (self.0.len() + 1..).map(|number| format!("{name}~{number}"));
        let mut candidates = name.is_ascii().then(|| name.to_owned()).into_iter().chain(numbered);
        candidates.find(|stem| self.0.insert(Self::key(stem))).expect("the numbers have no end")
    }
}

struct Writer<'a> {
    network: &'a Network,
    glossary: &'a Glossary,
    leaves: Vec<String>,
    rules: Vec<&'a Rule>,
}

impl Writer<'_> {
    fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{HEADER}")?;
        self.glossary.write_comments(out)?;
        observation::write_comments(self.network, out)?;
        match (self.leaves.len(), self.rules.len()) {
            (_, 0) => self.arms(out),
            (arms, rules) if arms == 1 || arms * rules <= MAX_TABLE_ENTRIES => self.table(out),
            _ => self.tagged(out),
        }
    }

    fn label(&self, own: Move) -> Quoted<'_> {
        Quoted(self.network.components[own.component as usize].lts.labels().text(own.label))
    }

    fn result(&self, rule: &Rule) -> Quoted<'_> {
        Quoted(self.network.labels.text(rule.result))
    }

    /// One row for each rule, one column for each component.
    fn table(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut widths = vec![1; self.leaves.len()];
        let mut rows = vec![vec!["_".to_owned(); self.leaves.len()]; self.rules.len()];
        for (row, rule) in rows.iter_mut().zip(&self.rules) {
            for &own in &rule.moves {
                let column = own.component as usize;
                row[column] = self.label(own).to_string();
                widths[column] = row[column].chars().count().min(MAX_COLUMN_WIDTH).max(widths[column]);
            }
        }
        let lines = rows.iter().zip(&self.rules).format_with(",\n  ", |(row, rule), emit| {
            let entries = row
                .iter()
                .zip(&widths)
                .format_with(" * ", |(entry, &width), emit| emit(&format_args!("{entry:width$}")));
            emit(&format_args!("{entries} -> {}", self.result(rule)))
        });
        writeln!(out, "label par using\n  {lines}\nin\n     {}\nend par", self.leaves.iter().format("\n  || "))
    }

    /// Rule number `n` is the tag `Rn`: the arms meet on tags, and the tags are then mapped to the results.
    fn tagged(&self, out: &mut dyn Write) -> io::Result<()> {
        let results = self.rules.iter().enumerate();
        let results =
            results.format_with(",\n  ", |(tag, rule), emit| emit(&format_args!("R{tag} -> {}", self.result(rule))));
        writeln!(out, "label par using\n  {results}\nin")?;
        self.arms(out)?;
        writeln!(out, "end par")
    }

    /// The components in parallel, each with its labels mapped to the tags of the rules that name them.
    fn arms(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut parts = vec![Vec::new(); self.leaves.len()];
        for (tag, rule) in self.rules.iter().enumerate() {
            rule.moves.iter().for_each(|&own| parts[own.component as usize].push((tag, own)));
        }
        let (opening, closing) = if self.leaves.len() > 1 { ("label par\n", "end par\n") } else { ("", "") };
        write!(out, "{opening}")?;
        for (arm, (leaf, parts)) in self.leaves.iter().zip(&parts).enumerate() {
            write!(out, "{}", if arm == 0 { "   " } else { "|| " })?;
            if parts.is_empty() {
                writeln!(out, "cut all but in {leaf}\n   end cut")?;
                continue;
            }
            let mut shared = parts.iter().filter(|&&(tag, _)| self.rules[tag].moves.len() > 1).peekable();
            if shared.peek().is_some() {
                write!(out, "{} ->\n   ", shared.format_with(", ", |(tag, _), emit| emit(&format_args!("R{tag}"))))?;
            }
            let vectors = parts
                .iter()
                .format_with(", ", |&(tag, own), emit| emit(&format_args!("{} -> R{tag}", self.label(own))));
            writeln!(out, "label par using {vectors} in {leaf}\n   end par")?;
        }
        write!(out, "{closing}")
    }
}
