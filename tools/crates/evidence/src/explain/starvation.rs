//! The components that the cycle of a lasso starves. Such a cycle is often no fault of the design, but of a scheduler
//! that the user never meant to allow.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_core::network::{Network, Rule};
use pmc_runtime::work::{self, Work, cost};
use serde::{Deserialize, Serialize};

use crate::subgraph::Run;

/// The remark is left out if it takes more.
const BUDGET: Work = Work::seconds(2);

/// A component that can move in some state of the cycle, and never does.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Starved {
    pub component: String,
    /// It can move in every state of the cycle, so weak fairness would rule the cycle out.
    pub always_possible: bool,
}

pub(super) fn starved(run: &Run, network: &Network) -> Vec<Starved> {
    let Some(start) = run.cycle_start else { return Vec::new() };
    let count = network.components.len();
    let movers = |rule: &Rule| rule.moves.iter().map(|step| step.component as usize).collect_vec();
    let survey = || {
        let (mut moves, mut possible_times) = (FixedBitSet::with_capacity(count), vec![0; count]);
        for (&label, ends) in run.labels.iter().zip(run.vectors.windows(2)).skip(start) {
            work::spend(cost::RULE_MOVE * network.rules.len());
            moves.extend(network.rule_taken(label, &ends[0], &ends[1]).into_iter().flat_map(movers));
            for component in network.enabled_rules(&ends[0]).flat_map(movers).unique() {
                possible_times[component] += 1;
            }
        }
        (moves, possible_times)
    };
    let Some((moves, possible_times)) = work::within(BUDGET, survey) else { return Vec::new() };
    let starved = |component: usize| Starved {
        component: network.components[component].name.clone(),
        always_possible: possible_times[component] == run.labels.len() - start,
    };
    moves.zeroes().filter(|&component| possible_times[component] > 0).map(starved).collect()
}
