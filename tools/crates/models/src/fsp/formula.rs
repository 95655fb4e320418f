//! Fluents and asserts, with their indices, quantifiers and references spelt out.

use std::collections::{BTreeMap, BTreeSet};

use pmc_core::fluent;
use pmc_formats::Result;
use pmc_formats::fsp::syntax::{self, Body, Call, Infix, Label, Prefix};

use super::compiler::{Compiler, parameter_scope};
use super::data::{Evaluator, Scope};

/// A subformula takes the memory of so many steps.
const STEPS_PER_SUBFORMULA: usize = 30;

/// Its name is its key in [`Fluents`].
pub type Fluent = fluent::Fluent<BTreeSet<String>, ()>;

/// By their dotted names.
pub type Fluents = BTreeMap<String, Fluent>;
/// A formula with its name.
pub type Assert = (String, Formula);

pub enum Formula {
    Actions(BTreeSet<String>),
    Fluent(String),
    Prefix(Prefix, Box<Formula>),
    Infix(Infix, Box<Formula>, Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    fn atoms(&self) -> Vec<&Self> {
        match self {
            Self::Actions(_) | Self::Fluent(_) => vec![self],
            Self::Prefix(_, operand) => operand.atoms(),
            Self::Infix(_, left, right) => [left.atoms(), right.atoms()].concat(),
            Self::All(operands) | Self::Any(operands) => operands.iter().flat_map(Self::atoms).collect(),
        }
    }

    pub fn fluent_names(&self) -> BTreeSet<&str> {
        self.atoms()
            .into_iter()
            .filter_map(|atom| if let Self::Fluent(name) = atom { Some(&**name) } else { None })
            .collect()
    }

    /// The actions that it names, or that its fluents do.
    pub fn actions(&self, fluents: &Fluents) -> BTreeSet<String> {
        let named =
            self.atoms().into_iter().filter_map(|atom| if let Self::Actions(own) = atom { Some(own) } else { None });
        let of_fluents =
            self.fluent_names().into_iter().flat_map(|name| [&fluents[name].initiating, &fluents[name].terminating]);
        named.chain(of_fluents).flatten().cloned().collect()
    }
}

/// `name.1.a`
pub fn dotted(name: &str, indices: &str) -> String {
    if indices.is_empty() { name.to_owned() } else { format!("{name}.{indices}") }
}

/// A fluent for each index of each of the `definitions`.
pub fn fluents<'a>(definitions: &[&'a syntax::Fluent], evaluator: &Evaluator<'a>) -> Result<Fluents> {
    let mut fluents = Fluents::new();
    for definition in definitions {
        let fault = |cause: String| Err(evaluator.source.error(definition.name.place, cause));
        for (indices, scope) in evaluator.bound_actions(&definition.indices, &Scope::default())? {
            let name = dotted(&definition.name.text, &indices);
            let fluent = Fluent {
                name: (),
                initiating: evaluator.actions(&definition.initiating, &scope)?.into_iter().collect(),
                terminating: evaluator.actions(&definition.terminating, &scope)?.into_iter().collect(),
                initially: definition
                    .initially
                    .as_ref()
                    .map_or(Ok(false), |value| evaluator.is_positive(value, &scope))?,
            };
            if let Some(action) = fluent.initiating.intersection(&fluent.terminating).next() {
                return fault(format!("{action} would both begin and end the fluent {name}"));
            }
            if fluents.insert(name.clone(), fluent).is_some() {
                return fault(format!("the fluent {name} is defined already"));
            }
        }
    }
    Ok(fluents)
}

impl<'a> Compiler<'a> {
    /// Each with the defaults of its parameters.
    pub(super) fn asserts(&mut self) -> Result<Vec<Assert>> {
        let mut asserts = Vec::new();
        for process in self.processes.clone() {
            if let Body::Assert(formula) = &process.body {
                let scope = parameter_scope(process, &self.default_arguments(process)?);
                asserts.push((process.name.text.clone(), self.formula(formula, &scope, process.name.place)?));
            }
        }
        Ok(asserts)
    }

    /// `place` is that of the definition that `formula` is part of.
    pub(super) fn formula(&mut self, formula: &'a syntax::Formula, scope: &Scope<'a>, place: usize) -> Result<Formula> {
        use syntax::Formula as Written;
        self.evaluator.spend(place, STEPS_PER_SUBFORMULA)?;
        self.depth += 1;
        let mut part = |part: &'a Written| self.formula(part, scope, place);
        let spelt_out = match formula {
            Written::Prefix(operator, operand) => Formula::Prefix(*operator, Box::new(part(operand)?)),
            Written::Infix(operator, left, right) => {
                Formula::Infix(*operator, Box::new(part(left)?), Box::new(part(right)?))
            }
            Written::All(operands) => Formula::All(operands.iter().map(part).collect::<Result<_>>()?),
            Written::Any(operands) => Formula::Any(operands.iter().map(part).collect::<Result<_>>()?),
            Written::Actions(label) => Formula::Actions(self.evaluator.actions(label, scope)?.into_iter().collect()),
            Written::Rigid(condition) if self.evaluator.is_positive(condition, scope)? => Formula::All(Vec::new()),
            Written::Rigid(_) => Formula::Any(Vec::new()),
            Written::Named { call, indices } => self.named(call, indices, scope)?,
            Written::ForAll(ranges, operand) | Written::Exists(ranges, operand) => {
                let instances = self.evaluator.instances(ranges, scope)?;
                let operands = instances.iter().map(|instance| self.formula(operand, &instance.scope, place));
                let join = if matches!(formula, Written::ForAll(..)) { Formula::All } else { Formula::Any };
                join(operands.collect::<Result<_>>()?)
            }
        };
        self.depth -= 1;
        Ok(spelt_out)
    }

    fn named(&mut self, call: &'a Call, indices: &'a Label, scope: &Scope<'a>) -> Result<Formula> {
        let (name, place) = (call.name.text.as_str(), call.name.place);
        let suffixes = self.evaluator.actions(indices, scope)?;
        let fault = |cause: String| self.evaluator.source.error(place, cause);
        if self.fluent_families.contains(name) && call.arguments.is_empty() {
            let fluent = |suffix: &String| match dotted(name, suffix) {
                name if self.fluents.contains_key(&name) => Ok(Formula::Fluent(name)),
                name => Err(fault(format!("the fluent {name} is not defined; see to its indices"))),
            };
            return suffixes.iter().map(fluent).collect::<Result<_>>().map(Formula::Any);
        }
        if let Some(process) = self.find(name).filter(|_| indices.parts.is_empty())
            && let Body::Assert(formula) | Body::Constraint(formula) = &process.body
        {
            let scope = parameter_scope(process, &self.arguments(process, call, scope)?);
            return self.formula(formula, &scope, place);
        }
        let Some((_, members)) = self.evaluator.sets.get(name) else {
            return Err(fault(format!("{name} is no fluent, assert or set")));
        };
        self.evaluator.spend(place, members.len() * suffixes.len())?;
        let actions =
            members.iter().flat_map(|member| suffixes.iter().map(|suffix| dotted(&member.to_string(), suffix)));
        Ok(Formula::Actions(actions.collect()))
    }
}
