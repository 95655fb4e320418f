//! Exploring state spaces that are given by a successor function.

mod index;
mod layout;
mod search;
mod table;

pub use index::LabelIndex;
pub use layout::{Field, Layout};
pub use search::{Search, Space, Successors};
pub use table::StateTable;

use std::ops::ControlFlow;

use pmc_formats::{LabelTable, Lts, LtsBuilder, Result};

/// The part of `space` that `initial` reaches.
pub fn build(space: &impl Space, initial: &[u64], labels: LabelTable) -> Result<Lts> {
    Ok(build_within(space, initial, labels, usize::MAX)?.expect("there is no limit to exceed").0)
}

/// Likewise, and its states, unless more than `limit` transitions are met.
pub fn build_within(
    space: &impl Space,
    initial: &[u64],
    labels: LabelTable,
    limit: usize,
) -> Result<Option<(Lts, StateTable)>> {
    let (mut search, mut builder, mut met) = (Search::new(space, initial), LtsBuilder::default(), 0);
    let end = search.run(|_, _, _, edges| {
        edges.iter().for_each(|edge| builder.push(edge.label, edge.target));
        builder.end_state();
        met += edges.len();
        if met > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    Ok(end.is_continue().then(|| (builder.finish(labels), search.into_table())))
}
