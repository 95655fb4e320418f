//! One conjunct: ask with the rules cut, put back those that the counterexample needs, and ask again.

use pmc_core::Problem;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::Network;
use pmc_core::simplify::simplify_for_search;
use pmc_formats::Result;
use pmc_methods::cut::{self, Cut};
use pmc_runtime::work::Resumable;

use super::{Basis, Proof};
use crate::archive::Archive;
use crate::schedule::Schedule;

/// With less than this part of its rules cut, a network is no easier than the whole.
const LEAST_PART_CUT: f64 = 0.2;

pub(super) struct Refinement<'a> {
    network: &'a Network,
    graph: FormulaGraph,
    /// `None` if it is to be asked of the whole network.
    cut: Option<Cut<'a>>,
}

impl Resumable for Refinement<'_> {}

impl<'a> Refinement<'a> {
    pub fn new(graph: FormulaGraph, network: &'a Network) -> Result<Self> {
        let graph = simplify_for_search(graph)?;
        Ok(Self { cut: Cut::of(&graph, network)?, graph, network })
    }

    /// Goes on until there is a verdict, or no rule is left to cut. Wherever a budget stops it, the rules that were put
    /// back stay so.
    pub fn by_cutting(&mut self) -> Result<Option<Proof>> {
        if self.graph.literal(0) == Some(true) {
            let (components, rules) =
                (vec![false; self.network.components.len()], vec![false; self.network.rules.len()]);
            return Ok(Some(Proof { verdict: true, basis: Some(Basis { components, rules }), refuted: None }));
        }
        while let Some(cut) =
            self.cut.as_mut().filter(|cut| cut.part_that_is_cut() >= LEAST_PART_CUT || cut.involved().contains(&false))
        {
            let abstraction = cut.with_more_runs()?;
            let (holds, paths) = match cut::near_refutation(&abstraction.problem)? {
                Some(found) => found,
                None => match ask(&abstraction.problem)? {
                    Some(false) => (false, cut::refutation(&abstraction.problem)?),
                    Some(true) => (true, Vec::new()),
                    None => break,
                },
            };
            let basis = |cut: &Cut| Some(Basis { components: cut.involved(), rules: cut.kept() });
            if holds {
                return Ok(Some(Proof { verdict: true, basis: basis(cut), refuted: None }));
            }
            if !cut.put_back_for(&abstraction, &paths) {
                let real = cut.with_fewer_runs()?;
                if ask(&real)? == Some(false) {
                    return Ok(Some(Proof { verdict: false, basis: basis(cut), refuted: Some(real) }));
                }
                if !cut.widen() {
                    break;
                }
            }
        }
        self.cut = None;
        Ok(None)
    }

    pub fn on_whole_network(&self) -> Result<Option<Proof>> {
        let problem = Problem::observing_only_what_is_named(self.graph.clone(), self.network.clone());
        Ok(ask(&problem)?.map(|verdict| Proof { verdict, basis: None, refuted: (!verdict).then_some(problem) }))
    }
}

fn ask(problem: &Problem) -> Result<Option<bool>> {
    Ok(Schedule::for_question(&Archive::Nowhere).decide(problem)?.map(|decision| decision.verdict))
}
