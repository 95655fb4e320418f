//! The two methods that look at all successors of a state: the complete search, and probes.

use pmc_core::Problem;
use pmc_core::simplify::simplify_unless_large;
use pmc_formats::Result;
use pmc_methods::fly::{self, Arena, Outcome};
use pmc_methods::walk;
use pmc_runtime::Step;

use crate::Features;
use crate::method::{Circumstances, EvidenceRoute, FadingShare, Family, Finding, Method, Moment, Subject, Task};

pub struct Search;

impl Method for Search {
    fn name(&self) -> &'static str {
        "search"
    }

    fn description(&self) -> &'static str {
        "a search"
    }

    fn step(&self) -> Step {
        Step::Search
    }

    fn starts_at(&self, moment: Moment, features: Features) -> bool {
        match moment {
            Moment::Start | Moment::Reduced => true,
            Moment::AfterHeadStart => false,
            Moment::Composed { has_subsystems } => has_subsystems,
            // Beside a huge component, it has more to lose by beginning anew than to gain by a component or two.
            Moment::Shrunk => !features.is_dominated(),
        }
    }

    fn share(&self, Circumstances { features, .. }: Circumstances) -> FadingShare {
        if features.is_dominated() { FadingShare::fading(200, 700) } else { FadingShare::fading(100, 20) }
    }

    fn run(&self, task: &Task) -> Result<Option<Finding>> {
        on_arena(task.problem, fly::evaluate)
    }

    fn evidence(&self) -> EvidenceRoute {
        EvidenceRoute::Search
    }

    fn family(&self) -> Family {
        Family::Fly
    }

    fn is_complete(&self) -> bool {
        true
    }

    fn has_parallel_loops(&self) -> bool {
        true
    }

    fn subject_of_turns(&self, _: Features) -> Option<Subject> {
        Some(Subject::Latest)
    }
}

pub struct Probes;

impl Method for Probes {
    fn name(&self) -> &'static str {
        "probe"
    }

    fn description(&self) -> &'static str {
        "probes"
    }

    fn step(&self) -> Step {
        Step::Probes
    }

    fn starts_at(&self, moment: Moment, _: Features) -> bool {
        matches!(moment, Moment::Composed { .. })
    }

    fn share(&self, Circumstances { features, .. }: Circumstances) -> FadingShare {
        if features.is_dominated() { FadingShare::fading(50, 30) } else { FadingShare::fading(100, 60) }
    }

    fn run(&self, task: &Task) -> Result<Option<Finding>> {
        // Wherever walks can find the verdict, they are the faster way.
        if walk::covers(task.problem)? {
            return Ok(None);
        }
        on_arena(task.problem, |arena| Ok(fly::probe(arena)?.0))
    }

    fn evidence(&self) -> EvidenceRoute {
        EvidenceRoute::Probes
    }

    fn family(&self) -> Family {
        Family::Fly
    }

    fn subject_of_turns(&self, _: Features) -> Option<Subject> {
        Some(Subject::Composed)
    }
}

fn on_arena(problem: &Problem, search: impl FnOnce(&Arena) -> Result<Outcome>) -> Result<Option<Finding>> {
    let graph = simplify_unless_large(problem.graph.clone())?;
    let Outcome { verdict, positions, moves } = search(&Arena::new(&graph, &problem.network)?)?;
    Ok(Some(Finding::new(verdict, (positions, moves))))
}
