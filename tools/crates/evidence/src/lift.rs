//! Carrying evidence back through the steps of partial model checking, without exploring the product.
//!
//! A quotient is right for whatever the rest of the network does. So if the winner can win the quotient while
//! the rest keeps to a few states, the winner can win the formula before it while the rest keeps to the same
//! states and only the quotiented component moves freely. That search is small, and its evidence bounds the
//! next one. A minimised component or a subsystem is put back in the same way, its states seen through their classes.

use std::sync::Arc;

use pmc_core::Problem;
use pmc_core::network::Wiring;
use pmc_engine::archive::Stage;
use pmc_formats::{Result, State};
use pmc_graphs::explore::{Field, StateTable};
use pmc_methods::fly::{Arena, Crossing};
use pmc_methods::prepare::{Minimisation, sweep_up};
use pmc_methods::subsystems::{self, Replayed};
use rustc_hash::FxHashMap;

use super::{Evidence, Wanted, search_in_turn};

/// One component of the evidence that stands for one or two of the problem.
struct Abstraction<'a> {
    name: &'a str,
    /// Twice the same for one.
    members: [usize; 2],
    class_of: &'a (dyn Fn([State; 2]) -> Option<State> + Sync),
}

/// The problem of `stage` after its merges.
pub(super) fn composed(stage: &Stage) -> Result<Problem> {
    if stage.merges.is_empty() {
        return Ok(stage.problem.clone());
    }
    let mut network = replay(stage)?.0.to_network();
    sweep_up(&mut network);
    Ok(Problem { graph: stage.problem.graph.clone(), network })
}

/// A changed script may have composed a network that was never reduced, and so still has its observations.
fn replay(Stage { problem, merges }: &Stage) -> Result<(Wiring, Vec<Replayed>)> {
    subsystems::replay(&problem.clone().with_observations_as_rules()?, merges)
}

/// The evidence on the problem of `stage`, given that on the composed one or on its quotient.
pub(super) fn lift_to_stage(stage: &Stage, wanted: Wanted, below: &Evidence) -> Result<Evidence> {
    if stage.merges.is_empty() {
        return lift(&stage.problem, wanted, &[below]);
    }
    let (mut wiring, merges) = replay(stage)?;
    let mut problem = Problem { graph: stage.problem.graph.clone(), network: wiring.to_network() };
    let mut evidence = lift(&problem, wanted, &[below])?;
    for Replayed { name, classes, parting } in merges.into_iter().rev() {
        let members = parting.members;
        parting.undo(&mut wiring);
        let members = members.map(|member| wiring.components().take_while(|&(number, _)| number < member).count());
        let classes: Option<FxHashMap<_, _>> = classes.map(|classes| classes.into_iter().collect());
        problem.network = wiring.to_network();
        let subsystem =
            Abstraction { name: &name, members, class_of: &|states| classes.as_ref()?.get(&states).copied() };
        // Without classes, the two move as freely as a quotiented component does.
        evidence = lift_through(&problem, wanted, &[&evidence], classes.is_some().then_some(subsystem))?;
    }
    Ok(evidence)
}

/// The evidence for the verdict on `problem`, given some on problems made from it by dropping components or operands.
pub(super) fn lift(problem: &Problem, wanted: Wanted, below: &[&Evidence]) -> Result<Evidence> {
    lift_through(problem, wanted, below, None)
}

/// The evidence on the problem before minimisation, given that on the problem after it.
///
/// Components go back one at a time: all at once, their classes would multiply.
pub(super) fn lift_to_unminimised(minimisation: &Minimisation, wanted: Wanted, below: &Evidence) -> Result<Evidence> {
    let shrunk =
        || minimisation.shrunk.iter().enumerate().filter_map(|(number, shrunk)| Some((number, shrunk.as_ref()?)));
    let mut problem = minimisation.before.clone();
    shrunk().for_each(|(number, (_, lts))| problem.network.components[number].replace(Arc::clone(lts)));
    let mut evidence = lift(&problem, wanted, &[below])?;
    for (number, (partition, _)) in shrunk() {
        let original = &minimisation.before.network.components[number];
        problem.network.components[number] = original.clone();
        let class_of = |[state, _]: [State; 2]| Some(partition.class(state));
        let minimal = Abstraction { name: &original.name, members: [number; 2], class_of: &class_of };
        evidence = lift_through(&problem, wanted, &[&evidence], Some(minimal))?;
    }
    Ok(evidence)
}

/// All of `below` must have the same components.
fn lift_through(
    problem: &Problem,
    wanted: Wanted,
    below: &[&Evidence],
    abstraction: Option<Abstraction>,
) -> Result<Evidence> {
    let arena = Arena::new(&problem.graph, &problem.network)?;
    let names = below.first().map_or(&[][..], |evidence| &evidence.components);
    let places: FxHashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let is_member = |number| abstraction.as_ref().is_some_and(|one| one.members.contains(&number));
    let (mut kept, mut dropped) = (Vec::<(Field, usize)>::new(), Vec::new());
    for (number, component) in problem.network.components.iter().enumerate() {
        match places.get(component.name.as_str()).filter(|_| !is_member(number)) {
            Some(&place) => kept.push((arena.stepper.field(number), place)),
            None => dropped.push(arena.stepper.field(number)),
        }
    }
    // A state as the evidence below sees it: the components that it has too, and then a word for the class.
    let width = arena.stepper.width();
    let (mut allowed, mut packed) = (StateTable::new(width + 1), vec![0; width + 1]);
    for vector in below.iter().flat_map(|evidence| evidence.lts.states().map(|state| evidence.vector(state))) {
        kept.iter().for_each(|&(field, place)| field.set(&mut packed[..width], vector[place]));
        packed[width] = abstraction.as_ref().map_or(0, |one| vector[places[one.name]].into());
        allowed.insert(&packed)?;
    }
    let project = |position: &[u64]| {
        let mut state = arena.network_state(position);
        dropped.iter().for_each(|field| field.set(&mut state, 0));
        let class =
            |one: &Abstraction| (one.class_of)(one.members.map(|member| arena.stepper.field(member).get(position)));
        state.push(abstraction.as_ref().map_or(Some(0), class).map_or(u64::MAX, u64::from));
        state
    };
    let keeps_within = |step: Crossing| {
        !step.is_modal || {
            let target = project(step.target);
            allowed.find(&target).is_some() || target == project(step.source)
        }
    };
    // Simplification drops the moves by which the loser cannot win, so the evidence below may not cover them.
    let frees_loser = |step: Crossing| step.mover != wanted.winner() || keeps_within(step);
    search_in_turn(&arena, wanted, &[&keeps_within, &frees_loser])
}
