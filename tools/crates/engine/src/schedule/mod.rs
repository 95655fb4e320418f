//! The schedule: four policies over the table of methods.
//!
//! A run under `--method auto` begins with the [`presolve`]. The methods then run side by side in one process, under the
//! [`concurrent`] policy, which also answers the questions that come up on the way. Where the memory is too little for
//! that, or the user has chosen one method, they take turns under the [`sequential`] policy. Many questions about one
//! network share their work under the policy for a [`list`].

mod concurrent;
mod list;
mod presolve;
pub mod scripts;
mod sequential;
#[cfg(test)]
mod tests;

use clap::ValueEnum;
pub use concurrent::{Schedule, Series, run_alone};
pub use list::{Answer, Listener, Question, decide_list};
pub use presolve::presolve;
pub use sequential::{Ending, Job, Plan, Turn};

/// What the user asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Strategy {
    /// All methods side by side
    Auto,
    /// Quotient the formula by one component at a time
    Partial,
    /// Explore the product on the fly
    Fly,
    /// Compute sets of states as decision diagrams
    Symbolic,
}

impl Strategy {
    /// As the option spells it.
    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}
