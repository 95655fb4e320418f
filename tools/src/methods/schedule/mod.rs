//! The schedule: which methods work on a problem, and what share of the work each gets.
//!
//! The figures are in [`shares`]. There are two ways to follow them. Within a process, the methods run
//! [`side_by_side`]: that serves `pmc`, the smaller questions, the evidence and the explanations. A script that runs
//! each method as a process of its own lets them take [`turns`].

mod opening;
mod shares;
mod shrinking;
mod side_by_side;
#[cfg(test)]
mod tests;
mod turns;

pub use opening::open;
pub use shares::Situation;
pub use side_by_side::{Decision, Schedule, Series};
pub use turns::{Ending, Script, Turn, next_turn};

use clap::ValueEnum;

use super::walk::Manner;
use crate::runtime::work::{Work, cost};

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
        name_of(&self)
    }
}

fn name_of(value: &impl ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// Each is a function of that name in the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Method {
    Search,
    Probe,
    /// Walks that begin again and again, and the one that goes on.
    Walk,
    Dive,
    /// What can never be.
    Refute,
    Reduce,
    Subsystems,
    Quotients,
    Questions,
    /// Decision diagrams, on the problem in hand.
    Diagrams,
    /// Decision diagrams, on the problem before the first quotient.
    Restart,
}

impl Method {
    /// As the script calls it.
    pub fn name(self) -> String {
        name_of(&self)
    }

    /// `None` for a method that a user has added to the script.
    pub fn named(name: &str) -> Option<Self> {
        Self::from_str(name, false).ok()
    }

    /// How a message names it.
    pub fn description(self) -> &'static str {
        match self {
            Self::Search => "a search",
            Self::Probe => "probes",
            Self::Walk => "walks",
            Self::Refute => "invariants",
            Self::Dive => "a depth-first search",
            Self::Reduce => "reducing the network",
            Self::Subsystems => "subsystems",
            Self::Quotients => "quotients",
            Self::Questions => "smaller questions",
            Self::Diagrams | Self::Restart => "decision diagrams",
        }
    }

    /// The work that `--budget=N` allows its filter, or all that it takes without that option.
    pub fn budget_from_option(self, count: Option<usize>) -> Work {
        count.map_or(Work::ENDLESS, |count| self.unit_of_option() * count)
    }

    /// The filters count their budgets in what their users can see, such as transitions.
    fn unit_of_option(self) -> Work {
        match self {
            Self::Search | Self::Probe | Self::Walk | Self::Dive | Self::Refute => cost::SEARCHED_TRANSITION,
            Self::Reduce | Self::Subsystems | Self::Quotients => cost::REDUCED_TRANSITION,
            // Each transition of a question's budget is spent on several methods.
            Self::Questions => cost::REDUCED_TRANSITION * 4,
            Self::Diagrams | Self::Restart => cost::LINK * 3,
        }
    }

    /// That of its walks, if it is one of those two methods.
    pub fn manner(self) -> Option<Manner> {
        match self {
            Self::Walk => Some(Manner::Restarting),
            Self::Dive => Some(Manner::GoingOn),
            _ => None,
        }
    }

    /// Whether it gives every verdict, if time and memory last.
    fn always_decides(self) -> bool {
        matches!(self, Self::Search | Self::Quotients | Self::Diagrams)
    }
}
