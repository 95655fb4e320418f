//! Carrying evidence back through the steps of partial model checking, without exploring the product.
//!
//! A quotient is right for whatever the rest of the network does. So if the winner can win the quotient while
//! the rest keeps to a few states, the winner can win the formula before it while the rest keeps to the same
//! states and only the quotiented component moves freely. That search is small, and its evidence bounds the
//! next one. A minimised component is put back in the same way, its states seen through their classes.

use std::sync::Arc;

use pmc_formats::Result;
use rustc_hash::FxHashMap;

use super::{Evidence, MAX_MOVES, on_the_fly, search, too_large, unguided};
use crate::graphs::explore::{Field, StateTable};
use crate::graphs::reduce::Partition;
use crate::methods::fly::{Arena, Crossing};
use crate::methods::prepare::{Minimisation, prepare};
use crate::problems::Problem;
use crate::problems::simplify::simplify_for_search;
use crate::problems::solve::Player;

/// The evidence for `verdict` on `original`, given the problems that `step` tells for the numbers 0 to `last`.
/// Problem 0 is the original, `prepared` or not.
pub fn from_steps(
    original: &Problem,
    verdict: bool,
    prepared: bool,
    last: usize,
    step: impl Fn(usize) -> Result<Problem>,
) -> Result<Evidence> {
    let lean = Problem { graph: simplify_for_search(original.graph.clone())?, network: original.network.clone() };
    if let Some(evidence) = unguided(&Arena::new(&lean.graph, &lean.network)?, verdict)? {
        return Ok(evidence);
    }
    let mut evidence = back_to_first_step(verdict, last, step)?;
    if prepared {
        evidence = prepare(original.clone())?.1.lift(verdict, &evidence)?;
    }
    lift(&lean, verdict, &evidence)
}

pub(super) fn back_to_first_step(
    verdict: bool,
    mut last: usize,
    step: impl Fn(usize) -> Result<Problem>,
) -> Result<Evidence> {
    let mut problem = step(last)?;
    // A step that leaves nothing to do was itself a search, and may have skipped most of its quotient.
    if problem.network.rules.is_empty() && last > 0 {
        last -= 1;
        problem = step(last)?;
    }
    let mut evidence = on_the_fly(&Arena::new(&problem.graph, &problem.network)?, verdict)?;
    for number in (0..last).rev() {
        evidence = lift(&step(number)?, verdict, &evidence)?;
    }
    Ok(evidence)
}

/// The evidence for `verdict` on `problem`, given that on a problem made from it by dropping components.
pub(super) fn lift(problem: &Problem, verdict: bool, below: &Evidence) -> Result<Evidence> {
    lift_through(problem, verdict, below, None)
}

impl Minimisation {
    /// The evidence on the problem before minimisation, given that on the problem after it.
    ///
    /// Components go back one at a time: all at once, their classes would multiply.
    pub(super) fn lift(&self, verdict: bool, below: &Evidence) -> Result<Evidence> {
        let shrunk = || self.shrunk.iter().enumerate().filter_map(|(number, shrunk)| Some((number, shrunk.as_ref()?)));
        let mut problem = self.before.clone();
        shrunk().for_each(|(number, (_, lts))| problem.network.components[number].replace(Arc::clone(lts)));
        let mut evidence = lift(&problem, verdict, below)?;
        for (number, (partition, _)) in shrunk() {
            problem.network.components[number] = self.before.network.components[number].clone();
            evidence = lift_through(&problem, verdict, &evidence, Some((number, partition)))?;
        }
        Ok(evidence)
    }
}

fn lift_through(
    problem: &Problem,
    verdict: bool,
    below: &Evidence,
    classes: Option<(usize, &Partition)>,
) -> Result<Evidence> {
    let arena = Arena::new(&problem.graph, &problem.network)?;
    let places: FxHashMap<&String, usize> = below.components.iter().zip(0..).collect();
    let (mut kept, mut dropped) = (Vec::<(Field, usize)>::new(), Vec::new());
    for (number, component) in problem.network.components.iter().enumerate() {
        match places.get(&component.name) {
            Some(&place) => kept.push((arena.stepper.field(number), place)),
            None => dropped.push(arena.stepper.field(number)),
        }
    }
    let (mut allowed, mut packed) = (StateTable::new(arena.stepper.width()), vec![0; arena.stepper.width()]);
    for state in below.lts.states() {
        kept.iter().for_each(|&(field, place)| field.set(&mut packed, below.vector(state)[place]));
        allowed.insert(&packed)?;
    }
    let project = |position: &[u64]| {
        let mut state = arena.network_state(position);
        dropped.iter().for_each(|field| field.set(&mut state, 0));
        if let Some((number, partition)) = classes {
            let field = arena.stepper.field(number);
            let class = partition.class_of[field.get(&state) as usize];
            field.set(&mut state, class);
        }
        state
    };
    let keeps_within = |step: Crossing| {
        !step.is_modal || {
            let target = project(step.target);
            allowed.find(&target).is_some() || target == project(step.source)
        }
    };
    if let Some(evidence) = search(&arena, verdict, &keeps_within, MAX_MOVES)? {
        return Ok(evidence);
    }
    // Simplification drops the moves by which the loser cannot win, so the evidence below may not cover them.
    let winner = Player::owning(!verdict);
    search(&arena, verdict, &|step| step.mover != winner || keeps_within(step), MAX_MOVES)?.ok_or_else(too_large)
}
