//! The ways to decide a problem, and the reductions that come before them.

pub mod budgets;
pub mod cover;
pub mod cut;
pub mod fly;
pub mod invariants;
pub mod linear;
pub mod partial;
pub mod prepare;
pub mod subsystems;
pub mod symbolic;
pub mod symmetry;
pub mod walk;

pmc_runtime::test_with_low_thresholds!();
