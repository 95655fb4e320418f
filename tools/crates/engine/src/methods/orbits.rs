//! The search of one state of each orbit.

use pmc_core::simplify::simplify_unless_large;
use pmc_formats::Result;
use pmc_methods::fly::{self, Arena, Outcome};
use pmc_runtime::Step;

use crate::Features;
use crate::method::{Circumstances, EvidenceRoute, FadingShare, Family, Finding, Method, Moment, Task};

/// With smaller orbits than this, it seldom beats the other methods.
const LEAST_ORDER: f64 = 20.0;

pub struct Orbits;

impl Method for Orbits {
    fn name(&self) -> &'static str {
        "orbits"
    }

    fn description(&self) -> &'static str {
        "a search with symmetry"
    }

    fn step(&self) -> Step {
        Step::ORBITS.into()
    }

    fn starts_at(&self, moment: Moment, features: Features) -> bool {
        moment == Moment::Reduced && !features.is_dominated()
    }

    fn share(&self, Circumstances { time, .. }: Circumstances) -> FadingShare {
        if time < super::LATE.get() { FadingShare::steady(10) } else { FadingShare::steady(80) }
    }

    fn run(&self, Task { problem, .. }: &Task) -> Result<Option<Finding>> {
        let graph = simplify_unless_large(problem.graph.clone())?;
        let Some(arena) = Arena::of_orbits(&graph, &problem.network, LEAST_ORDER)? else { return Ok(None) };
        let Outcome { verdict, positions, moves } = fly::evaluate(&arena)?;
        Ok(Some(Finding::new(verdict, (positions, moves))))
    }

    fn evidence(&self) -> EvidenceRoute {
        EvidenceRoute::Orbits
    }

    fn family(&self) -> Family {
        Family::Fly
    }

    fn has_parallel_loops(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use pmc_methods::prepare::prepare;
    use pmc_oracle::protocols::symmetric_case;
    use pmc_oracle::seeds;
    use pmc_testing::problem;

    use super::*;

    #[test]
    fn one_state_of_each_orbit_gives_the_verdict_also_where_one_transition_breaks_the_symmetry() {
        let (mut symmetric, mut smaller) = ([0, 0], 0);
        for seed in seeds(400) {
            let case = symmetric_case(seed);
            let problem = if seed % 4 < 2 { problem(&case) } else { prepare(problem(&case)).unwrap().0 };
            let Some(arena) = Arena::of_orbits(&problem.graph, &problem.network, 2.0).unwrap() else { continue };
            let orbits = fly::evaluate_and_remember(&arena).unwrap().0;
            assert_eq!(
                (orbits.verdict, fly::evaluate(&arena).unwrap().verdict),
                (case.verdict, case.verdict),
                "seed {seed}"
            );
            let plain =
                fly::evaluate_and_remember(&Arena::new(&problem.graph, &problem.network).unwrap()).unwrap().0.positions;
            symmetric[seed as usize % 2] += 1;
            smaller += usize::from(orbits.positions < plain);
        }
        assert!(symmetric[0] > 100 && symmetric[1] > 20 && smaller > 30, "{symmetric:?}, {smaller}");
    }
}
