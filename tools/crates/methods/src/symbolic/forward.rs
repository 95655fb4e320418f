//! The verdict, from the initial state onwards.
//!
//! The outermost part of a formula, where one player only looks for a way out, is followed forwards: each of its states
//! gets the set of network states that it is reached with. The exits are then evaluated in those states alone. That may
//! end the work early, and for a plain reachability property nothing is ever computed backwards.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use pmc_formats::State;
use pmc_graphs::diagrams::Set;

use super::backward::Solver;
use super::equations::{Block, Equations, Kind, Term};
use super::space::Space;

/// A formula without a fixpoint on top is evaluated on demand for this many terms. Shared subformulas could make that
/// exponential, so beyond them each subformula is evaluated once, in all reachable states.
const MAX_TERMS_ON_DEMAND: usize = 2_000;

enum Stage<'a, 'm> {
    /// The reachable states have not been needed so far.
    Forward(Option<&'a mut Space<'m>>),
    Backward(Box<Solver<'a, 'm>>),
}

struct Evaluator<'a, 'm> {
    equations: &'a Equations<'a>,
    stage: Stage<'a, 'm>,
    terms_left: usize,
}

pub(super) fn verdict(equations: &Equations, space: &mut Space) -> bool {
    let (top, is_negated) = equations.graph.top();
    let mut evaluator = Evaluator { equations, stage: Stage::Forward(Some(space)), terms_left: MAX_TERMS_ON_DEMAND };
    let is_outermost = equations.cycles.outermost(equations.graph, top);
    let holds = if is_outermost[top as usize] {
        evaluator.search(top, &is_outermost)
    } else {
        evaluator.solver().holds_initially(top)
    };
    holds != is_negated
}

impl<'a, 'm> Evaluator<'a, 'm> {
    fn space(&mut self) -> &mut Space<'m> {
        match &mut self.stage {
            Stage::Forward(space) => space.as_mut().expect("only the change of stage takes it"),
            Stage::Backward(solver) => solver.space,
        }
    }

    fn solver(&mut self) -> &mut Solver<'a, 'm> {
        if let Stage::Forward(space) = &mut self.stage {
            let space = space.take().expect("only the change of stage takes it");
            self.stage = Stage::Backward(Box::new(Solver::new(self.equations, space)));
        }
        match &mut self.stage {
            Stage::Backward(solver) => solver,
            Stage::Forward(_) => unreachable!("the stage has just been changed"),
        }
    }

    fn search(&mut self, top: State, is_outermost: &[bool]) -> bool {
        let equations = self.equations;
        let mut reached = vec![self.space().forest.empty(); is_outermost.len()];
        reached[top as usize] = self.space().initial();
        // Components come in the order of the edges, and the states of one in sweeps.
        let mut pending = BTreeSet::from([(Reverse(equations.component(top)), 0, top)]);
        let mut is_pending = vec![false; is_outermost.len()];
        while let Some((_, sweep, state)) = pending.pop_first() {
            is_pending[state as usize] = false;
            let terms = &equations.terms[state as usize];
            let is_exit = |term: &&Term| {
                term.kind == Kind::Not
                    || !is_outermost[term.target as usize]
                    || equations.graph.literal(term.target).is_some()
            };
            let mut exits: Vec<&Term> = terms.iter().filter(is_exit).collect();
            // A lower component is as a rule a smaller subformula.
            exits.sort_by_key(|term| equations.component(term.target));
            let leads_nowhere_else = terms.iter().all(|term| term.target == state || is_exit(&term));
            if leads_nowhere_else && exits.len() < terms.len() && self.are_known_to_fail(&exits) {
                continue;
            }
            let mut here = reached[state as usize].clone();
            for term in terms.iter().filter(|term| term.target == state) {
                if let Kind::Step(actions) = &term.kind {
                    here = self.space().onward(actions, &here);
                }
            }
            reached[state as usize] = here.clone();
            for term in exits {
                if !self.term_within(term, &here).is_empty() {
                    return true;
                }
            }
            // Loops with different binders are closed one after the other, and may open each other again.
            let has_one_loop = terms.iter().filter(|term| term.target == state).count() == 1;
            for term in terms.iter().filter(|term| !(is_exit(term) || has_one_loop && term.target == state)) {
                let (space, target) = (self.space(), term.target as usize);
                let arriving = match term.kind {
                    Kind::Step(ref actions) => space.after(actions, &here),
                    Kind::Observed(number) => space.observed(number, &here),
                    Kind::Or | Kind::Not => here.clone(),
                };
                let all = space.forest.union(&reached[target], &arriving);
                if std::mem::replace(&mut reached[target], all) != reached[target]
                    && !std::mem::replace(&mut is_pending[target], true)
                {
                    let turn = sweep + usize::from(term.target <= state);
                    pending.insert((Reverse(equations.component(term.target)), turn, term.target));
                }
            }
        }
        false
    }

    /// Whether the reachable states are known, and none of the `exits` holds in any. That spares a closure, which can
    /// cost as much as those states have.
    fn are_known_to_fail(&mut self, exits: &[&Term]) -> bool {
        let Some(reachable) = self.space().reachable_if_known() else { return false };
        exits.iter().all(|term| self.term_within(term, &reachable).is_empty())
    }

    /// The states of `domain` in which `term` holds.
    fn term_within(&mut self, term: &Term, domain: &Set) -> Set {
        match &term.kind {
            Kind::Or => self.state_within(term.target, domain),
            &Kind::Observed(number) => {
                let observed = self.space().observed(number, domain);
                self.state_within(term.target, &observed)
            }
            Kind::Not => {
                let holding = self.state_within(term.target, domain);
                self.space().forest.difference(domain, &holding)
            }
            Kind::Step(actions) if self.equations.graph.literal(term.target) == Some(true) => {
                self.space().enabled(actions, domain)
            }
            Kind::Step(actions) => {
                let next = self.space().after(actions, domain);
                let holding = self.state_within(term.target, &next);
                self.space().before(actions, &holding, domain)
            }
        }
    }

    fn state_within(&mut self, state: State, domain: &Set) -> Set {
        let equations = self.equations;
        let terms = &equations.terms[state as usize];
        if domain.is_empty() {
            return domain.clone();
        }
        let is_test = terms.iter().all(|term| equations.graph.literal(term.target).is_some());
        if !is_test
            && (self.terms_left < terms.len()
                || !matches!(equations.blocks[equations.component(state)], Block::Plain(_)))
        {
            let value = self.solver().value(state);
            return self.space().forest.intersection(&value, domain);
        }
        self.terms_left = self.terms_left.saturating_sub(terms.len());
        let mut terms: Vec<&Term> = terms.iter().collect();
        terms.sort_by_key(|term| equations.component(term.target));
        let mut holding = self.space().forest.empty();
        for term in terms {
            if holding != *domain {
                let more = self.term_within(term, domain);
                holding = self.space().forest.union(&holding, &more);
            }
        }
        holding
    }
}
