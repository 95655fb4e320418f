//! Walks: depth-first searches that look at one successor at a time, and pay only for what a step changes.
//!
//! The [`solver`] answers with true, false or "I do not know", and is never wrong whatever order it is given for its
//! steps and wherever it is told to give up. The rest only chooses: a [`taste`] picks among the enabled rules by chance,
//! and the [`compass`] heads for a goal of the formula. [`Manner::Restarting`] runs many attempts with other choices,
//! and [`Manner::GoingOn`] one without an end.

mod compass;
mod cursor;
mod goals;
mod ledger;
mod sample;
mod solver;
mod taste;
#[cfg(test)]
mod tests;

use fastrand::Rng;
use pmc_formats::{Result, State};

use super::fly::{Arena, Crossing, Outcome};
use crate::problems::Problem;
use crate::problems::formula::shape::{Role, Shape};
use crate::problems::formula::{Class, Compact, FormulaGraph};
use crate::problems::network::{Network, Offers};
use crate::problems::solve::Player;
use crate::runtime::tuning::work_threshold;
use crate::runtime::work::Work;
use ledger::Ledger;
use solver::Solver;

/// The solver recurses on the states of the formula.
const MAX_FORMULA_STATES: usize = 3_000;
/// The length of the shortest attempts.
const UNIT: Work = work_threshold(Work::microseconds(250), Work::microseconds(1));

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Manner {
    Restarting,
    GoingOn,
}

/// A problem, as the walks see it.
pub struct Terrain<'a> {
    pub compact: &'a Compact,
    pub shape: Shape,
    /// Their users are the rules that any play takes.
    pub offers: Offers<'a>,
    /// That of each rule that any play takes.
    classes: Vec<Class>,
}

/// What the walks that have found the verdict know.
pub struct Walked<'a> {
    shape: &'a Shape,
    ledger: Ledger,
    pub outcome: Outcome,
    /// Whether the compass was in use at the end.
    #[cfg(test)]
    pub was_guided: bool,
}

/// Walks until the verdict is found, which may be never. `None` if walks cannot find it.
pub fn decide(Problem { graph, network }: &Problem, manner: Manner) -> Result<Option<Outcome>> {
    let Some(compact) = compact(graph, network)? else { return Ok(None) };
    Ok(Terrain::new(&compact, network)?.walk(manner)?.map(|walked| walked.outcome))
}

/// Whether there is no part of the formula that walks must leave open.
pub fn covers(Problem { graph, network }: &Problem) -> Result<bool> {
    let Some(compact) = compact(graph, network)? else { return Ok(false) };
    Ok(Shape::of(&compact)?.nodes.iter().all(|node| node.role != Role::Contested))
}

/// `None` if the formula is too large for walks.
pub fn compact(graph: &FormulaGraph, network: &Network) -> Result<Option<Compact>> {
    let is_small = |graph: &FormulaGraph| graph.lts().state_count() <= MAX_FORMULA_STATES;
    Ok(is_small(graph).then(|| Compact::new(graph, network)).transpose()?.filter(|compact| is_small(&compact.graph)))
}

impl<'a> Terrain<'a> {
    pub fn new(compact: &'a Compact, network: &'a Network) -> Result<Self> {
        let class = |rule: usize| compact.class_of[network.rules[rule].result as usize];
        let classes = (0..network.rules.len()).map(|rule| class(rule).unwrap_or_default()).collect();
        let offers = Offers::new(network, |rule| class(rule).is_some());
        Ok(Self { compact, shape: Shape::of(compact)?, offers, classes })
    }

    /// As [`decide`], and always in the same way.
    pub fn walk(&self, manner: Manner) -> Result<Option<Walked<'_>>> {
        let mut solver = Solver::new(self);
        for number in 1_u64.. {
            let length = if manner == Manner::GoingOn { Work::ENDLESS } else { UNIT * length_of(number) };
            let attempt = solver.attempt(Rng::with_seed(number), length)?;
            if let Some(verdict) = attempt.verdict {
                let outcome = Outcome { verdict, positions: solver.positions.max(1), moves: solver.moves };
                return Ok(Some(Walked {
                    shape: &self.shape,
                    outcome,
                    #[cfg(test)]
                    was_guided: solver.is_guided(),
                    ledger: solver.into_ledger(),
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
        self.ledger.known(&position) == Some(arena.player_at(step.target) == winner)
    }
}
