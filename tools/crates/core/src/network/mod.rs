//! Networks of LTSs: components, and the synchronisation rules that tie them together.

mod broadcasts;
pub mod draw;
mod glossary;
mod liveness;
pub mod load;
mod observation;
mod offers;
pub mod order;
pub mod packed;
mod stepper;
mod wiring;
pub mod write;

pub use glossary::{ERROR_LABEL, Glossary, captioned, is_glossary_comment};
pub use liveness::Liveness;
pub use observation::{Inequality, MAX_WEIGHT, Observation, Term};
pub use offers::{Local, Offer, Offers};
pub use stepper::{Stepper, product};
pub use wiring::{RuleId, Wiring};

use std::path::PathBuf;
use std::sync::Arc;

use pmc_formats::graph::Numbering;
use pmc_formats::graph::names::StateNames;
use pmc_formats::{Edge, HIDDEN, Label, LabelTable, Lts, LtsBuilder, State};
use pmc_graphs::reduce::{self, Equivalence};
use pmc_graphs::stream;
use pmc_runtime::work::{self, cost};

/// One LTS of a network.
#[derive(Clone, Debug)]
pub struct Component {
    /// Unique in the network, and fit to be a file name.
    pub name: String,
    pub lts: Arc<Lts>,
    /// A file that gives exactly `lts`, labels and state numbers included, when a plain EXP file names it.
    pub file: Option<PathBuf>,
    /// What the states that it was read with are called in its source.
    pub numbering: Arc<Numbering>,
    /// By those numbers.
    pub state_names: Arc<StateNames>,
}

impl Component {
    /// A component that no file holds.
    pub fn new(name: String, lts: Lts) -> Self {
        Self { name, lts: Arc::new(lts), file: None, numbering: Arc::default(), state_names: Arc::default() }
    }

    /// The name of `state`, or else its number in the file.
    pub fn state_text(&self, state: State) -> String {
        let number = self.numbering.in_file(state);
        name_or_number(self.state_names.get(&number), number)
    }

    /// For each of its labels, whether some transition with it is no loop.
    pub fn changing_labels(&self) -> Vec<bool> {
        work::spend(cost::pass_over(&self.lts));
        let mut changes = vec![false; self.lts.labels().texts().len()];
        self.lts.transitions().for_each(|(source, edge)| changes[edge.label as usize] |= source != edge.target);
        changes
    }

    pub fn replace(&mut self, lts: Arc<Lts>) {
        (self.lts, self.file) = (lts, None);
    }

    /// Gives each transition the label that `change` tells, or removes it. States keep their numbers.
    pub fn rebuild(&mut self, change: impl Fn(State, Edge) -> Option<Label>) {
        work::spend(cost::pass_over(&self.lts) + cost::LABEL * self.lts.labels().texts().len());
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

/// How a state is shown.
pub fn name_or_number(name: Option<&String>, number: u64) -> String {
    name.map_or_else(|| number.to_string(), String::clone)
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
    /// What properties look at in the states of the components. None of them is constant.
    pub observations: Vec<Observation>,
}

impl Network {
    pub fn new(components: Vec<Component>, labels: LabelTable, rules: Vec<Rule>) -> Self {
        Self { components, labels, rules, observations: Vec::new() }
    }

    /// Replaces each component by its minimal graph, whose states can no longer be observed.
    pub fn minimise_components(&mut self, equivalence: Equivalence) {
        self.observations.clear();
        for component in &mut self.components {
            component.replace(Arc::new(reduce::minimise((*component.lts).clone(), equivalence)));
        }
    }

    /// The same network with another initial state. In each component, that state and state 0 exchange their numbers.
    pub fn starting_at(&self, vector: &[State]) -> Self {
        let mut network = self.clone();
        for (component, &start) in network.components.iter_mut().zip(vector).filter(|&(_, &start)| start != 0) {
            let lts = &component.lts;
            let moved = Lts::from_fn(lts.labels().clone(), lts.state_count(), |state, builder| {
                let edges = lts.successors(exchanged(state, start));
                edges.iter().for_each(|edge| builder.push(edge.label, exchanged(edge.target, start)));
            });
            component.replace(Arc::new(moved));
        }
        for observation in &mut network.observations {
            observation.inequality = Arc::new(observation.inequality.starting_at(vector));
        }
        network
    }

    /// Where the component of `step` can go by it, in the state `vector` of the product.
    pub fn targets(&self, step: Move, vector: &[State]) -> impl Iterator<Item = State> + use<'_> {
        let edges = self.components[step.component as usize].lts.successors(vector[step.component as usize]);
        edges.iter().filter(move |edge| edge.label == step.label).map(|edge| edge.target)
    }

    /// A rule by which the product goes from `before` to `after` with `label`.
    pub fn rule_taken(&self, label: Label, before: &[State], after: &[State]) -> Option<&Rule> {
        let changed: Vec<usize> =
            (0..before.len()).filter(|&component| before[component] != after[component]).collect();
        let arrives = |&step: &Move| self.targets(step, before).any(|target| target == after[step.component as usize]);
        self.rules.iter().find(|rule| {
            rule.result == label
                && changed.iter().all(|&component| rule.label_of(component).is_some())
                && rule.moves.iter().all(arrives)
        })
    }

    /// The rules that can fire while the components are in the states of `vector`.
    pub fn enabled_rules(&self, vector: &[State]) -> impl Iterator<Item = &Rule> {
        self.rules.iter().filter(|rule| rule.moves.iter().all(|&step| self.targets(step, vector).next().is_some()))
    }

    pub fn is_deadlock(&self, vector: &[State]) -> bool {
        self.enabled_rules(vector).next().is_none()
    }

    /// The labels that some rule gives, in increasing order: all that the product may perform.
    pub fn results(&self) -> Vec<Label> {
        let mut results: Vec<Label> = self.rules.iter().map(|rule| rule.result).collect();
        results.sort_unstable();
        results.dedup();
        results
    }

    /// The moves of all rules, which is the size of the network apart from its components.
    pub fn move_count(&self) -> usize {
        self.rules.iter().map(|rule| rule.moves.len()).sum()
    }

    /// The transitions of all components together.
    pub fn transition_count(&self) -> usize {
        self.components.iter().map(|component| component.lts.transition_count()).sum()
    }

    /// The network that comes of writing this one and reading it again. Heuristics go by the numbers of rules and labels,
    /// so with this a method takes the same steps within a process as its filters do through files.
    pub fn into_read_back(self) -> Self {
        work::spend(cost::INDEXED_MOVE * self.move_count());
        let counts: Vec<Vec<u64>> = self.components.iter().map(|component| component.lts.label_counts()).collect();
        let occurs = |step: &Move| counts[step.component as usize][step.label as usize] > 0;
        let visible = self.rules.into_iter().filter(|rule| rule.moves[0].label != HIDDEN);
        let hidden = (0..counts.len() as u32).map(|component| vec![Move { component, label: HIDDEN }]);
        let all = visible.chain(hidden.map(|moves| Rule { moves, result: HIDDEN }));
        let possible = all.filter(|rule| rule.moves.iter().all(occurs));
        let (mut labels, rules) =
            numbered_rules(possible.map(|rule| (rule.moves, self.labels.text(rule.result))).collect());
        let renumbered = |one: Observation| Observation { label: labels.intern(self.labels.text(one.label)), ..one };
        let observations = self.observations.into_iter().map(renumbered).collect();
        Self { components: self.components, labels, rules, observations }
    }

    /// The number of the component with this name.
    pub fn find(&self, name: &str) -> Option<usize> {
        self.components.iter().position(|component| component.name == name)
    }

    /// For each component, the numbers of the rules in which it takes part.
    pub fn rules_by_component(&self) -> Vec<Vec<usize>> {
        work::spend(cost::RULE_MOVE * self.move_count());
        let mut rules = vec![Vec::new(); self.components.len()];
        for (number, rule) in self.rules.iter().enumerate() {
            rule.moves.iter().for_each(|step| rules[step.component as usize].push(number));
        }
        rules
    }

    /// Puts the rules in order, each once.
    pub fn sort_rules(&mut self) {
        work::spend(cost::RULE_MOVE * self.move_count());
        self.rules.sort_unstable();
        self.rules.dedup();
    }

    /// Removes the components that take part in no rule. The network must have no observations.
    pub fn drop_idle_components(&mut self) {
        assert!(self.observations.is_empty(), "observations must have become rules");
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

/// The sorted, distinct rules that have these moves and results, and a table of just those results. Neither depends on
/// the order in which they are given.
fn numbered_rules(mut rules: Vec<(Vec<Move>, &str)>) -> (LabelTable, Vec<Rule>) {
    rules.sort_unstable();
    rules.dedup();
    let mut labels = LabelTable::default();
    let mut numbered = Vec::with_capacity(rules.len());
    for (moves, text) in rules {
        numbered.push(Rule { moves, result: labels.intern(text) });
    }
    numbered.sort();
    (labels, numbered)
}

/// Adds to `labels` a new one of the form `STEM_N`.
pub fn fresh_label(labels: &mut LabelTable, stem: &str) -> Label {
    let mut candidates = (labels.texts().len()..).map(|number| format!("{stem}_{number}"));
    let text = candidates.find(|text| labels.find(text).is_none()).expect("the numbers have no end");
    labels.intern(&text)
}

/// Translates a component's `state` to the network [that starts at](Network::starting_at) `start`, or back.
pub fn exchanged(state: State, start: State) -> State {
    match state {
        0 => start,
        _ if state == start => 0,
        _ => state,
    }
}
