//! Shortening the path or lasso that a walk or a probe has stumbled along.
//!
//! The end of the path is known, so a search can head for it: it prefers the states whose components are nearest to
//! their last ones. The game is then solved again on the old states and the new, which finds the shortest mixture
//! that the formula accepts.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use pmc_formats::{Edge, LabelTable, Lts, Result, State};
use pmc_graphs::explore::{StateTable, Successors};
use pmc_methods::fly::{Arena, Crossing, Guide};
use pmc_runtime::work::{self, Work, cost};

use super::{Evidence, Wanted, search};

/// The evidence is right at any length, so a user need wait no longer than this for a shorter one.
const BUDGET: Work = Work::seconds(2);
/// The moves that each search for a direct way may look at.
const MAX_SEARCH_MOVES: usize = 400_000;
/// The path is cut into this many stretches, in turn, and a direct way is sought along each.
const STRETCHES: [usize; 4] = [1, 4, 16, 1];
/// A step that is still to come counts for this many that are taken. More finds a way sooner, and less a shorter one.
const GREED: usize = 3;

/// The winner keeps to the moves that are `safe`.
pub(super) fn shorten(arena: &Arena, wanted: Wanted, safe: &Guide, evidence: Evidence) -> Result<Evidence> {
    let in_rounds = |shortest: &mut Option<Evidence>| {
        for stretches in STRETCHES {
            if let Some(shorter) = shorter(arena, wanted, safe, shortest.as_ref().unwrap_or(&evidence), stretches)? {
                *shortest = Some(shorter);
            }
        }
        Ok(())
    };
    let mut shortest = None;
    work::resume(BUDGET, &mut shortest, in_rounds).unwrap_or(Ok(()))?;
    Ok(shortest.unwrap_or(evidence))
}

/// What direct ways along this many `stretches` make of `evidence`, if that is a path or a lasso and gets shorter.
fn shorter(
    arena: &Arena,
    wanted: Wanted,
    safe: &Guide,
    evidence: &Evidence,
    stretches: usize,
) -> Result<Option<Evidence>> {
    if !evidence.is_linear() {
        return Ok(None);
    }
    let last = evidence.lts.state_count() - 1;
    let mut allowed = StateTable::new(arena.stepper.width());
    for state in evidence.lts.states() {
        allowed.insert(&arena.stepper.pack(evidence.vector(state)))?;
    }
    let mut stops: Vec<State> = (0..=stretches).map(|stop| (stop * last / stretches) as State).collect();
    stops.extend(evidence.lts.successors(last as State).first().map(|back| back.target));
    stops.sort_unstable();
    stops.dedup();
    for ends in stops.windows(2) {
        let max_moves = arena.affordable_moves(MAX_SEARCH_MOVES) / stretches;
        for state in direct_way(arena, evidence.vector(ends[0]), evidence.vector(ends[1]), max_moves)? {
            allowed.insert(&state)?;
        }
    }
    let winner = wanted.winner();
    let guide = |step: Crossing| {
        step.mover != winner || allowed.find(&arena.network_state(step.target)).is_some() && safe(step)
    };
    let found = search(arena, wanted, &guide, wanted.max_moves)?;
    Ok(found.filter(|found| found.lts.transition_count() < evidence.lts.transition_count()))
}

/// The states of a short path from `start` to `goal`, or none if about `max_moves` moves do not find one.
fn direct_way(arena: &Arena, start: &[State], goal: &[State], max_moves: usize) -> Result<Vec<Vec<u64>>> {
    let components = arena.network.components.iter().zip(goal);
    let distances: Vec<Vec<Option<u32>>> =
        components.map(|(component, &goal)| distances_to(&component.lts, goal)).collect();
    let remaining = |state: &[u64]| -> Option<usize> {
        arena
            .stepper
            .unpack(state)
            .zip(&distances)
            .map(|(own, distances)| Some(distances[own as usize]? as usize))
            .sum()
    };
    let (mut table, mut steps) = (StateTable::new(arena.stepper.width()), Successors::default());
    let (goal, mut parents, mut moves) = (arena.stepper.pack(goal), vec![0], 0);
    let mut queue = BinaryHeap::from([(Reverse(0), 0, table.insert(&arena.stepper.pack(start))?)]);
    while let Some((_, depth, source)) = queue.pop().filter(|_| moves < max_moves) {
        let state = table.state(source);
        if state == goal {
            let back = std::iter::successors(Some(source), |&state| (state != 0).then(|| parents[state as usize]));
            return Ok(back.map(|state| table.state(state)).collect());
        }
        steps.clear();
        arena.stepper.sample(&state, &mut steps);
        moves += steps.len();
        work::spend(steps.take_work() + (cost::DEEP_STATE + cost::EXAMINATION * distances.len()) * steps.len());
        for (_, target) in steps.iter(state.len()) {
            if table.insert(target)? as usize == parents.len() {
                let entry = |left| (Reverse(depth + 1 + GREED * left), depth + 1, parents.len() as State);
                queue.extend(remaining(target).map(entry));
                parents.push(source);
            }
        }
    }
    Ok(Vec::new())
}

fn distances_to(lts: &Lts, goal: State) -> Vec<Option<u32>> {
    let backwards: Vec<_> =
        lts.transitions().map(|(source, edge)| (edge.target, Edge { target: source, ..edge })).collect();
    let reversed = Lts::from_transitions(LabelTable::default(), lts.state_count(), &backwards);
    let (mut distances, mut queue) = (vec![None; lts.state_count()], VecDeque::from([(goal, 0)]));
    distances[goal as usize] = Some(0);
    while let Some((state, distance)) = queue.pop_front() {
        for edge in reversed.successors(state) {
            if distances[edge.target as usize].is_none() {
                distances[edge.target as usize] = Some(distance + 1);
                queue.push_back((edge.target, distance + 1));
            }
        }
    }
    distances
}
