//! Where the other commands of the toolchain are.

use std::path::{Path, PathBuf};

/// The folder of the running program.
pub fn own_folder() -> Option<PathBuf> {
    folder_of(&std::env::current_exe().ok()?)
}

/// The command of this `name` beside the running program, or else just the name, for a search of PATH.
pub fn path_of(name: &str) -> PathBuf {
    own_folder().map(|folder| folder.join(name)).filter(|path| path.exists()).unwrap_or_else(|| name.into())
}

/// Where `program` really lies. On some systems, the path that a process has for itself may be that of a link.
fn folder_of(program: &Path) -> Option<PathBuf> {
    let real = program.canonicalize().unwrap_or_else(|_| program.to_owned());
    Some(real.parent()?.to_owned())
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_steps_are_looked_for_beside_the_target_of_a_link() {
        let scratch = tempfile::tempdir().unwrap();
        let installed = scratch.path().canonicalize().unwrap().join("installed");
        std::fs::create_dir(&installed).unwrap();
        std::fs::write(installed.join("pmc"), "").unwrap();
        std::os::unix::fs::symlink("installed/pmc", scratch.path().join("pmc")).unwrap();
        assert_eq!(super::folder_of(&scratch.path().join("pmc")), Some(installed));
    }
}
