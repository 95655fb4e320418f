//! Whose turn it is, and with what budget.
//!
//! Every method has the same interface. It gets the problem in hand and a budget of work. It gives a verdict, or else
//! it ends with the same problem or a smaller one. The schedule sees nothing but those endings, and budgets count
//! work and not time, so every run takes the same route.

use std::fmt;
use std::ops::Range;

use clap::ValueEnum;

/// The budget of the first search, in transitions.
const FIRST_SEARCH: usize = 50_000;
/// The budget of the quotients in the first round.
const FIRST_BUDGET: usize = 200_000;
/// Each round has this many times the budget of the one before.
const GROWTH: usize = 4;

/// A method's place in a round.
struct Slot {
    method: Method,
    /// Its budget, in eighths of that of the quotients. A transition costs some methods far more than others.
    eighths: usize,
    /// The rounds in which it takes part. Those that cannot decide every problem stop once they have had their chance.
    rounds: Range<u32>,
}

const ALWAYS: Range<u32> = 0..u32::MAX;
const SUBSYSTEMS: Slot = Slot { method: Method::Subsystems, eighths: 1, rounds: 0..4 };
const QUOTIENTS: Slot = Slot { method: Method::Quotients, eighths: 8, rounds: ALWAYS };
const PARTIAL_ROUND: [Slot; 2] = [SUBSYSTEMS, QUOTIENTS];
const AUTO_ROUND: [Slot; 6] = [
    SUBSYSTEMS,
    QUOTIENTS,
    Slot { method: Method::Search, eighths: 12, rounds: ALWAYS },
    Slot { method: Method::Probe, eighths: 8, rounds: 0..7 },
    Slot { method: Method::Diagrams, eighths: 512, rounds: ALWAYS },
    Slot { method: Method::Questions, eighths: 8, rounds: 0..5 },
];

/// What the user asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Strategy {
    /// The methods by turns, each within a budget of work
    Auto,
    /// Quotient the formula by one component at a time
    Partial,
    /// Explore the product on the fly
    Fly,
    /// Compute sets of states as decision diagrams
    Symbolic,
}

/// Each is a function of that name in the script.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Method {
    Search,
    Probe,
    Reduce,
    Subsystems,
    Quotients,
    Questions,
    /// Decision diagrams, on the problem in hand.
    Diagrams,
    /// Decision diagrams, on the problem before the first quotient.
    Restart,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Turn {
    pub method: Method,
    /// `None` for as long as it takes.
    pub budget: Option<usize>,
}

/// How a turn ended without a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ending {
    pub is_out_of_memory: bool,
    /// The number of the problem that it left. A later problem has a higher one.
    pub problem: i64,
}

/// The turn after those that had these `endings`, or `None` if no method has a chance left. If `is_plain`, the partial
/// method is quotients and nothing else.
pub fn next_turn(strategy: Strategy, is_plain: bool, endings: &[Ending]) -> Option<Turn> {
    let (opening, round): (&[Turn], &[Slot]) = match strategy {
        Strategy::Fly => (&[Turn { method: Method::Search, budget: None }], &[]),
        Strategy::Symbolic => (&SYMBOLIC_TURNS[..], &[]),
        Strategy::Partial => (&[REDUCE], &PARTIAL_ROUND[usize::from(is_plain)..]),
        Strategy::Auto => (&[Turn { method: Method::Search, budget: Some(FIRST_SEARCH) }, REDUCE], &AUTO_ROUND),
    };
    let mut schedule = Schedule { opening, round, past: Vec::new(), slots_passed: 0 };
    for &ending in endings {
        let turn = schedule.next()?;
        schedule.past.push((turn, ending));
    }
    schedule.next()
}

const REDUCE: Turn = Turn { method: Method::Reduce, budget: None };

const SYMBOLIC_TURNS: [Turn; 3] = [
    REDUCE,
    Turn { method: Method::Subsystems, budget: Some(FIRST_BUDGET / 8 * SUBSYSTEMS.eighths) },
    Turn { method: Method::Diagrams, budget: None },
];

struct Schedule<'a> {
    opening: &'a [Turn],
    round: &'a [Slot],
    past: Vec<(Turn, Ending)>,
    slots_passed: usize,
}

impl Schedule<'_> {
    fn next(&mut self) -> Option<Turn> {
        if let Some(&turn) = self.opening.get(self.past.len()) {
            if !self.can_run(turn.method) && self.round.is_empty() {
                return None;
            }
            return Some(turn);
        }
        loop {
            let number = self.slots_passed.checked_div(self.round.len())? as u32;
            let slot = &self.round[self.slots_passed % self.round.len()];
            self.slots_passed += 1;
            let mut able = self.round.iter().filter(|slot| number < slot.rounds.end && self.can_run(slot.method));
            if !able.clone().any(|slot| slot.method.always_decides()) {
                return None;
            }
            if slot.rounds.contains(&number) && self.can_run(slot.method) {
                let budget =
                    GROWTH.checked_pow(number).and_then(|factor| factor.checked_mul(FIRST_BUDGET / 8 * slot.eighths));
                // A method that is left alone has no reason to stop.
                return Some(Turn { method: slot.method, budget: budget.filter(|_| able.nth(1).is_some()) });
            }
        }
    }

    /// A method that has run out of memory gets another chance only on a smaller problem.
    fn can_run(&self, method: Method) -> bool {
        let problem = self.past.last().map(|(_, ending)| ending.problem);
        !self.past.iter().any(|(turn, ending)| match turn.method {
            Method::Reduce => ending.is_out_of_memory && !matches!(method, Method::Search | Method::Probe),
            other if other != method => false,
            Method::Probe | Method::Questions => ending.is_out_of_memory,
            _ => (ending.is_out_of_memory || turn.budget.is_none()) && Some(ending.problem) == problem,
        })
    }
}

impl Method {
    /// Whether it gives every verdict, if time and memory last.
    fn always_decides(self) -> bool {
        matches!(self, Self::Search | Self::Quotients | Self::Diagrams)
    }

    /// How a message names it.
    pub fn description(self) -> &'static str {
        match self {
            Self::Search => "a search",
            Self::Probe => "probes",
            Self::Reduce => "reducing the network",
            Self::Subsystems => "subsystems",
            Self::Quotients => "quotients",
            Self::Questions => "smaller questions",
            Self::Diagrams | Self::Restart => "decision diagrams",
        }
    }
}

/// As the script calls it.
impl fmt::Display for Turn {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.method.to_possible_value().ok_or(fmt::Error)?.get_name())?;
        self.budget.map_or(Ok(()), |budget| write!(out, " --budget={budget}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The first turns, when `ends` tells for each whether it runs out of memory and whether it makes progress.
    fn turns(strategy: Strategy, ends: impl Fn(Turn) -> (bool, bool)) -> Vec<String> {
        let (mut endings, mut turns, mut problem) = (Vec::new(), Vec::new(), -1);
        while let Some(turn) = next_turn(strategy, &endings).filter(|_| turns.len() < 6) {
            let (is_out_of_memory, has_progressed) = ends(turn);
            problem += i64::from(has_progressed);
            endings.push(Ending { is_out_of_memory, problem });
            turns.push(turn.to_string().replace(" --budget=", " "));
        }
        turns
    }

    #[test]
    fn auto_searches_first_and_then_alternates_on_growing_budgets() {
        let expected = ["search 100000", "reduce", "quotients 200000", "search 400000", "quotients 800000"];
        assert_eq!(turns(Strategy::Auto, |turn| (false, turn.method == Method::Reduce))[..5], expected);
    }

    #[test]
    fn when_one_method_runs_out_of_memory_the_other_finishes() {
        let failing = |method| {
            turns(Strategy::Auto, |turn| {
                let fails = turn.method == method || turn.budget.is_none() && turn.method != Method::Reduce;
                (fails, !fails && turn.method == Method::Reduce)
            })
        };
        assert_eq!(failing(Method::Quotients), ["search 100000", "reduce", "quotients 200000", "search"]);
        assert_eq!(failing(Method::Search)[2..], ["quotients 200000", "search 400000", "quotients"]);
        assert_eq!(failing(Method::Reduce), ["search 100000", "reduce", "search"]);
    }

    #[test]
    fn a_single_method_gets_no_budget_and_no_second_turn() {
        assert_eq!(turns(Strategy::Fly, |_| (true, false)), ["search"]);
        assert_eq!(turns(Strategy::Partial, |turn| (turn.method == Method::Quotients, true)), ["reduce", "quotients"]);
    }
}
