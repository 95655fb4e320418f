//! Invariants: conditions on enabled rules that no reachable state meets, refuted without a search.
//!
//! The [`claims`] of a formula that a short walk does not disprove go to a solver of satisfiability, as [`clauses`]. It
//! knows that a component is in one state at a time, which pairs of states are mutually exclusive ([`mutex`]), and what the linear
//! invariants of the [`state_equation`] forbid. What is proved simplifies the formula.

mod claims;
mod clauses;
mod known;
mod mutex;
mod refuter;
mod state_equation;
#[cfg(test)]
mod tests;
mod thresholds;

use std::ops::ControlFlow;

use itertools::Itertools;
use pmc_core::formula::Compact;
use pmc_core::network::{Network, Offers};
use pmc_core::{Problem, solve};
use pmc_formats::Result;
use pmc_graphs::lists::Lists;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, Work};

use super::walk::{self, Manner, WalkContext};
use claims::{Claim, Claims};
pub use known::KnownInvariants;
use refuter::Refuter;

/// A network with more edges in its components is left to the other methods.
const MAX_EDGES: usize = 1 << 20;
/// The walk that disproves most claims gets so much for each move of a rule.
const WALK_FOR_A_MOVE: Threshold<Work> = Threshold::new(Work::nanoseconds(400), Work::ZERO);

/// The verdict if the simplified formula is constant, or if walks decide it. Leaves the latest such formula in `simplest`.
pub fn decide(Problem { graph, network }: &Problem, simplest: &mut Option<Compact>) -> Result<Option<bool>> {
    if !is_small_enough(network) {
        return Ok(None);
    }
    let Some(compact) = walk::compact(graph, network)? else { return Ok(None) };
    decide_on(&WalkContext::new(&compact, network)?, simplest)
}

/// As [`decide`], for a caller that has the context of the problem.
pub fn decide_on(context: &WalkContext, simplest: &mut Option<Compact>) -> Result<Option<bool>> {
    let network = context.offers.network;
    if !is_small_enough(network) {
        return Ok(None);
    }
    simplify(context, |compact, budget| {
        let compact = &*simplest.insert(compact);
        let walk = || {
            let context = WalkContext::new(compact, network)?;
            Ok(context.walk(Manner::Restarting)?.map(|walked| walked.outcome.verdict))
        };
        let verdict = match solve::verdict(&compact.graph)? {
            None => work::within(budget * 4, walk).unwrap_or(Ok(None))?,
            constant => constant,
        };
        Ok(verdict.map_or(ControlFlow::Continue(()), ControlFlow::Break))
    })
}

/// Passes to `report` a simpler formula with the same verdict, after each round once there is one, until that breaks or
/// no claim is left. With it comes the budget of the round, which is endless for the last.
fn simplify<T>(
    context: &WalkContext,
    report: impl FnMut(Compact, Work) -> Result<ControlFlow<T>>,
) -> Result<Option<T>> {
    let WalkContext { compact, shape, offers, .. } = context;
    let (network, open) = (offers.network, open_claims(context));
    if open.is_empty() {
        return Ok(None);
    }
    let taken = network.rules.iter().positions(|rule| compact.class_of[rule.result as usize].is_some());
    let mut refuter = Refuter::new(offers, taken.map(|rule| rule as u32).collect());
    prove(&Claims { compact, shape }, &open, network, &mut refuter, report)
}

/// Those that a short walk does not disprove.
fn open_claims(context: &WalkContext) -> Vec<Claim> {
    let claims = Claims { compact: context.compact, shape: &context.shape };
    let mut open = claims.all();
    context.sample(WALK_FOR_A_MOVE.get() * context.offers.network.move_count(), |enabled| {
        claims.drop_disproved(&mut open, enabled);
        !open.is_empty()
    });
    open
}

/// As [`simplify`], for the `open` claims.
fn prove<T>(
    claims: &Claims,
    open: &[Claim],
    network: &Network,
    refuter: &mut Refuter,
    mut report: impl FnMut(Compact, Work) -> Result<ControlFlow<T>>,
) -> Result<Option<T>> {
    let class = |rule: usize| claims.compact.class_of[network.rules[rule].result as usize];
    let classed = (0..network.rules.len()).filter_map(|rule| Some((class(rule)? as usize, rule as u32)));
    let conditions =
        claims.counterexamples(open, &Lists::grouped(claims.compact.class_count, classed), &mut refuter.clauses);
    let mut proved = Vec::new();
    refuter.in_rounds(&conditions, |refuted, budget| {
        proved.extend(refuted.iter().map(|&number| open[number].clone()));
        if proved.is_empty() { Ok(ControlFlow::Continue(())) } else { report(claims.simplified(&proved)?, budget) }
    })
}

/// Passes to `report` the numbers of those of the `suspects`, which are rules, that it finds never to be enabled.
pub fn find_dead_rules(network: &Network, suspects: &[usize], mut report: impl FnMut(usize)) -> Result<()> {
    if !is_small_enough(network) || suspects.is_empty() {
        return Ok(());
    }
    let (offers, rules) = (Offers::new(network, |_| true), (0..network.rules.len() as u32).collect_vec());
    let mut refuter = Refuter::new(&offers, rules);
    let conditions = suspects.iter().map(|&rule| refuter.clauses.any_enabled(&[rule as u32])).collect_vec();
    let each_round = |refuted: &[usize], _| {
        refuted.iter().for_each(|&number| report(suspects[number]));
        Ok(ControlFlow::<()>::Continue(()))
    };
    refuter.in_rounds(&conditions, each_round).map(drop)
}

fn is_small_enough(network: &Network) -> bool {
    let size = |lts: &pmc_formats::Lts| lts.state_count() + lts.transition_count();
    network.components.iter().map(|component| size(&component.lts)).sum::<usize>() <= MAX_EDGES
}
