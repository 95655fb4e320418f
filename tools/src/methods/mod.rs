//! The ways to decide a problem, and the reductions that come before them.

pub mod archive;
pub mod cover;
pub mod fly;
pub mod never;
pub mod partial;
pub mod prepare;
pub mod questions;
pub mod schedule;
pub mod subsystems;
pub mod symbolic;
pub mod walk;
