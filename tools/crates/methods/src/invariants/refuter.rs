//! Trying many conditions at once, the cheap arguments first, so that a hard one holds up no other.

use std::ops::ControlFlow;

use itertools::Itertools;
use pmc_core::network::{Local, Offers};
use pmc_formats::Result;
use pmc_runtime::work::{Resumable, Work, cost};

use super::clauses::{Clauses, Condition};
use super::mutex::MutexRelation;
use super::state_equation::StateEquation;

/// The pairs take a bit each. They are found if there are no more locals than this, and than suit the number of components.
const MAX_PAIRED_LOCALS: usize = 24_000;
const LOCALS_FOR_A_COMPONENT: usize = 500;
/// What each condition gets in the first round. The next has four times as much.
const FIRST_BUDGET: Work = Work::milliseconds(4);

pub(super) struct Refuter<'a> {
    offers: &'a Offers<'a>,
    rules: Vec<u32>,
    pub clauses: Clauses<'a>,
    /// It is made when it is first needed, and is then `None` if the network is too large for it.
    state_equation: Option<Option<StateEquation<'a>>>,
}

/// Its clauses are, and it keeps the state equation only once that is whole.
impl Resumable for Refuter<'_> {}

impl<'a> Refuter<'a> {
    /// For the states that these `rules` reach.
    pub fn new(offers: &'a Offers<'a>, rules: Vec<u32>) -> Self {
        let most_locals = MAX_PAIRED_LOCALS.min(LOCALS_FOR_A_COMPONENT * offers.network.components.len());
        let pairs = (offers.local_count() <= most_locals).then(|| MutexRelation::of(offers, &rules));
        Self { offers, rules, clauses: Clauses::new(offers, pairs), state_equation: None }
    }

    /// Tries the `conditions` in rounds of growing budgets, each first without the state equation. After each half of a round,
    /// `report` gets the numbers of those that it has refuted, and its budget, which is endless for the last.
    pub fn in_rounds<T>(
        &mut self,
        conditions: &[Condition],
        mut report: impl FnMut(&[usize], Work) -> Result<ControlFlow<T>>,
    ) -> Result<Option<T>> {
        let (mut untried, mut satisfiable) = ((0..conditions.len()).collect_vec(), Vec::new());
        for budget in FIRST_BUDGET.quadrupling() {
            for with_state_equation in [false, true] {
                let pending = if with_state_equation { &mut satisfiable } else { &mut untried };
                let (mut refuted, mut passed_on) = (Vec::new(), Vec::new());
                if with_state_equation && !pending.is_empty() && !self.has_state_equation() {
                    pending.clear();
                }
                let helper = self.state_equation.as_ref().and_then(Option::as_ref).filter(|_| with_state_equation);
                let allowance = budget + cost::CLAUSE * 4 * self.offers.network.move_count();
                pending.retain(|&number| {
                    let answer = self.clauses.refutes_within(allowance, conditions[number], helper);
                    match answer {
                        Ok(true) => refuted.push(number),
                        Ok(false) if !with_state_equation => passed_on.push(number),
                        _ => {}
                    }
                    answer.is_err()
                });
                satisfiable.append(&mut passed_on);
                let is_last = untried.is_empty() && satisfiable.is_empty();
                if let ControlFlow::Break(found) = report(&refuted, if is_last { Work::ENDLESS } else { budget })? {
                    return Ok(Some(found));
                }
                if is_last {
                    return Ok(None);
                }
            }
        }
        Ok(None)
    }

    fn has_state_equation(&mut self) -> bool {
        if self.state_equation.is_none() {
            self.state_equation = Some(self.new_state_equation());
        }
        self.state_equation.as_ref().is_some_and(Option::is_some)
    }

    fn new_state_equation(&self) -> Option<StateEquation<'a>> {
        let may_occur = (0..self.offers.local_count() as Local).map(|local| self.clauses.may_occur(local)).collect();
        let rules = self.rules.iter().copied().filter(|&rule| self.clauses.may_fire(rule)).collect_vec();
        StateEquation::new(self.offers, &rules, may_occur)
    }
}
