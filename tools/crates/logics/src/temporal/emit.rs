//! From the automaton and some fairness constraints to a formula graph, of a size that is linear in their number.
//!
//! The root denies that some run is accepted. One copy of the automaton follows a run, and accepts it at a bad prefix or
//! a deadlock, where fairness asks for nothing. In a component with goals, the run may instead stay for ever:
//!
//! - Without fairness constraints, that copy counts the goals off in turn, and passes a marked binder when it has met them all.
//! - With fairness constraints that are not strong, a second copy counts them off too. A weak one is met by one of its steps, or by a
//!   state where none is possible.
//! - With a strong fairness constraint, the second copy is the *hull* of Emerson and Lei ("Efficient Model Checking in Fragments of
//!   the Propositional Mu-Calculus"): the greatest set of positions from each of which, without leaving the set, every
//!   goal and fairness constraint can be met, where a strong fairness constraint binds only the positions at which it is possible. A bottom component
//!   of the hull meets all goals, and each strong fairness constraint that is possible anywhere in it. So it has a fair cycle.

use itertools::Itertools;
use pmc_core::formula::{Binder, Connective, FormulaGraph, GraphBuilder, Operator};
use pmc_formats::{Error, Label, LabelTable, Result, State};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, Transition};
use super::constraints::{Demand, FairnessConstraint};
use super::formulas::{Formula, Mode, Node};
use super::letters::LetterSet;

const MAX_TRANSITIONS: usize = 50_000_000;
/// Both lie under the negation at the root. A play that passes the first for ever is an accepted run.
const ACCEPTING: Binder = Binder { block: 1, marked: true };
const WAITING: Binder = Binder { block: 1, marked: false };

/// The runs that count.
#[derive(Clone, Copy)]
pub enum Runs<'a> {
    /// The runs with a bad prefix or a deadlock.
    Finite,
    /// Also the runs that meet these fairness constraints for ever.
    Fair(&'a [FairnessConstraint]),
}

pub struct Source<'a> {
    pub automaton: &'a Automaton,
    /// For each letter, its results.
    pub results: &'a [Vec<Label>],
    /// For each observation of the specification, its label.
    pub observations: &'a [Label],
    pub labels: &'a LabelTable,
}

/// A state of the graph, by what holds there.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Claim {
    False,
    True,
    /// A step of this kind is possible.
    Possible(Steps),
    Impossible(Steps),
    Condition(Formula),
    /// The automaton accepts from this state, where it has met so many tasks.
    Accepts(usize, usize),
    /// The same, by staying in its component.
    Stays(usize, usize),
    /// The position passes the test of the hull for the first so many tasks.
    InHull(usize, usize),
    /// The task with this number can be met, within what has passed the tests before it.
    CanMeet(usize, usize),
    /// Both of those.
    OnTheWay(usize, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Steps {
    Any,
    OfFairnessConstraint(usize),
    Barred,
}

struct Emitter<'a> {
    source: &'a Source<'a>,
    accepts_cycles: bool,
    /// The constraints that are not barred. The *tasks* of a state are these, and then its goals.
    constraints: Vec<&'a FairnessConstraint>,
    barred: Vec<Label>,
    builder: GraphBuilder,
    states: FxHashMap<Claim, State>,
    pending: Vec<(Claim, State)>,
}

pub fn graph(source: &Source, runs: Runs) -> Result<FormulaGraph> {
    let constraints = if let Runs::Fair(constraints) = runs { constraints } else { &[] };
    let (barred, constraints): (Vec<_>, Vec<_>) =
        constraints.iter().partition(|constraint| constraint.demand == Demand::Barred);
    let mut emitter = Emitter {
        source,
        accepts_cycles: matches!(runs, Runs::Fair(_)),
        constraints,
        barred: barred.iter().flat_map(|constraint| &constraint.labels).copied().sorted().dedup().collect(),
        builder: GraphBuilder::new(source.labels.clone()),
        states: FxHashMap::default(),
        pending: Vec::new(),
    };
    emitter.check_size()?;
    let (root, violation) = (emitter.builder.add_state(), emitter.builder.add_state());
    emitter.builder.add_edge(root, Connective::NOT, violation);
    for &initial in &source.automaton.initial {
        emitter.edge(violation, Connective::OR, Claim::Accepts(initial, 0));
    }
    while let Some((claim, state)) = emitter.pending.pop() {
        emitter.define(claim, state);
    }
    Ok(emitter.builder.finish())
}

impl<'a> Emitter<'a> {
    /// Counts the modalities beforehand, so that a refusal comes at once.
    fn check_size(&self) -> Result<()> {
        let Source { automaton, results, .. } = self.source;
        let mut count = 0;
        for state in &automaton.states {
            let letters = state.transitions.iter().flat_map(|transition| transition.letters.ones());
            let copies = if state.goals.is_empty() { 1 } else { state.goals.len() + self.constraints.len() };
            count += copies * letters.map(|letter| results[letter].len()).sum::<usize>();
        }
        if count > MAX_TRANSITIONS {
            let cause = format!(
                "the formula graph would have more than {MAX_TRANSITIONS} transitions, with {} assumptions of fairness",
                self.constraints.len()
            );
            return Err(Error::limit(cause).note("hide the labels that the property does not need, or assume less"));
        }
        work::spend(cost::LABEL * count);
        Ok(())
    }

    fn edge(&mut self, source: State, connective: Connective, target: Claim) {
        let state = *self.states.entry(target).or_insert_with(|| {
            let state = self.builder.add_state();
            self.pending.push((target, state));
            state
        });
        self.builder.add_edge(source, connective, state);
    }

    /// A new state, such that `source` holds where that and `guard` both do.
    fn guarded(&mut self, source: State, guard: Claim) -> State {
        let (either_fails, rest) = (self.builder.add_state(), self.builder.add_state());
        self.builder.add_edge(source, Connective { operator: Operator::Not, binder: Some(WAITING) }, either_fails);
        self.edge(either_fails, Connective::NOT, guard);
        self.builder.add_edge(either_fails, Connective::NOT, rest);
        rest
    }

    /// The state whose edges make `source` hold, provided that `condition` does.
    fn provided(&mut self, source: State, condition: Formula) -> State {
        if condition == Formula::TRUE { source } else { self.guarded(source, Claim::Condition(condition)) }
    }

    fn results(&self, letters: &LetterSet) -> Vec<Label> {
        letters.ones().flat_map(|letter| &self.source.results[letter]).copied().collect()
    }

    fn define(&mut self, claim: Claim, source: State) {
        match claim {
            Claim::False => {}
            Claim::True => self.edge(source, Connective::NOT, Claim::False),
            Claim::Possible(Steps::Any) => self.possible(source, &self.source.results.concat()),
            Claim::Possible(Steps::OfFairnessConstraint(constraint)) => {
                self.possible(source, &self.constraints[constraint].labels)
            }
            Claim::Possible(Steps::Barred) => self.possible(source, &self.barred.clone()),
            Claim::Impossible(steps) => self.edge(source, Connective::NOT, Claim::Possible(steps)),
            Claim::Condition(condition) => self.condition(source, condition),
            Claim::Accepts(state, met) => self.accepts(source, state, met),
            Claim::Stays(state, met) => self.stays(source, state, met),
            Claim::InHull(state, passed) => self.in_hull(source, state, passed),
            Claim::CanMeet(state, task) => self.can_meet(source, state, task),
            Claim::OnTheWay(state, task) => {
                let rest = self.guarded(source, Claim::InHull(state, task));
                self.edge(rest, Connective::OR, Claim::CanMeet(state, task));
            }
        }
    }

    fn possible(&mut self, source: State, results: &[Label]) {
        for &result in results {
            self.edge(source, Connective::diamond(result), Claim::True);
        }
    }

    /// Makes `source` hold where it has this `value` that one of `labels` is possible.
    fn test(&mut self, mut source: State, labels: &[Label], value: bool) {
        if !value {
            let possible = self.builder.add_state();
            self.builder.add_edge(source, Connective::NOT, possible);
            source = possible;
        }
        self.possible(source, labels);
    }

    fn condition(&mut self, source: State, condition: Formula) {
        match self.source.automaton.formulas.node(condition) {
            Node::Step(_) => self.define(if condition == Formula::TRUE { Claim::True } else { Claim::False }, source),
            Node::Enabled(letters, value) => self.test(source, &self.results(letters), *value),
            &Node::Observed(number, value) => self.test(source, &[self.source.observations[number]], value),
            Node::Junction(Mode::Any, operands) => {
                for &operand in operands {
                    self.edge(source, Connective::OR, Claim::Condition(operand));
                }
            }
            Node::Junction(Mode::All, operands) => {
                let any_fails = self.builder.add_state();
                self.builder.add_edge(source, Connective::NOT, any_fails);
                for &operand in operands {
                    self.edge(any_fails, Connective::NOT, Claim::Condition(operand));
                }
            }
            Node::Fluent(..) | Node::Next(_) | Node::Binary(..) => {
                unreachable!("the automaton has only `enabled` and observations left")
            }
        }
    }

    /// The modalities of `transition`. `onward` tells for each result where it leads, and whether that is accepting.
    fn steps(&mut self, source: State, transition: &Transition, onward: impl Fn(&Self, Label) -> (Claim, bool)) {
        let source = self.provided(source, transition.condition);
        for result in self.results(&transition.letters) {
            let (target, is_accepting) = onward(self, result);
            let binder = is_accepting.then_some(ACCEPTING);
            self.edge(source, Connective { operator: Operator::Diamond(result), binder }, target);
        }
    }

    fn task_count(&self, state: usize) -> usize {
        self.constraints.len() + self.source.automaton.states[state].goals.len()
    }

    /// Whether a step with `result` along `transition` meets the `task` of its state.
    fn meets(&self, transition: &Transition, result: Label, task: usize) -> bool {
        match self.constraints.get(task) {
            Some(constraint) => constraint.labels.binary_search(&result).is_ok(),
            None => {
                transition.meets(self.source.automaton.states[transition.target].goals[task - self.constraints.len()])
            }
        }
    }

    /// The number of tasks that are met after such a step, and whether the count has begun anew.
    fn count_on(&self, transition: &Transition, result: Label, met: usize) -> (usize, bool) {
        let open = (met..self.task_count(transition.target)).find(|&task| !self.meets(transition, result, task));
        open.map_or((0, true), |task| (task, false))
    }

    fn demand(&self, task: usize) -> Demand {
        self.constraints.get(task).map_or(Demand::Taken, |constraint| constraint.demand)
    }

    fn accepts(&mut self, source: State, state: usize, met: usize) {
        let automaton = self.source.automaton;
        let own = &automaton.states[state];
        self.edge(source, Connective::OR, Claim::Condition(own.accepts_if));
        if own.accepts_deadlock_if != Formula::FALSE {
            let source = self.provided(source, own.accepts_deadlock_if);
            self.edge(source, Connective::NOT, Claim::Possible(Steps::Any));
        }
        let may_stay = self.accepts_cycles && !own.goals.is_empty();
        let counts_goals = may_stay && self.constraints.is_empty() && self.barred.is_empty();
        if may_stay && !counts_goals {
            let has_strong_constraint = self.constraints.iter().any(|constraint| constraint.demand == Demand::Strong);
            let staying = if has_strong_constraint { Claim::InHull(state, 0) } else { Claim::Stays(state, 0) };
            self.edge(source, Connective::OR, staying);
        }
        for transition in &own.transitions {
            let counts = counts_goals && automaton.are_together(state, transition.target);
            self.steps(source, transition, |this, result| {
                let (met, is_round) = if counts { this.count_on(transition, result, met) } else { (0, false) };
                (Claim::Accepts(transition.target, met), is_round)
            });
        }
    }

    fn unless_barred(&mut self, source: State) -> State {
        if self.barred.is_empty() { source } else { self.guarded(source, Claim::Impossible(Steps::Barred)) }
    }

    /// The last task is a goal, so each round of the count takes a step.
    fn stays(&mut self, source: State, state: usize, met: usize) {
        let source = self.unless_barred(source);
        if self.demand(met) == Demand::Weak {
            let excused = self.guarded(source, Claim::Impossible(Steps::OfFairnessConstraint(met)));
            self.edge(excused, Connective::OR, Claim::Stays(state, met + 1));
        }
        for transition in self.source.automaton.inner_transitions(state) {
            self.steps(source, transition, |this, result| {
                let (met, is_round) = this.count_on(transition, result, met);
                (Claim::Stays(transition.target, met), is_round)
            });
        }
    }

    /// Each test works on what the one before has left, so that one round of the fixpoint goes a long way.
    fn in_hull(&mut self, source: State, state: usize, passed: usize) {
        let Some(task) = passed.checked_sub(1) else {
            let source = self.unless_barred(source);
            return self.edge(source, Connective::fixpoint(ACCEPTING), Claim::InHull(state, self.task_count(state)));
        };
        let test = self.guarded(source, Claim::InHull(state, task));
        self.edge(test, Connective::OR, Claim::CanMeet(state, task));
        if self.demand(task) == Demand::Strong {
            self.edge(test, Connective::NOT, Claim::Possible(Steps::OfFairnessConstraint(task)));
        }
    }

    fn can_meet(&mut self, source: State, state: usize, task: usize) {
        if self.demand(task) == Demand::Weak {
            self.edge(source, Connective::NOT, Claim::Possible(Steps::OfFairnessConstraint(task)));
        }
        for transition in self.source.automaton.inner_transitions(state) {
            self.steps(source, transition, |this, result| match this.meets(transition, result, task) {
                true => (Claim::InHull(transition.target, task), false),
                false => (Claim::OnTheWay(transition.target, task), false),
            });
        }
    }
}
