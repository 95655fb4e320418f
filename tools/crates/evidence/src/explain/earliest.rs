//! Ending a path at the first state at fault.
//!
//! A search ends where a leaf is easiest to prove, which is often in a deadlock long after the step that did the harm.

use itertools::Itertools;
use pmc_engine::schedule::Series;
use pmc_formats::{Result, State};
use pmc_runtime::work::Work;
use rustc_hash::FxHashSet;

use super::chapter::{Chapter, Leg};
use crate::subgraph::Run;

/// So many of the earlier chances to end get a question with a small budget. On a small network, that decides them all.
const LOOKS: usize = 64;
const LOOK: Work = Work::milliseconds(16);

/// A leaf that the skeleton can enter after this many steps of the path.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Chance {
    pub steps: usize,
    pub leaf: State,
}

/// The chapter must be a search.
pub(super) fn cut_short(chapter: &Chapter, mut leg: Leg, series: &mut Series) -> Result<Leg> {
    let wanted = |chance: Chance| chapter.is_winners[chance.leaf as usize];
    let question = |chance: Chance| chapter.question(chance.leaf, &leg.run.vectors[chance.steps]);
    let (mut open, mut earliest, mut looks) = (Vec::new(), None, Series::new(LOOK));
    let earlier = chances(chapter, &leg.run).into_iter().filter(|chance| chance.steps < leg.run.labels.len());
    for (number, chance) in earlier.enumerate() {
        match if number < LOOKS { looks.ask(&question(chance)?)? } else { None } {
            None => open.push(chance),
            value if value == wanted(chance) => {
                earliest = Some(chance);
                break;
            }
            Some(_) => {}
        }
    }
    // Once a goal is out of reach it stays so, and then halving finds the first state. The last is asked about first,
    // since most paths end in time.
    let (mut rest, mut next) = (&open[..], open.len().saturating_sub(1));
    while let Some(&chance) = rest.get(next) {
        if series.ask(&question(chance)?)? == wanted(chance) {
            (earliest, rest) = (Some(chance), &rest[..next]);
        } else {
            rest = &rest[next + 1..];
        }
        next = rest.len() / 2;
    }
    if let Some(chance) = earliest {
        leg.exits = wanted(chance).map(|value| (chance.leaf, value)).into_iter().collect();
        leg.run.truncate(chance.steps);
    }
    Ok(leg)
}

/// In the order of the path.
pub(super) fn chances(chapter: &Chapter, run: &Run) -> Vec<Chance> {
    let (graph, mut states, mut chances) = (&chapter.skeleton, vec![0], Vec::new());
    for steps in 0..=run.labels.len() {
        let text = run.labels.get(steps).map(|&label| chapter.network.labels.text(label));
        let action = text.and_then(|text| graph.alphabet().actions().find(text));
        let (mut seen, mut after) = (states.iter().copied().collect::<FxHashSet<_>>(), Vec::new());
        while let Some(state) = states.pop() {
            if chapter.is_leaf(state) {
                chances.push(Chance { steps, leaf: state });
                continue;
            }
            for (edge, target) in graph.disjuncts(state) {
                match edge.action() {
                    None => states.extend(seen.insert(target).then_some(target)),
                    named => after.extend((named == action).then_some(target)),
                }
            }
        }
        states = after.into_iter().unique().collect();
    }
    chances
}
