//! The table of methods. To add one, write a module here that implements [`Method`](crate::Method), and list it in [`ALL`].

pub mod abstraction;
pub mod decomposition;
mod diagrams;
mod invariants;
mod orbits;
mod partial;
mod search;
mod walks;

use pmc_runtime::progress::Gauge;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::Work;

use crate::MethodRef;

pub const SEARCH: MethodRef = &search::Search;
pub const WALKS: MethodRef = &walks::Walks;
pub const DEPTH_FIRST: MethodRef = &walks::DepthFirst;
pub const INVARIANTS: MethodRef = &invariants::Invariants;
pub const PROBES: MethodRef = &search::Probes;
pub const DIAGRAMS: MethodRef = &diagrams::Diagrams;
pub const DECOMPOSITION: MethodRef = &decomposition::Decomposition;
pub const ABSTRACTION: MethodRef = &abstraction::Abstraction;
pub const ORBITS: MethodRef = &orbits::Orbits;
pub const PARTIAL: MethodRef = &partial::Partial;

/// Of methods that begin at the same moment, or take turns in the same round, the earlier one goes first.
pub const ALL: &[MethodRef] =
    &[SEARCH, WALKS, DEPTH_FIRST, INVARIANTS, PROBES, DIAGRAMS, DECOMPOSITION, ABSTRACTION, ORBITS, PARTIAL];

/// Most problems are decided before this time. The methods for those that are left have little of the work until then.
const LATE: Threshold<Work> = Threshold::new(Work::milliseconds(100), Work::ZERO);

const _: () = assert!(ALL.len() <= Gauge::MAX_METHODS);

/// `None` for a method that a user has added to the script.
pub fn named(name: &str) -> Option<MethodRef> {
    ALL.iter().copied().find(|method| method.name() == name)
}
