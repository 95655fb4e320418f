//! Networks of LTSs: components, and the synchronisation rules that tie them together.

pub mod load;
pub mod order;
mod stepper;
mod wiring;
pub mod write;

pub use stepper::{Stepper, product};
pub use wiring::{RuleId, Wiring};

use std::path::PathBuf;
use std::sync::Arc;

use pmc_formats::{Edge, Label, LabelTable, Lts, LtsBuilder, State};

use crate::graphs::reduce::{self, Equivalence};
use crate::graphs::stream;

/// One LTS of a network.
#[derive(Clone, Debug)]
pub struct Component {
    /// Unique in the network, and fit to be a file name.
    pub name: String,
    pub lts: Arc<Lts>,
    /// A file that gives exactly `lts`, labels and state numbers included, when a plain EXP file names it.
    pub file: Option<PathBuf>,
}

impl Component {
    pub fn replace(&mut self, lts: Arc<Lts>) {
        (self.lts, self.file) = (lts, None);
    }

    /// Gives each transition the label that `change` tells, or removes it. States keep their numbers.
    pub fn rebuild(&mut self, change: impl Fn(State, Edge) -> Option<Label>) {
        let mut builder = LtsBuilder::default();
        for (state, edges) in stream(&self.lts) {
            for &edge in edges {
                change(state, edge).into_iter().for_each(|label| builder.push(label, edge.target));
            }
            builder.end_state();
        }
        self.replace(Arc::new(builder.finish(self.lts.labels().clone())));
    }
}

/// The part that one component takes in a rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Move {
    pub component: u32,
    /// In the component's own table.
    pub label: Label,
}

/// A synchronisation vector without its idle entries, and the label that it gives.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rule {
    /// Never empty, and sorted by component, each at most once.
    pub moves: Vec<Move>,
    /// In the network's table.
    pub result: Label,
}

impl Rule {
    /// The moves of the components that are none of `components`.
    pub fn moves_without(&self, components: &[usize]) -> Vec<Move> {
        self.moves.iter().filter(|step| !components.contains(&(step.component as usize))).copied().collect()
    }

    /// The label that `component` must offer, if it takes part.
    pub fn label_of(&self, component: usize) -> Option<Label> {
        let place = self.moves.binary_search_by_key(&component, |step| step.component as usize).ok()?;
        Some(self.moves[place].label)
    }
}

/// A flat network. Its product moves by the rules and in no other way.
///
/// As in EXP, hidden steps always interleave: a component with hidden edges has one rule that names its
/// hidden label, in which it moves alone and the result is hidden.
#[derive(Clone, Debug, Default)]
pub struct Network {
    pub components: Vec<Component>,
    pub labels: LabelTable,
    pub rules: Vec<Rule>,
}

impl Network {
    /// Replaces each component by its minimal graph.
    pub fn minimise_components(&mut self, equivalence: Equivalence) {
        for component in &mut self.components {
            component.replace(Arc::new(reduce::minimise((*component.lts).clone(), equivalence)));
        }
    }

    /// The labels that some rule gives, in increasing order: all that the product may perform.
    pub fn results(&self) -> Vec<Label> {
        let mut results: Vec<Label> = self.rules.iter().map(|rule| rule.result).collect();
        results.sort_unstable();
        results.dedup();
        results
    }

    /// The number of the component with this name.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.components.iter().position(|component| component.name == name)
    }

    /// For each component, the numbers of the rules in which it takes part.
    pub fn rules_by_component(&self) -> Vec<Vec<usize>> {
        let mut rules = vec![Vec::new(); self.components.len()];
        for (number, rule) in self.rules.iter().enumerate() {
            rule.moves.iter().for_each(|step| rules[step.component as usize].push(number));
        }
        rules
    }

    /// Puts the rules in order, each once.
    pub fn sort_rules(&mut self) {
        self.rules.sort_unstable();
        self.rules.dedup();
    }

    /// Removes the components that take part in no rule.
    pub fn drop_idle_components(&mut self) {
        let (rules, mut new_numbers) = (self.rules_by_component(), Vec::new());
        for (component, rules) in std::mem::take(&mut self.components).into_iter().zip(rules) {
            new_numbers.push(self.components.len() as u32);
            self.components.extend((!rules.is_empty()).then_some(component));
        }
        for step in self.rules.iter_mut().flat_map(|rule| &mut rule.moves) {
            step.component = new_numbers[step.component as usize];
        }
    }
}
