//! Walks: depth-first searches that look at one successor at a time, and pay only for what a step changes.
//!
//! The [`solver`] answers with true, false or "I do not know", and is never wrong whatever order it is given for its
//! steps and wherever it is told to give up. The rest only chooses: a [`policy`] picks among the enabled rules by chance,
//! and the [`heuristic`] heads for a goal of the formula. [`Manner::Restarting`] runs many attempts with other choices,
//! and [`Manner::WithoutRestarts`] one without an end.

mod cursor;
mod goals;
mod heuristic;
mod policy;
mod sample;
mod solver;
mod sums;
#[cfg(test)]
mod tests;
mod visited;

use fastrand::Rng;
use pmc_core::Problem;
use pmc_core::formula::shape::{Role, Shape};
use pmc_core::formula::{Class, Compact, Connective, FormulaGraph};
use pmc_core::network::{Network, Offers};
use pmc_core::solve::Player;
use pmc_formats::{Result, State};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::Work;

use super::fly::{Arena, Crossing, Outcome};
use solver::Solver;
use sums::Sums;
use visited::VisitedPositions;

/// The solver recurses on the states of the formula.
const MAX_FORMULA_STATES: usize = 3_000;
/// The length of the shortest attempts.
const UNIT: Threshold<Work> = Threshold::new(Work::microseconds(250), Work::microseconds(1));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    Restarting,
    WithoutRestarts,
}

/// A problem, as the walks see it.
pub struct WalkContext<'a> {
    pub compact: &'a Compact,
    pub shape: Shape,
    /// Their users are the rules that any play takes.
    pub offers: Offers<'a>,
    /// The class of each rule that any play takes.
    classes: Vec<Class>,
    pub sums: Sums<'a>,
}

/// What the walks that have found the verdict know.
pub struct Walked<'a> {
    shape: &'a Shape,
    visited: VisitedPositions,
    pub outcome: Outcome,
    /// Whether the distance heuristic was in use at the end.
    #[cfg(test)]
    pub was_guided: bool,
}

/// Walks until the verdict is found, which may be never. `None` if walks cannot find it.
pub fn decide(Problem { graph, network }: &Problem, manner: Manner) -> Result<Option<Outcome>> {
    let Some(compact) = compact(graph, network)? else { return Ok(None) };
    Ok(WalkContext::new(&compact, network)?.walk(manner)?.map(|walked| walked.outcome))
}

/// Whether there is no part of the formula that walks must leave open.
pub fn covers(Problem { graph, network }: &Problem) -> Result<bool> {
    let Some(compact) = compact(graph, network)? else { return Ok(false) };
    Ok(Shape::of(&compact)?.nodes.iter().all(|node| node.role != Role::Contested))
}

/// `None` if the formula is too large for walks, or goes on behind an observation, which no translation does.
pub fn compact(graph: &FormulaGraph, network: &Network) -> Result<Option<Compact>> {
    let is_small = |graph: &FormulaGraph| graph.lts().state_count() <= MAX_FORMULA_STATES;
    let only_tests_observations = |compact: &Compact| {
        let graph = &compact.graph;
        let is_observation = |edge: Connective| edge.action().is_some_and(|class| compact.observation(class).is_some());
        let mut edges = graph.lts().states().flat_map(|state| graph.disjuncts(state));
        edges.all(|(edge, target)| !is_observation(edge) || graph.literal(target).is_some())
    };
    let compact = is_small(graph).then(|| Compact::new(graph, network)).transpose()?;
    Ok(compact.filter(|compact| is_small(&compact.graph) && only_tests_observations(compact)))
}

impl<'a> WalkContext<'a> {
    pub fn new(compact: &'a Compact, network: &'a Network) -> Result<Self> {
        let class = |rule: usize| compact.class_of[network.rules[rule].result as usize];
        let classes = (0..network.rules.len()).map(|rule| class(rule).unwrap_or_default()).collect();
        let offers = Offers::new(network, |rule| class(rule).is_some());
        Ok(Self { compact, shape: Shape::of(compact)?, offers, classes, sums: Sums::new(compact, network) })
    }

    /// As [`decide`], and always in the same way.
    pub fn walk(&self, manner: Manner) -> Result<Option<Walked<'_>>> {
        let mut solver = Solver::new(self);
        for number in 1_u64.. {
            let length = if manner == Manner::WithoutRestarts { Work::ENDLESS } else { UNIT.get() * length_of(number) };
            let attempt = solver.attempt(Rng::with_seed(number), length)?;
            if let Some(verdict) = attempt.verdict {
                let outcome = Outcome { verdict, positions: solver.positions.max(1), moves: solver.moves };
                return Ok(Some(Walked {
                    shape: &self.shape,
                    outcome,
                    #[cfg(test)]
                    was_guided: solver.is_guided(),
                    visited: solver.into_visited(),
                }));
            }
            if !attempt.has_given_up {
                break;
            }
        }
        Ok(None)
    }
}

/// 1, 1, 1, 4, 1, 1, 1, 4, ... 16, ...: about as much time for each length, as in the restarts of Luby, Sinclair and
/// Zuckerman, since nothing tells how deep the verdict lies. Once the long ones are due, the shortest have had their chance.
fn length_of(number: u64) -> usize {
    const ATTEMPTS_OF_THE_SHORTEST: u64 = 32;
    let shortest = (number / ATTEMPTS_OF_THE_SHORTEST + 1).isqrt() as usize;
    shortest << (number.trailing_zeros() / 2 * 2)
}

impl Walked<'_> {
    /// Whether the strategy that was found, or a reply to it, may need `step`. The graph of `arena` must be the
    /// expansion of the compact one.
    pub fn supports(&self, arena: &Arena, step: Crossing) -> bool {
        let [source, target]: [State; 2] = [step.source, step.target].map(|position| arena.formula.get(position));
        if self.shape.node(target).role == Role::Predicate
            || !step.is_modal && self.shape.components.together(source, target)
        {
            return true;
        }
        let mut position = arena.network_state(step.target);
        arena.formula.set(&mut position, target);
        let winner = Player::owning(!self.outcome.verdict);
        self.visited.known(&position) == Some(arena.player_at(step.target) == winner)
    }
}
