//! Tests of states, with their text and their value in a vector of states.

use std::fmt;

use fastrand::Rng;

use super::systems::Model;

const COMPARISONS: [&str; 6] = ["=", "<>", "<", "<=", ">", ">="];

/// That one of these components is in one of these states. Components are numbered from 0, and called `P1` and so on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    pub components: Vec<usize>,
    pub states: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StateTest {
    At(Location),
    /// A sum of counts, each with its factor, compared with a number.
    Comparison(Vec<(i64, Location)>, &'static str, i64),
}

impl Location {
    fn random(random: &mut Rng, model: &Model) -> Self {
        let (count, wanted) = (model.components.len(), random.usize(1..=5));
        let components = random.choose_multiple(0..count, wanted);
        let size = components.iter().map(|&one| model.components[one].size).max().unwrap();
        let wanted = random.usize(1..=2);
        Self { components, states: random.choose_multiple(0..size, wanted) }
    }

    fn count(&self, vector: &[usize]) -> i64 {
        self.components.iter().filter(|&&one| self.states.contains(&vector[one])).count() as i64
    }
}

impl StateTest {
    pub fn random(random: &mut Rng, model: &Model) -> Self {
        if random.usize(..3) == 0 {
            return Self::At(Location::random(random, model));
        }
        let term = |random: &mut Rng| ([1, 1, 1, -1, 2][random.usize(..5)], Location::random(random, model));
        let terms = (0..random.usize(1..=3)).map(|_| term(random)).collect();
        Self::Comparison(terms, COMPARISONS[random.usize(..COMPARISONS.len())], random.i64(0..=3))
    }

    pub fn holds(&self, vector: &[usize]) -> bool {
        let (terms, comparison, number) = match self {
            Self::At(location) => return location.count(vector) > 0,
            Self::Comparison(terms, comparison, number) => (terms, *comparison, *number),
        };
        let sum: i64 = terms.iter().map(|(factor, location)| factor * location.count(vector)).sum();
        match comparison {
            "=" => sum == number,
            "<>" => sum != number,
            "<" => sum < number,
            "<=" => sum <= number,
            ">" => sum > number,
            _ => sum >= number,
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let components: String = self.components.iter().map(|one| (one + 1).to_string()).collect();
        let states: String = self.states.iter().map(usize::to_string).collect();
        match (components.len(), states.len()) {
            (1, 1) => write!(out, "P{components} @ \"{states}\""),
            _ => write!(out, "'P[{components}]' @ '[{states}]'"),
        }
    }
}

/// With parentheses around it.
impl fmt::Display for StateTest {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::At(location) => write!(out, "({location})"),
            Self::Comparison(terms, comparison, number) => {
                write!(out, "(0")?;
                for (factor, location) in terms {
                    match factor {
                        1 => write!(out, " + count ({location})")?,
                        -1 => write!(out, " - count ({location})")?,
                        _ => write!(out, " + ({factor} * count ({location}))")?,
                    }
                }
                write!(out, " {comparison} {number})")
            }
        }
    }
}
