//! Whose turn it is, and with what budget.
//!
//! Every method has the same interface. It gets the problem in hand and a budget of work. It gives a verdict, or else
//! it ends with the same problem or a smaller one. The schedule sees nothing but those endings, and budgets count
//! work and not time, so every run takes the same route.

use std::fmt;

/// The budget of the first search, in transitions.
const FIRST_BUDGET: usize = 100_000;
/// Each turn gets this many times the budget of the one before.
const GROWTH: usize = 2;

/// What the user asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Strategy {
    /// The methods by turns, each within a budget of work
    Auto,
    /// Quotient the formula by one component at a time
    Partial,
    /// Explore the product on the fly
    Fly,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Search,
    Reduce,
    Quotients,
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

/// The turn after those that had these `endings`, or `None` if no method has a chance left.
pub fn next_turn(strategy: Strategy, endings: &[Ending]) -> Option<Turn> {
    let mut past = Vec::with_capacity(endings.len());
    for &ending in endings {
        past.push((turn_after(strategy, &past)?, ending));
    }
    turn_after(strategy, &past)
}

fn turn_after(strategy: Strategy, past: &[(Turn, Ending)]) -> Option<Turn> {
    let unbounded = |method| Some(Turn { method, budget: None });
    match (strategy, past) {
        (Strategy::Fly, []) => unbounded(Method::Search),
        (Strategy::Partial, []) => unbounded(Method::Reduce),
        (Strategy::Partial, [(_, reduced)]) if !reduced.is_out_of_memory => unbounded(Method::Quotients),
        (Strategy::Fly | Strategy::Partial, _) => None,
        (Strategy::Auto, []) => Some(Turn { method: Method::Search, budget: Some(FIRST_BUDGET) }),
        (Strategy::Auto, [_]) => unbounded(Method::Reduce),
        (Strategy::Auto, [_, (_, reduced), later @ ..]) => {
            let problem = past.last()?.1.problem;
            // A method that ran out of memory gets another chance only on a smaller problem.
            let has_failed = |method| {
                let fails = |&(turn, ending): &(Turn, Ending)| ending.is_out_of_memory || turn.budget.is_none();
                past.iter().any(|pair| pair.0.method == method && fails(pair) && pair.1.problem == problem)
            };
            let can_run =
                |&method: &Method| !has_failed(method) && (method == Method::Search || !reduced.is_out_of_memory);
            let mut methods = [Method::Quotients, Method::Search];
            methods.rotate_left(usize::from(later.last().is_some_and(|(turn, _)| turn.method == Method::Quotients)));
            let mut able = methods.into_iter().filter(can_run);
            let budget = GROWTH.checked_pow(later.len() as u32 + 1).and_then(|factor| FIRST_BUDGET.checked_mul(factor));
            Some(Turn { method: able.next()?, budget: budget.filter(|_| able.next().is_some()) })
        }
    }
}

impl Method {
    /// How a message names it.
    pub fn description(self) -> &'static str {
        match self {
            Self::Search => "a search",
            Self::Reduce => "reducing the network",
            Self::Quotients => "quotients",
        }
    }
}

/// As the script calls it.
impl fmt::Display for Turn {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self.method {
            Method::Search => "search",
            Method::Reduce => "reduce",
            Method::Quotients => "quotients",
        })?;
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
