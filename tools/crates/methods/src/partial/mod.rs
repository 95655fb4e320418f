//! One step of partial model checking: choose a component, split it off, and move it into the formula.

mod build;
mod candidates;
mod choice;
mod eager;
mod extract;
mod product;
mod smart;
mod steps;

pub use build::{Quotient, solve_final};
pub use extract::Extraction;
pub use smart::smart_component;
pub use steps::{Pause, Phase, Quotienter, TakenQuotient};
