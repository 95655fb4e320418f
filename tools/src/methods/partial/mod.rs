//! One step of partial model checking: choose a component, split it off, and move it into the formula.

mod build;
mod choice;
mod eager;
mod extract;
mod product;
mod smart;

pub use build::{Quotient, solve_final};
pub use choice::cheapest_component;
pub use extract::{extract, extract_as_in_paper};
pub use smart::smart_component;
