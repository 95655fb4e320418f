//! The root of a formula as a Boolean combination of formulas, which can be decided one by one.
//!
//! The goals of a formula that looks for any of several are such operands too, since some goal can be reached exactly
//! if one of them can.

use itertools::Itertools;
use pmc_core::formula::{Connective, FormulaGraph, Operator};
use pmc_core::simplify::simplify_for_search;
use pmc_core::solve::{Acceptance, Cycles};
use pmc_formats::{Result, State};

use super::behind;

pub(super) const MAX_OPERANDS: usize = 32;

pub(super) struct Combination {
    root: Term,
    operands: Vec<FormulaGraph>,
}

enum Term {
    /// By its number.
    Operand(usize),
    Not(Box<Term>),
    Or(Vec<Term>),
}

/// The edges that leave a strongly connected component for one state, either all negations or none.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Exit {
    target: State,
    is_negated: bool,
}

impl Exit {
    fn of(edge: Connective, target: State) -> Self {
        Self { target, is_negated: edge.operator == Operator::Not }
    }
}

impl Combination {
    pub fn of(graph: &FormulaGraph) -> Result<Self> {
        let mut splitter = Splitter { graph, cycles: Cycles::of(graph)?, operands: Vec::new(), room: MAX_OPERANDS };
        Ok(Self { root: splitter.split(0)?, operands: splitter.operands })
    }

    pub fn operands(&self) -> &[FormulaGraph] {
        &self.operands
    }

    /// Its value, as far as the `answers` for its operands tell.
    pub fn value(&self, answers: &[Option<bool>]) -> Option<bool> {
        self.root.value(answers)
    }

    /// The numbers of the operands that still matter.
    pub fn open_operands(&self, answers: &[Option<bool>]) -> Vec<usize> {
        self.root.open_operands(answers)
    }
}

impl Term {
    fn value(&self, answers: &[Option<bool>]) -> Option<bool> {
        match self {
            Self::Operand(number) => answers[*number],
            Self::Not(term) => term.value(answers).map(|value| !value),
            Self::Or(terms) => {
                let values = terms.iter().map(|term| term.value(answers)).collect_vec();
                if values.contains(&Some(true)) { Some(true) } else { (!values.contains(&None)).then_some(false) }
            }
        }
    }

    fn open_operands(&self, answers: &[Option<bool>]) -> Vec<usize> {
        match self {
            _ if self.value(answers).is_some() => Vec::new(),
            Self::Operand(number) => vec![*number],
            Self::Not(term) => term.open_operands(answers),
            Self::Or(terms) => terms.iter().flat_map(|term| term.open_operands(answers)).collect(),
        }
    }
}

struct Splitter<'a> {
    graph: &'a FormulaGraph,
    cycles: Cycles,
    operands: Vec<FormulaGraph>,
    /// The number of operands that may still be made.
    room: usize,
}

impl Splitter<'_> {
    /// The subformula at `state`, as the disjunction of the ways out of its component.
    fn split(&mut self, state: State) -> Result<Term> {
        let exits = self.exits(state);
        // Where the other player has choices too, one play may need several exits.
        if self.cycles.acceptance(state) == Acceptance::Contested || exits.is_empty() || exits.len() > self.room {
            return self.operand(state, None);
        }
        self.room -= exits.len() - 1;
        let is_on_cycle = self.graph.disjuncts(state).any(|(_, target)| self.cycles.components.together(state, target));
        let mut terms = Vec::new();
        for exit in exits {
            // Behind a negation that no step comes before, the network is still in its initial state.
            if exit.is_negated && !is_on_cycle {
                terms.push(Term::Not(Box::new(self.split(exit.target)?)));
            } else {
                terms.push(self.operand(state, Some(exit))?);
            }
        }
        Ok(Term::Or(terms))
    }

    /// The exits of the strongly connected component of `state`.
    fn exits(&self, state: State) -> Vec<Exit> {
        let is_inside = |other: State| self.cycles.components.together(state, other);
        let members = self.graph.lts().states().filter(|&member| is_inside(member));
        let edges = members.flat_map(|member| self.graph.disjuncts(member));
        edges.filter(|&(_, target)| !is_inside(target)).map(|(edge, target)| Exit::of(edge, target)).unique().collect()
    }

    /// The subformula at `state` as an operand, with no way out of its component but `only_exit` if that is given.
    fn operand(&mut self, state: State, only_exit: Option<Exit>) -> Result<Term> {
        let is_inside = |other: State| self.cycles.components.together(state, other);
        let narrowed = self.graph.clone().rewrite(|source, edge, target| {
            let leaves = is_inside(source) && !is_inside(target);
            let is_other_exit = leaves && only_exit.is_some_and(|only| only != Exit::of(edge, target));
            (!is_other_exit).then_some((edge, target))
        });
        let rooted = behind(&narrowed, |builder, root| builder.add_edge(root, Connective::OR, state + 1));
        self.operands.push(simplify_for_search(rooted)?);
        Ok(Term::Operand(self.operands.len() - 1))
    }
}
