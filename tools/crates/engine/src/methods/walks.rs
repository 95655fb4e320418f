//! The two methods that look at one successor at a time: walks with restarts, and one without.

use pmc_formats::Result;
use pmc_methods::walk::{self, Manner};
use pmc_runtime::Step;

use crate::Features;
use crate::method::{Circumstances, EvidenceRoute, FadingShare, Family, Finding, Method, Moment, Subject, Task};

pub struct Walks;

impl Method for Walks {
    fn name(&self) -> &'static str {
        "walk"
    }

    fn description(&self) -> &'static str {
        "walks"
    }

    fn step(&self) -> Step {
        Step::Walks
    }

    fn starts_at(&self, moment: Moment, _: Features) -> bool {
        moment == Moment::Start
    }

    fn share(&self, Circumstances { features, .. }: Circumstances) -> FadingShare {
        if features.is_dominated() {
            FadingShare::fading(25, 30)
        } else if features.has_few_components() {
            FadingShare::fading(100, 30)
        } else {
            FadingShare::fading(150, 100)
        }
    }

    fn run(&self, task: &Task) -> Result<Option<Finding>> {
        run(task, Manner::Restarting)
    }

    fn evidence(&self) -> EvidenceRoute {
        EvidenceRoute::Walks(Manner::Restarting)
    }

    fn family(&self) -> Family {
        Family::Fly
    }

    fn subject_of_turns(&self, _: Features) -> Option<Subject> {
        Some(Subject::Input)
    }
}

pub struct DepthFirst;

impl Method for DepthFirst {
    fn name(&self) -> &'static str {
        "dive"
    }

    fn description(&self) -> &'static str {
        "a depth-first search"
    }

    fn step(&self) -> Step {
        Step::Dive
    }

    fn starts_at(&self, moment: Moment, features: Features) -> bool {
        moment == Moment::AfterHeadStart && !features.has_few_components()
    }

    fn share(&self, _: Circumstances) -> FadingShare {
        FadingShare::fading(50, 100)
    }

    fn run(&self, task: &Task) -> Result<Option<Finding>> {
        run(task, Manner::WithoutRestarts)
    }

    fn evidence(&self) -> EvidenceRoute {
        EvidenceRoute::Walks(Manner::WithoutRestarts)
    }

    fn family(&self) -> Family {
        Family::Fly
    }
}

fn run(task: &Task, manner: Manner) -> Result<Option<Finding>> {
    Ok(walk::decide(task.problem, manner)?
        .map(|outcome| Finding::new(outcome.verdict, (outcome.positions, outcome.moves))))
}
