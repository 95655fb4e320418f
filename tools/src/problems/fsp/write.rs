//! A model as a folder: `network.exp`, its leaves as AUT files with the names of their states, and a file for each check.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pmc_formats::graph::{self, Format, names};
use pmc_formats::output::{check_writable, write_atomically};
use pmc_formats::{Error, Lts, Result};
use rustc_hash::FxHashMap;

use super::Model;
use crate::problems::network::{self, write::Stems};

const NETWORK: &str = "network.exp";
const LEAVES: &str = "network.leaves";
/// It ends each check, and tells those of an earlier run from the user's own properties.
const SIGNATURE: &str = "(* Written by fsp2exp, which replaces or removes this file when it runs again. *)\n";

pub fn write(Model { mut network, checks }: Model, folder: &Path) -> Result<()> {
    let leaves = folder.join(LEAVES);
    std::fs::create_dir_all(&leaves).map_err(|cause| Error::io(&leaves, &cause))?;
    for name in checks.iter().map(|check| check.file_name.as_str()).chain([NETWORK]) {
        check_writable(&folder.join(name))?;
    }
    remove_checks(folder)?;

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
    network::write::write(&network, &folder.join(NETWORK))?;
    for check in checks {
        write_atomically(Some(&folder.join(&check.file_name)), |out| write!(out, "{}{SIGNATURE}", check.text))?;
    }
    Ok(())
}

/// A check that the file no longer has must not go on passing in a campaign.
fn remove_checks(folder: &Path) -> Result<()> {
    for entry in folder.read_dir().map_err(|cause| Error::io(folder, &cause))? {
        let entry = entry.map_err(|cause| Error::io(folder, &cause))?;
        let (name, path) = (entry.file_name(), entry.path());
        let may_be_stale = ["progress_", "assert_"].iter().any(|start| name.to_string_lossy().starts_with(start));
        if may_be_stale && path.is_file() && std::fs::read(&path).is_ok_and(|text| text.ends_with(SIGNATURE.as_bytes()))
        {
            std::fs::remove_file(&path).map_err(|cause| Error::io(&path, &cause))?;
        }
    }
    Ok(())
}
