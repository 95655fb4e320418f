//! The invariants of one network, kept for many formulas.

use std::ops::ControlFlow;

use pmc_core::formula::FormulaGraph;
use pmc_core::network::Offers;
use pmc_formats::Result;
use pmc_runtime::work::{self, Exhausted, Work};

use super::claims::Claims;
use super::refuter::Refuter;
use super::{is_small_enough, open_claims, prove};
use crate::walk::{self, WalkContext};

pub struct KnownInvariants<'a> {
    offers: &'a Offers<'a>,
    /// It is made when the first claim needs it.
    refuter: Option<Refuter<'a>>,
}

impl<'a> KnownInvariants<'a> {
    /// `offers` must have all rules as users. `None` if the network is too large.
    pub fn new(offers: &'a Offers<'a>) -> Option<Self> {
        is_small_enough(offers.network).then_some(Self { offers, refuter: None })
    }

    /// A simpler graph with the verdict of `graph`, or `None` if no claim about it can be proved. The first call that has
    /// a claim to prove finds the pairs of states, outside of its `budget`.
    pub fn simplify(
        &mut self,
        graph: &FormulaGraph,
        budget: Work,
    ) -> Result<std::result::Result<Option<FormulaGraph>, Exhausted>> {
        let (offers, network) = (self.offers, self.offers.network);
        let Some(compact) = walk::compact(graph, network)? else { return Ok(Ok(None)) };
        let context = WalkContext::new(&compact, network)?;
        let open = open_claims(&context);
        if open.is_empty() {
            return Ok(Ok(None));
        }
        let refuter = match &mut self.refuter {
            Some(known) => known,
            None => self.refuter.insert(Refuter::new(offers, (0..network.rules.len() as u32).collect())),
        };
        let claims = Claims { compact: &compact, shape: &context.shape };
        let first_simpler = |refuter: &mut Refuter| {
            prove(&claims, &open, network, refuter, |simpler, _| Ok(ControlFlow::Break(simpler)))
        };
        match work::resume(budget, refuter, first_simpler) {
            Ok(simpler) => Ok(Ok(simpler?.map(|simpler| simpler.expanded(network)))),
            Err(Exhausted) => Ok(Err(Exhausted)),
        }
    }
}
