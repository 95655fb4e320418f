//! What can never be: conditions on enabled rules that no reachable state meets, refuted without a search.
//!
//! The [`claims`] of a formula that a short walk does not disprove go to a solver of satisfiability, as [`clauses`]. It
//! knows that a component is in one state at a time, which [`pairs`] of states never occur together, and what the linear
//! invariants of the [`flow`] forbid. What is proved simplifies the formula.

mod claims;
mod clauses;
mod flow;
mod pairs;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;

use itertools::Itertools;
use pmc_formats::Result;

use super::walk::{self, Manner, Terrain};
use crate::graphs::lists::Lists;
use crate::problems::formula::Compact;
use crate::problems::formula::shape::Shape;
use crate::problems::network::{Local, Network, Offers};
use crate::problems::{Problem, solve};
use crate::runtime::tuning::work_threshold;
use crate::runtime::work::{self, Work, cost};
use claims::Claims;
use clauses::{Clauses, Condition};
use flow::Flow;
use pairs::Pairs;

/// A network with more edges in its components is left to the other methods.
const MAX_EDGES: usize = 1 << 20;
/// The pairs take a bit each. They are found if there are no more locals than this, and than suit the number of components.
const MAX_PAIRED_LOCALS: usize = 24_000;
const LOCALS_FOR_A_COMPONENT: usize = 500;
/// The walk that disproves most claims gets so much for each move of a rule.
const WALK_FOR_A_MOVE: Work = work_threshold(Work::nanoseconds(400), Work::ZERO);
/// What each claim gets in the first round. The next has four times as much.
const FIRST_BUDGET: Work = Work::milliseconds(4);

/// What has refuted a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Reason {
    Structure,
    Flow,
}

/// A problem's formula, with what has been proved so far.
struct Progress {
    compact: Compact,
    /// That of the last claim.
    #[cfg_attr(not(test), expect(dead_code))]
    reason: Reason,
    /// What the round that has proved it has given each claim, or endless if none is left.
    budget: Work,
}

/// The verdict if the simplified formula is constant, or if walks decide it. Leaves the latest such formula in `simplest`.
pub fn decide(problem: &Problem, simplest: &mut Option<Compact>) -> Result<Option<bool>> {
    simplify(problem, |Progress { compact, budget, .. }| {
        let compact = &*simplest.insert(compact);
        let walk = || {
            let terrain = Terrain::new(compact, &problem.network)?;
            Ok(terrain.walk(Manner::Restarting)?.map(|walked| walked.outcome.verdict))
        };
        let verdict = match solve::verdict(&compact.graph)? {
            None => work::within(budget * 4, walk).unwrap_or(Ok(None))?,
            constant => constant,
        };
        Ok(verdict.map_or(ControlFlow::Continue(()), ControlFlow::Break))
    })
}

/// Passes to `report` a simpler formula with the same verdict, after each round once there is one, until that breaks or
/// no claim is left.
fn simplify<T>(
    Problem { graph, network }: &Problem,
    mut report: impl FnMut(Progress) -> Result<ControlFlow<T>>,
) -> Result<Option<T>> {
    let Some(compact) = walk::compact(graph, network)?.filter(|_| is_small_enough(network)) else { return Ok(None) };
    let (shape, terrain) = (Shape::of(&compact)?, Terrain::new(&compact, network)?);
    let claims = Claims { compact: &compact, shape: &shape };
    let mut open = claims.all();
    terrain.sample(WALK_FOR_A_MOVE * network.move_count(), |enabled| {
        claims.drop_disproved(&mut open, enabled);
        !open.is_empty()
    });
    if open.is_empty() {
        return Ok(None);
    }
    let class = |rule: usize| compact.class_of[network.rules[rule].result as usize];
    let classed = (0..network.rules.len()).filter_map(|rule| Some((class(rule)? as usize, rule as u32)));
    let (offers, rules) =
        (Offers::new(network, |rule| class(rule).is_some()), classed.clone().map(|(_, rule)| rule).collect_vec());
    let mut refuter = Refuter::new(&offers, &rules);
    let conditions = claims.counterexamples(&open, &Lists::grouped(compact.class_count, classed), &mut refuter.clauses);
    let mut proved = Vec::new();
    let mut last_reason = None;
    refuter.in_rounds(&conditions, |refuted, reason, budget| {
        proved.extend(refuted.iter().map(|&number| open[number].clone()));
        last_reason = refuted.first().map(|_| reason).or(last_reason);
        match last_reason {
            Some(reason) => report(Progress { compact: claims.simplified(&proved)?, reason, budget }),
            None => Ok(ControlFlow::Continue(())),
        }
    })
}

/// Passes to `report` the numbers of those of the `suspects`, which are rules, that it finds never to be enabled.
pub fn find_dead_rules(network: &Network, suspects: &[usize], mut report: impl FnMut(usize)) -> Result<()> {
    if !is_small_enough(network) || suspects.is_empty() {
        return Ok(());
    }
    let (offers, rules) = (Offers::new(network, |_| true), (0..network.rules.len() as u32).collect_vec());
    let mut refuter = Refuter::new(&offers, &rules);
    let conditions = suspects.iter().map(|&rule| refuter.clauses.any_enabled(&[rule as u32])).collect_vec();
    let each_round = |refuted: &[usize], _, _| {
        refuted.iter().for_each(|&number| report(suspects[number]));
        Ok(ControlFlow::<()>::Continue(()))
    };
    refuter.in_rounds(&conditions, each_round).map(drop)
}

fn is_small_enough(network: &Network) -> bool {
    let size = |lts: &pmc_formats::Lts| lts.state_count() + lts.transition_count();
    network.components.iter().map(|component| size(&component.lts)).sum::<usize>() <= MAX_EDGES
}

struct Refuter<'a> {
    offers: &'a Offers<'a>,
    rules: &'a [u32],
    clauses: Clauses<'a>,
}

impl<'a> Refuter<'a> {
    /// For the states that these `rules` reach.
    fn new(offers: &'a Offers<'a>, rules: &'a [u32]) -> Self {
        let most_locals = MAX_PAIRED_LOCALS.min(LOCALS_FOR_A_COMPONENT * offers.network.components.len());
        let pairs = (offers.local_count() <= most_locals).then(|| Pairs::of(offers, rules));
        Self { offers, rules, clauses: Clauses::new(offers, pairs) }
    }

    /// Tries the `conditions` in rounds of growing budgets, each first without the flow. After each half of a round,
    /// `report` gets the numbers of those that it has refuted, and its budget, which is endless for the last.
    fn in_rounds<T>(
        &mut self,
        conditions: &[Condition],
        mut report: impl FnMut(&[usize], Reason, Work) -> Result<ControlFlow<T>>,
    ) -> Result<Option<T>> {
        let (mut untried, mut satisfiable) = ((0..conditions.len()).collect_vec(), Vec::new());
        let mut flow = None;
        for budget in FIRST_BUDGET.quadrupling() {
            for reason in [Reason::Structure, Reason::Flow] {
                let pending = if reason == Reason::Structure { &mut untried } else { &mut satisfiable };
                let (mut refuted, mut passed_on) = (Vec::new(), Vec::new());
                if reason == Reason::Flow && !pending.is_empty() && flow.get_or_insert_with(|| self.flow()).is_none() {
                    pending.clear();
                }
                let helper = flow.as_ref().and_then(Option::as_ref).filter(|_| reason == Reason::Flow);
                let allowance = budget + cost::CLAUSE * 4 * self.offers.network.move_count();
                pending.retain(|&number| {
                    let answer = work::within(allowance, || self.clauses.refutes(conditions[number], helper));
                    match answer {
                        Some(true) => refuted.push(number),
                        Some(false) if reason == Reason::Structure => passed_on.push(number),
                        _ => {}
                    }
                    answer.is_none()
                });
                satisfiable.append(&mut passed_on);
                let is_last = untried.is_empty() && satisfiable.is_empty();
                if let ControlFlow::Break(found) =
                    report(&refuted, reason, if is_last { Work::ENDLESS } else { budget })?
                {
                    return Ok(Some(found));
                }
                if is_last {
                    return Ok(None);
                }
            }
        }
        Ok(None)
    }

    fn flow(&self) -> Option<Flow<'a>> {
        let may_occur = (0..self.offers.local_count() as Local).map(|local| self.clauses.may_occur(local)).collect();
        let rules = self.rules.iter().copied().filter(|&rule| self.clauses.may_fire(rule)).collect_vec();
        Flow::new(self.offers, &rules, may_occur)
    }
}
