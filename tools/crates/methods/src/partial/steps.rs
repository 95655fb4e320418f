//! The paper's loop in one process, for quotients that cost less than starting processes and rereading the rest.

use std::time::Duration;

use pmc_core::Problem;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::Wiring;
use pmc_core::simplify::{SMALL, collapse_idle_actions, simplify};
use pmc_core::solve;
use pmc_formats::Result;
use pmc_runtime as runtime;
use pmc_runtime::journal::Record;
use pmc_runtime::work::{Work, cost};

use super::candidates::Plan;
use super::choice::{Choice, Chooser, Progress, timed};
use super::{Extraction, Quotient, solve_final};

/// All the steps of one turn may take this many times the budget of one quotient.
const QUOTIENTS_IN_BUDGET: usize = 4;
/// A last quotient gives the verdict, so it may take as much as a whole turn.
const FINAL_FACTOR: usize = QUOTIENTS_IN_BUDGET;

pub struct Quotienter {
    pub graph: FormulaGraph,
    pub wiring: Wiring,
    plan: Plan,
    /// The budget of one quotient. It is turned into a size, since a quotient is of no use until it is whole.
    budget: Work,
    /// The transitions of all quotients that were built, on trial too.
    tried_transitions: usize,
}

/// A step that was taken.
pub struct TakenQuotient {
    pub extraction: Extraction,
    /// The states and transitions of the quotient, or what was visited of a last one.
    pub size: (usize, usize),
    pub quotient_time: Duration,
    pub simplify_time: Duration,
    /// Whether a step that may not be large would have stopped before it.
    pub was_large: bool,
}

impl TakenQuotient {
    /// For the journal, given the graph that the step has led to.
    pub fn records(&self, simplified: &FormulaGraph) -> Vec<Record> {
        let (component, lts) = (self.extraction.part.components[0].name.clone(), simplified.lts());
        vec![
            Record::new(runtime::Step::Quotient(component), self.size, self.quotient_time),
            Record::new(runtime::Step::Simplify, (lts.state_count(), lts.transition_count()), self.simplify_time),
        ]
    }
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
    pub fn new(Problem { graph, network }: Problem, budget: Work) -> Self {
        let mut wiring = Wiring::new(network);
        graph.merge_results(&mut wiring);
        Self { plan: Plan::new(&wiring), graph, wiring, budget, tried_transitions: 0 }
    }

    pub fn problem(&self) -> Problem {
        Problem { graph: self.graph.clone(), network: self.wiring.to_network() }
    }

    pub fn into_problem(self) -> Problem {
        Problem { graph: self.graph, network: self.wiring.to_network() }
    }

    fn max_transitions(&self) -> usize {
        self.budget.buys(cost::REDUCED_TRANSITION)
    }

    /// The component to take next, or `None` if no quotient worth taking keeps within the budget.
    pub fn next_component(&mut self) -> Result<Option<usize>> {
        Ok(self.choose()?.map(|choice| choice.extraction.component))
    }

    fn choose(&mut self) -> Result<Option<Choice>> {
        let mut chooser = Chooser { graph: &self.graph, max_transitions: self.max_transitions(), tried_transitions: 0 };
        let choice = chooser.choose(&self.wiring, &self.plan.candidates(&self.wiring, &self.graph));
        self.tried_transitions += chooser.tried_transitions;
        choice
    }

    /// Takes a step, a large one only if it `may_be_large`. `see` is told how far it has come.
    pub fn step(
        &mut self,
        may_be_large: bool,
        mut see: impl FnMut(Phase) -> Result<()>,
    ) -> Result<std::result::Result<TakenQuotient, Pause>> {
        // Simplification makes a constant a literal, and with no rule left every graph is constant.
        let is_last = self.wiring.results().next().is_none();
        if let Some(verdict) = if is_last { self.without_steps()? } else { self.graph.literal(0) } {
            self.graph = FormulaGraph::constant(verdict);
            return Ok(Err(Pause::Decided(verdict)));
        }
        let limit = self.max_transitions();
        let choice = if self.tried_transitions / QUOTIENTS_IN_BUDGET < limit { self.choose()? } else { None };
        let Some(Choice { extraction, quotient }) = choice else { return Ok(Err(Pause::OutOfBudget)) };
        see(Phase::Chosen(&extraction.part.components[0].name))?;
        let (mut visited, mut simplified, was_large) = (None, None, matches!(quotient, Progress::Unbuilt));
        let (quotient, quotient_time) = match quotient {
            Progress::Unbuilt if !may_be_large => return Ok(Err(Pause::Large(Box::new(extraction)))),
            Progress::Unbuilt => timed(|| Quotient::plain(&self.graph, &extraction.part)?.build_tuned(limit))?,
            Progress::Final => {
                let (solved, time) = timed(|| solve_final(&self.graph, &extraction.part, self.budget * FINAL_FACTOR))?;
                let constant;
                (constant, visited) = solved.unzip();
                (constant, time)
            }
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
        Ok(Ok(TakenQuotient { extraction, size, quotient_time, simplify_time, was_large }))
    }

    fn simplify(&self, quotient: FormulaGraph) -> Result<FormulaGraph> {
        let is_small = quotient.lts().transition_count() <= SMALL.get();
        simplify(if is_small { quotient } else { collapse_idle_actions(quotient, &self.wiring.to_network()) })
    }

    fn without_steps(&self) -> Result<Option<bool>> {
        solve::verdict(&self.graph.clone().rewrite(|_, edge, target| edge.action().is_none().then_some((edge, target))))
    }
}
