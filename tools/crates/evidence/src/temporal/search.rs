//! Finding a run on which a property in LTL fails, by putting formula graphs to the schedule.
//!
//! The evidence for a graph without strong fairness constraints is about as small as one run. So each strong fairness constraint is first taken as
//! weak. Those that the run then breaks are settled by verdicts: a fair run either takes their steps for ever, or stays
//! where they are not possible.

use itertools::Itertools;
use pmc_core::Problem;
use pmc_core::network::{Network, Stepper};
use pmc_engine::archive::Archive;
use pmc_engine::schedule::Schedule;
use pmc_formats::{Error, Result};
use pmc_graphs::explore::{self, StateTable};
use pmc_logics::temporal::{Demand, FairnessConstraint, Runs, Violations};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, Work};

use super::lasso::{Fairness, Lasso};
use super::region::Region;
use crate::subgraph::Run;
use crate::{Evidence, Wanted, routes};

/// A product with so many transitions, of one word each, is searched for a fair cycle directly, within this budget.
const MAX_SMALL_PRODUCT: Threshold = Threshold::new(400_000, 10);
const LOOK_AT_A_SMALL_PRODUCT: Work = Work::seconds(1);

pub(super) struct Searcher<'a> {
    violations: &'a Violations,
    network: &'a Network,
    stepper: Stepper<'a>,
}

pub(super) enum Candidate {
    /// It is finite, or meets every fairness constraint of the property.
    Fair(Run),
    /// The numbers of the fairness constraints that it breaks, in increasing order.
    Unfair(Vec<usize>),
}

impl<'a> Searcher<'a> {
    pub fn new(violations: &'a Violations, network: &'a Network) -> Self {
        Self { violations, network, stepper: Stepper::new(network) }
    }

    fn problem(&self, runs: Runs) -> Result<Problem> {
        Ok(Problem { graph: self.violations.graph(runs)?, network: self.network.clone() })
    }

    /// A violation with a bad prefix or a deadlock, if there is any.
    pub fn finite_run(&self) -> Result<Option<Run>> {
        let evidence = routes::afresh_if_so(&self.problem(Runs::Finite)?, Wanted::of_any_size(false))?;
        evidence.map(|evidence| self.run_within(&evidence)).transpose()
    }

    /// The violation in the `evidence` for a graph without fairness constraints, if the property has none either.
    pub fn run_within(&self, evidence: &Evidence) -> Result<Run> {
        match self.candidate_within(evidence, &[])? {
            Candidate::Fair(run) => Ok(run),
            Candidate::Unfair(_) => Err(lost()),
        }
    }

    /// A violation that meets `constraints`, with the strong ones taken as weak. There must be one.
    pub fn candidate(&self, constraints: &[FairnessConstraint]) -> Result<Candidate> {
        let weakened = |constraint: &FairnessConstraint| match constraint.demand {
            Demand::Strong => FairnessConstraint { demand: Demand::Weak, ..constraint.clone() },
            _ => constraint.clone(),
        };
        let constraints = constraints.iter().map(weakened).collect_vec();
        self.candidate_within(
            &routes::afresh(&self.problem(Runs::Fair(&constraints))?, Wanted::of_any_size(false))?,
            &constraints,
        )
    }

    /// A violation that is fair. There must be one. At first only the fairness constraints with the numbers in `counted` count.
    pub fn fair_run(&self, counted: &[usize]) -> Result<Run> {
        if let Some(run) = work::within(LOOK_AT_A_SMALL_PRODUCT, || self.run_in_small_product()).transpose()?.flatten()
        {
            return Ok(run);
        }
        let mut demands: Vec<Option<Demand>> = vec![None; self.violations.constraints.len()];
        for &constraint in counted {
            demands[constraint] = Some(self.violations.constraints[constraint].demand);
        }
        loop {
            let broken = match self.candidate(&self.with_demands(&demands))? {
                Candidate::Fair(run) => return Ok(run),
                Candidate::Unfair(broken) => broken,
            };
            if broken.iter().any(|&constraint| demands[constraint].is_none()) {
                for constraint in broken {
                    demands[constraint].get_or_insert(self.violations.constraints[constraint].demand);
                }
            } else {
                self.settle(&broken, &mut demands)?;
            }
        }
    }

    /// A violation that is fair, unless the product is too large to be the region.
    fn run_in_small_product(&self) -> Result<Option<Run>> {
        let (start, labels) = (vec![0; self.stepper.width()], self.network.labels.clone());
        let limit = MAX_SMALL_PRODUCT.get() / self.stepper.width();
        let Some((_, states)) = explore::build_within(&self.stepper, &start, labels, limit)? else { return Ok(None) };
        let region = Region::new(self.violations, &self.stepper, states)?;
        let lasso = || Fairness::new(&region, &self.violations.constraints, self.network.labels.texts().len()).lasso();
        Ok(region.finite_run().or_else(|| Some(lasso()?.run)))
    }

    fn with_demands(&self, demands: &[Option<Demand>]) -> Vec<FairnessConstraint> {
        let constraint = |(constraint, demand): (&FairnessConstraint, &Option<Demand>)| {
            Some(FairnessConstraint { demand: (*demand)?, ..constraint.clone() })
        };
        self.violations.constraints.iter().zip(demands).filter_map(constraint).collect()
    }

    /// Settles at least one of the `strong` fairness constraints, in a way that leaves a fair violation.
    fn settle(&self, mut strong: &[usize], demands: &mut [Option<Demand>]) -> Result<()> {
        loop {
            // The fairness constraints that do not count yet must not be forgotten, or a choice might leave only unfair runs.
            let own = self.violations.constraints.iter().map(|constraint| constraint.demand);
            let mut trial = demands.iter().zip(own).map(|(demand, own)| demand.or(Some(own))).collect_vec();
            for &constraint in strong {
                trial[constraint] = Some(Demand::Taken);
            }
            let problem = self.problem(Runs::Fair(&self.with_demands(&trial)))?;
            let holds = Schedule::for_question(&Archive::Nowhere).decide(&problem)?.ok_or_else(lost)?.verdict;
            if holds && strong.len() > 1 {
                strong = &strong[..strong.len() / 2];
                continue;
            }
            for &constraint in strong {
                demands[constraint] = Some(if holds { Demand::Barred } else { Demand::Taken });
            }
            return Ok(());
        }
    }

    /// `evidence` is that of the graph with `constraints`. A run in it that is fair altogether is preferred.
    fn candidate_within(&self, evidence: &Evidence, constraints: &[FairnessConstraint]) -> Result<Candidate> {
        let mut states = StateTable::new(self.stepper.width());
        for state in evidence.lts.states() {
            states.insert(&self.stepper.pack(evidence.vector(state)))?;
        }
        let (mut region, label_count) =
            (Region::new(self.violations, &self.stepper, states)?, self.network.labels.texts().len());
        loop {
            if let Some(run) = region.finite_run() {
                return Ok(Candidate::Fair(run));
            }
            let whole = Fairness::new(&region, &self.violations.constraints, label_count);
            if let Some(Lasso { run, .. }) = whole.lasso() {
                return Ok(Candidate::Fair(run));
            }
            if let Some(lasso) = Fairness::new(&region, constraints, label_count).lasso() {
                return Ok(Candidate::Unfair(whole.broken_by(&lasso)));
            }
            // The simplifier may have seen that every way on is accepted, and then the evidence shows none.
            region = region.widened()?.ok_or_else(lost)?;
        }
    }
}

fn lost() -> Error {
    Error::limit("no method has found the run again")
}
