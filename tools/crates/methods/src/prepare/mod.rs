//! Reducing a network for one formula, before any quotient: what the formula cannot see need not be kept.
//!
//! Components keep their names and their order. They keep their state numbers too, except where they are
//! minimised, and a [`Minimisation`] tells how, so that a diagnostic can be carried back.

mod labels;
mod livelocks;
mod prune;
mod stutter;

pub use stutter::AdequateEquivalence;

use std::sync::Arc;

use pmc_core::Problem;
use pmc_core::network::Network;
use pmc_formats::{Lts, Result};
use pmc_graphs::reduce::{Bisimulation, Partition};
use pmc_runtime::work::{self, Payer, Work, cost};
use rayon::prelude::*;

/// Minimising a larger component seldom pays: it was most likely minimised when it was made.
const MAX_MINIMISED_TRANSITIONS: usize = 1 << 20;
/// Some shapes take partition refinement quadratic time. A component is left as it is once it has had the work of this
/// many passes, and a moment's more.
const MAX_PASSES: usize = 200;
const LEAST_BUDGET: Work = Work::milliseconds(20);

/// The problem just before its components were minimised, and the classes of those that shrank.
#[derive(Debug)]
pub struct Minimisation {
    pub before: Problem,
    pub shrunk: Vec<Option<(Partition, Arc<Lts>)>>,
}

pub fn prepare(problem: Problem) -> Result<(Problem, Minimisation)> {
    let mut problem = problem.with_observations_as_rules()?;
    tidy(&mut problem)?;
    livelocks::unmark_impossible(&mut problem)?;
    let adequate = stutter::hide_what_is_unseen(&mut problem);
    labels::merge_interchangeable(&mut problem.network);
    let (network, payer) = (&problem.network, Payer::current());
    let shrink = |(component, rules): (usize, Vec<usize>)| {
        let (lts, rules) = (&network.components[component].lts, rules.into_iter().map(|rule| &network.rules[rule]));
        let uses = rules.filter_map(|rule| Some((rule.label_of(component)?, network.labels.text(rule.result))));
        payer.pays_for(|| minimise(lts, &adequate.for_component(lts, uses)))
    };
    let shrunk: Vec<_> = network.rules_by_component().into_par_iter().enumerate().map(shrink).collect();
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

fn minimise(lts: &Lts, bisimulation: &Bisimulation) -> Option<(Partition, Arc<Lts>)> {
    if lts.transition_count() > MAX_MINIMISED_TRANSITIONS {
        return None;
    }
    let budget = LEAST_BUDGET + cost::pass_over(lts) * MAX_PASSES;
    let partition = work::within(budget, || bisimulation.partition(lts))?;
    let smaller = (partition.count < lts.state_count()).then(|| bisimulation.quotient(lts, &partition))?;
    Some((partition, Arc::new(smaller)))
}

/// Leaves the product as it is, with fewer rules and labels to say so.
pub fn merge_labels(network: &mut Network) {
    prune::skip_one_state_components(network);
    labels::merge_parallel(network);
    prune::remove_dead_rules(network);
    labels::merge_interchangeable(network);
}

/// Clears away what composing has left behind. The components that stay keep their states.
pub fn sweep_up(network: &mut Network) {
    prune::skip_one_state_components(network);
    prune::remove_dead_rules(network);
    network.drop_idle_components();
}
