//! Links the names of the tools into a folder.

use std::io;
use std::path::Path;

use pmc_formats::{Error, Result};
use pmc_runtime::programs;

use super::{PROGRAM, TOOLS};

/// Links every tool into `folder`, or none if another program's file is in the way.
pub fn install(folder: &Path) -> Result<()> {
    let target = programs::path_of(PROGRAM).canonicalize().map_err(|cause| Error::io(PROGRAM, &cause))?;
    std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder, &cause))?;
    let links = TOOLS.each_ref().map(|tool| folder.join(tool.name));
    // A link to an earlier installation is ours too, even if it now leads nowhere.
    let is_ours = |link: &Path| link.read_link().is_ok_and(|old| old == target || old.ends_with(PROGRAM));
    if let Some(other) = links.iter().find(|link| link.symlink_metadata().is_ok() && !is_ours(link)) {
        let cause = format!("this is not a link to {PROGRAM}, so nothing was installed; choose another folder");
        return Err(Error::input(cause).at(other.display()));
    }
    let link_anew = |link: &Path| -> io::Result<()> {
        if is_ours(link) {
            std::fs::remove_file(link)?;
        }
        std::os::unix::fs::symlink(&target, link)
    };
    links.iter().try_for_each(|link| link_anew(link).map_err(|cause| Error::io(link, &cause)))
}
