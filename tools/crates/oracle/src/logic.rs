//! Formulas of any alternation depth, their MCL text, and their meaning by fixpoint iteration.

use std::fmt;

use fastrand::Rng;

use super::states::StateTest;
use super::systems::{Model, System};

type Set = Vec<bool>;

#[derive(Clone, Debug)]
pub enum Regular {
    /// The listed labels, or all others.
    Action {
        listed: Vec<String>,
        others: bool,
    },
    Then(Box<Regular>, Box<Regular>),
    Either(Box<Regular>, Box<Regular>),
    Star(Box<Regular>),
}

#[derive(Clone, Debug)]
pub enum Formula {
    True,
    Not(Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    Diamond(Regular, Box<Formula>),
    Looping(Regular),
    /// A least fixpoint. Its variable is the number of fixpoints around it.
    Least(usize, Box<Formula>),
    Variable(usize),
    /// With its value in each state of the system that the formula has been put [`on`](Self::on).
    Test(StateTest, Set),
}

fn fixpoint(mut value: Set, mut step: impl FnMut(&Set) -> Set) -> Set {
    loop {
        let next = step(&value);
        if next == value {
            return value;
        }
        value = next;
    }
}

fn union(left: &Set, right: &Set) -> Set {
    left.iter().zip(right).map(|(left, right)| left | right).collect()
}

impl Regular {
    fn before(&self, system: &System, goal: &Set) -> Set {
        match self {
            Self::Action { listed, others } => {
                let mut set = vec![false; system.size];
                let matching = system.edges.iter().filter(|edge| goal[edge.2] && listed.contains(&edge.1) != *others);
                matching.for_each(|edge| set[edge.0] = true);
                set
            }
            Self::Then(first, second) => first.before(system, &second.before(system, goal)),
            Self::Either(left, right) => union(&left.before(system, goal), &right.before(system, goal)),
            Self::Star(body) => fixpoint(goal.clone(), |set| union(goal, &body.before(system, set))),
        }
    }
}

impl Formula {
    pub fn holds(&self, system: &System) -> bool {
        self.states(system, &[])[0]
    }

    /// The subformula that is written as `quote`, blanks and outer parentheses apart.
    pub fn part(&self, quote: &str) -> Option<&Self> {
        let (own, quoted) = (self.to_string().replace(' ', ""), quote.replace(' ', ""));
        match self {
            _ if own == quoted || own == format!("({quoted})") => Some(self),
            Self::Not(body) | Self::Diamond(_, body) | Self::Least(_, body) => body.part(quote),
            Self::Or(left, right) => left.part(quote).or_else(|| right.part(quote)),
            _ => None,
        }
    }

    /// The value of a closed subformula.
    pub fn part_holds(&self, system: &System) -> bool {
        self.states(system, &vec![Vec::new(); self.depth().unwrap_or(0)])[0]
    }

    fn depth(&self) -> Option<usize> {
        match self {
            Self::Least(depth, _) => Some(*depth),
            Self::Not(body) | Self::Diamond(_, body) => body.depth(),
            Self::Or(left, right) => left.depth().or(right.depth()),
            _ => None,
        }
    }

    fn states(&self, system: &System, variables: &[Set]) -> Set {
        match self {
            Self::True => vec![true; system.size],
            Self::Not(body) => body.states(system, variables).iter().map(|holds| !holds).collect(),
            Self::Or(left, right) => union(&left.states(system, variables), &right.states(system, variables)),
            Self::Diamond(path, body) => path.before(system, &body.states(system, variables)),
            Self::Looping(path) => fixpoint(vec![true; system.size], |set| path.before(system, set)),
            Self::Least(_, body) => fixpoint(vec![false; system.size], |set| {
                body.states(system, &[variables, std::slice::from_ref(set)].concat())
            }),
            Self::Variable(number) => variables[*number].clone(),
            Self::Test(_, values) => values.clone(),
        }
    }

    /// The same with something else in the place of each formula that has no formula within it.
    fn with_leaves(&self, change: &mut dyn FnMut(&Self) -> Self) -> Self {
        let mut changed = |body: &Self| Box::new(body.with_leaves(change));
        match self {
            Self::Not(body) => Self::Not(changed(body)),
            Self::Or(left, right) => Self::Or(changed(left), changed(right)),
            Self::Diamond(path, body) => Self::Diamond(path.clone(), changed(body)),
            Self::Least(number, body) => Self::Least(*number, changed(body)),
            leaf => change(leaf),
        }
    }

    /// With random tests of states in the place of most occurrences of `true`.
    pub fn with_tests(&self, random: &mut Rng, model: &Model) -> Self {
        self.with_leaves(&mut |leaf| match leaf {
            Self::True if random.usize(..4) > 0 => Self::Test(StateTest::random(random, model), Vec::new()),
            _ => leaf.clone(),
        })
    }

    /// For a system whose states are these `vectors`.
    pub fn on(&self, vectors: &[Vec<usize>]) -> Self {
        self.with_leaves(&mut |leaf| match leaf {
            Self::Test(test, _) => Self::Test(test.clone(), vectors.iter().map(|vector| test.holds(vector)).collect()),
            _ => leaf.clone(),
        })
    }

    /// One formula in two is patient: it waits for each action that it names, as most real properties do.
    pub fn random(random: &mut Rng, labels: &[String]) -> Self {
        let (patient, depth) = (random.bool(), random.usize(2..=6));
        Generator { random, labels, patient }.state(depth, &[], true)
    }

    fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }
}

struct Generator<'a> {
    random: &'a mut Rng,
    labels: &'a [String],
    patient: bool,
}

impl Generator<'_> {
    fn action(&mut self, others: bool) -> Regular {
        let count = self.random.usize(usize::from(!others)..=2);
        let visible = |label: &String| !self.patient || label != "i";
        let listed = (0..count).map(|_| self.labels[self.random.usize(..self.labels.len())].clone()).filter(visible);
        Regular::Action { listed: listed.collect(), others }
    }

    fn regular(&mut self, depth: usize) -> Regular {
        match self.random.usize(..if depth == 0 { 1 } else { 5 }) {
            0 | 1 if self.patient => {
                Regular::Then(Box::new(Regular::Star(Box::new(self.action(true)))), Box::new(self.action(false)))
            }
            0 | 1 => {
                let others = self.random.bool();
                self.action(others)
            }
            2 => Regular::Then(Box::new(self.regular(depth - 1)), Box::new(self.regular(depth - 1))),
            3 => Regular::Either(Box::new(self.regular(depth - 1)), Box::new(self.regular(depth - 1))),
            _ => Regular::Star(Box::new(self.regular(depth - 1))),
        }
    }

    /// `scope` holds the polarity at which each variable was bound.
    fn state(&mut self, depth: usize, scope: &[bool], positive: bool) -> Formula {
        let anything = || Regular::Action { listed: Vec::new(), others: true };
        let deadlock = || Formula::Diamond(anything(), Box::new(Formula::True)).negated();
        let within = |positive| [scope, &[positive]].concat();
        match self.random.usize(..if depth == 0 { 1 } else { 12 }) {
            0 if !scope.is_empty() && self.random.usize(..5) > 0 => {
                let number = self.random.usize(..scope.len());
                if scope[number] == positive { Formula::Variable(number) } else { Formula::Variable(number).negated() }
            }
            0 => match self.random.usize(..5) {
                0 => Formula::Looping(self.regular(2)),
                1 => Formula::Diamond(Regular::Star(Box::new(self.action(true))), Box::new(deadlock())),
                // Some run avoids an action to its end, or for ever.
                2 => {
                    let avoiding = self.action(true);
                    let ends = Formula::Diamond(Regular::Star(Box::new(avoiding.clone())), Box::new(deadlock()));
                    Formula::Or(Box::new(ends), Box::new(Formula::Looping(avoiding)))
                }
                _ => Formula::Diamond(self.regular(1), Box::new(Formula::True)),
            },
            1..=3 => self.state(depth - 1, scope, !positive).negated(),
            4..=6 => Formula::Or(
                Box::new(self.state(depth - 1, scope, positive)),
                Box::new(self.state(depth - 1, scope, positive)),
            ),
            7..=9 => Formula::Diamond(self.regular(2), Box::new(self.state(depth - 1, scope, positive))),
            10 => Formula::Least(scope.len(), Box::new(self.state(depth - 1, &within(positive), positive))),
            _ => Formula::Least(scope.len(), Box::new(self.state(depth - 1, &within(!positive), !positive))).negated(),
        }
    }
}

impl fmt::Display for Regular {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Action { listed, others } => {
                let list: String = listed.iter().map(|label| format!(" or \"{label}\"")).collect();
                write!(out, "({}(false{list}))", if *others { "not " } else { "" })
            }
            Self::Then(first, second) => write!(out, "({first} . {second})"),
            Self::Either(left, right) => write!(out, "({left} | {right})"),
            Self::Star(body) => write!(out, "({body} * )"),
        }
    }
}

impl fmt::Display for Formula {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::True => write!(out, "true"),
            Self::Not(body) => write!(out, "(not {body})"),
            Self::Or(left, right) => write!(out, "({left} or {right})"),
            Self::Diamond(path, body) => write!(out, "(< {path} > {body})"),
            Self::Looping(path) => write!(out, "(< {path} > @)"),
            Self::Least(number, body) => write!(out, "(mu X{number} . {body})"),
            Self::Variable(number) => write!(out, "X{number}"),
            Self::Test(test, _) => write!(out, "{test}"),
        }
    }
}
