//! Coverage in the terms of the user's files, as text and as JSON.

use std::collections::BTreeMap;
use std::fmt;

use itertools::Itertools;
use pmc_core::network::{Glossary, Move, name_or_number};
use pmc_formats::graph::names::StateNames;
use serde::{Deserialize, Serialize};

use super::{CoverageTable, Fate, Scope};

/// The text lists so many states or transitions of one component.
const MAX_LISTED: usize = 20;
/// It gives the reasons of so many rules for one label.
const MAX_REASONS: usize = 3;

#[derive(Debug, Serialize, Deserialize)]
pub struct Report {
    /// The number of the labels that the rules of the network give.
    pub labels: usize,
    pub dead_labels: Vec<String>,
    pub undecided_labels: Vec<String>,
    /// For each dead label.
    pub reasons: BTreeMap<String, String>,
    /// The components that have anything dead or undecided.
    pub components: Vec<Leaf>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct Leaf {
    name: String,
    dead_states: Vec<u64>,
    undecided_states: Vec<u64>,
    dead_transitions: Vec<Transition>,
    undecided_transitions: Vec<Transition>,
    /// The names of the states above, where they have one.
    #[serde(default, skip_serializing_if = "StateNames::is_empty")]
    state_names: StateNames,
}

#[derive(Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
struct Transition {
    from: u64,
    label: String,
    to: u64,
}

impl Report {
    pub fn of(coverage: &CoverageTable, scope: Scope, glossary: &Glossary) -> Self {
        let (network, mut labels) = (&coverage.network, coverage.labels());
        labels.retain(|&(label, _)| !glossary.is_error(network.labels.text(label)));
        let states = (0..network.components.len()).map(|component| coverage.states(component)).collect_vec();
        let with_fate = |wanted: Fate| labels.iter().filter(move |&&(_, fate)| fate == wanted).map(|&(label, _)| label);
        let texts = |fate| with_fate(fate).map(|label| network.labels.text(label).to_owned()).sorted().collect();
        let rules = (0..network.rules.len()).into_group_map_by(|&rule| network.rules[rule].result);
        let reason = |label| {
            let causes = rules[&label].iter().map(|&rule| cause(coverage, &states, rule)).unique().collect_vec();
            let more = (causes.len() > MAX_REASONS).then(|| format!("and {} more", causes.len() - MAX_REASONS));
            (network.labels.text(label).to_owned(), causes.into_iter().take(MAX_REASONS).chain(more).join("; "))
        };
        let leaves = states.iter().enumerate().filter(|_| scope == Scope::Everything);
        Self {
            labels: labels.len(),
            dead_labels: texts(Fate::Dead),
            undecided_labels: texts(Fate::Undecided),
            reasons: with_fate(Fate::Dead).map(reason).collect(),
            components: leaves.filter_map(|(component, fates)| Leaf::of(coverage, component, fates)).collect(),
        }
    }
}

/// Why a dead `rule` never fires. `states` has the fates of those of each component.
fn cause(coverage: &CoverageTable, states: &[Vec<Fate>], rule: usize) -> String {
    let components = &coverage.network.components;
    let name = |step: Move| &components[step.component as usize].name;
    let label = |step: Move| components[step.component as usize].lts.labels().text(step.label);
    let is_never_offered = |&step: &Move| {
        coverage.offering(step).iter().all(|&state| states[step.component as usize][state as usize] == Fate::Dead)
    };
    match (coverage.network.rules[rule].moves.iter().copied().find(is_never_offered), coverage.clashes[rule].get()) {
        (Some(step), _) => format!("{} never offers \"{}\"", name(step), label(step)),
        (None, Some(&[one, other])) => {
            format!("{} never offers \"{}\" while {} offers \"{}\"", name(one), label(one), name(other), label(other))
        }
        (None, None) => "its components are never all ready at the same time".to_owned(),
    }
}

impl Leaf {
    /// `None` if all of it is alive. `fates` are those of its states.
    fn of(coverage: &CoverageTable, number: usize, fates: &[Fate]) -> Option<Self> {
        let component = &coverage.network.components[number];
        let (lts, in_file) = (&component.lts, |state| component.numbering.in_file(state));
        let states =
            |wanted| lts.states().filter(|&state| fates[state as usize] == wanted).map(in_file).sorted().collect();
        let transitions = |wanted| {
            let fate = |source, label| coverage.offer(Move { component: number as u32, label }, source);
            let found = lts.transitions().filter(|&(source, edge)| fate(source, edge.label) == wanted);
            let shown = found.map(|(source, edge)| Transition {
                from: in_file(source),
                label: lts.labels().text(edge.label).to_owned(),
                to: in_file(edge.target),
            });
            shown.sorted().dedup().collect_vec()
        };
        let mut leaf = Self {
            name: component.name.clone(),
            dead_states: states(Fate::Dead),
            undecided_states: states(Fate::Undecided),
            dead_transitions: transitions(Fate::Dead),
            undecided_transitions: transitions(Fate::Undecided),
            state_names: StateNames::new(),
        };
        let ends = leaf.dead_transitions.iter().chain(&leaf.undecided_transitions).flat_map(|one| [one.from, one.to]);
        let mentioned = leaf.dead_states.iter().chain(&leaf.undecided_states).copied().chain(ends);
        leaf.state_names =
            mentioned.filter_map(|state| Some((state, component.state_names.get(&state)?.clone()))).collect();
        let is_all_alive =
            leaf.dead_states.is_empty() && leaf.dead_transitions.is_empty() && leaf.undecided_transitions.is_empty();
        (!is_all_alive).then_some(leaf)
    }

    fn state_text(&self, state: u64) -> String {
        name_or_number(self.state_names.get(&state), state)
    }

    fn transition_text(&self, Transition { from, label, to }: &Transition) -> String {
        format!("({}, \"{label}\", {})", self.state_text(*from), self.state_text(*to))
    }
}

fn list(out: &mut fmt::Formatter<'_>, leaf: &str, what: &str, items: &[String]) -> fmt::Result {
    if items.is_empty() {
        return Ok(());
    }
    let more = (items.len() > MAX_LISTED).then(|| format!("and {} more", items.len() - MAX_LISTED));
    writeln!(out, "{leaf}: {what}: {}", items.iter().take(MAX_LISTED).cloned().chain(more).join(", "))
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (label, reason) in &self.reasons {
            writeln!(out, "dead label \"{label}\": {reason}")?;
        }
        for label in &self.undecided_labels {
            writeln!(out, "undecided label \"{label}\"")?;
        }
        for leaf in &self.components {
            let states = |states: &[u64]| states.iter().map(|&state| leaf.state_text(state)).collect_vec();
            let transitions = |all: &[Transition]| all.iter().map(|one| leaf.transition_text(one)).collect_vec();
            list(out, &leaf.name, "dead states", &states(&leaf.dead_states))?;
            list(out, &leaf.name, "dead transitions", &transitions(&leaf.dead_transitions))?;
            list(out, &leaf.name, "undecided states", &states(&leaf.undecided_states))?;
            list(out, &leaf.name, "undecided transitions", &transitions(&leaf.undecided_transitions))?;
        }
        write!(out, "dead labels: {} of {}", self.dead_labels.len(), self.labels)?;
        match self.undecided_labels.len() {
            0 => Ok(()),
            undecided => write!(out, ", and {undecided} undecided"),
        }
    }
}
