//! Place/transition nets, from PNML (ISO/IEC 15909-2) and from NUPN, the format of CADP.

mod nupn;
mod pnml;
mod xml;

use std::path::Path;

use crate::{Result, Source, Warnings, graph};

/// `bpn` is the older name of NUPN, and several editors save PNML as `xml`.
const EXTENSIONS: [&str; 4] = ["pnml", "nupn", "bpn", "xml"];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Net {
    pub places: Vec<Place>,
    pub transitions: Vec<Transition>,
    /// Empty unless the file declares that none ever holds two tokens. Each place is then in one of them.
    pub safe_units: Vec<Unit>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub name: String,
    pub tokens: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    pub name: Name,
    /// Sorted by place, each at most once.
    pub arcs: Vec<Arcs>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Name {
    /// No other transition has it.
    Id(String),
    /// As in CADP, others may have the same, and `i` is hidden.
    Label(String),
}

/// The weights of the arcs between a transition and one place. One of them may be 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arcs {
    pub place: u32,
    pub taken: u32,
    pub put: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    pub name: String,
    pub places: Vec<u32>,
}

/// Whether the name of `path` is that of a net, gzipped or not.
pub fn is_named_net(path: &Path) -> bool {
    EXTENSIONS.iter().any(|extension| is_named(path, extension))
}

/// Whether `path` is a regular file that is named as a net, and is empty or begins as one. A graph or a network may have
/// any name, so the name alone does not tell.
pub fn is_net(path: &Path) -> bool {
    let begins_as_net =
        |opening: String| opening.is_empty() || opening.starts_with(['<', '!']) || opening.starts_with("places#");
    is_named_net(path) && graph::opening_unless_graph(path).is_some_and(begins_as_net)
}

fn is_named(path: &Path, extension: &str) -> bool {
    graph::without_gzip(path).extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

impl Net {
    /// Reads either format, gzipped or not.
    pub fn read(path: &Path, warnings: &mut Warnings) -> Result<Self> {
        let source = Source::from_bytes(path, graph::unpacked_bytes(path)?)?;
        let text = source.text().trim_start();
        let is_nupn = match is_named(path, "nupn") || is_named(path, "bpn") {
            true => !text.starts_with('<'),
            false => text.starts_with('!') || text.starts_with("places"),
        };
        if is_nupn { nupn::parse(&source) } else { pnml::parse(&source, warnings) }
    }
}

impl Name {
    pub fn text(&self) -> &str {
        match self {
            Self::Id(text) | Self::Label(text) => text,
        }
    }
}

/// Adds up the `arcs` of each place. `None` if a weight does not fit.
fn merged(mut arcs: Vec<Arcs>) -> Option<Vec<Arcs>> {
    arcs.sort_unstable_by_key(|arcs| arcs.place);
    let mut sums: Vec<Arcs> = Vec::with_capacity(arcs.len());
    for next in arcs {
        match sums.last_mut().filter(|sum| sum.place == next.place) {
            Some(sum) => (sum.taken, sum.put) = (sum.taken.checked_add(next.taken)?, sum.put.checked_add(next.put)?),
            None => sums.push(next),
        }
    }
    Some(sums)
}
