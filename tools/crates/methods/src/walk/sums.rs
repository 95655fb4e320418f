//! The sums that a formula observes, kept up to date as components move.

use pmc_core::formula::Compact;
use pmc_core::network::{Inequality, Network};
use pmc_formats::State;
use pmc_graphs::lists::Lists;

/// They are numbered as the classes of observations are, from the first of those.
pub struct Sums<'a> {
    pub inequalities: Vec<&'a Inequality>,
    /// For each component, the sums that it counts in, each with its weights there.
    weights: Lists<(u32, &'a [i64])>,
}

impl<'a> Sums<'a> {
    pub fn new(compact: &Compact, network: &'a Network) -> Self {
        let observed = compact.observations.iter().map(|&number| &*network.observations[number].inequality);
        let inequalities: Vec<&Inequality> = observed.collect();
        let terms = inequalities.iter().zip(0..).flat_map(|(&inequality, sum)| {
            inequality.terms.iter().map(move |term| (term.component as usize, (sum, &term.weights[..])))
        });
        Self { weights: Lists::grouped(network.components.len(), terms), inequalities }
    }

    /// For each sum, by how much it passes its threshold in the initial state.
    pub fn initial_margins(&self) -> Vec<i64> {
        self.inequalities.iter().map(|inequality| inequality.sum(|_| 0) - inequality.at_least).collect()
    }

    /// The sums that `component` counts in, each with what it gains if the component goes from `source` to `target`.
    #[inline]
    pub fn changes(&self, component: u32, source: State, target: State) -> impl Iterator<Item = (usize, i64)> {
        let own = self.weights[component].iter();
        own.map(move |&(sum, weights)| (sum as usize, weights[target as usize] - weights[source as usize]))
    }
}
