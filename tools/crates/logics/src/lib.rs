//! From a property in MCL or LTL to a formula graph.

pub mod property;
pub mod temporal;
pub mod triggers;

pmc_runtime::test_with_low_thresholds!();
