//! Random properties in LTL, and their text.

use std::fmt;

use fastrand::Rng;
use pmc_oracle::states::StateTest;
use pmc_oracle::systems::Model;

/// A variable has the values below this.
pub const VALUES: usize = 2;
const UNARY: [&str; 6] = ["!", "X", "F", "F", "G", "G"];
const BINARY: [&str; 11] = ["&", "|", "->", "->", "<->", "xor", "U", "U", "W", "R", "M"];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    /// One of these labels.
    Among(Vec<String>),
    /// `{ A !n }`, for the variable of the quantifier around it.
    Indexed,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Formula {
    Step(Action),
    Enabled(Action),
    State(StateTest),
    Fluent(usize),
    Unary(&'static str, Box<Formula>),
    Binary(&'static str, Box<Formula>, Box<Formula>),
    /// `forall` or `exists`. No quantifier lies within another.
    Quantifier(&'static str, Box<Formula>),
}

pub struct Fluent {
    pub initiating: String,
    pub terminating: String,
    pub initially: bool,
}

pub struct Assumption {
    pub is_strong: bool,
    /// `None` for the components.
    pub labels: Option<Vec<String>>,
}

pub struct Property {
    pub fluents: Vec<Fluent>,
    pub assumptions: Vec<Assumption>,
    pub formula: Formula,
}

fn some_labels(random: &mut Rng, labels: &[String]) -> Vec<String> {
    (0..random.usize(1..=2)).map(|_| labels[random.usize(..labels.len())].clone()).collect()
}

impl Formula {
    fn random(random: &mut Rng, labels: &[String], fluents: usize, depth: usize, is_bound: bool) -> Self {
        if depth == 0 {
            let action =
                if is_bound && random.bool() { Action::Indexed } else { Action::Among(some_labels(random, labels)) };
            return match random.usize(..5) {
                0 => Self::Enabled(action),
                1 | 2 if fluents > 0 => Self::Fluent(random.usize(..fluents)),
                _ => Self::Step(action),
            };
        }
        let operand =
            |random: &mut Rng, depth, is_bound| Box::new(Self::random(random, labels, fluents, depth, is_bound));
        match random.usize(..9) {
            0 if !is_bound => {
                Self::Quantifier(["forall", "exists"][random.usize(..2)], operand(random, depth - 1, true))
            }
            0..5 => Self::Unary(UNARY[random.usize(..UNARY.len())], operand(random, depth - 1, is_bound)),
            _ => {
                let lesser = random.usize(..depth);
                let mut operands = [depth - 1, lesser].map(|depth| operand(random, depth, is_bound));
                random.shuffle(&mut operands);
                let [left, right] = operands;
                Self::Binary(BINARY[random.usize(..BINARY.len())], left, right)
            }
        }
    }

    /// Puts tests of states in the place of some atoms.
    pub fn add_tests(&mut self, random: &mut Rng, model: &Model) {
        match self {
            Self::Unary(_, operand) | Self::Quantifier(_, operand) => operand.add_tests(random, model),
            Self::Binary(_, left, right) => [left, right].into_iter().for_each(|one| one.add_tests(random, model)),
            _ if random.usize(..3) > 0 => *self = Self::State(StateTest::random(random, model)),
            _ => {}
        }
    }

    /// The same without quantifiers, where the variable has this `value`.
    pub fn ground(&self, value: usize) -> Self {
        let action = |action: &Action| match action {
            Action::Indexed => Action::Among(vec![format!("A !{value}")]),
            listed => listed.clone(),
        };
        match self {
            Self::Step(own) => Self::Step(action(own)),
            Self::Enabled(own) => Self::Enabled(action(own)),
            Self::State(_) | Self::Fluent(_) => self.clone(),
            Self::Unary(operator, operand) => Self::Unary(operator, Box::new(operand.ground(value))),
            Self::Binary(operator, left, right) => {
                Self::Binary(operator, Box::new(left.ground(value)), Box::new(right.ground(value)))
            }
            Self::Quantifier(word, body) => {
                let join = |one, other| {
                    Self::Binary(if *word == "forall" { "&" } else { "|" }, Box::new(one), Box::new(other))
                };
                (0..VALUES).map(|value| body.ground(value)).reduce(join).unwrap()
            }
        }
    }

    /// It and all that lies within it.
    pub fn parts(&self) -> Vec<&Self> {
        let within = match self {
            Self::Unary(_, operand) | Self::Quantifier(_, operand) => operand.parts(),
            Self::Binary(_, left, right) => [left.parts(), right.parts()].concat(),
            _ => Vec::new(),
        };
        [vec![self], within].concat()
    }
}

impl Property {
    pub fn random(random: &mut Rng, labels: &[String], is_fair: bool) -> Self {
        let fluent = |random: &mut Rng| {
            let first = random.usize(..labels.len());
            let second = (first + random.usize(1..labels.len())) % labels.len();
            Fluent { initiating: labels[first].clone(), terminating: labels[second].clone(), initially: random.bool() }
        };
        let assumption = |random: &mut Rng| Assumption {
            is_strong: random.bool(),
            labels: random.bool().then(|| some_labels(random, labels)),
        };
        let fluents: Vec<Fluent> = (0..random.usize(..3)).map(|_| fluent(random)).collect();
        let assumptions = (0..usize::from(is_fair) * random.usize(1..=3)).map(|_| assumption(random)).collect();
        let depth = random.usize(2..=4);
        Self { formula: Formula::random(random, labels, fluents.len(), depth, false), fluents, assumptions }
    }
}

fn either(labels: &[String]) -> String {
    labels.iter().map(|label| format!("\"{label}\"")).collect::<Vec<_>>().join(" or ")
}

/// Each infix operator brings its own parentheses.
impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Step(Action::Among(labels)) if labels.len() > 1 => write!(out, "({})", either(labels)),
            Self::Step(Action::Among(labels)) => write!(out, "{}", either(labels)),
            Self::Step(Action::Indexed) => write!(out, "{{ A !n }}"),
            Self::Enabled(Action::Among(labels)) => write!(out, "enabled ({})", either(labels)),
            Self::Enabled(Action::Indexed) => write!(out, "enabled ({{ A !n }})"),
            Self::State(test) => write!(out, "{test}"),
            Self::Fluent(number) => write!(out, "ON_{number}"),
            Self::Unary(operator, operand) => write!(out, "{operator} {operand}"),
            Self::Binary(operator, left, right) => write!(out, "({left} {operator} {right})"),
            Self::Quantifier(word, body) => write!(out, "{word} n : nat among {{ 0 ... {} }} . {body}", VALUES - 1),
        }
    }
}

impl fmt::Display for Property {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (number, Fluent { initiating, terminating, initially }) in self.fluents.iter().enumerate() {
            writeln!(out, "fluent ON_{number} = < \"{initiating}\", \"{terminating}\" > initially {initially};")?;
        }
        for Assumption { is_strong, labels } in &self.assumptions {
            let subject = labels.as_deref().map_or("components".to_owned(), either);
            writeln!(out, "assume {} fair {subject};", if *is_strong { "strongly" } else { "weakly" })?;
        }
        writeln!(out, "{}", self.formula)
    }
}
