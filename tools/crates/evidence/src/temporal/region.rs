//! A small part of the product, paired with the automaton. Evidence for a formula graph covers the runs that a
//! violation needs, but also the steps that tests of `enabled` look at. The violation itself is found in here.

use std::collections::VecDeque;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_core::network::Stepper;
use pmc_formats::{Edge, Label, LabelTable, Lts, Result, State};
use pmc_graphs::explore::{StateTable, Successors};
use pmc_logics::temporal::Violations;
use pmc_logics::temporal::automaton::{AutomatonState, Goal, Transition};
use pmc_logics::temporal::formulas::{Formula, Mode, Node};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

use crate::subgraph::Run;

/// A *position* is a state of the product and one of the automaton. Position 0 only leads to the initial ones.
pub(super) struct Region<'a> {
    violations: &'a Violations,
    stepper: &'a Stepper<'a>,
    states: StateTable,
    /// For each state that is within the region, its steps. Those may lead out of it.
    steps: Vec<Vec<Edge>>,
    positions: Vec<(State, usize)>,
    /// The label of an edge is an index into `moves`.
    pub graph: Lts,
    pub moves: Vec<Move<'a>>,
}

#[derive(Clone, Copy)]
pub(super) struct Move<'a> {
    pub source: State,
    pub target: State,
    /// The result and the transition. `None` from position 0.
    pub step: Option<(Label, &'a Transition)>,
}

impl Move<'_> {
    pub fn meets(&self, goal: Goal) -> bool {
        self.step.is_some_and(|(_, transition)| transition.meets(goal))
    }
}

impl<'a> Region<'a> {
    /// The region of `states`, the first of which is the initial one.
    pub fn new(violations: &'a Violations, stepper: &'a Stepper<'a>, mut states: StateTable) -> Result<Self> {
        let (mut steps, mut successors) = (Vec::new(), Successors::default());
        for state in 0..states.len() as State {
            successors.clear();
            stepper.successors(&states.state(state), &mut successors);
            work::spend(successors.take_work() + cost::look_up(stepper.width(), states.len()) * (1 + successors.len()));
            let edge = |(label, words)| Ok(Edge { label, target: states.insert(words)? });
            steps.push(successors.iter(stepper.width()).map(edge).collect::<Result<_>>()?);
        }
        let graph = Lts::from_transitions(LabelTable::default(), 1, &[]);
        let mut region = Self { violations, stepper, states, steps, positions: vec![(0, 0)], graph, moves: Vec::new() };
        region.pair_with_automaton();
        Ok(region)
    }

    /// With the states that lie one step outside, or `None` if there are none.
    pub fn widened(self) -> Result<Option<Self>> {
        let is_whole = self.states.len() == self.steps.len();
        (!is_whole).then(|| Self::new(self.violations, self.stepper, self.states)).transpose()
    }

    fn pair_with_automaton(&mut self) {
        let automaton = &self.violations.automaton;
        let (mut numbers, mut source) = (FxHashMap::default(), 0);
        while let Some(&(state, own)) = self.positions.get(source as usize) {
            let mut ways = Vec::new();
            if source == 0 {
                ways.extend(automaton.initial.iter().map(|&initial| ((0, initial), None)));
            } else {
                let steps = &self.steps[state as usize];
                work::spend(cost::LABEL * (1 + steps.len()) * (1 + automaton.states[own].transitions.len()));
                for transition in
                    automaton.states[own].transitions.iter().filter(|one| self.holds(one.condition, state))
                {
                    let fits = |edge: &&Edge| transition.letters.contains(self.violations.letter(edge.label));
                    let inside = steps.iter().filter(|edge| (edge.target as usize) < self.steps.len()).filter(fits);
                    ways.extend(inside.map(|edge| ((edge.target, transition.target), Some((edge.label, transition)))));
                }
            }
            for (position, step) in ways {
                let target = *numbers.entry(position).or_insert_with(|| {
                    self.positions.push(position);
                    self.positions.len() as State - 1
                });
                self.moves.push(Move { source, target, step });
            }
            source += 1;
        }
        let edges = self.moves.iter().zip(0..).map(|(one, label)| (one.source, Edge { label, target: one.target }));
        self.graph = Lts::from_transitions(LabelTable::default(), self.positions.len(), &edges.collect_vec());
    }

    /// The value of `condition` in a `state` of the product.
    fn holds(&self, condition: Formula, state: State) -> bool {
        let steps = &self.steps[state as usize];
        match self.violations.automaton.formulas.node(condition) {
            Node::Enabled(letters, value) => {
                steps.iter().any(|edge| letters.contains(self.violations.letter(edge.label))) == *value
            }
            &Node::Observed(number, value) => {
                let (inequality, words) = (&self.violations.observations[number].inequality, self.states.state(state));
                inequality.holds(|component| self.stepper.field(component).get(&words)) == value
            }
            Node::Junction(Mode::Any, operands) => operands.iter().any(|&operand| self.holds(operand, state)),
            Node::Junction(Mode::All, operands) => operands.iter().all(|&operand| self.holds(operand, state)),
            _ => condition == Formula::TRUE,
        }
    }

    pub fn automaton_state(&self, position: State) -> &'a AutomatonState {
        &self.violations.automaton.states[self.positions[position as usize].1]
    }

    /// The steps of the network at `position`, whatever the automaton makes of them.
    fn steps_at(&self, position: State) -> &[Edge] {
        &self.steps[self.positions[position as usize].0 as usize]
    }

    /// A shortest path to a bad prefix, or else to a deadlock that is accepted.
    pub fn finite_run(&self) -> Option<Run> {
        let own = |position: State| self.automaton_state(position);
        let holds = |condition, position: State| self.holds(condition, self.positions[position as usize].0);
        let is_bad_prefix = |&position: &State| holds(own(position).accepts_if, position);
        let is_deadlock = |&position: &State| {
            self.steps_at(position).is_empty() && holds(own(position).accepts_deadlock_if, position)
        };
        // The positions are numbered breadth first.
        let positions = || self.graph.states().skip(1);
        let end = positions().find(is_bad_prefix).or_else(|| positions().find(is_deadlock))?;
        let path = self.path(0, |_| true, |one| one.target == end)?;
        Some(self.run(&path, None))
    }

    /// A shortest path from `start` by moves that pass `may_take`, whose last move passes `is_last`.
    pub fn path(
        &self,
        start: State,
        may_take: impl Fn(&Move) -> bool,
        is_last: impl Fn(&Move) -> bool,
    ) -> Option<Vec<Move<'a>>> {
        let (mut arrivals, mut queue) = (FxHashMap::<State, Move>::default(), VecDeque::from([start]));
        while let Some(position) = queue.pop_front() {
            let edges = self.graph.successors(position);
            work::spend(cost::LABEL * (1 + edges.len()));
            for one in edges.iter().map(|edge| self.moves[edge.label as usize]).filter(&may_take) {
                if is_last(&one) {
                    let backwards = std::iter::successors(Some(one), |later| arrivals.get(&later.source).copied());
                    return Some(backwards.collect_vec().into_iter().rev().collect());
                }
                if one.target != start && !arrivals.contains_key(&one.target) {
                    arrivals.insert(one.target, one);
                    queue.push_back(one.target);
                }
            }
        }
        None
    }

    /// `path` begins at position 0. Of a lasso, so many of its moves come before the cycle.
    pub fn run(&self, path: &[Move], moves_before_cycle: Option<usize>) -> Run {
        let vector =
            |one: &Move| self.stepper.unpack(&self.states.state(self.positions[one.target as usize].0)).collect();
        Run {
            labels: path.iter().filter_map(|one| Some(one.step?.0)).collect(),
            vectors: path.iter().map(vector).collect(),
            cycle_start: moves_before_cycle.map(|count| count - 1),
        }
    }

    /// For each position, the fairness constraints of which a step is possible. `by_result` has those that each result serves.
    pub fn possible_constraints(&self, by_result: &[FixedBitSet]) -> Vec<FixedBitSet> {
        let possible = |position: State| {
            let mut constraints = FixedBitSet::with_capacity(by_result[0].len());
            work::spend(cost::PASS * (1 + constraints.len() / 64) * (1 + self.steps_at(position).len()));
            for edge in self.steps_at(position) {
                constraints.union_with(&by_result[edge.label as usize]);
            }
            constraints
        };
        self.graph.states().map(possible).collect()
    }
}
