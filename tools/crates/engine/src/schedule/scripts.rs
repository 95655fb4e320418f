//! The turns as copies of the script call them.
//!
//! Copies from versions 0.1 and 0.2 have a function for each method of their time, and take the turns of `--method auto`
//! themselves. So the names, the units and the list of methods here are frozen. A new method is never added.

use pmc_methods::budgets;
use pmc_runtime::work::Work;

use super::sequential::early_turns;
use super::{Job, Plan, Strategy, Turn};
use crate::methods::{self, DECOMPOSITION, DIAGRAMS, INVARIANTS, PARTIAL, PROBES, SEARCH, WALKS};
use crate::{Features, MethodRef};

/// Diagrams on the problem before the first quotient.
const RESTART: &str = "restart";
const REDUCE: &str = "reduce";

/// What a script has functions for, beside those that all have.
#[derive(Clone, Copy, Debug)]
pub struct Abilities {
    pub side_by_side: bool,
    /// Walks and invariants.
    pub walks: bool,
}

pub fn plan(strategy: Strategy, features: Features, abilities: Abilities) -> Plan {
    let mut plan = Plan::new(strategy, features);
    // A script without walks has tried nothing before it asks.
    if strategy == Strategy::Auto && features.is_dominated() && !abilities.walks {
        plan.first.retain(|turn| turn.job == Job::SideBySide);
        plan.first.extend(early_turns(features));
    }
    let is_known = |job: Job| match job {
        Job::SideBySide => abilities.side_by_side,
        Job::Run(method) if [WALKS, INVARIANTS].contains(&method) => abilities.walks,
        Job::Run(method) => [SEARCH, PROBES, DIAGRAMS, DECOMPOSITION].contains(&method),
        Job::Reduce | Job::Subsystems | Job::Quotients => true,
    };
    plan.first.retain(|turn| is_known(turn.job));
    plan.round.retain(|&job| is_known(job));
    plan
}

/// The name of the script's function, and the option for its budget. `has_large_graph` is said of the latest problem.
pub fn call(Turn { job, budget }: Turn, has_large_graph: bool) -> String {
    let (name, unit) = match job {
        Job::SideBySide => ("side_by_side", budgets::SEARCH),
        Job::Reduce => (REDUCE, budgets::REDUCTION),
        Job::Subsystems => ("subsystems", budgets::REDUCTION),
        Job::Quotients => (PARTIAL.name(), budgets::REDUCTION),
        Job::Run(method) if method == DIAGRAMS => {
            (if has_large_graph { RESTART } else { method.name() }, budgets::DIAGRAMS)
        }
        Job::Run(method) if method == DECOMPOSITION => (method.name(), budgets::DECOMPOSITION),
        Job::Run(method) => (method.name(), budgets::SEARCH),
    };
    if budget == Work::ENDLESS { name.to_owned() } else { format!("{name} --budget={}", budget.buys(unit)) }
}

/// The method and the problem behind a verdict that the function `name` has given, when the latest problem was `stage`.
/// A function of the user's has no method.
pub fn decider(name: &str, stage: Option<usize>) -> (Option<MethodRef>, Option<usize>) {
    match name {
        REDUCE | "subsystems" => (Some(PARTIAL), stage),
        RESTART => (Some(DIAGRAMS), stage.and(Some(0))),
        _ => (methods::named(name), stage),
    }
}
