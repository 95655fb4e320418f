//! From the sets in which the subformulas hold to the states that a winning strategy passes.

use pmc_core::network::{Network, Stepper};
use pmc_core::solve::Player;
use pmc_formats::{Result, State};
use pmc_graphs::diagrams::Set;
use pmc_graphs::explore::{Field, StateTable, Successors};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

use super::backward::Solver;
use super::equations::{Equations, Kind, Term};
use super::history::{Cause, History};
use super::space::Space;

/// What the diagrams know about who wins where, to guide the search for a diagnostic.
pub struct Knowledge<'a> {
    space: &'a Space<'a>,
    values: Vec<Set>,
    /// The network states that one strategy passes, each a state for every component.
    pub passed: Vec<Vec<State>>,
}

impl Knowledge<'_> {
    /// Whether formula state `formula` holds in a reachable `state` of the network.
    pub fn holds(&self, formula: State, state: &[State]) -> bool {
        self.space.forest.contains(&self.values[formula as usize], &self.space.by_level(state))
    }
}

/// How far a strategy is followed.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub max_moves: usize,
    /// The formula states whose value is wanted, but no evidence for it.
    pub is_leaf: &'a dyn Fn(State) -> bool,
}

/// `None` if the strategy has too many moves.
pub(super) fn knowledge<'a>(
    equations: &Equations,
    space: &'a mut Space<'a>,
    network: &Network,
    scope: Scope,
) -> Result<Option<Knowledge<'a>>> {
    let mut solver = Solver::new(equations, space);
    solver.history = Some(History::new(equations.terms.len()));
    let values: Vec<Set> = equations.graph.lts().states().map(|state| solver.value(state)).collect();
    let history = solver.history.take().expect("it was just put there");
    let mut stepper = Stepper::new(network);
    let formula = stepper.add_field(values.len());
    let positions = StateTable::new(stepper.width());
    let mut walk = Walk {
        equations,
        network,
        space,
        values: &values,
        history,
        stepper,
        formula,
        positions,
        leaps: FxHashMap::default(),
    };
    let passed = walk.run(scope)?;
    Ok(passed.map(|passed| Knowledge { space, values, passed }))
}

/// A search through the positions, with one move for the winner and all for the loser.
struct Walk<'a, 'm> {
    equations: &'a Equations<'a>,
    network: &'a Network,
    space: &'a mut Space<'m>,
    values: &'a [Set],
    history: History,
    stepper: Stepper<'a>,
    formula: Field,
    positions: StateTable,
    /// The moves along the leaps that have been traced.
    leaps: FxHashMap<Vec<u64>, Vec<u64>>,
}

impl Walk<'_, '_> {
    fn run(&mut self, scope: Scope) -> Result<Option<Vec<Vec<State>>>> {
        self.positions.insert(&vec![0; self.stepper.width()])?;
        let (mut next, mut followed) = (0, 0);
        while (next as usize) < self.positions.len() {
            let position = self.positions.state(next);
            let state = self.formula.get(&position);
            next += 1;
            if (scope.is_leaf)(state) {
                continue;
            }
            let moves = self.moves(&position);
            work::spend(cost::LINK * self.space.order.len() * (1 + moves.len()) + cost::CALL);
            if self.space.forest.contains(&self.values[state as usize], &self.vector(&position)) {
                let chosen = self.choose(&position, moves);
                chosen.iter().try_for_each(|target| self.positions.insert(target).map(drop))?;
                followed += 1;
            } else {
                followed += moves.len();
                moves.iter().try_for_each(|(_, target)| self.positions.insert(target).map(drop))?;
            }
            if followed > scope.max_moves {
                return Ok(None);
            }
        }
        Ok(Some((0..next).map(|number| self.stepper.unpack(&self.positions.state(number)).collect()).collect()))
    }

    fn vector(&self, position: &[u64]) -> Vec<State> {
        self.space.order.iter().map(|&component| self.stepper.field(component).get(position)).collect()
    }

    fn position(&self, formula: State, vector: &[State]) -> Vec<u64> {
        let mut position = vec![0; self.stepper.width()];
        self.space
            .order
            .iter()
            .zip(vector)
            .for_each(|(&component, &own)| self.stepper.field(component).set(&mut position, own));
        self.formula.set(&mut position, formula);
        position
    }

    fn is_observed(&self, number: usize, position: &[u64]) -> bool {
        self.network.observations[number].inequality.holds(|component| self.stepper.field(component).get(position))
    }

    /// Each with the number of its term.
    fn moves(&self, position: &[u64]) -> Vec<(usize, Vec<u64>)> {
        let (mut steps, mut moves) = (Successors::default(), Vec::new());
        self.stepper.sample(position, &mut steps);
        for (number, Term { kind, target, .. }) in
            self.equations.terms[self.formula.get(position) as usize].iter().enumerate()
        {
            let first = moves.len();
            match kind {
                Kind::Step(actions) => {
                    let matching =
                        steps.iter(position.len()).filter(|(action, _)| actions.binary_search(action).is_ok());
                    moves.extend(matching.map(|(_, words)| (number, words.to_vec())));
                }
                &Kind::Observed(observation) if !self.is_observed(observation, position) => {}
                _ => moves.push((number, position.to_vec())),
            }
            moves[first..].iter_mut().for_each(|(_, words)| self.formula.set(words, *target));
        }
        moves
    }

    /// The winner's move at a position that its owner wins.
    fn choose(&mut self, position: &[u64], moves: Vec<(usize, Vec<u64>)>) -> Option<Vec<u64>> {
        if let Some(next) = self.leaps.get(position) {
            return Some(next.clone());
        }
        let (state, vector) = (self.formula.get(position), self.vector(position));
        let finding = self.history.first(&self.space.forest, state, true, &vector)?.clone();
        if let Cause::Leap { events, start, guard, via } = &finding.cause {
            let path = self.space.forest.trace(events, start, guard, &vector);
            for pair in path.windows(2) {
                let (source, target) = (self.position(state, &pair[0]), self.position(*via, &pair[1]));
                self.leaps.entry(source).or_insert(target);
            }
            return self.leaps.get(position).cloned();
        }
        let owner = self.equations.cycles.owner(state);
        let rank = |(number, target): &(usize, Vec<u64>)| {
            let term = &self.equations.terms[state as usize][*number];
            let time =
                self.history.first(&self.space.forest, term.target, term.kind != Kind::Not, &self.vector(target))?.time;
            let is_safe = time == finding.time && matches!(finding.cause, Cause::Safe);
            let is_rewarded = term.frozen.is_some() && Player::favoured_by(term.priority) == owner;
            // Going where the strategy has been closes a cycle, and that keeps a lasso short.
            let is_new = self.positions.find(target).is_none();
            (time < finding.time || is_safe || is_rewarded).then_some((is_new, time))
        };
        let ranked = moves.into_iter().filter_map(|one| Some((rank(&one)?, one.1)));
        ranked.min_by_key(|&(rank, _)| rank).map(|(_, target)| target)
    }
}
