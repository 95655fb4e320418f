//! The symbolic method.

use pmc_core::formula::{Compact, FormulaGraph};
use pmc_core::network::Offers;
use pmc_core::simplify::{simplify_for_search, simplify_unless_large};
use pmc_formats::Result;
use pmc_methods::symbolic::{self, Attempt, Reachable};
use pmc_runtime::Step;
use pmc_runtime::work::Work;

use super::decomposition::{MAX_STATES, with_constant};
use crate::method::{Circumstances, EvidenceRoute, FadingShare, Family, Finding, Method, Moment, Subject, Task};
use crate::{Features, Progress, Session};

/// In a list, the search for constants gives each fixpoint this part of the budget of the whole formula.
const CONSTANTS_PART: usize = 2;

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
        Some(Box::new(Reachable::new(offers.network)))
    }

    /// The diagrams keep a set for each state of the formula, so to them a problem with a large graph is no smaller one.
    fn subject_of_turns(&self, features: Features) -> Option<Subject> {
        Some(if features.has_sums { Subject::Input } else { Subject::LatestWithSmallGraph })
    }
}

impl Session for Reachable<'_> {
    fn attempt(&mut self, graph: &FormulaGraph, budget: Work) -> Result<Progress> {
        Ok(match Reachable::attempt(self, graph, [budget, budget / CONSTANTS_PART], MAX_STATES)? {
            Attempt::Verdict(verdict) => Progress::Verdict(verdict),
            Attempt::Constants(_, constants) if constants.is_empty() => Progress::OutOfBudget,
            // With its inner fixpoints gone, walks often decide a formula whose outer ones are hard for the diagrams.
            Attempt::Constants(compact, constants) => {
                let replace = |graph: FormulaGraph, (state, value)| with_constant(&graph, state, value);
                let graph = constants.into_iter().fold(compact.graph.clone(), replace);
                Progress::Simpler(simplify_for_search(Compact { graph, ..*compact }.expanded(self.network))?)
            }
        })
    }
}
