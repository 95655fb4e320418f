//! Reductions of one LTS. All keep the label table as it is, and give sorted, distinct edges.

mod bisimulation;
mod closure;
mod confluence;
mod cycles;
mod determinise;
mod observational;
mod partition;
mod predecessors;
mod reachable;
mod refine;
mod relation;
mod select;
mod sharp;
#[cfg(test)]
mod tests;
mod weak_steps;

pub use bisimulation::quotient;
pub use bisimulation::{Equivalence, minimise, partition};
pub use closure::{tau_star_a, tau_star_a_within};
pub use confluence::tau_confluence;
pub use cycles::{tau_compression, tau_divergence};
pub use determinise::{trace, weak_trace, weak_trace_within};
pub use observational::saturate;
pub use partition::Partition;
pub use reachable::{reachable, reached_states};
pub use relation::Bisimulation;
