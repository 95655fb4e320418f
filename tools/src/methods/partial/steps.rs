//! The paper's loop in one process, for quotients that cost less than starting processes and rereading the rest.

use std::time::Duration;

use pmc_formats::Result;

use super::candidates::Plan;
use super::choice::{Choice, Chooser, Progress, timed};
use super::{Extraction, Quotient, solve_final};
use crate::problems::Problem;
use crate::problems::formula::FormulaGraph;
use crate::problems::network::Wiring;
use crate::problems::simplify::{SMALL, collapse_probes, simplify};
use crate::problems::solve;

/// All the steps of one turn may take this many times the budget of one quotient.
const QUOTIENTS_IN_BUDGET: usize = 4;
/// A transition of a last quotient is only looked at, and costs this many times less than one that is simplified.
const FINAL_DISCOUNT: usize = 16;

pub struct Quotienter {
    pub graph: FormulaGraph,
    pub wiring: Wiring,
    plan: Plan,
    /// The most transitions that one quotient may have.
    budget: Option<usize>,
    work: usize,
}

/// A step that was taken.
pub struct Step {
    pub extraction: Extraction,
    /// The states and transitions of the quotient, or what was visited of a last one.
    pub size: (usize, usize),
    pub quotient_time: Duration,
    pub simplify_time: Duration,
}

pub enum Phase<'a> {
    /// The name of the component.
    Chosen(&'a str),
    /// The quotient before it is simplified.
    Built(&'a FormulaGraph),
}

/// Why no step was taken.
pub enum Pause {
    Decided(bool),
    /// This component is next, and its quotient is large.
    Large(Box<Extraction>),
    OutOfBudget,
}

impl Quotienter {
    pub fn new(Problem { graph, network }: Problem, budget: Option<usize>) -> Self {
        let mut wiring = Wiring::new(network);
        graph.merge_results(&mut wiring);
        Self { plan: Plan::new(&wiring), graph, wiring, budget, work: 0 }
    }

    pub fn problem(&self) -> Problem {
        Problem { graph: self.graph.clone(), network: self.wiring.to_network() }
    }

    /// The component to take next, or `None` if no quotient worth taking keeps within the budget.
    pub fn next_component(&mut self) -> Result<Option<usize>> {
        Ok(self.choose()?.map(|choice| choice.extraction.component))
    }

    fn choose(&mut self) -> Result<Option<Choice>> {
        let mut chooser = Chooser { graph: &self.graph, budget: self.budget, work: 0 };
        let choice = chooser.choose(&self.wiring, &self.plan.candidates(&self.wiring, &self.graph));
        self.work += chooser.work;
        choice
    }

    /// Takes a step, a large one only if it `may_be_large`. `see` is told how far it has come.
    pub fn step(
        &mut self,
        may_be_large: bool,
        mut see: impl FnMut(Phase) -> Result<()>,
    ) -> Result<std::result::Result<Step, Pause>> {
        // Simplification makes a constant a literal, and with no rule left every graph is constant.
        let is_last = self.wiring.results().next().is_none();
        if let Some(verdict) = if is_last { self.without_steps()? } else { self.graph.literal(0) } {
            self.graph = FormulaGraph::constant(verdict);
            return Ok(Err(Pause::Decided(verdict)));
        }
        let budget = self.budget.unwrap_or(usize::MAX);
        let choice = if self.work / QUOTIENTS_IN_BUDGET < budget { self.choose()? } else { None };
        let Some(Choice { extraction, quotient }) = choice else { return Ok(Err(Pause::OutOfBudget)) };
        see(Phase::Chosen(&extraction.part.components[0].name))?;
        let (mut visited, mut simplified) = (None, None);
        let (quotient, quotient_time) = match quotient {
            Progress::Unbuilt if !may_be_large => return Ok(Err(Pause::Large(Box::new(extraction)))),
            Progress::Unbuilt => timed(|| Quotient::plain(&self.graph, &extraction.part)?.build_tuned(budget))?,
            Progress::Final => timed(|| {
                let (constant, outcome) =
                    solve_final(&self.graph, &extraction.part, budget.saturating_mul(FINAL_DISCOUNT))?;
                visited = Some((outcome.positions, outcome.moves));
                Ok(constant)
            })?,
            Progress::Built((graph, time)) => (Some(graph), time),
            Progress::Simplified((graph, time), result) => {
                simplified = Some(*result);
                (Some(graph), time)
            }
        };
        let Some(quotient) = quotient else { return Ok(Err(Pause::OutOfBudget)) };
        see(Phase::Built(&quotient))?;
        let size = visited.unwrap_or((quotient.lts().state_count(), quotient.lts().transition_count()));
        extraction.apply(&mut self.wiring);
        // The old graph must not take memory beside the next.
        self.graph = FormulaGraph::constant(false);
        let simplify_time;
        (self.graph, simplify_time) = simplified.map_or_else(|| timed(|| self.simplify(quotient)), Ok)?;
        self.graph.merge_results(&mut self.wiring);
        Ok(Ok(Step { extraction, size, quotient_time, simplify_time }))
    }

    fn simplify(&self, quotient: FormulaGraph) -> Result<FormulaGraph> {
        let is_small = quotient.lts().transition_count() <= SMALL;
        simplify(if is_small { quotient } else { collapse_probes(quotient, &self.wiring.to_network()) })
    }

    fn without_steps(&self) -> Result<Option<bool>> {
        solve::verdict(&self.graph.clone().rewrite(|_, edge, target| edge.action().is_none().then_some((edge, target))))
    }
}
