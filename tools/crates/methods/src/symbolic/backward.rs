//! The value of a subformula in all reachable states, from the innermost outwards.
//!
//! Each strongly connected component of the formula is solved after those that it leads to, in the way that its
//! [`Block`] says: once, as a least fixpoint, or by nested iteration.

use std::collections::VecDeque;

use itertools::Itertools;
use pmc_core::solve::Player;
use pmc_formats::{Label, State};
use pmc_graphs::diagrams::{Direction, Events, Set};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, Exhausted, Resumable, Work};
use rustc_hash::{FxHashMap, FxHashSet};

use super::convergence::ForwardConvergence;
use super::equations::{Block, Equations, Kind, Term};
use super::history::{Cause, History};
use super::space::Space;

/// A guard is looked for through no more than this many states.
const MAX_GUARD_STATES: usize = 8;
/// A closure gets at least this much before it is converged.
const LEAST_PATIENCE: Threshold<Work> = Threshold::new(Work::milliseconds(50), Work::nanoseconds(300));

pub(super) struct Solver<'a, 'm> {
    pub equations: &'a Equations<'a>,
    pub space: &'a mut Space<'m>,
    reachable: Set,
    /// What a closure gets before another way is tried.
    patience: Work,
    /// Where each state holds, as far as its component is solved.
    values: Vec<Set>,
    /// For each component.
    is_solved: Vec<bool>,
    /// What the frozen terms read: the values of the round before.
    frozen: Vec<Set>,
    /// Kept only for a diagnostic.
    pub history: Option<History>,
}

/// The states of one least fixpoint, and which of them must be evaluated again.
struct Agenda {
    /// For each state of the fixpoint, the states of it that read its value, once for each term.
    readers: FxHashMap<State, Vec<State>>,
    queue: VecDeque<State>,
    is_queued: FxHashSet<State>,
}

/// A component counts as solved only once it is, and nothing reads the values of any other.
impl Resumable for Solver<'_, '_> {}

impl<'a, 'm> Solver<'a, 'm> {
    pub fn new(equations: &'a Equations, space: &'a mut Space<'m>) -> Self {
        let (reachable, empty) = (space.reachable(), space.forest.empty());
        Self {
            values: vec![empty.clone(); equations.terms.len()],
            is_solved: vec![false; equations.blocks.len()],
            frozen: vec![empty; equations.frozen_count],
            history: None,
            patience: (space.forest.work_done() / 8).max(LEAST_PATIENCE.get()),
            equations,
            space,
            reachable,
        }
    }

    /// The reachable states in which `state` holds.
    pub fn value(&mut self, state: State) -> Set {
        self.solve_below(state);
        self.solve_component(self.equations.component(state));
        self.values[state as usize].clone()
    }

    /// Whether `state` holds in the initial state. Its fixpoint is left as soon as that is known, so the solver is of no
    /// use afterwards.
    pub fn holds_initially(&mut self, state: State) -> bool {
        let component = self.equations.component(state);
        if !self.is_solved[component] {
            self.solve_below(state);
            self.solve(&self.equations.blocks[component], Some(state));
        }
        self.space.has_initial(&self.values[state as usize])
    }

    /// The closed subformulas that hold in all reachable states or in none, as far as each fixpoint is solved within
    /// `budget`. One that is not holds up only those around it.
    pub fn constants(&mut self, budget: Work) -> Vec<(State, bool)> {
        let equations = self.equations;
        let (graph, mut constants) = (equations.graph, Vec::new());
        // No edge leads to a later component.
        for group in equations.cycles.components.groups() {
            let own = equations.component(group[0]);
            let targets = || group.iter().flat_map(|&state| graph.disjuncts(state)).map(|(_, target)| target);
            let below = || targets().filter(|&target| equations.component(target) != own);
            for target in
                below().filter(|&target| self.is_solved[equations.component(target)] && graph.literal(target).is_none())
            {
                let value = &self.values[target as usize];
                constants.extend((value.is_empty() || *value == self.reachable).then_some((target, !value.is_empty())));
            }
            if own != equations.component(0) && below().all(|target| self.is_solved[equations.component(target)]) {
                let _ = work::resume(budget, self, |solver| solver.solve_component(own));
            }
        }
        constants
    }

    /// Solves the components that `state` leads to, but for its own.
    fn solve_below(&mut self, state: State) {
        let own = self.equations.component(state);
        // No edge leads to a component with a higher number.
        for component in self.unsolved_components_from(state).into_iter().sorted() {
            if component != own {
                self.solve_component(component);
            }
        }
    }

    /// All that a solved component leads to is solved, so the search ends there.
    fn unsolved_components_from(&self, start: State) -> FxHashSet<usize> {
        let (mut components, mut met, mut stack) = (FxHashSet::default(), FxHashSet::from_iter([start]), vec![start]);
        while let Some(state) = stack.pop() {
            let component = self.equations.component(state);
            if self.is_solved[component] {
                continue;
            }
            components.insert(component);
            // The graph's own edges, since a term is missing where the network lacks its actions.
            for (_, target) in self.equations.graph.disjuncts(state) {
                if met.insert(target) {
                    stack.push(target);
                }
            }
        }
        components
    }

    fn solve_component(&mut self, component: usize) {
        if self.is_solved[component] {
            return;
        }
        let block = &self.equations.blocks[component];
        self.solve(block, None);
        self.is_solved[component] = true;
        if !matches!(block, Block::Plain(_)) {
            self.space.forest.pass_milestone();
        }
    }

    /// If a state is `watched`, the block is solved only until its value in the initial state is known.
    fn solve(&mut self, block: &Block, watched: Option<State>) {
        match block {
            &Block::Plain(state) => {
                self.values[state as usize] = self.evaluate(state);
                self.note(state, true, Cause::Earlier);
                self.note(state, false, Cause::Earlier);
            }
            Block::Least { seeker, states } => self.attract(*seeker, states, watched),
            Block::Nested { favoured, frozen, inner } => self.iterate(*favoured, frozen, inner, watched),
        }
    }

    /// Begins with all won by `favoured` at the `frozen` terms, and solves the `inner` blocks again with what came out,
    /// until nothing changes. `favoured` only ever loses ground on the way.
    fn iterate(&mut self, favoured: Player, frozen: &[(usize, State)], inner: &[Block], watched: Option<State>) {
        for &(number, target) in frozen {
            self.frozen[number] = self.all_won_by(favoured, target);
        }
        loop {
            let start_of_round = self.history.as_ref().map_or(0, History::now);
            for block in inner {
                self.solve(block, None);
            }
            let is_stable = frozen.iter().all(|&(number, target)| self.frozen[number] == self.values[target as usize]);
            if is_stable || self.has_won_initially(!favoured, watched) {
                return;
            }
            for &(number, target) in frozen {
                self.frozen[number] = self.values[target as usize].clone();
            }
            if let Some(history) = &mut self.history {
                history.retract(favoured, start_of_round, &self.equations.cycles);
            }
        }
    }

    /// Gives `seeker` the positions from which an exit can be forced. `seeker` begins with none, and only ever gains.
    fn attract(&mut self, seeker: Player, states: &[State], watched: Option<State>) {
        for &state in states {
            self.values[state as usize] = self.all_won_by(!seeker, state);
        }
        let mut agenda = Agenda::of(states, self.equations);
        while let Some(state) = agenda.pop() {
            if self.has_won_initially(seeker, watched) {
                break;
            }
            let is_seekers = self.owner(state) == seeker;
            if !self.update(state, is_seekers) {
                continue;
            }
            if is_seekers {
                self.leap_along_steps(state, &agenda);
            }
            // A leap along a state's only loop leaves nothing for that loop to add.
            let is_closed = is_seekers && agenda.loops_at(state) == 1;
            agenda.push_readers(state, !is_closed);
        }
        self.note_safe_rest(!seeker, states);
    }

    /// Evaluates `state` again, and tells whether its value has changed. That grows if it `is_seekers`, and else shrinks.
    fn update(&mut self, state: State, is_seekers: bool) -> bool {
        let old = self.values[state as usize].clone();
        let mut new = self.evaluate(state);
        if is_seekers {
            // A leap has run ahead of the states that it passes, and what it has found must not be lost.
            new = self.space.forest.union(&old, &new);
        }
        if new == old {
            return false;
        }
        self.values[state as usize] = new;
        self.note(state, is_seekers, Cause::Earlier);
        true
    }

    fn leap_along_steps(&mut self, state: State, fixpoint: &Agenda) {
        for term in &self.equations.terms[state as usize] {
            if let Kind::Step(actions) = &term.kind
                && term.frozen.is_none()
                && fixpoint.has(term.target)
            {
                self.leap(state, actions, term.target, fixpoint);
            }
        }
    }

    /// Takes a step back any number of times at once, by saturation.
    ///
    /// The step leads to `target`, which may lead back to `state` without another step, where some *guard* holds: as in
    /// "p until q", where the guard is p. So `state` holds wherever steps within the guard lead to where it holds.
    fn leap(&mut self, state: State, actions: &[Label], target: State, fixpoint: &Agenda) {
        let Some(guard) = self.value_assuming(state, target, fixpoint, &mut Vec::new()) else { return };
        let start = self.values[state as usize].clone();
        if start == self.reachable {
            return;
        }
        let events = self.space.events(actions, Direction::Backwards);
        let closure = if guard == self.reachable && self.history.is_none() {
            self.closure_or_all(actions, &events, &start)
        } else {
            self.space.forest.closure(&events, &start, &guard)
        };
        self.values[state as usize] = self.space.forest.union(&start, &closure);
        self.note(state, true, Cause::Leap { events, start, guard, via: target });
    }

    /// The reachable states from which `actions` lead to `goal`. `events` are those actions backwards. As a rule the closure
    /// under them is soon found. Where it is not, it takes turns with a [`ForwardConvergence`], which may show that it is all.
    fn closure_or_all(&mut self, actions: &[Label], events: &Events, goal: &Set) -> Set {
        let mut convergence = ForwardConvergence::new(actions, self.space.forest.difference(&self.reachable, goal));
        let mut budget = self.patience;
        loop {
            if let Ok(closure) =
                work::resume(budget, &mut self.space.forest, |forest| forest.closure(events, goal, &self.reachable))
            {
                return closure;
            }
            budget = match convergence.run_within(budget * 4, self.space) {
                Ok(true) => return self.reachable.clone(),
                Ok(false) => Work::ENDLESS,
                Err(Exhausted) => budget * 8,
            };
        }
    }

    /// The value that `state` would get without a step, if `assumed` held everywhere. `None` if that does not matter
    /// to it, as far as one looks. A state that was `met` before keeps its present value, which promises no more.
    fn value_assuming(&mut self, assumed: State, state: State, fixpoint: &Agenda, met: &mut Vec<State>) -> Option<Set> {
        if state == assumed {
            return Some(self.reachable.clone());
        }
        if met.len() >= MAX_GUARD_STATES || met.contains(&state) || !fixpoint.has(state) {
            return None;
        }
        met.push(state);
        let (mut operands, mut matters) = (Vec::new(), false);
        for term in &self.equations.terms[state as usize] {
            let stands_still = term.frozen.is_none() && !matches!(term.kind, Kind::Step(_));
            let changed = if stands_still { self.value_assuming(assumed, term.target, fixpoint, met) } else { None };
            matters |= changed.is_some();
            operands.push(changed.unwrap_or_else(|| self.operand(term)));
        }
        if matters { Some(self.disjunction(state, operands)) } else { None }
    }

    /// The value of `state`, from the present values of the states that it reads.
    fn evaluate(&mut self, state: State) -> Set {
        let operands = self.equations.terms[state as usize].iter().map(|term| self.operand(term)).collect();
        self.disjunction(state, operands)
    }

    fn operand(&self, term: &Term) -> Set {
        match term.frozen {
            Some(number) => self.frozen[number].clone(),
            None => self.values[term.target as usize].clone(),
        }
    }

    /// Where one of the terms of `state` holds, if their targets have the values `operands`.
    fn disjunction(&mut self, state: State, operands: Vec<Set>) -> Set {
        let mut sum = self.space.forest.empty();
        for (term, operand) in self.equations.terms[state as usize].iter().zip(operands) {
            if sum == self.reachable {
                break;
            }
            let value = match &term.kind {
                Kind::Or => operand,
                &Kind::Observed(number) => self.space.observed(number, &operand),
                Kind::Not => self.space.forest.difference(&self.reachable, &operand),
                Kind::Step(actions) if operand == self.reachable => self.space.enabled(actions, &self.reachable),
                Kind::Step(actions) => self.space.before(actions, &operand, &self.reachable),
            };
            sum = self.space.forest.union(&sum, &value);
        }
        sum
    }

    /// A state holds where this player wins.
    fn owner(&self, state: State) -> Player {
        self.equations.cycles.owner(state)
    }

    /// The value of a state at which `player` has won everywhere.
    fn all_won_by(&mut self, player: Player, state: State) -> Set {
        if self.owner(state) == player { self.reachable.clone() } else { self.space.forest.empty() }
    }

    /// Whether the present value of the `watched` state, if there is one, gives the initial state to `player`.
    fn has_won_initially(&mut self, player: Player, watched: Option<State>) -> bool {
        let Some(state) = watched else { return false };
        self.space.has_initial(&self.values[state as usize]) == (self.owner(state) == player)
    }

    fn note(&mut self, state: State, holds: bool, cause: Cause) {
        if let Some(history) = &mut self.history {
            history.note(state, holds, self.values[state as usize].clone(), cause);
        }
    }

    /// What the seeker has not won of a fixpoint, the `keeper` wins by staying there.
    fn note_safe_rest(&mut self, keeper: Player, states: &[State]) {
        let Self { history: Some(history), equations, values, .. } = self else { return };
        let rest = |&state: &State| (state, equations.cycles.owner(state) == keeper, values[state as usize].clone());
        history.note_together(states.iter().map(rest));
    }
}

impl Agenda {
    /// With every state queued. States are numbered along the edges, and values flow against them.
    fn of(states: &[State], equations: &Equations) -> Self {
        let mut readers: FxHashMap<State, Vec<State>> = states.iter().map(|&state| (state, Vec::new())).collect();
        for &state in states {
            for term in equations.terms[state as usize].iter().filter(|term| term.frozen.is_none()) {
                if let Some(readers) = readers.get_mut(&term.target) {
                    readers.push(state);
                }
            }
        }
        Self { readers, queue: states.iter().rev().copied().collect(), is_queued: states.iter().copied().collect() }
    }

    fn has(&self, state: State) -> bool {
        self.readers.contains_key(&state)
    }

    fn loops_at(&self, state: State) -> usize {
        self.readers[&state].iter().filter(|&&reader| reader == state).count()
    }

    fn pop(&mut self) -> Option<State> {
        let state = self.queue.pop_front()?;
        self.is_queued.remove(&state);
        Some(state)
    }

    /// Queues the readers of `state`, and among them `state` only if `itself_too`.
    fn push_readers(&mut self, state: State, itself_too: bool) {
        for &reader in &self.readers[&state] {
            if (reader != state || itself_too) && self.is_queued.insert(reader) {
                self.queue.push_back(reader);
            }
        }
    }
}
