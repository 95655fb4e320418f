//! Exploring state spaces that are given by a successor function.

mod index;
mod layout;
mod search;
mod table;

pub use index::LabelIndex;
pub use layout::{Field, Layout};
pub use search::{Search, Space, Successors};
pub use table::StateTable;

use std::convert::Infallible;
use std::ops::ControlFlow;

use pmc_formats::{LabelTable, Lts, LtsBuilder, Result};

/// The part of `space` that `initial` reaches.
pub fn build(space: &impl Space, initial: &[u64], labels: LabelTable) -> Result<Lts> {
    let mut builder = LtsBuilder::default();
    let ControlFlow::<Infallible>::Continue(()) = Search::new(space, initial).run(|_, _, _, edges| {
        edges.iter().for_each(|edge| builder.push(edge.label, edge.target));
        builder.end_state();
        ControlFlow::Continue(())
    })?;
    Ok(builder.finish(labels))
}
