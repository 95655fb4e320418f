//! The states of a formula graph that have the same value on every LTS (the paper's sections 5 to 7).
//!
//! A state is true if its owner wins without taking a modal edge, while the opponent may take any, and false if
//! the opponent wins so. Components are solved from the bottom up.

use std::cell::LazyCell;
use std::ops::Not;

use pmc_formats::State;
use pmc_graphs::scc::Components;
use pmc_runtime::work::{self, cost};

use super::{Acceptance, Cycles, GameBuilder, Player};
use crate::formula::{Connective, FormulaGraph, Operator};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Truth {
    False,
    /// It depends on the LTS.
    Open,
    True,
}

impl Truth {
    pub fn known(self) -> Option<bool> {
        (self != Self::Open).then_some(self == Self::True)
    }

    /// The value of an edge whose target has this value.
    #[inline]
    pub fn through(self, connective: Connective) -> Self {
        match connective.operator {
            Operator::Or => self,
            Operator::Not => !self,
            Operator::Diamond(_) => self.min(Self::Open),
        }
    }
}

impl Not for Truth {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::False => Self::True,
            Self::Open => Self::Open,
            Self::True => Self::False,
        }
    }
}

/// The value of every state.
pub fn evaluate(graph: &FormulaGraph, cycles: &Cycles) -> Vec<Truth> {
    work::spend(cost::pass_over(graph.lts()));
    let is_disjunction = |label| graph.alphabet().connective(label).operator == Operator::Or;
    let silent = LazyCell::new(|| Components::find(graph.lts(), |_, edge| is_disjunction(edge.label)));
    let marks_disjunctions = LazyCell::new(|| graph.used_connectives().any(is_marked_disjunction));
    let mut solver = Solver { graph, cycles, values: vec![Truth::False; graph.lts().state_count()], ranks: Vec::new() };
    for (group, &acceptance) in cycles.components.groups().zip(&cycles.acceptances) {
        if acceptance == Acceptance::Contested {
            solver.play(group);
            continue;
        }
        // The owner reaches every exit and every cycle, at least by modal edges. No negation stays inside, so
        // the edges that do count as false for now.
        let best_exit = solver.best_edge(group);
        let floor = if acceptance == Acceptance::Looping { Truth::Open } else { best_exit.min(Truth::Open) };
        solver.assign(group, floor);
        if acceptance == Acceptance::Losing && group.len() == 1 {
            solver.assign(group, best_exit);
        } else if best_exit == Truth::True || acceptance == Acceptance::Looping && *marks_disjunctions {
            solver.find_true_states(group, &silent);
        }
    }
    solver.values
}

fn is_marked_disjunction(edge: Connective) -> bool {
    edge.operator == Operator::Or && edge.binder.is_some_and(|binder| binder.marked)
}

struct Solver<'a> {
    graph: &'a FormulaGraph,
    cycles: &'a Cycles,
    values: Vec<Truth>,
    /// The place of each state in its component, for those that need a game.
    ranks: Vec<State>,
}

impl Solver<'_> {
    fn assign(&mut self, states: &[State], value: Truth) {
        states.iter().for_each(|&state| self.values[state as usize] = value);
    }

    fn best_edge(&self, states: &[State]) -> Truth {
        let mut best = Truth::False;
        for &state in states {
            for (edge, target) in self.graph.disjuncts(state) {
                best = best.max(self.values[target as usize].through(edge));
            }
        }
        best
    }

    /// In a component with one owner: the states whose disjunctions lead to a true exit or to a marked cycle.
    fn find_true_states(&mut self, group: &[State], silent: &Components) {
        let mut sorted = group.to_vec();
        sorted.sort_unstable_by_key(|&state| silent.of[state as usize]);
        for part in sorted.chunk_by(|&left, &right| silent.together(left, right)) {
            let closes_marked_cycle = |(edge, target)| is_marked_disjunction(edge) && silent.together(part[0], target);
            let looping = || part.iter().any(|&state| self.graph.disjuncts(state).any(closes_marked_cycle));
            if self.best_edge(part) == Truth::True || looping() {
                self.assign(part, Truth::True);
            }
        }
    }

    /// Solves a component by two games, in each of which one player does without modal edges.
    fn play(&mut self, group: &[State]) {
        self.ranks.resize(self.values.len(), 0);
        (0..).zip(group).for_each(|(rank, &state)| self.ranks[state as usize] = rank);
        self.assign(group, Truth::Open);
        for hampered in [Player::Prover, Player::Refuter] {
            let mut game = GameBuilder::new(group.len());
            for &state in group {
                let owner = self.cycles.owner(state);
                let good_enough = if owner == hampered { Truth::True } else { Truth::Open };
                for (edge, target) in self.graph.disjuncts(state) {
                    if !self.cycles.components.together(state, target) {
                        if self.values[target as usize].through(edge) >= good_enough {
                            game.add_win(owner);
                        }
                    } else if owner != hampered || edge.action().is_none() {
                        game.add_move(edge.binder, self.ranks[target as usize]);
                    }
                }
                game.end_position(owner);
            }
            for (&state, winner) in group.iter().zip(game.finish().solve().winners) {
                if winner == hampered {
                    let owner_wins = self.cycles.owner(state) == winner;
                    self.values[state as usize] = if owner_wins { Truth::True } else { Truth::False };
                }
            }
        }
    }
}
