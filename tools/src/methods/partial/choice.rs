//! Choosing the next component by what its quotient costs.

use itertools::Itertools;
use pmc_formats::{Label, Result};

use super::build::{SAMPLE, Size};
use super::{Quotient, extract};
use crate::problems::formula::FormulaGraph;
use crate::problems::network::Network;
use crate::problems::simplify::{simplify, weight};
use crate::runtime::tuning::threshold;

/// How many components are tried.
const CANDIDATES: usize = 4;
/// A hub has this many times the states of every other component.
const HUB_FACTOR: usize = 8;

/// Large quotients are counted up to these sizes in turn, and the first to end wins. Beyond, their sizes are guessed.
const RACES: [usize; 2] = [threshold(200_000, 24), threshold(1_000_000, 40)];

struct Contender<'a> {
    component: usize,
    quotient: Quotient<'a>,
    /// The labels that the formula will have.
    interface: usize,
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
    let (mut small, mut large) = (Vec::new(), Vec::new());
    for (part, &component) in parts.iter().zip(&candidates) {
        let quotient = Quotient::new(graph, part)?;
        if quotient.is_final() {
            return Ok(Some(component));
        }
        let contender = Contender { component, quotient, interface: part.components[1].lts.transition_count() };
        if contender.quotient.is_large {
            large.push(contender);
            continue;
        }
        let built = contender.quotient.build()?;
        if budget.is_none_or(|budget| built.lts().transition_count() <= budget) {
            let simplified = simplify(built)?;
            if simplified.literal(0).is_some() {
                return Ok(Some(component));
            }
            small.push((weight(&simplified), contender.interface, component));
        }
    }
    small.retain(|&(.., component)| hub.is_none_or(|hub| hub == component));
    large.retain(|contender| hub.is_none_or(|hub| hub == contender.component));
    small.into_iter().min().map_or_else(|| smallest(&large, budget), |(.., component)| Ok(Some(component)))
}

fn smallest(contenders: &[Contender], budget: Option<usize>) -> Result<Option<usize>> {
    if let ([only], None) = (contenders, budget) {
        return Ok(Some(only.component));
    }
    let mut sized: Vec<(Size, &Contender)> = Vec::new();
    for sample in RACES {
        let sample = budget.map_or(sample, |budget| budget.min(sample));
        sized = contenders.iter().map(|one| one.quotient.size(sample).map(|size| (size, one))).try_collect()?;
        if budget == Some(sample) || sized.iter().any(|(size, _)| matches!(size, Size::Counted(_))) {
            sized.retain(|(size, _)| matches!(size, Size::Counted(_)));
            break;
        }
    }
    // Among sizes that are about the same, the narrowest interface promises the best simplification.
    let least = sized.iter().map(|&(size, _)| size).min();
    sized.sort_by_key(|&(size, contender)| match (size, least) {
        (Size::Counted(own), Some(Size::Counted(least))) if own - own / 8 <= least => {
            (Size::Counted(least), contender.interface)
        }
        (Size::Guessed(own), Some(Size::Guessed(least))) if own / 2 <= least => {
            (Size::Guessed(least), contender.interface)
        }
        _ => (size, contender.interface),
    });
    for (size, contender) in sized {
        let fits = match (size, budget) {
            (Size::Guessed(guess), Some(budget)) => {
                guess / 2 <= budget && matches!(contender.quotient.size(budget)?, Size::Counted(_))
            }
            _ => true,
        };
        if fits {
            return Ok(Some(contender.component));
        }
    }
    Ok(None)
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
