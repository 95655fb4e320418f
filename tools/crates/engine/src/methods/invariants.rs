//! The method that refutes conditions by invariants of the network.

use pmc_core::formula::FormulaGraph;
use pmc_core::network::Offers;
use pmc_core::solve;
use pmc_formats::Result;
use pmc_methods::invariants::{self, KnownInvariants};
use pmc_runtime::Step;
use pmc_runtime::work::{Exhausted, Work};

use crate::method::{Circumstances, EvidenceRoute, FadingShare, Finding, Method, Moment, Task};
use crate::{Features, Progress, Session};

pub struct Invariants;

impl Method for Invariants {
    fn name(&self) -> &'static str {
        "refute"
    }

    fn description(&self) -> &'static str {
        "invariants"
    }

    fn step(&self) -> Step {
        Step::Refute
    }

    fn starts_at(&self, moment: Moment, features: Features) -> bool {
        moment == Moment::AfterHeadStart && !features.is_dominated()
    }

    fn share(&self, Circumstances { features, .. }: Circumstances) -> FadingShare {
        if features.has_few_components() { FadingShare::fading(50, 50) } else { FadingShare::fading(150, 200) }
    }

    fn run(&self, task: &Task) -> Result<Option<Finding>> {
        Ok(invariants::decide(task.problem, &mut None)?.map(|verdict| Finding::new(verdict, (0, 0))))
    }

    fn evidence(&self) -> EvidenceRoute {
        EvidenceRoute::Invariants
    }

    fn session<'a>(&self, offers: &'a Offers<'a>) -> Option<Box<dyn Session + 'a>> {
        Some(Box::new(KnownInvariants::new(offers)?))
    }
}

impl Session for KnownInvariants<'_> {
    fn attempt(&mut self, graph: &FormulaGraph, budget: Work) -> Result<Progress> {
        Ok(match self.simplify(graph, budget)? {
            Ok(Some(simpler)) => solve::verdict(&simpler)?.map_or(Progress::Simpler(simpler), Progress::Verdict),
            Ok(None) => Progress::Stuck,
            Err(Exhausted) => Progress::OutOfBudget,
        })
    }
}
