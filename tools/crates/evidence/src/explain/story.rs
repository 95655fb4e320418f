//! An explanation in the terms of the user's files. `pmc --json` prints it, and a campaign stores it.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;
use pmc_core::network::{Move, Network};
use pmc_formats::{Label, State};
use pmc_logics::temporal::MoverRelabelling;
use serde::{Deserialize, Serialize};

use super::SourceMap;
use super::starvation::{Starved, starved};
use crate::subgraph::Run;

/// A broadcast among a thousand components would else name a million.
const MAX_PARTNERS: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Story {
    pub steps: Vec<Step>,
    /// In a lasso, the number of steps before those that repeat.
    pub cycle_start: Option<usize>,
    /// In the order of the run, and from the outside in.
    pub findings: Vec<Finding>,
    pub deadlock: bool,
    /// Each component at the end of a path. Empty for a lasso.
    pub end: Vec<Standing>,
    /// Empty but in a counterexample that is a lasso.
    #[serde(default)]
    pub starved: Vec<Starved>,
    /// What an editor shows for those labels, components and states of the story that go by the ids of a net.
    #[serde(default, rename = "names", skip_serializing_if = "BTreeMap::is_empty")]
    pub captions: BTreeMap<String, String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Step {
    pub label: String,
    pub movers: Vec<Mover>,
    /// The fluents of a property in LTL that hold at this step.
    #[serde(default)]
    pub fluents: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mover {
    pub component: String,
    /// The component's own.
    pub label: String,
    /// Where the step takes it.
    #[serde(flatten)]
    pub state: StateInFile,
}

/// The value of a subformula in one state of the run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Finding {
    pub after_steps: usize,
    pub formula: String,
    pub position: String,
    pub variables: BTreeMap<String, String>,
    pub value: bool,
    /// Without one, the steps that follow show why the formula has its value.
    pub reason: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Standing {
    pub component: String,
    #[serde(flatten)]
    pub state: StateInFile,
    /// Empty but in a deadlock.
    pub waits_for: Vec<Wait>,
}

/// A label that a component offers in vain.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Wait {
    pub label: String,
    /// The first few components that would have to take part, and cannot. None if no rule has the label.
    pub partners: Vec<String>,
}

/// A state of a component, as the user's file knows it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StateInFile {
    #[serde(rename = "state")]
    pub number: u64,
    #[serde(rename = "state_name", default, skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
}

impl Story {
    pub fn new(run: &Run, findings: Vec<Finding>, network: &Network, source_map: &SourceMap) -> Self {
        let steps = run.labels.iter().zip(run.vectors.windows(2));
        let steps = steps.map(|(&label, ends)| step(network, source_map, label, &ends[0], &ends[1])).collect();
        let end = if run.cycle_start.is_none() { run.end() } else { &[] };
        let deadlock = run.cycle_start.is_none() && network.is_deadlock(end);
        let rules = network.rules_by_component();
        let standing = |(number, &state): (usize, &State)| Standing {
            component: network.components[number].name.clone(),
            state: source_map.in_file(&network.components[number], state),
            waits_for: if deadlock { waits(network, number, &rules[number], end) } else { Vec::new() },
        };
        let mut story = Self {
            steps,
            cycle_start: run.cycle_start,
            findings,
            deadlock,
            end: end.iter().enumerate().map(standing).collect(),
            starved: Vec::new(),
            captions: BTreeMap::new(),
        };
        if !source_map.captions.is_empty() {
            let mut captions = BTreeMap::new();
            let mut note =
                |id: &str| captions.extend(source_map.captions.get(id).map(|caption| (id.to_owned(), caption.clone())));
            story.labels().for_each(|label| note(source_map.original_label(label)));
            story.for_each_name(|name| note(name));
            story.captions = captions;
        }
        story
    }

    fn labels(&self) -> impl Iterator<Item = &str> {
        let awaited = self.end.iter().flat_map(|standing| &standing.waits_for).map(|wait| wait.label.as_str());
        self.steps.iter().map(|step| step.label.as_str()).chain(awaited)
    }

    /// The names of components and of their states.
    fn for_each_name(&mut self, mut visit: impl FnMut(&mut String)) {
        for Mover { component, state, .. } in self.steps.iter_mut().flat_map(|step| &mut step.movers) {
            [component].into_iter().chain(&mut state.name).for_each(&mut visit);
        }
        for Standing { component, state, waits_for } in &mut self.end {
            let partners = waits_for.iter_mut().flat_map(|wait| &mut wait.partners);
            [component].into_iter().chain(&mut state.name).chain(partners).for_each(&mut visit);
        }
        self.starved.iter_mut().for_each(|starved| visit(&mut starved.component));
    }

    /// For people to read: components and states go by their captions, with their ids only where two have one caption.
    pub fn with_captions_as_names(&self) -> Cow<'_, Self> {
        if self.captions.is_empty() {
            return Cow::Borrowed(self);
        }
        let (mut story, mut names) = (self.clone(), BTreeSet::new());
        story.for_each_name(|name| _ = names.insert(name.clone()));
        let uses = names.iter().map(|name| self.captions.get(name).unwrap_or(name)).counts();
        story.for_each_name(|name| match self.captions.get(name) {
            Some(caption) if uses[caption] == 1 => name.clone_from(caption),
            Some(caption) => *name = format!("{caption} [{name}]"),
            None => {}
        });
        Cow::Owned(story)
    }

    /// `run` is the one that it tells.
    pub(crate) fn with_starved(self, run: &Run, network: &Network) -> Self {
        Self { starved: starved(run, network), ..self }
    }

    /// With the labels that the user knows.
    pub(crate) fn with_original_labels(mut self, relabelling: &MoverRelabelling) -> Self {
        for step in &mut self.steps {
            step.label = relabelling.original(&step.label).to_owned();
            for mover in &mut step.movers {
                mover.label = relabelling.original_in_component(&mover.label).to_owned();
            }
        }
        self
    }
}

fn step(network: &Network, source_map: &SourceMap, label: Label, before: &[State], after: &[State]) -> Step {
    let mover = |step: &Move| {
        let component = &network.components[step.component as usize];
        Mover {
            component: component.name.clone(),
            label: component.lts.labels().text(step.label).to_owned(),
            state: source_map.in_file(component, after[step.component as usize]),
        }
    };
    let movers = network.rule_taken(label, before, after).into_iter().flat_map(|rule| &rule.moves).map(mover).collect();
    Step { label: network.labels.text(label).to_owned(), movers, fluents: Vec::new() }
}

/// `rules` are those in which `component` takes part.
fn waits(network: &Network, component: usize, rules: &[usize], vector: &[State]) -> Vec<Wait> {
    let lts = &network.components[component].lts;
    let by_label = rules.iter().map(|&rule| &network.rules[rule]).into_group_map_by(|rule| rule.label_of(component));
    let wait = |label: Label| {
        let moves = by_label.get(&Some(label)).into_iter().flatten().flat_map(|rule| &rule.moves);
        let refusing = moves.filter(|&&step| network.targets(step, vector).next().is_none());
        let partners = refusing.map(|step| step.component as usize).unique().take(MAX_PARTNERS);
        let partners = partners.map(|partner| network.components[partner].name.clone()).collect();
        Wait { label: lts.labels().text(label).to_owned(), partners }
    };
    let waits = lts.successors(vector[component]).iter().map(|edge| edge.label).unique().map(wait);
    // What a partner refuses says more of a deadlock than what can never happen.
    waits.sorted_by_key(|wait| wait.partners.is_empty()).collect()
}
