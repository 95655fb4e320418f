//! Asks `pmc` for the story of a case, and replays its run on the model.

use std::collections::{HashMap, HashSet};

use pmc_oracle::systems::{Model, System};
use serde_json::Value;

use super::meaning::Values;
use crate::common::Scratch;

pub struct Story {
    pub verdict: bool,
    pub run: Run,
    pub findings: Vec<Finding>,
    pub diagnostic: System,
    /// As it is printed.
    pub text: String,
}

/// A run that the model has.
pub struct Run {
    pub labels: Vec<String>,
    /// The state of the product before each step, and after the last.
    pub states: Vec<usize>,
    pub cycle_start: Option<usize>,
}

#[derive(Debug)]
pub struct Finding {
    pub after_steps: usize,
    pub formula: String,
    pub position: String,
    pub variables: Values,
    pub value: bool,
    pub reason: Option<String>,
}

impl Run {
    /// The run as a system, whose states are its *places*: the numbers of steps that have been taken.
    pub fn as_system(&self) -> System {
        let mut edges: Vec<_> =
            (0..).zip(&self.labels).map(|(place, label)| (place, label.clone(), place + 1)).collect();
        // The last place of a lasso is like the first of its cycle.
        edges.extend(self.cycle_start.map(|start| (self.labels.len(), self.labels[start].clone(), start + 1)));
        System { size: self.states.len(), edges }
    }
}

fn number(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}

fn items(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}

/// How `pmc` is asked.
pub struct Setting {
    pub options: &'static str,
    /// The files number the states backwards from 9, which is then the initial one.
    pub is_renumbered: bool,
}

impl Setting {
    /// Translates the number of a state from the model to its file, or back.
    fn translate(&self, state: usize) -> usize {
        if self.is_renumbered { 9 - state } else { state }
    }

    /// `source` is the text of the property, which has the file name `property`.
    pub fn story(&self, model: &Model, (property, source): (&str, &str)) -> Story {
        let scratch = Scratch::new();
        model.write(&scratch.path(""));
        for (component, system) in (1..).zip(&model.components).filter(|_| self.is_renumbered) {
            let line = |(source, label, target): &(usize, String, usize)| {
                format!("({}, {label}, {})\n", 9 - source, 9 - target)
            };
            let lines: String = system.edges.iter().map(line).collect();
            scratch.write(&format!("P{component}.aut"), format!("des (9, {}, 10)\n{lines}", system.edges.len()));
        }
        scratch.write(property, source);
        let line = format!("exec pmc {} --json --diag diagnostic.aut network.exp {property}", self.options);
        let report: Value = serde_json::from_str(&scratch.ok(&line)).unwrap();
        let diagnostic = System::from_aut(&scratch.read("diagnostic.aut"));
        if diagnostic.edges.iter().map(|edge| edge.0).collect::<HashSet<_>>().len() == diagnostic.edges.len() {
            let replayed = scratch.ok("exec exp-simulate network.exp --replay diagnostic.aut");
            assert_eq!(replayed.contains("and then for ever"), diagnostic.edges.len() == diagnostic.size, "{replayed}");
        }
        Story {
            verdict: report["verdict"] == "TRUE",
            run: self.replay(&report["story"], model),
            findings: items(&report["story"]["findings"]).iter().map(finding).collect(),
            diagnostic,
            text: report["explanation"].as_str().unwrap_or_default().to_owned(),
        }
    }

    /// Checks each step with its movers, and what is said of the end.
    fn replay(&self, story: &Value, model: &Model) -> Run {
        let own_state = |entry: &Value| self.translate(number(&entry["state"]));
        let (mut labels, mut vectors) = (Vec::new(), vec![vec![0; model.components.len()]]);
        for step in items(&story["steps"]) {
            let before = &vectors[labels.len()];
            let mut after = before.clone();
            for mover in items(&step["movers"]) {
                let component = text(&mover["component"])[1..].parse::<usize>().unwrap() - 1;
                let label = text(&mover["label"]);
                let mut targets = model.components[component].after(before[component], &label);
                assert!(targets.any(|target| target == own_state(mover)), "no such move: {mover}");
                after[component] = own_state(mover);
            }
            assert!(model.steps(before).contains(&(text(&step["label"]), after.clone())), "no such step: {step}");
            labels.push(text(&step["label"]));
            vectors.push(after);
        }
        let (last, cycle_start) = (&vectors[labels.len()], story["cycle_start"].as_u64().map(|start| start as usize));
        if let Some(start) = cycle_start {
            assert!(start < labels.len() && vectors[start] == *last, "the cycle does not close");
        } else if !story.is_null() {
            assert_eq!(items(&story["end"]).iter().map(own_state).collect::<Vec<_>>(), *last);
            assert_eq!(story["deadlock"], model.steps(last).is_empty());
        }
        let numbers: HashMap<Vec<usize>, usize> = model.explore(&vectors[0]).1.into_iter().zip(0..).collect();
        Run { labels, states: vectors.iter().map(|vector| numbers[vector]).collect(), cycle_start }
    }
}

fn finding(finding: &Value) -> Finding {
    let variables = finding["variables"].as_object().unwrap().iter();
    Finding {
        after_steps: number(&finding["after_steps"]),
        formula: text(&finding["formula"]),
        position: text(&finding["position"]),
        variables: variables.map(|(name, value)| (name.clone(), text(value).parse().unwrap())).collect(),
        value: finding["value"].as_bool().unwrap(),
        reason: finding["reason"].as_str().map(str::to_owned),
    }
}
