//! A network as a folder for people to read: `network.exp`, and its leaves as AUT files with the names of their states.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pmc_core::network::is_glossary_comment;
use pmc_core::network::load::{self, Loaded};
use pmc_core::network::write::{HEADER, Stems, write_with_glossary};
use pmc_formats::graph::{self, Format, names};
use pmc_formats::output::write_atomically;
use pmc_formats::{Error, Lts, Result};
use pmc_runtime::written::{Replacement, Rules};
use rustc_hash::FxHashMap;

const NETWORK: &str = "network.exp";
/// How the last line of a check begins.
pub const SIGNATURE_START: &str = "(* Written by fsp2exp";

pub struct Export<'a> {
    pub model: Loaded,
    /// The model before its own hiding.
    pub before_hiding: Option<Loaded>,
    /// Further files, each as its name and its text.
    pub checks: Vec<(String, String)>,
    /// Whether a file of this name and this text is a check that version 0.2 may have written.
    pub is_old_check: &'a dyn Fn(&str, &str) -> bool,
}

impl Export<'_> {
    pub fn of(model: Loaded) -> Self {
        Self { model, before_hiding: None, checks: Vec::new(), is_old_check: &|_, _| false }
    }

    /// Makes `folder` if need be, and puts these files in the place of those of an earlier export.
    pub fn write(self, folder: &Path) -> Result<()> {
        let (replacement, is_old_check) = (Replacement::begin(folder)?, self.is_old_check);
        self.write_files(replacement.staging()).map_err(|error| replacement.in_final_terms(error))?;
        let presumed_ours = || files_of_old_export(folder, is_old_check);
        replacement
            .plan(&Rules { removes_stale: true, presumed_ours: &presumed_ours, say_the_same: &say_the_same })?
            .carry_out()
    }

    fn write_files(self, folder: &Path) -> Result<()> {
        let path = folder.join(NETWORK);
        write_model(self.model, &path)?;
        if let Some((model, path)) = self.before_hiding.zip(load::before_hiding_beside(&path)) {
            write_model(model, &path)?;
        }
        let write_check =
            |(name, text): &(String, String)| write_atomically(Some(&folder.join(name)), |out| write!(out, "{text}"));
        self.checks.iter().try_for_each(write_check)
    }
}

fn write_model(Loaded { mut network, glossary, .. }: Loaded, path: &Path) -> Result<()> {
    let leaves = path.with_extension("leaves");
    std::fs::create_dir(&leaves).map_err(|cause| Error::io(&leaves, &cause))?;
    let (mut files, mut stems) = (FxHashMap::<*const Lts, PathBuf>::default(), Stems::default());
    for component in &mut network.components {
        let identity = Arc::as_ptr(&component.lts);
        if let Entry::Vacant(unwritten) = files.entry(identity) {
            let stem = component.name.replace(|c: char| !c.is_alphanumeric() && c != '.', "_");
            let file = leaves.join(format!("{}.aut", stems.fresh(&stem)));
            graph::write_as(&component.lts, Some(&file), Format::Aut)?;
            names::write(&component.state_names, &file.with_extension(names::EXTENSION))?;
            unwritten.insert(file);
        }
        component.file = Some(files[&identity].clone());
    }
    write_with_glossary(&network, &glossary, path)
}

/// What version 0.2, which kept no record, seems to have written to `folder`.
fn files_of_old_export(folder: &Path, is_old_check: &dyn Fn(&str, &str) -> bool) -> Vec<PathBuf> {
    let (network, text_of) =
        (folder.join(NETWORK), |path: &Path| path.is_file().then(|| std::fs::read_to_string(path).ok()).flatten());
    let leaves = network.with_extension("leaves");
    let is_export = leaves.is_dir() && text_of(&network).is_some_and(|text| text.starts_with(HEADER));
    let named = is_export.then(|| load::dependencies(&network).ok()).flatten().unwrap_or_default();
    let mut files: Vec<PathBuf> = named.into_iter().filter(|file| file.starts_with(&leaves)).collect();
    files.extend(is_export.then_some(network));
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        let may_be_check = name.ends_with(".mcl") || name.ends_with(".ltl");
        if may_be_check && text_of(&entry.path()).is_some_and(|text| is_old_check(&name, &text)) {
            files.push(entry.path());
        }
    }
    files.iter().filter_map(|file| Some(file.strip_prefix(folder).ok()?.to_owned())).collect()
}

/// Whether the two files differ only in the comments that versions write differently.
fn say_the_same(old: &Path, new: &Path) -> bool {
    let (Ok(old), Ok(new)) = (std::fs::read_to_string(old), std::fs::read_to_string(new)) else { return false };
    let counts = |line: &&str| !line.starts_with(SIGNATURE_START) && !is_glossary_comment(line);
    old.lines().filter(counts).eq(new.lines().filter(counts))
}
