//! The symbolic method.

use pmc_core::formula::FormulaGraph;
use pmc_core::network::{Network, Offers};
use pmc_core::simplify::simplify_unless_large;
use pmc_formats::Result;
use pmc_methods::symbolic::{self, Reachable};
use pmc_runtime::Step;
use pmc_runtime::work::Work;

use crate::method::{Circumstances, EvidenceRoute, FadingShare, Family, Finding, Method, Moment, Subject, Task};
use crate::{Features, Progress, Session};

pub struct Diagrams;

impl Method for Diagrams {
    fn name(&self) -> &'static str {
        "diagrams"
    }

    fn description(&self) -> &'static str {
        "decision diagrams"
    }

    fn step(&self) -> Step {
        Step::Diagrams
    }

    fn starts_at(&self, moment: Moment, features: Features) -> bool {
        match moment {
            // Among many components, the reduction may take longer than the diagrams do.
            Moment::AfterHeadStart => features.has_many_components() || features.has_sums,
            Moment::Composed { .. } => !features.has_sums,
            Moment::Start | Moment::Reduced | Moment::Shrunk => false,
        }
    }

    fn share(&self, Circumstances { features, time, .. }: Circumstances) -> FadingShare {
        if features.is_dominated() {
            FadingShare::fading(100, 100)
        } else if features.do_quotients_lead(time) {
            FadingShare::steady(25)
        } else {
            // Two variable orders share this.
            FadingShare::steady(300)
        }
    }

    fn run(&self, Task { problem, .. }: &Task) -> Result<Option<Finding>> {
        let outcome = symbolic::decide(&simplify_unless_large(problem.graph.clone())?, &problem.network)?;
        Ok(Some(Finding::new(outcome.verdict, (outcome.nodes.max(1), outcome.links))))
    }

    fn evidence(&self) -> EvidenceRoute {
        EvidenceRoute::Diagrams
    }

    fn family(&self) -> Family {
        Family::Symbolic
    }

    fn is_complete(&self) -> bool {
        true
    }

    fn session<'a>(&self, offers: &'a Offers<'a>) -> Option<Box<dyn Session + 'a>> {
        Some(Box::new(OnReachableStates { network: offers.network, reachable: None }))
    }

    /// The diagrams keep a set for each state of the formula, so to them a problem with a large graph is no smaller one.
    fn subject_of_turns(&self, features: Features) -> Option<Subject> {
        Some(if features.has_sums { Subject::Input } else { Subject::LatestWithSmallGraph })
    }
}

struct OnReachableStates<'a> {
    network: &'a Network,
    reachable: Option<Reachable<'a>>,
}

impl Session for OnReachableStates<'_> {
    fn attempt(&mut self, graph: &FormulaGraph, budget: Work) -> Result<Progress> {
        let reachable = match &mut self.reachable {
            Some(known) => known,
            None => self.reachable.insert(Reachable::of(self.network)?),
        };
        Ok(reachable
            .verdict(&simplify_unless_large(graph.clone())?, budget)?
            .map_or(Progress::OutOfBudget, Progress::Verdict))
    }
}
