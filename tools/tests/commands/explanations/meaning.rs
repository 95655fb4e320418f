//! The meaning of properties with data, by fixpoint iteration on sets of states.

use std::collections::BTreeMap;

use pmc_oracle::systems::System;

use super::property::{Action, Path, Property, Term, VALUES};

pub type Set = Vec<bool>;
/// The values of data variables.
pub type Values = BTreeMap<String, usize>;

/// What the free variables stand for.
#[derive(Clone, Default)]
pub struct Scope {
    pub values: Values,
    /// Where each fixpoint has the value that was asked of it. By monotonicity, no other is asked of its variable.
    pub fixpoints: BTreeMap<String, Set>,
}

/// The steps that each side may take: whoever claims a value, and the opponent. For the usual meaning they are the same.
#[derive(Clone, Copy)]
pub struct Sides<'a> {
    pub claimant: &'a System,
    pub opponent: &'a System,
}

pub fn with(values: &Values, name: &str, value: usize) -> Values {
    values.clone().into_iter().chain([(name.to_owned(), value)]).collect()
}

impl Scope {
    pub fn with_values(&self, values: Values) -> Self {
        Self { values, fixpoints: self.fixpoints.clone() }
    }

    pub fn with_fixpoint(&self, name: &str, set: Set) -> Self {
        let mut scope = self.clone();
        scope.fixpoints.insert(name.to_owned(), set);
        scope
    }
}

pub fn fixpoint(mut set: Set, step: impl Fn(&Set) -> Set) -> Set {
    loop {
        let next = step(&set);
        if next == set {
            return set;
        }
        set = next;
    }
}

/// The intersection of `sets` if `needs_all`, and else their union.
pub fn combine(needs_all: bool, sets: impl IntoIterator<Item = Set>) -> Set {
    let both = |left: Set, right: Set| {
        left.into_iter().zip(right).map(|(left, right)| if needs_all { left && right } else { left || right }).collect()
    };
    sets.into_iter().reduce(both).expect("there is a set")
}

fn complement(set: Set) -> Set {
    set.into_iter().map(|is_in| !is_in).collect()
}

impl Term {
    pub fn value(&self, values: &Values) -> usize {
        let of = |name: &String| *values.get(name).unwrap_or_else(|| panic!("no value is given for {name}"));
        match self {
            Self::Number(number) => *number,
            Self::Variable(name) => of(name),
            Self::Folded(name) => (of(name) + 1) % 2,
        }
    }
}

impl Action {
    /// The values after a step with `label`, if that matches.
    pub fn take(&self, label: &str, values: &Values) -> Option<Values> {
        let offered = |gate: &str| label.strip_prefix(gate)?.strip_prefix(" !")?.parse::<usize>().ok();
        let matches = match self {
            Self::Any => true,
            Self::Labels(labels) => labels.iter().any(|listed| listed == label),
            Self::Offer(gate, term) => offered(gate) == Some(term.value(values)),
            Self::Capture(gate, name) => return Some(with(values, name, offered(gate)?)),
            Self::Not(action) => action.take(label, values).is_none(),
        };
        matches.then(|| values.clone())
    }
}

impl Path {
    /// The states from which a run matches, and ends in the `goal` for the values that it has captured.
    pub fn before(&self, system: &System, values: &Values, goal: &dyn Fn(&Values) -> Set) -> Set {
        match self {
            Self::Step(action) => {
                let (mut set, mut goals) = (vec![false; system.size], BTreeMap::new());
                for (source, label, target) in &system.edges {
                    if let Some(after) = action.take(label, values) {
                        set[*source] |= goals.entry(after).or_insert_with_key(|after| goal(after))[*target];
                    }
                }
                set
            }
            Self::Then(first, second) => first.before(system, values, &|between| second.before(system, between, goal)),
            Self::Either(left, right) => {
                let goal = goal(values);
                combine(false, [left, right].map(|branch| branch.before(system, values, &|_| goal.clone())))
            }
            Self::Star(body) => fixpoint(goal(values), |set| {
                combine(false, [set.clone(), body.before(system, values, &|_| set.clone())])
            }),
        }
    }
}

impl<'a> Sides<'a> {
    pub fn usual(system: &'a System) -> Self {
        Self { claimant: system, opponent: system }
    }

    /// The states in which the claim that `property` has `value` can be upheld.
    pub fn states(self, property: &Property, value: bool, scope: &Scope) -> Set {
        let (size, values) = (self.claimant.size, &scope.values);
        let under = |body: &Property, values: Values| self.states(body, value, &scope.with_values(values));
        match property {
            Property::Truth(truth) => vec![*truth == value; size],
            Property::Equal(left, right) => vec![(left.value(values) == right.value(values)) == value; size],
            Property::Not(body) => self.states(body, !value, scope),
            Property::Junction { universal, operands } => {
                combine(*universal == value, operands.iter().map(|operand| self.states(operand, value, scope)))
            }
            Property::Modality { universal, path, operand } if *universal == value => {
                complement(path.before(self.opponent, values, &|after| complement(under(operand, after.clone()))))
            }
            Property::Modality { path, operand, .. } => {
                path.before(self.claimant, values, &|after| under(operand, after.clone()))
            }
            Property::Quantifier { universal, name, body } => {
                combine(*universal == value, (0..VALUES).map(|number| under(body, with(values, name, number))))
            }
            Property::Fixpoint { universal, name, body } => fixpoint(vec![*universal == value; size], |set| {
                self.states(body, value, &scope.with_fixpoint(name, set.clone()))
            }),
            Property::Recursion(name) => scope.fixpoints[name].clone(),
            Property::Let { name, term, body } => under(body, with(values, name, term.value(values))),
            Property::Notation { meaning, .. } => self.states(meaning, value, scope),
        }
    }
}

impl Property {
    pub fn holds(&self, system: &System) -> bool {
        Sides::usual(system).states(self, true, &Scope::default())[0]
    }
}
