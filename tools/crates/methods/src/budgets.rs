//! What one unit of a filter's `--budget` stands for. Filters count in what their users can see, such as transitions.

use pmc_runtime::work::{Work, cost};

/// Of searches, walks and invariants.
pub const SEARCH: Work = cost::SEARCHED_TRANSITION;
/// Of subsystems and quotients.
pub const REDUCTION: Work = cost::REDUCED_TRANSITION;
/// Each transition of a smaller question is spent on several methods.
pub const DECOMPOSITION: Work = cost::REDUCED_TRANSITION.times(4);
pub const DIAGRAMS: Work = cost::LINK.times(3);

/// The work that `--budget=COUNT` allows, or an endless amount without that option.
pub fn of_option(unit: Work, count: Option<usize>) -> Work {
    count.map_or(Work::ENDLESS, |count| unit * count)
}
