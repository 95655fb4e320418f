//! A network that is asked several questions, and what one question leaves for the next.

use pmc_core::Problem;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::Network;
use pmc_formats::{Edge, Result};
use pmc_runtime::work::{self, Work, cost};
use rustc_hash::FxHashMap;

use crate::schedule::Series;

pub struct Model {
    /// The network, with the graph of the last question. No question has to copy the network.
    problem: Problem,
    /// It knows the method that has answered the last question.
    series: Series,
    verdicts: FxHashMap<GraphKey, bool>,
}

/// All that a formula graph consists of.
#[derive(PartialEq, Eq, Hash)]
struct GraphKey {
    labels: Vec<String>,
    offsets: Vec<u64>,
    edges: Vec<Edge>,
}

impl GraphKey {
    fn of(graph: &FormulaGraph) -> Self {
        let lts = graph.lts();
        work::spend(cost::LABEL * lts.labels().texts().len() + cost::PASS * lts.transition_count());
        Self { labels: lts.labels().texts().to_vec(), offsets: lts.offsets().to_vec(), edges: lts.edges().to_vec() }
    }
}

impl Model {
    pub fn new(network: Network) -> Self {
        let problem = Problem { graph: FormulaGraph::constant(false), network };
        Self { problem, series: Series::new(Work::ENDLESS), verdicts: FxHashMap::default() }
    }

    /// The verdict of `graph`, if that takes no method.
    pub fn known(&self, graph: &FormulaGraph) -> Option<bool> {
        graph.literal(0).or_else(|| self.verdicts.get(&GraphKey::of(graph)).copied())
    }

    /// The verdict of `graph`, unless it takes more than `budget`. The method that has answered the last question is
    /// favoured.
    pub fn ask(&mut self, graph: FormulaGraph, budget: Work) -> Result<Option<bool>> {
        if let known @ Some(_) = self.known(&graph) {
            return Ok(known);
        }
        (self.problem.graph, self.series.budget) = (graph, budget);
        let verdict = self.series.ask(&self.problem)?;
        self.verdicts.extend(verdict.map(|verdict| (GraphKey::of(&self.problem.graph), verdict)));
        Ok(verdict)
    }

    /// Like [`Self::ask`], for a question that is unlike the last, so that no method is favoured.
    pub fn ask_unrelated(&mut self, graph: FormulaGraph, budget: Work) -> Result<Option<bool>> {
        self.series = Series::new(budget);
        self.ask(graph, budget)
    }
}

#[cfg(test)]
mod tests {
    use pmc_oracle::{case, seeds};
    use pmc_testing::problem;

    use super::*;

    #[test]
    fn a_question_that_has_been_answered_needs_no_budget() {
        for seed in seeds(100) {
            let case = case(seed);
            let Problem { graph, network } = problem(&case);
            let mut model = Model::new(network);
            assert_ne!(model.ask(graph.clone(), Work::nanoseconds(1)).unwrap(), Some(!case.verdict), "seed {seed}");
            for budget in [Work::ENDLESS, Work::ZERO] {
                assert_eq!(model.ask(graph.clone(), budget).unwrap(), Some(case.verdict), "seed {seed}");
            }
        }
    }
}
