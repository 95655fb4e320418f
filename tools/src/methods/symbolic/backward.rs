//! The value of a subformula in all reachable states, from the innermost outwards.

use std::collections::VecDeque;

use pmc_formats::{Label, State};
use rustc_hash::{FxHashMap, FxHashSet};

use super::equations::{Block, Equations, Kind, Term};
use super::history::{Cause, History};
use super::space::Space;
use crate::graphs::diagrams::{Bounded, Direction, Set};
use crate::problems::solve::Player;

/// A guard is looked for through no more than this many states.
const MAX_GUARD_STATES: usize = 8;

pub(super) struct Solver<'a, 'm> {
    pub equations: &'a Equations<'a>,
    pub space: &'a mut Space<'m>,
    reachable: Set,
    /// Where each state holds, as far as its component is solved.
    values: Vec<Set>,
    is_solved: Vec<bool>,
    frozen: Vec<Set>,
    /// The state whose value is wanted in the initial state alone, while its outermost fixpoint is computed.
    watched: Option<State>,
    /// Kept only for a diagnostic.
    pub history: Option<History>,
}

impl<'a, 'm> Solver<'a, 'm> {
    pub fn new(equations: &'a Equations, space: &'a mut Space<'m>) -> Bounded<Self> {
        let (reachable, empty) = (space.reachable()?, space.forest.empty());
        let (mut values, mut is_solved) =
            (vec![empty.clone(); equations.terms.len()], vec![false; equations.blocks.len()]);
        for (&state, value) in &space.solved {
            (values[state as usize], is_solved[equations.component(state)]) = (value.clone(), true);
        }
        Ok(Self {
            values,
            is_solved,
            frozen: vec![empty; equations.frozen_count],
            watched: None,
            history: None,
            equations,
            space,
            reachable,
        })
    }

    pub fn value(&mut self, state: State) -> Bounded<Set> {
        self.solve_below(state)?;
        self.solve_component(self.equations.component(state))?;
        Ok(self.values[state as usize].clone())
    }

    /// Whether `state` holds in the initial state. Its fixpoint is left as soon as that is known.
    pub fn holds_initially(&mut self, state: State) -> Bounded<bool> {
        let component = self.equations.component(state);
        if !self.is_solved[component] {
            self.solve_below(state)?;
            self.watched = Some(state);
            self.solve(&self.equations.blocks[component])?;
        }
        Ok(self.has_initial(&self.values[state as usize]))
    }

    fn has_initial(&self, set: &Set) -> bool {
        self.space.forest.contains(set, &vec![0; self.space.row.len()])
    }

    /// Solves the components that `state` leads to, but for its own.
    fn solve_below(&mut self, state: State) -> Bounded<()> {
        let equations = self.equations;
        let (mut met, mut stack) = (FxHashSet::from_iter([state]), vec![state]);
        while let Some(state) = stack.pop().filter(|&state| !self.is_solved[equations.component(state)]) {
            // The graph's own edges, since a term is missing where the network lacks its actions.
            let targets = equations.graph.disjuncts(state).map(|(_, target)| target);
            stack.extend(targets.filter(|&target| !self.is_solved[equations.component(target)] && met.insert(target)));
        }
        let mut components: Vec<usize> = met.into_iter().map(|state| equations.component(state)).collect();
        components.sort_unstable();
        for component in components.into_iter().filter(|&component| component != equations.component(state)) {
            self.solve_component(component)?;
        }
        Ok(())
    }

    fn solve_component(&mut self, component: usize) -> Bounded<()> {
        if !std::mem::replace(&mut self.is_solved[component], true) {
            let block = &self.equations.blocks[component];
            self.solve(block)?;
            self.space.solved.extend(
                self.equations.members[component].iter().map(|&state| (state, self.values[state as usize].clone())),
            );
            if !matches!(block, Block::Plain(_)) {
                self.space.pass_milestone();
            }
        }
        Ok(())
    }

    /// The value of a state at which `player` has won everywhere.
    fn all_won_by(&mut self, player: Player, state: State) -> Set {
        if self.equations.cycles.owner(state) == player { self.reachable.clone() } else { self.space.forest.empty() }
    }

    /// Whether the watched state has got, in the initial state, the value that `player` gains in the current fixpoint.
    fn is_settled(&self, watched: Option<State>, player: Player) -> bool {
        watched.is_some_and(|state| {
            self.has_initial(&self.values[state as usize]) == (self.equations.cycles.owner(state) == player)
        })
    }

    fn solve(&mut self, block: &Block) -> Bounded<()> {
        let watched = self.watched.take();
        match block {
            &Block::Plain(state) => {
                self.values[state as usize] = self.evaluate(state)?;
                [true, false].into_iter().for_each(|holds| self.note(state, holds, Cause::Earlier));
                Ok(())
            }
            Block::Least { seeker, states } => self.attract(*seeker, states, watched),
            Block::Nested { favoured, frozen, inner } => {
                for &(number, target) in frozen {
                    self.frozen[number] = self.all_won_by(*favoured, target);
                }
                loop {
                    let start = self.history.as_ref().map_or(0, History::now);
                    inner.iter().try_for_each(|block| self.solve(block))?;
                    let is_stable =
                        frozen.iter().all(|&(number, target)| self.frozen[number] == self.values[target as usize]);
                    if is_stable || self.is_settled(watched, !*favoured) {
                        return Ok(());
                    }
                    frozen
                        .iter()
                        .for_each(|&(number, target)| self.frozen[number] = self.values[target as usize].clone());
                    self.history
                        .iter_mut()
                        .for_each(|history| history.retract(*favoured, start, &self.equations.cycles));
                }
            }
        }
    }

    /// Gives `seeker` the positions from which an exit can be forced.
    fn attract(&mut self, seeker: Player, states: &[State], watched: Option<State>) -> Bounded<()> {
        let equations = self.equations;
        let mut readers: FxHashMap<State, Vec<State>> = states.iter().map(|&state| (state, Vec::new())).collect();
        for &state in states {
            self.values[state as usize] = self.all_won_by(!seeker, state);
            for term in equations.terms[state as usize].iter().filter(|term| term.frozen.is_none()) {
                readers.entry(term.target).and_modify(|readers| readers.push(state));
            }
        }
        let mut queue: VecDeque<State> = states.iter().rev().copied().collect();
        let mut is_queued: FxHashSet<State> = states.iter().copied().collect();
        while let Some(state) = queue.pop_front().filter(|_| !self.is_settled(watched, seeker)) {
            is_queued.remove(&state);
            let (old, is_seeking) = (self.values[state as usize].clone(), equations.cycles.owner(state) == seeker);
            let mut new = self.evaluate(state)?;
            // A leap has run ahead of the states that it passes.
            if is_seeking {
                new = self.space.forest.union(&old, &new)?;
            }
            if new == old {
                continue;
            }
            self.values[state as usize] = new;
            self.note(state, is_seeking, Cause::Earlier);
            for term in equations.terms[state as usize].iter().filter(|term| is_seeking && term.frozen.is_none()) {
                if let (Kind::Step(actions), true) = (&term.kind, readers.contains_key(&term.target)) {
                    self.leap(state, actions, term.target, &readers)?;
                }
            }
            // A leap along a state's only loop leaves nothing for that loop to add.
            let is_closed = is_seeking && readers[&state].iter().filter(|&&reader| reader == state).count() == 1;
            queue.extend(
                readers[&state].iter().filter(|&&reader| !(is_closed && reader == state) && is_queued.insert(reader)),
            );
        }
        if let Some(history) = &mut self.history {
            history.note_together(
                states.iter().map(|&state| {
                    (state, equations.cycles.owner(state) != seeker, self.values[state as usize].clone())
                }),
            );
        }
        Ok(())
    }

    /// Takes a step back any number of times at once, by saturation.
    ///
    /// The step leads to `target`, which may lead back to `state` without another step, where some *guard* holds: as in
    /// "p until q", where the guard is p. So `state` holds wherever steps within the guard lead to where it holds.
    fn leap(
        &mut self,
        state: State,
        actions: &[Label],
        target: State,
        block: &FxHashMap<State, Vec<State>>,
    ) -> Bounded<()> {
        let Some(guard) = self.assuming(state, target, block, &mut Vec::new())? else { return Ok(()) };
        let (events, old) = (self.space.events(actions, Direction::Backwards)?, self.values[state as usize].clone());
        if old == self.reachable {
            return Ok(());
        }
        let closure = self.space.forest.closure(&events, &old, &guard)?;
        self.values[state as usize] = self.space.forest.union(&old, &closure)?;
        self.note(state, true, Cause::Leap { events, start: old, guard, via: target });
        Ok(())
    }

    /// The value that `state` would get without a step, if `assumed` held everywhere. `None` if it does not matter.
    fn assuming(
        &mut self,
        assumed: State,
        state: State,
        block: &FxHashMap<State, Vec<State>>,
        met: &mut Vec<State>,
    ) -> Bounded<Option<Set>> {
        if state == assumed {
            return Ok(Some(self.reachable.clone()));
        }
        if met.len() >= MAX_GUARD_STATES || met.contains(&state) || !block.contains_key(&state) {
            return Ok(None);
        }
        met.push(state);
        let terms = &self.equations.terms[state as usize];
        let mut changed = Vec::new();
        for term in terms {
            let is_local = term.frozen.is_none() && !matches!(term.kind, Kind::Step(_));
            changed.push(if is_local { self.assuming(assumed, term.target, block, met)? } else { None });
        }
        if changed.iter().all(Option::is_none) {
            return Ok(None);
        }
        self.unite(terms.iter().zip(changed)).map(Some)
    }

    fn evaluate(&mut self, state: State) -> Bounded<Set> {
        self.unite(self.equations.terms[state as usize].iter().map(|term| (term, None)))
    }

    /// The disjunction of terms, each with the value to take for its target if that is not the present one.
    fn unite<'t>(&mut self, terms: impl Iterator<Item = (&'t Term, Option<Set>)>) -> Bounded<Set> {
        let mut sum = self.space.forest.empty();
        for (term, instead) in terms {
            if sum == self.reachable {
                break;
            }
            let present =
                || term.frozen.map_or(&self.values[term.target as usize], |number| &self.frozen[number]).clone();
            let operand = instead.unwrap_or_else(present);
            let value = match &term.kind {
                Kind::Or => operand,
                Kind::Not => self.space.forest.difference(&self.reachable, &operand)?,
                Kind::Step(actions) if operand == self.reachable => self.space.enabled(actions, &self.reachable)?,
                Kind::Step(actions) => self.space.before(actions, &operand, &self.reachable)?,
            };
            sum = self.space.forest.union(&sum, &value)?;
        }
        Ok(sum)
    }

    fn note(&mut self, state: State, holds: bool, cause: Cause) {
        if let Some(history) = &mut self.history {
            history.note(state, holds, self.values[state as usize].clone(), cause);
        }
    }
}
