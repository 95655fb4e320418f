//! One step of partial model checking: choose a component, split it off, and move it into the formula.

mod choice;
mod extract;
mod product;
mod smart;

pub use choice::cheapest_component;
pub use extract::{extract, extract_as_in_paper};
pub use product::{Quotient, solve_final};
pub use smart::smart_component;
