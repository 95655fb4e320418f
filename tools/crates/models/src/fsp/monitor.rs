//! A safety formula as a process over its own actions: a `constraint` blocks what would break it, and an `assert` goes
//! to an error.
//!
//! A state is what the formula still demands, with the values of its fluents.

use std::collections::BTreeSet;

use itertools::Itertools;
use pmc_formats::fsp::syntax::{self, Body, Infix, Prefix, Process};
use pmc_formats::{Edge, Result, State};
use rustc_hash::FxHashMap;

use super::ERROR;
use super::assembly::Meter;
use super::compiler::Compiler;
use super::data::Scope;
use super::formula::Formula;
use super::machine::{Machine, Node, Role};

/// A formula without negations above its atoms, and without any promise that something will happen.
enum FairnessConstraint<'f> {
    Actions(&'f BTreeSet<String>, bool),
    Fluent(&'f str, bool),
    All(Vec<usize>),
    Any(Vec<usize>),
    Next(usize),
    Unless { holds: usize, until: usize },
}

/// Ways to comply, each a set of fairness constraints for the next step. None contains another.
type Demand = BTreeSet<BTreeSet<usize>>;

struct Duties<'f, 'm> {
    list: Vec<FairnessConstraint<'f>>,
    spend: Meter<'m>,
}

/// An action, and the fluents that hold just after it.
struct Moment<'t> {
    action: &'t str,
    fluents: &'t BTreeSet<&'t str>,
}

impl<'f> Duties<'f, '_> {
    /// Adds `constraint`, or a simpler one of the same meaning.
    fn push(&mut self, constraint: FairnessConstraint<'f>) -> Option<usize> {
        (self.spend)(1).ok()?;
        let is_false = |operand: &usize| self.is_false(*operand);
        let simpler = match constraint {
            FairnessConstraint::All(operands) | FairnessConstraint::Any(operands) if operands.len() == 1 => {
                return Some(operands[0]);
            }
            FairnessConstraint::Unless { holds, until } if self.is_false(holds) => return Some(until),
            FairnessConstraint::All(operands) if operands.iter().any(is_false) => FairnessConstraint::Any(Vec::new()),
            // LTSA groups to the left, and sees a contradiction only between the two operands of one `&&`.
            FairnessConstraint::All(operands) if operands.len() > 1 && self.are_opposite(operands[0], operands[1]) => {
                FairnessConstraint::Any(Vec::new())
            }
            FairnessConstraint::Any(operands) if operands.iter().all(is_false) => FairnessConstraint::Any(Vec::new()),
            constraint => constraint,
        };
        self.list.push(simpler);
        Some(self.list.len() - 1)
    }

    fn is_false(&self, constraint: usize) -> bool {
        matches!(&self.list[constraint], FairnessConstraint::Any(operands) if operands.is_empty())
    }

    /// Whether one is the negation of the other by its form.
    fn are_opposite(&self, one: usize, other: usize) -> bool {
        match (&self.list[one], &self.list[other]) {
            (FairnessConstraint::Actions(own, value), FairnessConstraint::Actions(others, opposite)) => {
                own == others && value != opposite
            }
            (FairnessConstraint::Fluent(own, value), FairnessConstraint::Fluent(others, opposite)) => {
                own == others && value != opposite
            }
            (&FairnessConstraint::Next(own), &FairnessConstraint::Next(others)) => self.are_opposite(own, others),
            (FairnessConstraint::All(own), FairnessConstraint::Any(others))
            | (FairnessConstraint::Any(own), FairnessConstraint::All(others)) => {
                own.len() == others.len() && own.iter().zip(others).all(|(&own, &other)| self.are_opposite(own, other))
            }
            _ => false,
        }
    }

    /// The fairness constraint that `formula` have this `value`. `None` if that is no safety property, or past the limit.
    fn add(&mut self, formula: &'f Formula, value: bool) -> Option<usize> {
        let constraint = match (formula, value) {
            (Formula::Actions(actions), _) => FairnessConstraint::Actions(actions, value),
            (Formula::Fluent(name), _) => FairnessConstraint::Fluent(name, value),
            (Formula::All(operands) | Formula::Any(operands), _) => {
                let operands = operands.iter().map(|operand| self.add(operand, value)).collect::<Option<_>>()?;
                if matches!(formula, Formula::All(_)) == value {
                    FairnessConstraint::All(operands)
                } else {
                    FairnessConstraint::Any(operands)
                }
            }
            (Formula::Prefix(Prefix::Not, operand), _) => return self.add(operand, !value),
            (Formula::Prefix(Prefix::Next, operand), _) => FairnessConstraint::Next(self.add(operand, value)?),
            (Formula::Prefix(Prefix::Always, operand), true)
            | (Formula::Prefix(Prefix::Eventually, operand), false) => FairnessConstraint::Unless {
                holds: self.add(operand, value)?,
                until: self.push(FairnessConstraint::Any(Vec::new()))?,
            },
            (Formula::Infix(Infix::WeakUntil, left, right), true) => {
                FairnessConstraint::Unless { holds: self.add(left, true)?, until: self.add(right, true)? }
            }
            (Formula::Infix(Infix::Until, left, right), false) => {
                let (left, right) = (self.add(left, false)?, self.add(right, false)?);
                FairnessConstraint::Unless {
                    holds: right,
                    until: self.push(FairnessConstraint::All(vec![left, right]))?,
                }
            }
            (Formula::Infix(Infix::Implies, left, right), _) => {
                let operands = vec![self.add(left, !value)?, self.add(right, value)?];
                if value { FairnessConstraint::Any(operands) } else { FairnessConstraint::All(operands) }
            }
            (Formula::Infix(Infix::Equivalent, left, right), _) => {
                let mut case = |first: bool| {
                    let both = vec![self.add(left, first)?, self.add(right, first == value)?];
                    self.push(FairnessConstraint::All(both))
                };
                FairnessConstraint::Any(vec![case(true)?, case(false)?])
            }
            (Formula::Prefix(..) | Formula::Infix(..), _) => return None,
        };
        self.push(constraint)
    }

    /// What is left of `constraint` after `moment`.
    fn rest(&self, constraint: usize, moment: &Moment) -> Result<Demand> {
        let met_if = |is_met: bool| Ok(Demand::from_iter(is_met.then(BTreeSet::new)));
        // The step that would leave a plain contradiction is the one at fault.
        let later = |constraint: usize| {
            Ok(Demand::from_iter((!self.is_false(constraint)).then(|| BTreeSet::from([constraint]))))
        };
        match &self.list[constraint] {
            &FairnessConstraint::Actions(actions, value) => met_if(actions.contains(moment.action) == value),
            &FairnessConstraint::Fluent(name, value) => met_if(moment.fluents.contains(name) == value),
            FairnessConstraint::All(operands) => self.all(operands.iter().map(|&operand| self.rest(operand, moment))),
            FairnessConstraint::Any(operands) => self.any(operands.iter().map(|&operand| self.rest(operand, moment))),
            &FairnessConstraint::Next(operand) => later(operand),
            &FairnessConstraint::Unless { holds, until } => {
                self.any([self.rest(until, moment), self.all([self.rest(holds, moment), later(constraint)])])
            }
        }
    }

    fn any(&self, demands: impl IntoIterator<Item = Result<Demand>>) -> Result<Demand> {
        let ways: Demand = demands.into_iter().flatten_ok().try_collect()?;
        (self.spend)(1 + ways.len() * ways.len())?;
        let is_needless = |way: &BTreeSet<usize>| ways.iter().any(|other| other != way && other.is_subset(way));
        Ok(ways.iter().filter(|way| !is_needless(way)).cloned().collect())
    }

    fn all(&self, demands: impl IntoIterator<Item = Result<Demand>>) -> Result<Demand> {
        demands.into_iter().try_fold(Demand::from([BTreeSet::new()]), |earlier, demand| {
            let demand = demand?;
            (self.spend)(earlier.len() * demand.len())?;
            self.any([Ok(earlier.iter().cartesian_product(&demand).map(|(one, other)| one | other).collect())])
        })
    }
}

impl<'a> Compiler<'a> {
    pub(super) fn monitor(
        &mut self,
        process: &'a Process,
        written: &'a syntax::Formula,
        scope: &Scope<'a>,
    ) -> Result<Machine> {
        let (name, place) = (&process.name.text, process.name.place);
        let formula = self.formula(written, scope, place)?;
        let fluents = &self.fluents;
        let mut alphabet = formula.actions(fluents);
        if let Some(extension) = &process.extension {
            alphabet.extend(self.evaluator.actions_in(extension, scope)?);
        }
        let spend = |steps| self.evaluator.spend(place, steps);
        let mut constraints = Duties { list: Vec::new(), spend: &spend };
        let Some(whole) = constraints.add(&formula, true) else {
            // If the limit was the cause, this reports it.
            spend(0)?;
            let cause = format!("{name} demands that something happen in the end, so it cannot be a process");
            return Err(self.evaluator.source.error(place, cause));
        };

        let watched = formula.fluent_names();
        let initially: BTreeSet<&str> = watched.iter().copied().filter(|&name| fluents[name].initially).collect();
        // State 0 is the error.
        let mut states = vec![Default::default(), (Demand::from([BTreeSet::from([whole])]), initially)];
        let mut numbers = FxHashMap::from_iter([(states[1].clone(), 1)]);
        let mut nodes = vec![Node::new(ERROR, Role::violation_of(name))];
        while let Some((demand, holding)) = states.get(nodes.len()).cloned() {
            let mut node = Node::new("", Role::Plain);
            for (action, label) in alphabet.iter().zip(1..) {
                spend(1 + watched.len())?;
                let holds = |name: &&str| {
                    let fluent = &fluents[*name];
                    fluent.initiating.contains(action) || holding.contains(name) && !fluent.terminating.contains(action)
                };
                let after: BTreeSet<&str> = watched.iter().copied().filter(holds).collect();
                let moment = Moment { action, fluents: &after };
                let rest_of_way = |way: &BTreeSet<usize>| {
                    constraints.all(way.iter().map(|&constraint| constraints.rest(constraint, &moment)))
                };
                let rest = constraints.any(demand.iter().map(rest_of_way))?;
                if !rest.is_empty() {
                    let target = *numbers.entry((rest, after)).or_insert_with_key(|state| {
                        states.push(state.clone());
                        states.len() as State - 1
                    });
                    node.edges.push(Edge { label, target });
                } else if matches!(process.body, Body::Assert(_)) {
                    node.edges.push(Edge { label, target: 0 });
                }
            }
            nodes.push(node);
        }
        Ok(Machine::new([String::new()].into_iter().chain(alphabet).collect(), nodes, 1))
    }
}
