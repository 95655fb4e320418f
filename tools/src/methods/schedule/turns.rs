//! The methods one at a time, for a script that runs each as a process of its own.
//!
//! A turn gets the problem in hand and a budget. It gives a verdict, or else it ends with the same problem or a smaller
//! one. A search or a turn of diagrams that spends its budget begins anew the next time, but it has all the memory to
//! itself. So `auto` comes to this where the methods do not fit in memory side by side.
//! It begins with this where the [situation calls for it](Situation::calls_for_turns).

use std::fmt;

use super::shares::quadrupled;
use super::{Method, Situation, Strategy};
use crate::runtime::work::Work;

/// In a round, each method gets its share of this time, which grows fourfold from one round to the next.
const FIRST_ROUND: Work = Work::milliseconds(800);
/// The same where a huge component dominates, so that no search outgrows the quotients that it stands in for.
const FIRST_DOMINATED_ROUND: Work = Work::milliseconds(20);
/// The budgets of the turns that come before the rounds.
const GLANCE: Work = Work::milliseconds(10);
const LOOK: Work = Work::milliseconds(100);
/// Walks, probes and smaller questions cannot decide every problem, so they take part in no round of a longer time.
const LAST_CHANCE: Work = Work::seconds(400);

const AUTO_ROUND: [Method; 7] = [
    Method::Subsystems,
    Method::Quotients,
    Method::Search,
    Method::Walk,
    Method::Probe,
    Method::Diagrams,
    Method::Questions,
];

/// The script that asks, and where it stands.
#[derive(Clone, Copy, Debug)]
pub struct Script {
    pub strategy: Strategy,
    /// The partial method is to be quotients and nothing else.
    pub is_plain: bool,
    /// It has a turn for all methods side by side. Copies from version 0.1 have none.
    pub runs_side_by_side: bool,
    /// It has turns for walks and for what can never be, which those lack too.
    pub knows_walks: bool,
    pub situation: Situation,
    /// Quotients have made the formula graph large. The diagrams keep a set for each of its states, so to them the
    /// problem has not become smaller.
    pub has_large_graph: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    SideBySide,
    Of(Method, Work),
}

/// How a turn ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ending {
    pub is_out_of_memory: bool,
    /// The number of the problem that it left. A later problem has a higher one.
    pub problem: i64,
}

/// The turn after those that had these `endings`, or `None` if no method has a chance left.
pub fn next_turn(script: Script, mut endings: &[Ending]) -> Option<Turn> {
    if script.runs_side_by_side && script.strategy == Strategy::Auto && !script.situation.calls_for_turns() {
        let Some((_, later)) = endings.split_first() else { return Some(Turn::SideBySide) };
        endings = later;
    }
    let mut turns = Turns::new(script);
    for &ending in endings {
        let (method, budget) = turns.next()?;
        turns.past.push(Past { method, budget, ending });
    }
    Some(match turns.next()? {
        (Method::Diagrams, budget) if script.has_large_graph => Turn::Of(Method::Restart, budget),
        (method, budget) => Turn::Of(method, budget),
    })
}

struct Turns {
    situation: Situation,
    opening: Vec<(Method, Work)>,
    round: Vec<Method>,
    past: Vec<Past>,
    /// The places in rounds that have been passed, whether or not their methods took a turn.
    places_passed: usize,
}

struct Past {
    method: Method,
    budget: Work,
    ending: Ending,
}

impl Turns {
    fn new(Script { strategy, is_plain, knows_walks, situation, .. }: Script) -> Self {
        let reduce = (Method::Reduce, Work::ENDLESS);
        let (opening, round): (_, &[Method]) = match strategy {
            Strategy::Fly => (vec![(Method::Search, Work::ENDLESS)], &[]),
            Strategy::Partial if is_plain => (vec![reduce], &[Method::Quotients]),
            Strategy::Partial => (vec![reduce], &[Method::Subsystems, Method::Quotients]),
            Strategy::Symbolic => {
                let subsystems = situation.partial_round(0).subsystems.unwrap_or_default();
                (vec![reduce, (Method::Subsystems, subsystems), (Method::Diagrams, Work::ENDLESS)], &[])
            }
            // Such a script has taken its first walks, and even a glance would index the huge component.
            Strategy::Auto if situation.is_dominated() && knows_walks => (vec![reduce], &AUTO_ROUND),
            Strategy::Auto => {
                let mut opening = vec![(Method::Search, GLANCE), reduce, (Method::Search, LOOK)];
                if situation.has_many_components() {
                    opening.insert(1, (Method::Diagrams, LOOK));
                }
                if knows_walks {
                    opening.insert(1, (Method::Refute, FIRST_ROUND));
                }
                (opening, &AUTO_ROUND)
            }
        };
        let round = round.iter().copied().filter(|&method| knows_walks || method != Method::Walk).collect();
        Self { situation, opening, round, past: Vec::new(), places_passed: 0 }
    }

    fn next(&mut self) -> Option<(Method, Work)> {
        if let Some(&(method, budget)) = self.opening.get(self.past.len()) {
            // A short search costs little, so the opening of `auto` goes on whatever has failed.
            let is_short_search = method == Method::Search && budget != Work::ENDLESS;
            return (is_short_search || self.can_run(method)).then_some((method, budget));
        }
        loop {
            let number = self.places_passed.checked_div(self.round.len())? as u32;
            let method = self.round[self.places_passed % self.round.len()];
            self.places_passed += 1;
            let is_able = |other: Method| self.can_run(other) && self.budget(other, number).is_some();
            let able: Vec<Method> = self.round.iter().copied().filter(|&other| is_able(other)).collect();
            if !able.iter().any(|other| other.always_decides()) {
                return None;
            }
            if able == [method] {
                // A method that is left alone has no reason to stop.
                return Some((method, Work::ENDLESS));
            }
            if able.contains(&method) {
                return Some((method, self.budget(method, number)?));
            }
        }
    }

    /// That of `method` in the round with this `number`, if it takes part.
    fn budget(&self, method: Method, number: u32) -> Option<Work> {
        let situation = self.situation;
        let time = quadrupled(if situation.is_dominated() { FIRST_DOMINATED_ROUND } else { FIRST_ROUND }, number);
        match method {
            Method::Subsystems => situation.partial_round(number).subsystems,
            Method::Quotients => Some(situation.partial_round(number).quotients),
            Method::Walk | Method::Probe | Method::Questions if time > LAST_CHANCE => None,
            _ => Some(situation.share(method, time, situation.components).of(time)),
        }
    }

    /// A method that has run out of memory gets another chance only on a smaller problem, which those that
    /// may start from the first one would not use.
    fn can_run(&self, method: Method) -> bool {
        let problem = self.past.last().map(|last| last.ending.problem);
        let rules_out = |past: &Past| match past.method {
            Method::Reduce => past.ending.is_out_of_memory && method != Method::Search,
            other if other != method => false,
            Method::Walk | Method::Probe | Method::Questions | Method::Diagrams => past.ending.is_out_of_memory,
            _ => (past.ending.is_out_of_memory || past.budget == Work::ENDLESS) && Some(past.ending.problem) == problem,
        };
        !self.past.iter().any(rules_out)
    }
}

impl Turn {
    /// How a message names it.
    pub fn description(self) -> &'static str {
        match self {
            Self::SideBySide => "the methods side by side",
            Self::Of(method, _) => method.description(),
        }
    }
}

/// As the script calls it.
impl fmt::Display for Turn {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::SideBySide => write!(out, "side_by_side"),
            Self::Of(method, Work::ENDLESS) => write!(out, "{}", method.name()),
            Self::Of(method, budget) => {
                write!(out, "{} --budget={}", method.name(), budget.buys(method.unit_of_option()))
            }
        }
    }
}
