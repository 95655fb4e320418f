//! A model as a folder: its network, and a file for each check.

use std::path::Path;

use pmc_formats::output::{check_writable, write_atomically};
use pmc_formats::{Error, Result};

use super::Model;
use crate::problems::network::export::Export;

/// It ends each check, and tells those of an earlier run from the user's own properties.
const SIGNATURE: &str = "(* Written by fsp2exp, which replaces or removes this file when it runs again. *)\n";

pub fn write(Model { network, checks }: Model, folder: &Path) -> Result<()> {
    let checks = checks.files();
    let export = Export::begin(folder)?;
    checks.iter().try_for_each(|check| check_writable(&folder.join(&check.file_name)))?;
    remove_checks(folder)?;
    export.write(network)?;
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
