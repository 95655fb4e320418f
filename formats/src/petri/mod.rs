//! Place/transition nets, from PNML (ISO/IEC 15909-2) and from NUPN, the format of CADP.

mod encoding;
mod nupn;
mod pnml;
mod xml;

use crate::input::{Input, has_extension};
use crate::{Result, Warnings};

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
    /// The name that an editor shows, if that is not `name`.
    pub caption: Option<String>,
    pub tokens: u32,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Transition {
    pub name: Name,
    /// The name that an editor shows, if that is not `name`.
    pub caption: Option<String>,
    /// Sorted by place, each at most once.
    pub arcs: Vec<Arcs>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Name {
    /// An id or a caption of PNML. It is a visible label, even if it is `i`.
    Visible(String),
    /// As in CADP, others may have the same, and `i` is hidden.
    Label(String),
}

/// All arcs between a transition and one place.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Arcs {
    pub place: u32,
    pub taken: u32,
    pub put: u32,
    /// The fewest tokens with which the transition can fire: those that it takes, or more by a test arc.
    pub needed: u32,
    /// With so many tokens or more it cannot.
    pub inhibited_from: Option<u32>,
    /// It empties the place before it puts any.
    pub resets: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    pub name: String,
    pub places: Vec<u32>,
}

impl Net {
    /// Reads either format, gzipped or not.
    pub fn read(input: Input, warnings: &mut Warnings) -> Result<Self> {
        let name = input.name().to_owned();
        let source = encoding::decode(&name, input.into_bytes()?)?;
        let text = source.text().trim_start();
        let is_nupn = match has_extension(&name, "nupn") || has_extension(&name, "bpn") {
            true => !text.starts_with('<'),
            false => text.starts_with('!') || text.starts_with("places"),
        };
        if is_nupn { nupn::parse(&source) } else { pnml::parse(&source, warnings) }
    }

    /// Calls each node that has a caption by that, and not by its id.
    pub fn go_by_captions(&mut self) {
        for place in &mut self.places {
            place.name = place.caption.take().unwrap_or_else(|| std::mem::take(&mut place.name));
        }
        for transition in &mut self.transitions {
            if let Some(caption) = transition.caption.take() {
                transition.name = Name::Visible(caption);
            }
        }
    }
}

impl Arcs {
    /// An arc from `place` to a transition.
    fn taking(place: u32, taken: u32) -> Self {
        Self { place, taken, needed: taken, ..Self::default() }
    }

    /// An arc from a transition to `place`.
    fn putting(place: u32, put: u32) -> Self {
        Self { place, put, ..Self::default() }
    }

    /// The tokens in the place after the transition has fired with so many `tokens` there. `None` if it cannot.
    pub fn fire(&self, tokens: u64) -> Option<u64> {
        let is_enabled = tokens >= self.needed.into() && self.inhibited_from.is_none_or(|least| tokens < least.into());
        is_enabled.then(|| if self.resets { 0 } else { tokens - u64::from(self.taken) } + u64::from(self.put))
    }

    /// Whether more tokens in the place never disable the transition, and are still there after it.
    pub fn is_monotone(&self) -> bool {
        self.inhibited_from.is_none() && !self.resets
    }

    /// Both together. `None` if a weight does not fit.
    fn and(self, other: Self) -> Option<Self> {
        let taken = self.taken.checked_add(other.taken)?;
        Some(Self {
            place: self.place,
            taken,
            put: self.put.checked_add(other.put)?,
            needed: taken.max(self.needed).max(other.needed),
            inhibited_from: self.inhibited_from.into_iter().chain(other.inhibited_from).min(),
            resets: self.resets || other.resets,
        })
    }
}

impl Name {
    pub fn text(&self) -> &str {
        match self {
            Self::Visible(text) | Self::Label(text) => text,
        }
    }
}

/// Adds up the `arcs` of each place. `None` if a weight does not fit.
fn merged(mut arcs: Vec<Arcs>) -> Option<Vec<Arcs>> {
    arcs.sort_unstable_by_key(|arcs| arcs.place);
    let mut sums: Vec<Arcs> = Vec::with_capacity(arcs.len());
    for next in arcs {
        match sums.last_mut().filter(|sum| sum.place == next.place) {
            Some(sum) => *sum = sum.and(next)?,
            None => sums.push(next),
        }
    }
    Some(sums)
}
