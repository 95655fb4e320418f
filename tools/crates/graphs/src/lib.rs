//! Algorithms on plain graphs, which know nothing of networks or formulas.

pub mod compare;
pub mod diagrams;
pub mod explore;
pub mod hints;
pub mod lists;
pub mod parallel_labels;
pub mod reduce;
pub mod scc;
pub mod twins;

use pmc_formats::{Edge, Lts, State};

/// Each state with its edges. Of a system that is mapped from a file, only a window stays in memory.
pub fn stream(lts: &Lts) -> impl Iterator<Item = (State, &[Edge])> {
    const WINDOW_EDGES: usize = 1 << 17;
    let mut passed = 0;
    lts.states().map(move |state| {
        if passed > WINDOW_EDGES {
            lts.release_pages();
            passed = 0;
        }
        passed += lts.successors(state).len();
        (state, lts.successors(state))
    })
}

pmc_runtime::test_with_low_thresholds!();
