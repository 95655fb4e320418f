//! The tools that the callers of this process have handed calls to.
//!
//! A tool on PATH may be a wrapper around our link, so a call can come back, perhaps with other arguments. It must not
//! go round for ever. The trail travels both in the environment and on a descriptor, since a wrapper may clear either.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, Write};
use std::os::fd::{OwnedFd, RawFd};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

pub const VARIABLE: &str = "PMC_CADP_PASSED";
/// Each handing on takes the first free one of these. They lie above what scripts use, and below the usual limits.
const DESCRIPTORS: std::ops::Range<RawFd> = 200..232;
const MAX_FILE_BYTES: u64 = 1 << 20;
/// A tool of CADP's may well lead to another call of itself. A wrapper that rewrites the arguments looks the same.
const MAX_VISITS_TO_A_TOOL: usize = 3;
/// For wrappers that put new tools on PATH in each round.
const MAX_VISITS: usize = 30;

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Trail {
    pmc_visits: Vec<Visit>,
}

/// Digests stand for the texts, which may be long and need not be UTF-8.
#[derive(Clone, Serialize, Deserialize)]
struct Visit {
    tool: u64,
    arguments: Vec<u64>,
}

impl Trail {
    pub fn inherited() -> Self {
        let in_environment = std::env::var(VARIABLE).ok().map(String::into_bytes);
        let texts = DESCRIPTORS.filter_map(content_of_descriptor).chain(in_environment);
        let trails = texts.filter_map(|text| serde_json::from_slice::<Self>(&text).ok());
        trails.max_by_key(|trail| trail.pmc_visits.len()).unwrap_or_default()
    }

    /// Whether `tool` has had this call already, perhaps with fewer arguments, or has had too many others.
    pub fn rules_out(&self, tool: &Path, arguments: &[OsString]) -> bool {
        let next = Visit::new(tool, arguments);
        let earlier: Vec<&Visit> = self.pmc_visits.iter().filter(|visit| visit.tool == next.tool).collect();
        earlier.iter().any(|visit| is_subsequence(&visit.arguments, &next.arguments))
            || earlier.len() >= MAX_VISITS_TO_A_TOOL
            || self.pmc_visits.len() >= MAX_VISITS
    }

    pub fn leading_to(&self, tool: &Path, arguments: &[OsString]) -> Self {
        let mut trail = self.clone();
        trail.pmc_visits.push(Visit::new(tool, arguments));
        trail
    }

    /// The value of [`VARIABLE`].
    pub fn text(&self) -> String {
        serde_json::to_string(self).expect("lists of numbers are JSON")
    }

    /// The programs that are started while the descriptor is held inherit this trail.
    pub fn put_on_descriptor(&self) -> io::Result<OwnedFd> {
        let mut file = tempfile::tempfile()?;
        file.write_all(self.text().as_bytes())?;
        let descriptor = rustix::io::fcntl_dupfd_cloexec(file, DESCRIPTORS.start)?;
        rustix::io::fcntl_setfd(&descriptor, rustix::io::FdFlags::empty())?;
        Ok(descriptor)
    }
}

impl Visit {
    fn new(tool: &Path, arguments: &[OsString]) -> Self {
        let digest = |text: &OsStr| BuildHasherDefault::<DefaultHasher>::default().hash_one(text);
        Self { tool: digest(tool.as_os_str()), arguments: arguments.iter().map(|word| digest(word)).collect() }
    }
}

fn is_subsequence(part: &[u64], whole: &[u64]) -> bool {
    let mut missing = part;
    for word in whole {
        if missing.first() == Some(word) {
            missing = &missing[1..];
        }
    }
    missing.is_empty()
}

/// The descriptor may be the user's, so only a small plain file is read, and its position stays.
fn content_of_descriptor(number: RawFd) -> Option<Vec<u8>> {
    let path = PathBuf::from(format!("/dev/fd/{number}"));
    let metadata = path.metadata().ok().filter(|file| file.is_file() && file.len() <= MAX_FILE_BYTES)?;
    let mut content = vec![0; metadata.len() as usize];
    File::open(path).ok()?.read_exact_at(&mut content, 0).ok()?;
    Some(content)
}
