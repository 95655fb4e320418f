//! A network as a folder for people to read: `network.exp`, and its leaves as AUT files with the names of their states.

use std::collections::hash_map::Entry;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use pmc_formats::graph::{self, Format, names};
use pmc_formats::output::check_writable;
use pmc_formats::{Error, Lts, Result};
use rustc_hash::FxHashMap;

use super::Network;
use super::write::{Stems, write};

pub struct Export {
    network: PathBuf,
    leaves: PathBuf,
}

impl Export {
    /// Makes `folder`, and fails if it could not take the network.
    pub fn begin(folder: &Path) -> Result<Self> {
        let (network, leaves) = (folder.join("network.exp"), folder.join("network.leaves"));
        std::fs::create_dir_all(&leaves).map_err(|cause| Error::io(&leaves, &cause))?;
        check_writable(&network)?;
        Ok(Self { network, leaves })
    }

    pub fn write(self, mut network: Network) -> Result<()> {
        let (mut files, mut stems) = (FxHashMap::<*const Lts, PathBuf>::default(), Stems::default());
        for component in &mut network.components {
            let identity = Arc::as_ptr(&component.lts);
            if let Entry::Vacant(unwritten) = files.entry(identity) {
                let stem = component.name.replace(|c: char| !c.is_alphanumeric() && c != '.', "_");
                let file = self.leaves.join(format!("{}.aut", stems.fresh(&stem)));
                graph::write_as(&component.lts, Some(&file), Format::Aut)?;
                names::write(&component.state_names, &file.with_extension(names::EXTENSION))?;
                unwritten.insert(file);
            }
            component.file = Some(files[&identity].clone());
        }
        write(&network, &self.network)
    }
}
