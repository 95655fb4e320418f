//! From a property in LTL to a formula graph.
//!
//! The negation of its [`specification`] is simplified by [`rewriting`], and the [`tableau`] of that gives an
//! [`automaton`] of the runs on which the property fails. Fairness does not go through those steps, which are
//! exponential: [`emit`] lays the [`constraints`] over the automaton as further conditions of acceptance.

pub mod automaton;
mod constraints;
mod emit;
pub mod formulas;
mod letters;
mod relabelling;
mod rewriting;
pub mod specification;
mod tableau;
mod triggers;
mod waiting;

pub use constraints::{Demand, FairnessConstraint};
pub use emit::Runs;
pub use relabelling::MoverRelabelling;
pub use specification::Specification;

use itertools::Itertools;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::{Network, Observation};
use pmc_formats::{Error, HIDDEN_TEXT, Label, LabelTable, Result};
use rustc_hash::FxHashMap;

use automaton::Automaton;
use letters::Letter;

/// The runs of one network on which a property fails.
pub struct Violations {
    pub specification: Specification,
    pub automaton: Automaton,
    /// All that the property assumes, unless none of it can matter.
    pub constraints: Vec<FairnessConstraint>,
    /// For each label of the network that is a result, its number in the specification.
    known_as: Vec<Option<usize>>,
    /// For each observation of the specification, that of the network.
    pub observations: Vec<Observation>,
    labels: LabelTable,
}

impl Violations {
    /// Renames labels of `network` if the fairness of its components calls for that.
    pub fn new(mut specification: Specification, network: &mut Network) -> Result<Self> {
        let automaton = Automaton::of(&specification)?;
        if !automaton.has_accepting_cycles() {
            // Every finite run is the beginning of a fair one.
            specification.assumptions.clear();
        }
        if specification.needs_movers() {
            specification.relabelling = MoverRelabelling::reveal_movers(network);
        }
        Self::with_automaton(specification, automaton, network)
    }

    /// From the specification of an earlier [`Self::new`], and the network as that has left it.
    pub fn restored(specification: Specification, network: &Network) -> Result<Self> {
        let automaton = Automaton::of(&specification)?;
        Self::with_automaton(specification, automaton, network)
    }

    fn with_automaton(specification: Specification, automaton: Automaton, network: &Network) -> Result<Self> {
        let numbers: FxHashMap<&str, usize> = specification.labels.iter().map(String::as_str).zip(0..).collect();
        let (mut known_as, mut pairs) = (vec![None; network.labels.texts().len()], Vec::new());
        for result in network.results() {
            let text = specification.relabelling.original(network.labels.text(result));
            let unknown = || Error::input(format_args!("the property was translated for a network without \"{text}\""));
            let label = *numbers.get(text).ok_or_else(unknown)?;
            known_as[result as usize] = Some(label);
            pairs.push((result, label));
        }
        let constraints = constraints::constraints(&specification, network, &pairs);
        let observations = specification.observations.iter().map(|label| network.observation(label).cloned());
        let lost = || Error::input("the property was translated for a network with other observations");
        let observations = observations.collect::<Option<_>>().ok_or_else(lost)?;
        Ok(Self { specification, automaton, constraints, known_as, observations, labels: network.labels.clone() })
    }

    /// The number that a `result` of the network has among the labels of the specification.
    pub fn label(&self, result: Label) -> usize {
        self.known_as[result as usize].expect("every result is known")
    }

    pub fn letter(&self, result: Label) -> Letter {
        self.automaton.letters.of_label[self.label(result)]
    }

    /// The `numbers` that stand for a fairness constraint. A stored list may have others.
    pub fn existing(&self, numbers: &[usize]) -> Vec<usize> {
        numbers.iter().copied().filter(|&number| number < self.constraints.len()).collect()
    }

    /// The fairness constraints with these numbers.
    pub fn selected(&self, numbers: &[usize]) -> Vec<FairnessConstraint> {
        numbers.iter().map(|&number| self.constraints[number].clone()).collect()
    }

    /// The graph that holds if none of these `runs` is a violation.
    pub fn graph(&self, runs: Runs) -> Result<FormulaGraph> {
        let mut results = vec![Vec::new(); self.automaton.letters.idle + 1];
        for result in self.known_as.iter().positions(Option::is_some).map(|result| result as Label) {
            results[self.letter(result)].push(result);
        }
        // Without hidden steps, the reduction of the network hides the commonest label.
        let hidden = match self.specification.labels.iter().position(|label| label == HIDDEN_TEXT) {
            Some(label) => self.automaton.letters.of_label[label],
            None => results.iter().map(Vec::len).position_max().unwrap_or(0),
        };
        let mut automaton = self.automaton.clone();
        waiting::remove_hidden_guesses(&mut automaton, hidden);
        let observations = self.observations.iter().map(|observation| observation.label).collect_vec();
        let source = emit::Source {
            automaton: &automaton,
            results: &results,
            observations: &observations,
            labels: &self.labels,
        };
        emit::graph(&source, runs).map_err(|error| error.at(&self.specification.position))
    }
}
