//! Reducing a network for one formula, before any quotient: what the formula cannot see need not be kept.
//!
//! Components keep their names and their order. They keep their state numbers too, except where they are
//! minimised, and a [`Minimisation`] tells how, so that a diagnostic can be carried back.

mod labels;
mod prune;
mod stutter;

use std::sync::Arc;

use pmc_formats::{Lts, Result};
use rayon::prelude::*;

use crate::graphs::reduce::{self, Equivalence, Partition};
use crate::problems::Problem;
use crate::problems::formula::FormulaGraph;
use crate::problems::network::Component;
use crate::problems::simplify::simplify_for_search;

/// Minimising a larger component seldom pays: it was most likely minimised when it was made.
const MAX_MINIMISED_TRANSITIONS: usize = 1 << 20;

/// The problem just before its components were minimised, and the classes of those that shrank.
#[derive(Debug)]
pub struct Minimisation {
    pub before: Problem,
    pub shrunk: Vec<Option<(Partition, Arc<Lts>)>>,
}

pub fn prepare(mut problem: Problem) -> Result<(Problem, Minimisation)> {
    tidy(&mut problem)?;
    let equivalence = stutter::hide_what_is_unseen(&mut problem);
    labels::merge_interchangeable(&mut problem.network);
    let shrink = |component: &Component| minimise(&component.lts, equivalence);
    let shrunk: Vec<_> = problem.network.components.par_iter().map(shrink).collect();
    let minimisation = Minimisation { before: problem.clone(), shrunk };
    for (component, shrunk) in problem.network.components.iter_mut().zip(&minimisation.shrunk) {
        if let Some((_, lts)) = shrunk {
            component.replace(Arc::clone(lts));
        }
    }
    tidy(&mut problem)?;
    problem.network.drop_idle_components();
    Ok((problem, minimisation))
}

/// The reductions that leave every state of the product where it is.
///
/// Each makes work for the next. With fewer results and partners, more labels run side by side; dead rules take
/// modalities with them, and so the rules that only those named; and the fewer the rules, the more labels are alike.
fn tidy(problem: &mut Problem) -> Result<()> {
    labels::merge_results(problem)?;
    prune::skip_one_state_components(&mut problem.network);
    labels::merge_parallel(&mut problem.network);
    prune::remove_dead_rules(&mut problem.network);
    labels::merge_results(problem)?;
    prune::remove_dead_rules(&mut problem.network);
    labels::merge_interchangeable(&mut problem.network);
    Ok(())
}

fn minimise(lts: &Lts, equivalence: Equivalence) -> Option<(Partition, Arc<Lts>)> {
    let is_small = lts.transition_count() <= MAX_MINIMISED_TRANSITIONS;
    let partition = is_small.then(|| reduce::partition(lts, equivalence))?;
    let smaller = (partition.count < lts.state_count()).then(|| reduce::quotient(lts, &partition, equivalence))?;
    Some((partition, Arc::new(smaller)))
}

impl Problem {
    fn change_graph(&mut self, change: impl FnOnce(FormulaGraph) -> FormulaGraph) -> Result<()> {
        self.graph = simplify_for_search(change(std::mem::replace(&mut self.graph, FormulaGraph::constant(false))))?;
        Ok(())
    }
}
