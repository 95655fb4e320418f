//! The quotient of a formula graph by a component, as a product (the paper's section 4).

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use pmc_formats::{Error, HIDDEN, Label, LabelTable, Lts, Result, State};

use crate::explore::{self, Search, Space, Successors};
use crate::fly::{self, Arena, Outcome};
use crate::formula::{Alphabet, Connective, FormulaGraph, Lookup, Operator};
use crate::network::Network;

/// A modality of the old graph, and the label that it becomes.
type Translation = (Label, Label);

/// States are pairs of a formula state and a state of the component.
pub struct Quotient<'a> {
    lookup: Lookup<'a>,
    component: &'a Lts,
    alphabet: Alphabet,
    /// The new label of each old one that is no modality.
    local: Vec<Label>,
    /// For the rules in which the component stays idle, and for each of its labels.
    idle: Vec<Translation>,
    active: Vec<Vec<Translation>>,
    /// The formula states that are constants, if those are to be short-cut.
    literals: Vec<Option<bool>>,
}

fn pair(formula: State, component: State) -> [u64; 1] {
    [u64::from(formula) << 32 | u64::from(component)]
}

fn unpair(pair: &[u64]) -> [State; 2] {
    [(pair[0] >> 32) as State, pair[0] as State]
}

impl<'a> Quotient<'a> {
    /// `part` is the first half of a split network. Unless `as_in_paper`, a constant is not paired with each state
    /// of the component, and nothing is built behind a pair that a disjunction shows to be true.
    pub fn new(graph: &'a FormulaGraph, part: &'a Network, as_in_paper: bool) -> Result<Self> {
        let [component, stand_in] = &part.components[..] else { return Err(not_a_part()) };
        if stand_in.lts.state_count() != 1 {
            return Err(not_a_part());
        }
        let lookup = Lookup::new(graph, &part.labels);
        let mut alphabet = Alphabet::new(stand_in.lts.labels().clone());
        let mut local = vec![HIDDEN; graph.alphabet().connectives().len()];
        for &old in lookup.local_labels() {
            local[old as usize] = alphabet.label(graph.alphabet().connective(old));
        }
        let (mut idle, mut active) = (Vec::new(), vec![Vec::new(); component.lts.labels().texts().len()]);
        for rule in &part.rules {
            let operator = rule.label_of(1).map_or(Operator::Or, Operator::Diamond);
            let translations = rule.label_of(0).map_or(&mut idle, |label| &mut active[label as usize]);
            for &old in lookup.modal_labels(rule.result) {
                translations.push((old, alphabet.label(Connective { operator, ..graph.alphabet().connective(old) })));
            }
        }
        let literals = graph.lts().states().map(|state| graph.literal(state).filter(|_| !as_in_paper)).collect();
        Ok(Self { lookup, component: &component.lts, alphabet, local, idle, active, literals })
    }

    /// Whether no modality can survive, so that the quotient is bound to be constant.
    pub fn is_final(&self) -> bool {
        self.alphabet.connectives().iter().all(|connective| connective.action().is_none())
    }

    /// The quotient, unless it has more than `budget` transitions.
    pub fn build(&self, budget: usize) -> Result<Option<FormulaGraph>> {
        let lts = explore::build(self, &pair(0, 0), LabelTable::default(), budget)?;
        Ok(lts.map(|lts| FormulaGraph::new(lts, self.alphabet.clone())))
    }

    /// Whether the quotient has at most about `budget` transitions. Stores none of them.
    pub fn fits(&self, budget: usize) -> Result<bool> {
        Ok(self.walk(budget, |_| {})?.is_continue())
    }

    /// A guess at the number of transitions, from the first `sample` and the share of each side that they cover.
    pub fn estimate(&self, sample: usize) -> Result<usize> {
        let sizes = [self.literals.len(), self.component.state_count()];
        let mut covered = sizes.map(FixedBitSet::with_capacity);
        let _ = self.walk(sample, |pair| {
            covered.iter_mut().zip(unpair(pair)).for_each(|(side, state)| side.insert(state as usize))
        })?;
        Ok(covered.iter().zip(sizes).map(|(side, size)| sample * size / side.count_ones(..)).max().unwrap_or(sample))
    }

    /// Visits pairs breadth first, and breaks after `budget` transitions.
    fn walk(&self, mut budget: usize, mut visit: impl FnMut(&[u64]) + Send) -> Result<ControlFlow<()>> {
        let mut state = pair(0, 0);
        Search::new(self, &state).run(|table, source, (), edges| {
            table.read(source, &mut state);
            visit(&state);
            budget.checked_sub(edges.len()).map_or(ControlFlow::Break(()), |left| {
                budget = left;
                ControlFlow::Continue(())
            })
        })
    }
}

/// The constant that a final quotient comes to. It is solved as it is explored, and only as far as needed.
pub fn solve_final(graph: &FormulaGraph, part: &Network) -> Result<(FormulaGraph, Outcome)> {
    let outcome = fly::evaluate(&Arena::new(graph, part)?, usize::MAX)?;
    Ok((FormulaGraph::constant(outcome.verdict.expect("there is no budget to exceed")), outcome))
}

fn not_a_part() -> Error {
    Error::input("expected a component and a one-state stand-in for the rest, as exp-extract --part writes them")
}

impl Space for Quotient<'_> {
    type Note = ();

    #[inline]
    fn expand(&self, state: &[u64], _: &mut Successors, out: &mut Successors) {
        let ([formula, here], first) = (unpair(state), out.len());
        let mut proof = None;
        let mut push = |label: Label, target: State, there: State| {
            let literal = self.literals[target as usize];
            if literal == Some(true) && self.alphabet.connective(label).operator == Operator::Or {
                proof = Some(target);
            }
            out.push(label, &pair(target, if literal.is_some() { 0 } else { there }));
        };
        self.lookup.local(formula).for_each(|edge| push(self.local[edge.label as usize], edge.target, here));
        let mut translate = |translations: &[Translation], there: State| {
            for &(old, new) in translations {
                self.lookup.with_label(formula, old).iter().for_each(|edge| push(new, edge.target, there));
            }
        };
        translate(&self.idle, here);
        for edge in self.component.successors(here) {
            translate(&self.active[edge.label as usize], edge.target);
        }
        if let Some(truth) = proof {
            out.truncate(first, 1);
            out.push(HIDDEN, &pair(truth, 0));
        }
    }
}
