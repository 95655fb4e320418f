//! Choosing the next component by what its quotient costs.

use itertools::Itertools;
use pmc_formats::{Label, Result};

use super::{Quotient, extract};
use crate::formula::FormulaGraph;
use crate::network::Network;
use crate::simplify::{simplify, weight};

/// How many components are tried.
const CANDIDATES: usize = 4;
/// Quotients up to this many transitions are judged by what simplification leaves of them.
const TRIAL_SIZE: usize = 60_000;

/// The component to take next, or `None` if every quotient tried has more than `budget` transitions.
pub fn cheapest_component(
    network: &Network,
    graph: &FormulaGraph,
    classes: &[Option<Label>],
    budget: usize,
) -> Result<Option<usize>> {
    let candidates = candidates(network, classes);
    let parts = candidates.iter().map(|&component| extract(network, component, classes).part).collect_vec();
    let quotients: Vec<Quotient> = parts.iter().map(|part| Quotient::new(graph, part, false)).try_collect()?;
    if let Some(last) = quotients.iter().position(Quotient::is_final) {
        return Ok(Some(candidates[last]));
    }
    let mut best: Option<(usize, usize)> = None;
    for (quotient, &component) in quotients.iter().zip(&candidates) {
        if let Some(built) = quotient.build(TRIAL_SIZE.min(budget))? {
            let raw = built.lts().transition_count();
            let simplified = simplify(built)?;
            if std::env::var_os("DBG").is_some() {
                eprintln!("   try {} {raw} -> {}", network.components[component].name, weight(&simplified));
            }
            if simplified.literal(0).is_some() {
                return Ok(Some(component));
            }
            if best.is_none_or(|(lightest, _)| weight(&simplified) < lightest) {
                best = Some((weight(&simplified), component));
            }
        }
    }
    let mut allowed = TRIAL_SIZE;
    while best.is_none() && allowed < budget {
        allowed = allowed.saturating_mul(8).min(budget);
        for (quotient, &component) in quotients.iter().zip(&candidates) {
            if let Some(size) = quotient.count(best.map_or(allowed, |(smallest, _)| smallest - 1))? {
                best = Some((size, component));
            }
        }
    }
    Ok(best.map(|(_, component)| component))
}

/// The components that the formula watches most closely, and that widen its interface least.
///
/// The commonest result stands for the steps that the formula lets pass. A rule with any other result is
/// watched: the property names it, or it is shared with a component that has gone into the formula.
fn candidates(network: &Network, classes: &[Option<Label>]) -> Vec<usize> {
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
    let order =
        (0..ranks.len()).k_smallest_by_key(CANDIDATES, |&component| (ranks[component], component)).collect_vec();
    let kind = |component: usize| (ranks[component].0, ranks[component].1);
    order.iter().copied().filter(|&component| kind(component) == kind(order[0])).collect()
}
