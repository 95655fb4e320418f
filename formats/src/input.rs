//! A file or a pipe whose kind is still to be told. A pipe can be read only once, so its first bytes are kept.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::graph::{self, Content};
use crate::{Error, Result};

/// `bpn` is the older name of NUPN, and several editors save PNML as `xml`.
const NET_EXTENSIONS: [&str; 4] = ["pnml", "nupn", "bpn", "xml"];

pub struct Input {
    path: PathBuf,
    /// `None` for a file that can be opened again.
    pub(crate) stream: Option<Content<'static>>,
}

impl Input {
    /// `-` is standard input. A file that is missing is reported by whatever reads it, since another may stand in for it.
    pub fn open(path: &Path) -> Result<Self> {
        let is_pipe = path.metadata().is_ok_and(|metadata| !metadata.is_file() && !metadata.is_dir());
        let (name, stream) = if path.as_os_str() == "-" {
            (Path::new("standard input"), Some(Content::open(io::stdin().lock())))
        } else {
            // The reader of EXP opens its file itself.
            (path, (is_pipe && !is_named_exp(path)).then(|| File::open(path).and_then(Content::open)))
        };
        Ok(Self { path: path.to_owned(), stream: stream.transpose().map_err(|cause| Error::io(name, &cause))? })
    }

    /// As it was given.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// What messages call it.
    pub fn name(&self) -> &Path {
        if self.path.as_os_str() == "-" { Path::new("standard input") } else { &self.path }
    }

    pub fn is_stream(&self) -> bool {
        self.stream.is_some()
    }

    /// Whether it begins as PNML or NUPN does, or is empty and named as a net. A graph or a network may have any name.
    pub fn is_net(&self) -> bool {
        let is_net = |content: &Content| {
            let opening = content.opening();
            let begins_as_net = opening.starts_with(['<', '!']) || opening.starts_with("places#");
            let is_text = content.likely_format(&self.path).is_none() && !content.is_binary();
            is_text && (begins_as_net || opening.is_empty() && is_named_net(&self.path))
        };
        match &self.stream {
            Some(content) => is_net(content),
            None => self.path.is_file() && self.open_file().is_ok_and(|content| is_net(&content)),
        }
    }

    fn open_file(&self) -> io::Result<Content<'static>> {
        File::open(&self.path).and_then(Content::open)
    }

    /// All of it, unpacked if it is gzipped, and with any byte-order mark.
    pub fn into_bytes(mut self) -> Result<Vec<u8>> {
        let mut read = || {
            let mut bytes = Vec::new();
            bytes.try_reserve(self.path.metadata().map_or(0, |metadata| metadata.len() as usize))?;
            let content = self.stream.take().map_or_else(|| self.open_file(), Ok)?;
            bytes.extend(if content.is_marked_as_utf8 { "\u{feff}" } else { "" }.bytes());
            content.into_reader().read_to_end(&mut bytes).map(|_| bytes)
        };
        read().map_err(|cause| Error::io(self.name(), &cause))
    }
}

/// In either case.
pub fn is_named_exp(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exp"))
}

/// Whether the name of `path` is that of a net, gzipped or not.
pub fn is_named_net(path: &Path) -> bool {
    NET_EXTENSIONS.iter().any(|extension| has_extension(path, extension))
}

/// In either case, and before any `.gz`.
pub(crate) fn has_extension(path: &Path, extension: &str) -> bool {
    graph::without_gzip(path).extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
