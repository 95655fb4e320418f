//! The parts of `pmc` that are not the script.

pub mod stats;
