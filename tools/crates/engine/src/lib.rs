//! The engine: which methods work on a problem, and what share of the work each gets.
//!
//! Each method implements [`Method`], and has a line in the table [`methods::ALL`]. The [`schedule`] knows the methods
//! only through those two. A [`Model`] serves several questions about one network.

pub mod archive;
mod features;
mod method;
pub mod methods;
mod model;
#[cfg(test)]
mod random_tests;
pub mod schedule;
mod session;

pub use features::Features;
pub use method::{Decision, EvidenceRoute, Family, Method, MethodRef, Subject};
pub use model::Model;
pub use session::{Progress, Session};

pmc_runtime::test_with_low_thresholds!();
