//! The methods one after the other in a single process, for the questions that another method asks on its way.

use pmc_formats::Result;

use super::fly::{self, Arena};
use super::partial::{Pause, Quotienter};
use super::prepare::prepare;
use super::subsystems::{Merge, compose};
use crate::problems::Problem;

/// A problem on the way to a verdict. The next one is a quotient of this one after its merges.
#[derive(Clone, Debug)]
pub struct Stage {
    pub problem: Problem,
    pub merges: Vec<Merge>,
}

/// The verdict, if reducing, composing, quotienting and then searching find it, each within `budget`. `trail`, if
/// given, gets the stages from the prepared problem on.
pub fn decide(problem: &Problem, budget: usize, mut trail: Option<&mut Vec<Stage>>) -> Result<Option<bool>> {
    let problem = prepare(problem.clone())?.0;
    let composition = compose(&problem, budget)?;
    let composed = Problem { graph: problem.graph.clone(), network: composition.network };
    if let Some(trail) = &mut trail {
        trail.push(Stage { problem, merges: composition.merges });
    }
    let mut quotienter = Quotienter::new(composed, Some(budget));
    loop {
        match quotienter.step(true, |_| Ok(()))? {
            Ok(_) => trail
                .iter_mut()
                .for_each(|trail| trail.push(Stage { problem: quotienter.problem(), merges: Vec::new() })),
            Err(Pause::Decided(verdict)) => return Ok(Some(verdict)),
            Err(_) => break,
        }
    }
    let Problem { graph, network } = quotienter.problem();
    Ok(fly::evaluate(&Arena::new(&graph, &network)?, budget.saturating_mul(2))?.verdict)
}
