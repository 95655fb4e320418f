//! What a property can see of a state: whether a weighted sum over the states of some components reaches a threshold.
//!
//! A formula graph asks with the modality `<LABEL> true`, as if the product had a loop with that label wherever the
//! inequality holds. But an observation is no rule, so nothing that lists steps ever meets one. The searches, the walks,
//! the invariants and the diagrams evaluate it themselves. For the reductions and the quotients, it is turned into
//! [real loops](Network::observations_as_rules).

mod comments;
mod conjunctions;
mod counter;
mod loops;

use std::sync::Arc;

pub(super) use comments::{in_comments, write_comments};
use pmc_formats::{Label, State};

use super::{Network, exchanged};

/// No sum of weights comes near the end of their type.
pub const MAX_WEIGHT: i64 = 1 << 38;

#[derive(Clone, Debug)]
pub struct Observation {
    /// In the network's table. No rule gives it.
    pub label: Label,
    pub inequality: Arc<Inequality>,
}

/// That the sum of the terms is `at_least` this.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Inequality {
    /// Sorted by component, each at most once.
    pub terms: Vec<Term>,
    pub at_least: i64,
}

/// What one component adds to a sum.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub component: u32,
    /// One for each of its states.
    pub weights: Arc<[i64]>,
}

impl Term {
    pub fn least(&self) -> i64 {
        self.weights.iter().copied().min().unwrap_or(0)
    }

    pub fn most(&self) -> i64 {
        self.weights.iter().copied().max().unwrap_or(0)
    }

    /// The distinct weights, in increasing order.
    pub fn levels(&self) -> Vec<i64> {
        let mut levels = self.weights.to_vec();
        levels.sort_unstable();
        levels.dedup();
        levels
    }
}

impl Inequality {
    /// `state_of` tells the state of a component.
    #[inline]
    pub fn sum(&self, state_of: impl Fn(usize) -> State) -> i64 {
        self.terms.iter().map(|term| term.weights[state_of(term.component as usize) as usize]).sum()
    }

    #[inline]
    pub fn holds(&self, state_of: impl Fn(usize) -> State) -> bool {
        self.sum(state_of) >= self.at_least
    }

    /// Its value, if that is the same whatever states the components are in.
    pub fn constant_value(&self) -> Option<bool> {
        let (least, most) = self.ranges_of_tails()[0];
        (least >= self.at_least || most < self.at_least).then_some(least >= self.at_least)
    }

    /// For each term and for the end, the least and the most that the terms from there on can add.
    pub fn ranges_of_tails(&self) -> Vec<(i64, i64)> {
        let mut ranges = vec![(0, 0); self.terms.len() + 1];
        for (place, term) in self.terms.iter().enumerate().rev() {
            let (least, most) = ranges[place + 1];
            ranges[place] = (least + term.least(), most + term.most());
        }
        ranges
    }

    /// Whether a few rules can stand for it. Otherwise it takes a counter, which meets all the components of the sum.
    pub fn is_simple(&self) -> bool {
        conjunctions::if_few(self).is_some()
    }

    /// The same for the network [that starts at](Network::starting_at) `vector`.
    pub(super) fn starting_at(&self, vector: &[State]) -> Self {
        let moved = |Term { component, weights }: &Term| {
            let start = vector[*component as usize];
            let weights = (0..weights.len() as State).map(|state| weights[exchanged(state, start) as usize]).collect();
            Term { component: *component, weights }
        };
        Self { terms: self.terms.iter().map(moved).collect(), at_least: self.at_least }
    }
}

impl Network {
    /// The observation whose label is `text`.
    pub fn observation(&self, text: &str) -> Option<&Observation> {
        let label = self.labels.find(text)?;
        self.observations.iter().find(|observation| observation.label == label)
    }

    /// The labels of the observations that hold while the components are in the states of `vector`.
    pub fn observed(&self, vector: &[State]) -> impl Iterator<Item = Label> {
        let holding = self.observations.iter().filter(|one| one.inequality.holds(|component| vector[component]));
        holding.map(|observation| observation.label)
    }
}
