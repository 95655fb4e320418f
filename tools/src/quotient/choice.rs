//! Choosing the next component by what its quotient costs.

use itertools::Itertools;
use pmc_formats::{Label, Result};

use super::build::SAMPLE;
use super::{Quotient, extract};
use crate::formula::FormulaGraph;
use crate::network::Network;
use crate::simplify::{simplify, weight};

/// How many components are tried.
const CANDIDATES: usize = 4;
/// A hub has this many times the states of every other component.
const HUB_FACTOR: usize = 8;

/// What taking a component is expected to cost, from the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Cost {
    Decides,
    /// The weight of the simplified quotient.
    Small(usize),
    /// An estimate of the quotient's transitions.
    Large(usize),
}

/// The component to take next, or `None` if no quotient worth taking keeps within `budget` transitions.
pub fn cheapest_component(
    network: &Network,
    graph: &FormulaGraph,
    classes: &[Option<Label>],
    budget: Option<usize>,
) -> Result<Option<usize>> {
    let (candidates, hub) = candidates(network, graph, classes);
    if let ([only], None) = (&candidates[..], budget) {
        return Ok(Some(*only));
    }
    let parts = candidates.iter().map(|&component| extract(network, component, classes).part).collect_vec();
    let mut tried = Vec::new();
    for (part, &component) in parts.iter().zip(&candidates) {
        let quotient = Quotient::new(graph, part)?;
        match cost(&quotient)? {
            Cost::Decides => return Ok(Some(component)),
            cost if hub.is_none_or(|hub| hub == component) => {
                tried.push((cost, part.components[1].lts.transition_count(), component, quotient))
            }
            _ => {}
        }
    }
    // Samples are rough. Among those within a factor of two, the narrowest interface promises the best simplification.
    let best = tried.iter().map(|&(cost, ..)| cost).min();
    tried.sort_by_key(|&(cost, interface, ..)| match (cost, best) {
        (Cost::Large(estimate), Some(Cost::Large(least))) if estimate / 2 <= least => (Cost::Large(least), interface),
        _ => (cost, interface),
    });
    for (cost, _, component, quotient) in tried {
        let fits = match (cost, budget) {
            (Cost::Large(estimate), Some(budget)) => estimate / 2 <= budget && quotient.fits(budget)?,
            (Cost::Small(_), Some(budget @ ..SAMPLE)) => quotient.fits(budget)?,
            _ => true,
        };
        if fits {
            return Ok(Some(component));
        }
    }
    Ok(None)
}

fn cost(quotient: &Quotient) -> Result<Cost> {
    if quotient.is_final() {
        return Ok(Cost::Decides);
    }
    if let Some(estimate) = quotient.estimate {
        return Ok(Cost::Large(estimate));
    }
    let simplified = simplify(quotient.build()?)?;
    Ok(if simplified.literal(0).is_some() { Cost::Decides } else { Cost::Small(weight(&simplified)) })
}

/// The components that the formula watches most closely and that widen its interface least, and the hub if it is
/// as closely watched.
///
/// The commonest result stands for the steps that the formula lets pass. A rule with any other result is
/// watched: the property names it, or it is shared with a component that has gone into the formula.
fn candidates(network: &Network, graph: &FormulaGraph, classes: &[Option<Label>]) -> (Vec<usize>, Option<usize>) {
    let live = || network.rules.iter().filter_map(|rule| Some((rule, classes[rule.result as usize]?)));
    let commonest = live().map(|(_, class)| class).counts().into_iter().max_by_key(|&(class, count)| (count, !class));
    let mut ranks = vec![(true, true, 0isize); network.components.len()];
    for (rule, class) in live() {
        let watched = commonest.is_some_and(|(commonest, _)| class != commonest);
        for step in &rule.moves {
            let (idle, unwatched, widening) = &mut ranks[step.component as usize];
            *idle = false;
            *unwatched &= !watched;
            *widening += match (watched, rule.moves.len()) {
                (true, 1) => -1,
                (false, 2..) => 1,
                _ => 0,
            };
        }
    }
    let kind = |component: usize| (ranks[component].0, ranks[component].1);
    let best_kind = (0..ranks.len()).map(kind).min();
    let eligible = |&component: &usize| Some(kind(component)) == best_kind;
    let best = (0..ranks.len()).filter(eligible).k_smallest_by_key(CANDIDATES, |&number| (ranks[number], number));
    let hub = hub(network, graph).filter(eligible);
    (best.chain(hub).unique().collect(), hub)
}

/// A component that dwarfs each of the others, though not all of them together.
///
/// Its quotient costs least while the formula is small, and it is what keeps the others in step: taken before
/// it, they would multiply freely. Were they small even so, it would do better last, where no graph is built.
fn hub(network: &Network, graph: &FormulaGraph) -> Option<usize> {
    let states = |component: usize| network.components[component].lts.state_count();
    let largest = (0..network.components.len()).max_by_key(|&component| states(component))?;
    let others = || (0..network.components.len()).filter(|&component| component != largest).map(states);
    let together = others().fold(graph.lts().state_count(), usize::saturating_mul);
    let dwarfs = others().all(|other| other * HUB_FACTOR <= states(largest));
    let is_large = network.components[largest].lts.transition_count() > SAMPLE;
    (is_large && dwarfs && together > states(largest)).then_some(largest)
}
