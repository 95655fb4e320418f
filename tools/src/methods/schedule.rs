//! Whose turn it is, and with what budget.
//!
//! Every method has the same interface. It gets the problem in hand and a budget of work. It gives a verdict, or else
//! it ends with the same problem or a smaller one. The schedule sees nothing but those endings, and budgets count
//! work and not time, so every run takes the same route.

use std::fmt;
use std::ops::Range;

use clap::ValueEnum;

/// The budget of the quotients in the first round.
const FIRST_BUDGET: usize = 200_000;
/// Each round has this many times the budget of the one before.
const GROWTH: usize = 4;

/// A method's place in a round.
#[derive(Clone)]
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
/// The diagrams begin anew in each turn and need few turns as a rule, so they get two that are far apart, and join the
/// others again once those have had as much time.
const AUTO_ROUND: [Slot; 9] = [
    SUBSYSTEMS,
    QUOTIENTS,
    Slot { method: Method::Search, eighths: 12, rounds: ALWAYS },
    Slot { method: Method::Probe, eighths: 8, rounds: 0..7 },
    Slot { method: Method::Diagrams, eighths: 800, rounds: 0..1 },
    Slot { method: Method::Questions, eighths: 1, rounds: 1..2 },
    Slot { method: Method::Diagrams, eighths: 3600, rounds: 1..2 },
    Slot { method: Method::Diagrams, eighths: 800, rounds: 3..u32::MAX },
    Slot { method: Method::Questions, eighths: 4, rounds: 1..5 },
];
const REDUCE: Turn = Turn { method: Method::Reduce, budget: None };
/// Nothing without a budget comes before the first search. The diagrams come this early only with many components,
/// where every other method takes longer to get going than they may take to finish.
const AUTO_OPENING: [Turn; 4] = [
    Turn { method: Method::Search, budget: Some(20_000) },
    Turn { method: Method::Diagrams, budget: Some(4_000_000) },
    REDUCE,
    Turn { method: Method::Search, budget: Some(100_000) },
];
const MANY_COMPONENTS: usize = 256;
const SYMBOLIC_TURNS: [Turn; 3] = [
    REDUCE,
    Turn { method: Method::Subsystems, budget: Some(FIRST_BUDGET / 8 * SUBSYSTEMS.eighths) },
    Turn { method: Method::Diagrams, budget: None },
];
/// Subsystems and the first turn of diagrams get their whole budget from this many components on. Both gain by the number.
const FULL_NUMBER: usize = 24;
/// A huge component is a level at which a diagram shares next to nothing, and is what quotients are best at. With one,
/// the diagrams get this many times less.
const HUGE_COMPONENT_HANDICAP: usize = 16;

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

/// What the schedule knows besides the endings.
#[derive(Clone, Copy, Debug)]
pub struct Situation {
    /// The partial method is to be quotients and nothing else.
    pub is_plain: bool,
    /// Those of the input.
    pub components: usize,
    pub has_huge_component: bool,
    /// Quotients have made the formula graph large. The diagrams keep a set for each of its states, so to them the
    /// problem has not become smaller.
    pub has_large_graph: bool,
}

impl Default for Situation {
    fn default() -> Self {
        Self { is_plain: false, components: FULL_NUMBER, has_huge_component: false, has_large_graph: false }
    }
}

/// The turn after those that had these `endings`, or `None` if no method has a chance left.
pub fn next_turn(strategy: Strategy, situation: Situation, endings: &[Ending]) -> Option<Turn> {
    let (opening, round): (&[Turn], &[Slot]) = match strategy {
        Strategy::Fly => (&[Turn { method: Method::Search, budget: None }], &[]),
        Strategy::Symbolic => (&SYMBOLIC_TURNS[..], &[]),
        Strategy::Partial => (&[REDUCE], &PARTIAL_ROUND[usize::from(situation.is_plain)..]),
        Strategy::Auto => (&AUTO_OPENING, &AUTO_ROUND),
    };
    let is_due = |turn: &&Turn| {
        turn.method != Method::Diagrams || turn.budget.is_none() || situation.components >= MANY_COMPONENTS
    };
    let opening = opening.iter().filter(is_due).copied().collect();
    let round = &round.iter().map(|slot| slot.suited_to(situation)).collect::<Vec<_>>();
    let mut schedule = Schedule { opening, round, past: Vec::new(), slots_passed: 0 };
    for &ending in endings {
        let turn = schedule.next()?;
        schedule.past.push((turn, ending));
    }
    let mut turn = schedule.next()?;
    if turn.method == Method::Diagrams {
        turn.budget =
            turn.budget.map(|budget| budget / if situation.has_huge_component { HUGE_COMPONENT_HANDICAP } else { 1 });
        turn.method = if situation.has_large_graph { Method::Restart } else { Method::Diagrams };
    }
    if turn.method == Method::Subsystems {
        let share = situation.components.min(FULL_NUMBER);
        turn.budget = turn.budget.map(|budget| budget * share / FULL_NUMBER);
    }
    Some(turn)
}

impl Slot {
    /// A few components, of which one is huge, are a case for quotients. There every other turn costs a pass over that
    /// component, whatever its budget.
    fn suited_to(&self, situation: Situation) -> Self {
        let (share, mut slot) = (situation.components.clamp(1, FULL_NUMBER), self.clone());
        let is_dominated = situation.has_huge_component && share < FULL_NUMBER / 2;
        match self.method {
            Method::Subsystems if is_dominated => slot.rounds.end = 1,
            Method::Probe if is_dominated => slot.rounds.end = 2,
            Method::Diagrams if is_dominated || self.rounds.start == 0 => {
                slot.eighths = slot.eighths * share / FULL_NUMBER
            }
            _ => {}
        }
        slot
    }
}

struct Schedule<'a> {
    opening: Vec<Turn>,
    round: &'a [Slot],
    past: Vec<(Turn, Ending)>,
    slots_passed: usize,
}

impl Schedule<'_> {
    fn next(&mut self) -> Option<Turn> {
        if let Some(&turn) = self.opening.get(self.past.len()) {
            // Under `auto`, the opening goes on whatever has failed.
            return (self.can_run(turn.method) || turn.budget.is_some() && turn.method == Method::Search)
                .then_some(turn);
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
                return Some(Turn {
                    method: slot.method,
                    budget: budget.filter(|_| able.any(|other| other.method != slot.method)),
                });
            }
        }
    }

    /// A method that has run out of memory gets another chance only on a smaller problem, which those that
    /// may start from the first one would not use.
    fn can_run(&self, method: Method) -> bool {
        let problem = self.past.last().map(|(_, ending)| ending.problem);
        !self.past.iter().any(|(turn, ending)| match turn.method {
            Method::Reduce => ending.is_out_of_memory && method != Method::Search,
            other if other != method => false,
            Method::Probe | Method::Questions | Method::Diagrams => ending.is_out_of_memory,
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

    /// The first turns, if those that `fail` run out of memory and only a reduction makes the problem smaller.
    fn turns(strategy: Strategy, situation: Situation, fail: impl Fn(Turn) -> bool) -> Vec<Turn> {
        let (mut endings, mut turns, mut problem) = (Vec::new(), Vec::new(), -1);
        while let Some(turn) = next_turn(strategy, situation, &endings).filter(|_| turns.len() < 40) {
            let is_out_of_memory = fail(turn) || turn.budget.is_none() && turn.method != Method::Reduce;
            problem += i64::from(turn.method == Method::Reduce && !is_out_of_memory);
            endings.push(Ending { is_out_of_memory, problem });
            turns.push(turn);
        }
        turns
    }

    fn budgets(turns: &[Turn], method: Method) -> Vec<Option<usize>> {
        turns.iter().filter(|turn| turn.method == method).map(|turn| turn.budget).collect()
    }

    const DECIDERS: [Method; 3] = [Method::Search, Method::Quotients, Method::Diagrams];

    #[test]
    fn auto_begins_with_a_bounded_search_and_gives_every_method_growing_budgets() {
        let turns = turns(Strategy::Auto, Situation::default(), |_| false);
        assert_eq!([turns[0].to_string(), turns[1].to_string()], ["search --budget=20000", "reduce"]);
        for method in DECIDERS.into_iter().chain([Method::Probe, Method::Subsystems, Method::Questions]) {
            let budgets = budgets(&turns, method);
            assert!(
                budgets.len() > 3 && budgets[0].is_some() && budgets.is_sorted_by(|one, next| one < next),
                "{method:?}"
            );
        }
    }

    #[test]
    fn a_method_that_runs_out_of_memory_gets_no_second_turn_on_the_same_problem() {
        for method in [Method::Quotients, Method::Diagrams, Method::Probe, Method::Subsystems, Method::Questions] {
            let turns = turns(Strategy::Auto, Situation::default(), |turn| turn.method == method);
            assert_eq!((turns.len(), budgets(&turns, method).len()), (40, 1), "{method:?}");
        }
        let without_reduction = turns(Strategy::Auto, Situation::default(), |turn| turn.method == Method::Reduce);
        assert!(without_reduction[2..].iter().all(|turn| turn.method == Method::Search));
    }

    #[test]
    fn the_method_that_is_left_alone_finishes_without_a_budget() {
        for survivor in DECIDERS {
            let turns =
                turns(Strategy::Auto, Situation::default(), |turn| ![survivor, Method::Reduce].contains(&turn.method));
            assert_eq!(turns.last(), Some(&Turn { method: survivor, budget: None }));
        }
    }

    #[test]
    fn a_single_method_ends_without_a_budget() {
        let names = |strategy, is_plain| {
            let turns = turns(strategy, Situation { is_plain, ..Situation::default() }, |_| false);
            turns.iter().map(Turn::to_string).collect::<Vec<_>>()
        };
        assert_eq!(names(Strategy::Fly, false), ["search"]);
        assert_eq!(names(Strategy::Partial, true), ["reduce", "quotients"]);
        assert_eq!(names(Strategy::Symbolic, false), ["reduce", "subsystems --budget=25000", "diagrams"]);
        assert!(names(Strategy::Partial, false).ends_with(&["quotients --budget=12800000".into(), "quotients".into()]));
    }

    #[test]
    fn a_huge_component_among_few_is_soon_left_to_the_quotients() {
        let situation = Situation { has_huge_component: true, components: 5, ..Situation::default() };
        let last = turns(Strategy::Partial, situation, |_| false).split_off(3);
        assert_eq!(last, [Turn { method: Method::Quotients, budget: None }]);
        assert_eq!(budgets(&turns(Strategy::Auto, situation, |_| false), Method::Probe).len(), 2);
    }

    #[test]
    fn the_diagrams_yield_to_a_huge_component_and_avoid_a_large_graph() {
        let [usual, special] = [false, true].map(|is_so| {
            turns(
                Strategy::Auto,
                Situation { has_huge_component: is_so, has_large_graph: is_so, ..Situation::default() },
                |_| false,
            )
        });
        assert!(budgets(&special, Method::Diagrams).is_empty());
        assert!(budgets(&special, Method::Restart)[0] < budgets(&usual, Method::Diagrams)[0]);
    }
}
