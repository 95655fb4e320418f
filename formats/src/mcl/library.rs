//! Finds the file that a `library` clause names: on disk, or else among the standard libraries.

use std::path::{Path, PathBuf};

use crate::{Error, Result};

macro_rules! built_in {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("library/", $name)))),*] };
}

const STANDARD: [(&str, &str); 9] = built_in![
    "actl.mcl",
    "actl_pattern.mcl",
    "actl_x.mcl",
    "ctl.mcl",
    "deadlock.mcl",
    "divbranching.mcl",
    "livelock.mcl",
    "mcl_pattern.mcl",
    "standard.mcl"
];
/// What the standard libraries share. They call no public macro, so that a user may redefine any of those.
const SCHEMES: [(&str, &str); 1] = built_in!["_schemes.mcl"];

/// The end of a message on the unknown `name`: the standard library that defines it. Empty if none does.
pub fn library_hint(name: &str) -> String {
    let heading = format!("macro {name} (");
    let found = STANDARD.iter().rfind(|library| library.1.contains(&heading));
    found.map_or_else(String::new, |(file, _)| format!("; `library {file} end_library` defines a macro {name}"))
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Library {
    File(PathBuf),
    BuiltIn { name: &'static str, text: &'static str },
}

impl Library {
    /// The library `name`, for a clause in the file `includer` of the property at `home`.
    pub fn find(name: &str, includer: &Path, home: &Path) -> Result<Self> {
        let built_in = STANDARD.iter().chain(&SCHEMES).find(|library| library.0 == name);
        let built_in = built_in.map(|&(name, text)| Self::BuiltIn { name, text });
        // A property called `deadlock.mcl` that includes `deadlock.mcl` does not mean itself.
        let is_includer = |file: &Self| file.identity() == Self::File(includer.to_owned()).identity();
        let candidates = [home.with_file_name(name), includer.with_file_name(name), PathBuf::from(name)];
        let mut files = candidates.into_iter().filter(|path| path.is_file()).map(Self::File);
        files.find(|file| built_in.is_none() || !is_includer(file)).or(built_in).ok_or_else(|| {
            let standard = STANDARD.map(|library| library.0).join(", ");
            Error::input(format_args!(
                "there is no library {name} beside the property, in the current folder or built in ({standard})"
            ))
        })
    }

    /// Equal for all the names of one file.
    pub fn identity(&self) -> Self {
        match self {
            Self::File(path) => Self::File(path.canonicalize().unwrap_or_else(|_| path.clone())),
            Self::BuiltIn { .. } => self.clone(),
        }
    }
}
