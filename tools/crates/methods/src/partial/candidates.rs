//! The components worth trying next: the one that the plan has next, and a few rivals that look good from here.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use itertools::Itertools;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::Wiring;
use pmc_core::network::order::Interactions;
use pmc_formats::Label;
use pmc_runtime::work::{self, cost};

use super::build::SAMPLE;

/// How many components are tried.
const CANDIDATES: usize = 4;
/// A hub has this many times the states of every other component.
const HUB_FACTOR: usize = 8;

/// An order of all components, from the whole interaction graph, that keeps the formula's interface narrow.
pub(super) struct Plan {
    /// The place of each component in that order.
    places: Vec<usize>,
    /// The components that are large enough to be a hub, the largest first.
    large: Vec<usize>,
}

pub(super) struct Candidates {
    /// The planned one comes first.
    pub components: Vec<usize>,
    pub hub: Option<usize>,
}

/// The commonest result stands for the steps that the formula lets pass. A rule with any other result is *watched*:
/// the property names it, or it is shared with a component that has gone into the formula.
fn unwatched_result(wiring: &Wiring) -> Option<Label> {
    wiring.results().max_by_key(|&(result, count)| (count, Reverse(result))).map(|(result, _)| result)
}

impl Plan {
    pub fn new(wiring: &Wiring) -> Self {
        let (numbers, unwatched) = (|| wiring.components().map(|(number, _)| number), unwatched_result(wiring));
        let interactions =
            Interactions::new(numbers().collect(), wiring.rules(), |rule| Some(rule.result) != unwatched);
        let large = numbers().filter(|&number| wiring.component(number).lts.transition_count() > SAMPLE.get());
        let large = large.sorted_by_key(|&number| Reverse(wiring.component(number).lts.state_count())).collect();
        Self { places: interactions.places(&interactions.best_order()), large }
    }

    /// Only a watched component can be seen to matter. Of those, the rivals are the ones that widen the interface least.
    pub fn candidates(&self, wiring: &Wiring, graph: &FormulaGraph) -> Candidates {
        let unwatched = unwatched_result(wiring);
        let watched_results = wiring.results().map(|(result, _)| result).filter(|&result| Some(result) != unwatched);
        let watched_rules = watched_results.flat_map(|result| wiring.rules_giving(result));
        let mut eligible: BTreeSet<usize> =
            watched_rules.flat_map(|(_, rule)| &rule.moves).map(|step| step.component as usize).collect();
        if eligible.is_empty() {
            let numbers = || wiring.components().map(|(number, _)| number);
            eligible.extend(numbers().filter(|&number| wiring.rules_of(number).len() > 0));
            eligible.extend(numbers().next().filter(|_| eligible.is_empty()));
        }
        let widening = |component: usize| -> isize {
            let rules = wiring.rules_of(component).map(|(_, rule)| (Some(rule.result) != unwatched, rule.moves.len()));
            rules
                .map(
                    |(is_watched, movers)| if is_watched { -isize::from(movers == 1) } else { isize::from(movers > 1) },
                )
                .sum()
        };
        work::spend(cost::TEAM_MEMBER * 4 * eligible.iter().map(|&component| wiring.rules_of(component).len()).sum());
        let planned = eligible.iter().copied().min_by_key(|&component| self.places[component]);
        let rivals = eligible.iter().map(|&component| (widening(component), self.places[component], component));
        let rivals = rivals.k_smallest(CANDIDATES).map(|(.., component)| component);
        let hub = self.hub(wiring, graph).filter(|hub| eligible.contains(hub));
        Candidates {
            components: planned.into_iter().chain(rivals).unique().take(CANDIDATES).chain(hub).unique().collect(),
            hub,
        }
    }

    /// A component that dwarfs each of the others, though not all of them together.
    ///
    /// Its quotient costs least while the formula is small, and it is what keeps the others in step: taken before
    /// it, they would multiply freely. Were they small even so, it would do better last, where no graph is built.
    fn hub(&self, wiring: &Wiring, graph: &FormulaGraph) -> Option<usize> {
        let largest = self.large.iter().copied().find(|&number| wiring.has_component(number))?;
        let states = wiring.component(largest).lts.state_count();
        let others =
            || wiring.components().filter(|&(number, _)| number != largest).map(|(_, one)| one.lts.state_count());
        let dwarfs = others().all(|other| other * HUB_FACTOR <= states);
        (dwarfs && others().fold(graph.lts().state_count(), usize::saturating_mul) > states).then_some(largest)
    }
}
