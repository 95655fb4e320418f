//! Exploring state spaces that are given by a successor function.

mod index;
mod layout;
mod search;
mod stepper;
mod table;

pub use index::LabelIndex;
pub use layout::Field;
pub use search::{Search, Space, Successors};
pub use stepper::Stepper;
pub use table::StateTable;

use std::convert::Infallible;
use std::ops::ControlFlow;

use pmc_formats::{LabelTable, Lts, LtsBuilder, Result};

use crate::network::Network;

/// The reachable product of `network`, its states numbered breadth first.
pub fn product(network: &Network) -> Result<Lts> {
    let stepper = Stepper::new(network);
    build(&stepper, &vec![0; stepper.width()], network.labels.clone())
}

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
