//! The reachable states of one network, kept for many formulas.
//!
//! Each formula gets a network of its own, in which the rules that it treats alike are merged. The states stay the same,
//! so all those networks can use one set of diagrams.

use pmc_core::formula::{Compact, FormulaGraph};
use pmc_core::network::{Network, fresh_label};
use pmc_formats::{Result, State};
use pmc_runtime::work::{self, Exhausted, Work};

use super::backward::Solver;
use super::equations::Equations;
use super::orders::in_best_order;
use super::space::{SharedEdges, Space, States};
use super::{forward, without_results};
use crate::prepare::merge_labels;

pub struct Reachable<'a> {
    pub network: &'a Network,
    /// `None` until they are needed.
    states: Option<States>,
}

/// What has come of an attempt at a formula.
pub enum Attempt {
    Verdict(bool),
    /// The formula, and some of its closed subformulas that have one value in all reachable states.
    Constants(Box<Compact>, Vec<(State, bool)>),
}

impl<'a> Reachable<'a> {
    pub fn new(network: &'a Network) -> Self {
        Self { network, states: None }
    }

    /// Gives the formula `budget`, and failing that each of its fixpoints `inner_budget`, unless it has more than
    /// `max_states`. The first call finds the reachable states, whatever that takes. The calling thread needs a stack of
    /// [`stack_bytes`](super::stack_bytes).
    pub fn attempt(
        &mut self,
        graph: &FormulaGraph,
        [budget, inner_budget]: [Work; 2],
        max_states: usize,
    ) -> Result<Attempt> {
        let compact = Compact::new(graph, self.network)?;
        let network = self.over_classes(&compact);
        let equations = Equations::new(&compact.graph, &network)?;
        let states = match self.states.take().filter(|states| states.forest.has_tags_to_spare()) {
            Some(known) => known,
            None => {
                in_best_order(&SharedEdges::new(&without_results(self.network.clone())), |space| space.reachable())?
                    .0
                    .into_states()
            }
        };
        let mut space = Space::with_states(&SharedEdges::new(&network), states);
        let (verdict, mut constants) =
            (work::resume(budget, &mut space, |space| forward::verdict(&equations, space)), Vec::new());
        if verdict == Err(Exhausted) && compact.graph.lts().state_count() <= max_states {
            constants = Solver::new(&equations, &mut space).constants(inner_budget);
        }
        self.states = Some(space.into_states());
        Ok(verdict.map_or_else(|Exhausted| Attempt::Constants(Box::new(compact), constants), Attempt::Verdict))
    }

    /// Each rule gives the first result of its class.
    fn over_classes(&self, compact: &Compact) -> Network {
        let mut network = self.network.clone();
        let unnamed = fresh_label(&mut network.labels, "UNNAMED");
        let mut firsts = vec![None; compact.class_count];
        for (result, class) in (0..).zip(&compact.class_of) {
            class.iter().for_each(|&class| _ = firsts[class as usize].get_or_insert(result));
        }
        for rule in &mut network.rules {
            rule.result =
                compact.class_of[rule.result as usize].and_then(|class| firsts[class as usize]).unwrap_or(unnamed);
        }
        merge_labels(&mut network);
        network
    }
}
