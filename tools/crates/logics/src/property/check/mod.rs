//! Checks the names, the types and the monotonicity of a property, and builds its [`Program`].

mod action;
mod control;
mod data;
mod quantities;
mod regular;
mod state;
mod temporal;
mod triggers;
mod words;

use std::fmt::Display;
use std::ops::Range;

use pmc_formats::mcl::syntax::{Term, Type};
use pmc_formats::mcl::{Sources, Span, Text, ltl};
use pmc_formats::regex::Regex;
use pmc_formats::{Error, Result};
use rustc_hash::FxHashMap;

pub use quantities::is_state_test;
pub use words::Gates;

use super::budget::Budget;
use super::expression::{Expression, Slot};
use super::liveness;
use super::parts::{Part, PartId};
use super::program::{Location, Point, PointId, Predicate, Program, Quantity, Sign, TriggerSource};
use super::template::Template;
use super::value::Value;

/// A data variable.
#[derive(Clone, Copy, Debug)]
struct Variable<'a> {
    name: &'a str,
    of: Type,
    slot: Slot,
}

#[derive(Clone, Copy)]
enum Binding<'a> {
    Data(Variable<'a>),
    /// An index into [`Checker::fixpoints`].
    Fixpoint(usize),
}

/// A fixpoint whose body is being checked.
struct Enclosing<'a> {
    /// What its variable stands for, once the parameters are set.
    point: PointId,
    parameters: Vec<Variable<'a>>,
    negated: bool,
    family: usize,
}

/// A fixpoint, or the iterations of one modality: binders that get the same block.
struct Family {
    /// The enclosing fixpoint, if the two share a cycle.
    parent: Option<usize>,
    /// The polarity of the binders.
    negated: bool,
    members: Vec<PointId>,
}

struct Checker<'a> {
    text: &'a Text,
    sources: &'a Sources,
    budget: Budget,
    points: Vec<Point>,
    slot_names: Vec<Vec<String>>,
    parts: Vec<Part>,
    parts_at: FxHashMap<PointId, Vec<PartId>>,
    predicates: Vec<Predicate>,
    quantities: Vec<Quantity>,
    locations: Vec<Location>,
    regexes: Vec<Regex>,
    regex_numbers: FxHashMap<&'a str, usize>,
    families: Vec<Family>,
    /// The meanings of each name, the innermost last.
    scope: FxHashMap<&'a str, Vec<Binding<'a>>>,
    declared: Vec<&'a str>,
    fixpoints: Vec<Enclosing<'a>>,
    /// Whether an odd number of negations lies above the current formula.
    negated: bool,
    /// In a formula that is used at both polarities: how many of the fixpoints are out of reach, and what is in the way.
    barrier: Option<(usize, &'static str)>,
    /// The outermost of the fixpoints whose variables have been met, since [`Checker::closed`] last looked.
    outermost_used: usize,
    triggers: Vec<TriggerSource>,
    /// The trigger that must fire before the current formula counts.
    last_trigger: Option<usize>,
    /// The variables for all of whose values the property demands something.
    universal_slots: Vec<Slot>,
}

pub fn program(formula: &Term, text: &Text) -> Result<Program> {
    let mut checker = Checker::new(text);
    let root = checker.state_point(formula)?;
    checker.count_alternations();
    checker.into_program(root, formula.span)
}

/// The template of a property in LTL, and a program that has its predicates and its variables. Without the
/// `gates` of a model, each word that is no variable or fluent counts as a gate.
pub fn template(property: &ltl::Property, text: &Text, gates: Option<&Gates>) -> Result<(Template, Program)> {
    let mut checker = Checker::new(text);
    let (template, root) = (checker.template(property, gates)?, checker.hole());
    Ok((template, checker.into_program(root, property.formula.span)?))
}

impl<'a> Checker<'a> {
    fn new(text: &'a Text) -> Self {
        Self {
            text,
            sources: text.sources(),
            budget: Budget::default(),
            points: Vec::new(),
            slot_names: Vec::new(),
            parts: Vec::new(),
            parts_at: FxHashMap::default(),
            predicates: Vec::new(),
            quantities: Vec::new(),
            locations: Vec::new(),
            regexes: Vec::new(),
            regex_numbers: FxHashMap::default(),
            families: Vec::new(),
            scope: FxHashMap::default(),
            declared: Vec::new(),
            fixpoints: Vec::new(),
            negated: false,
            barrier: None,
            outermost_used: usize::MAX,
            triggers: Vec::new(),
            last_trigger: None,
            universal_slots: Vec::new(),
        }
    }

    fn into_program(self, root: PointId, span: Span) -> Result<Program> {
        let Self { sources, points, slot_names, parts, parts_at, predicates, triggers, regexes, mut budget, .. } = self;
        let Self { quantities, locations, .. } = self;
        let live = liveness::live_variables(&points, &predicates, slot_names.len(), &mut budget);
        let live = live.map_err(|stop| stop.into_error(span, sources))?;
        Ok(Program {
            root,
            span,
            points,
            live,
            slot_names,
            parts,
            parts_at,
            predicates,
            quantities,
            locations,
            triggers,
            regexes,
        })
    }

    fn add(&mut self, point: Point) -> PointId {
        self.points.push(point);
        self.points.len() - 1
    }

    /// A point that is false until [`Self::link`] says where it leads.
    fn hole(&mut self) -> PointId {
        self.add(Point::Truth(Expression::Constant(Value::Bool(false))))
    }

    fn link(&mut self, hole: PointId, target: PointId) {
        self.points[hole] = Point::Jump(target);
    }

    fn not(&mut self, operand: PointId) -> PointId {
        self.add(Point::Not(operand))
    }

    fn not_if(&mut self, condition: bool, operand: PointId) -> PointId {
        if condition { self.not(operand) } else { operand }
    }

    fn and(&mut self, operands: Vec<PointId>) -> PointId {
        let negations = operands.into_iter().map(|operand| self.not(operand)).collect();
        let any_fails = self.add(Point::Or(negations));
        self.not(any_fails)
    }

    fn fixpoint(&mut self, span: Span, family: usize, marked: bool, body: PointId) -> PointId {
        let point = self.add(Point::Fixpoint { span, sign: Sign { alternations: 0, marked }, body });
        self.families[family].members.push(point);
        point
    }

    /// A family of binders at this polarity, so far outside any other.
    fn family(&mut self, negated: bool) -> usize {
        self.families.push(Family { parent: None, negated, members: Vec::new() });
        self.families.len() - 1
    }

    /// Checks what lies behind the binders of `family`. If a variable there is bound further out, the
    /// binders share a cycle with the enclosing fixpoint.
    fn in_family<T>(&mut self, family: usize, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let (checked, is_closed) = self.closed(check)?;
        if !is_closed {
            self.families[family].parent = self.fixpoints.last().map(|enclosing| enclosing.family);
        }
        Ok(checked)
    }

    /// Checks a formula, and tells whether it has no free fixpoint variable.
    fn closed<T>(&mut self, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<(T, bool)> {
        let earlier = std::mem::replace(&mut self.outermost_used, usize::MAX);
        let checked = check(self)?;
        let is_closed = self.outermost_used >= self.fixpoints.len();
        self.outermost_used = self.outermost_used.min(earlier);
        Ok((checked, is_closed))
    }

    fn count_alternations(&mut self) {
        let mut counts: Vec<u32> = Vec::new();
        for family in &self.families {
            let below = |parent: usize| counts[parent] + u32::from(self.families[parent].negated != family.negated);
            let count = family.parent.map_or(0, below);
            counts.push(count);
            for &member in &family.members {
                if let Point::Fixpoint { sign, .. } = &mut self.points[member] {
                    sign.alternations = count;
                }
            }
        }
    }

    fn negating<T>(&mut self, condition: bool, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.negated ^= condition;
        let checked = check(self);
        self.negated ^= condition;
        checked
    }

    /// Checks a formula that is used at both polarities, and so may not have a free fixpoint variable.
    fn behind_barrier<T>(&mut self, what: &'static str, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let earlier = self.barrier.replace((self.fixpoints.len(), what));
        let checked = check(self);
        self.barrier = earlier;
        checked
    }

    fn new_slots(&mut self, count: usize) -> Range<Slot> {
        let first = self.slot_names.len();
        self.slot_names.resize(first + count, Vec::new());
        first..first + count
    }

    fn new_variable(&mut self, name: &'a str, of: Type) -> Variable<'a> {
        Variable { name, of, slot: self.new_slots(1).start }
    }

    /// Forgets afterwards the names that `check` declares.
    fn scoped<T>(&mut self, check: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let earlier = self.declared.len();
        let checked = check(self);
        for name in self.declared.drain(earlier..) {
            self.scope.entry(name).or_default().pop();
        }
        checked
    }

    fn bind(&mut self, name: &'a str, binding: Binding<'a>) {
        self.scope.entry(name).or_default().push(binding);
        self.declared.push(name);
    }

    fn declare(&mut self, variables: &[Variable<'a>]) {
        for &variable in variables {
            self.bind(variable.name, Binding::Data(variable));
            let names = &mut self.slot_names[variable.slot];
            if names.last().is_none_or(|last| last != variable.name) {
                names.push(variable.name.to_owned());
            }
        }
    }

    fn lookup(&self, name: &str) -> Option<Binding<'a>> {
        self.scope.get(name)?.last().copied()
    }

    fn error(&self, span: Span, cause: impl Display) -> Error {
        self.sources.error(span, cause)
    }
}
