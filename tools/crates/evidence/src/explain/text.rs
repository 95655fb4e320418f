//! A story as lines of text.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use itertools::Itertools;
use pmc_core::network::{captioned, name_or_number};
use pmc_formats::graph::names::UNREMARKABLE;

use super::starvation::Starved;
use super::story::{Finding, Mover, Standing, StateInFile, Step, Story, Wait};

/// A longer label does not push the other lines' components to the right.
const MAX_LABEL_COLUMN: usize = 40;
const LINE_WIDTH: usize = 100;
const MAX_FORMULA_CHARS: usize = 200;
/// Of the labels that a component waits for, so many are named.
const MAX_WAITS: usize = 6;
/// Of the components that a cycle starves, so many are named.
const MAX_STARVED: usize = 6;
pub(crate) const DEADLOCK: &str = "no step is possible here";

impl Display for Story {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "  {}", self.with_captions_as_names().lines().iter().format("\n  "))
    }
}

impl Story {
    /// `label`, and its caption.
    pub fn quoted(&self, label: &str) -> String {
        captioned(label, self.captions.get(label).map(String::as_str))
    }

    fn lines(&self) -> Vec<String> {
        let width = self
            .steps
            .iter()
            .map(|step| self.quoted(&step.label).chars().count())
            .max()
            .unwrap_or(0)
            .min(MAX_LABEL_COLUMN);
        let movers_width =
            self.steps.iter().map(|step| step.movers_text().chars().count()).max().unwrap_or(0).min(MAX_LABEL_COLUMN);
        let (mut lines, mut findings) = (Vec::new(), self.findings.iter().peekable());
        if self.steps.is_empty() && !self.deadlock {
            lines.push(
                if self.findings.is_empty() { "the initial state, without any step" } else { "in the initial state," }
                    .to_owned(),
            );
        }
        for done in 0..=self.steps.len() {
            for finding in findings.peeking_take_while(|finding| finding.after_steps == done) {
                let is_said_below = self.deadlock && finding.reason.as_deref() == Some(DEADLOCK);
                lines.push(format!("{}: {}", finding.position, finding.short_formula()));
                lines.push(format!("  {}", finding.statement(!is_said_below)));
            }
            lines.extend((self.cycle_start == Some(done)).then(|| "and then for ever:".to_owned()));
            if let Some(step) = self.steps.get(done) {
                let (number, label, movers) = (done + 1, self.quoted(&step.label), step.movers_text());
                lines.push(match step.fluents[..] {
                    [] => format!("{number:>4}. {label:width$}  {movers}"),
                    _ => format!("{number:>4}. {label:width$}  {movers:movers_width$}  [{}]", step.fluents.join(", ")),
                });
            }
        }
        let end = self.end.iter().filter(|standing| standing.state.name.as_deref() != Some(UNREMARKABLE)).collect_vec();
        if self.deadlock {
            lines.push(format!("deadlock: {DEADLOCK}"));
            lines.extend(end.iter().map(|standing| format!("  {}", self.waiting(standing))));
        } else if !self.steps.is_empty() && !end.is_empty() {
            lines.extend(states(&end));
        }
        lines.extend(starvation(&self.starved));
        lines
    }

    /// What a component does in a deadlock.
    pub fn waiting(&self, Standing { component, state, waits_for }: &Standing) -> String {
        if waits_for.is_empty() {
            return format!("{component}, in state {state}, has no transition");
        }
        let wait = |Wait { label, partners }: &Wait| match partners.is_empty() {
            true => format!("{}, which the network never allows", self.quoted(label)),
            false => format!("{} with {}", self.quoted(label), partners.join(", ")),
        };
        let waits = first_few(waits_for.iter().map(wait), MAX_WAITS).join("; or ");
        format!("{component}, in state {state}, waits for {waits}")
    }
}

impl Finding {
    fn short_formula(&self) -> String {
        match self.formula.char_indices().nth(MAX_FORMULA_CHARS) {
            Some((end, _)) => format!("{} ...", &self.formula[..end]),
            None => self.formula.clone(),
        }
    }

    /// What follows the formula in a sentence.
    pub fn statement(&self, with_reason: bool) -> String {
        let with = with_values(&self.variables);
        match self.reason.as_ref().filter(|_| with_reason) {
            Some(reason) => format!("is {}{with}: {reason}", self.value),
            None if with.is_empty() => format!("is {} here", self.value),
            None => format!("is {}{with}", self.value),
        }
    }
}

/// Such as ` with m = 1, n = 2`, to follow a word. Empty if there are no variables.
pub(crate) fn with_values(variables: &BTreeMap<String, String>) -> String {
    let values = variables.iter().map(|(name, value)| format!("{name} = {value}")).join(", ");
    if values.is_empty() { values } else { format!(" with {values}") }
}

/// The first `most` of `items`, and then the number of the others.
fn first_few(items: impl ExactSizeIterator<Item = String>, most: usize) -> impl Iterator<Item = String> {
    let others = items.len().saturating_sub(most);
    items.take(most).chain((others > 0).then(|| format!("{others} more")))
}

impl Step {
    /// Each with its own label, where that is not the step's.
    pub fn movers_text(&self) -> String {
        let mover = |Mover { component, label, .. }: &Mover| match *label == self.label {
            true => component.clone(),
            false => format!("{component} ({label})"),
        };
        self.movers.iter().map(mover).join(", ")
    }
}

/// Names those that the weakest assumption would help, and that assumption.
fn starvation(starved: &[Starved]) -> Vec<String> {
    let is_weak_enough = starved.iter().any(|one| one.always_possible);
    let victims = starved.iter().filter(|one| one.always_possible == is_weak_enough).collect_vec();
    if victims.is_empty() {
        return Vec::new();
    }
    let names = first_few(victims.iter().map(|one| one.component.clone()), MAX_STARVED).join(", ");
    let (when, strength) = if is_weak_enough { ("all the time", "weakly") } else { ("again and again", "strongly") };
    vec![
        format!("the cycle starves {names}, which could move {when}"),
        format!("  in LTL, this line leaves out such runs: assume {strength} fair components;"),
    ]
}

fn states(end: &[&Standing]) -> Vec<String> {
    let mut lines = vec!["states:".to_owned()];
    for (place, Standing { component, state, .. }) in end.iter().enumerate() {
        let entry = format!(" {component} = {state}{}", if place + 1 < end.len() { "," } else { "" });
        match lines.last_mut().filter(|line| place == 0 || line.len() + entry.len() <= LINE_WIDTH) {
            Some(line) => line.push_str(&entry),
            None => lines.push(format!("       {entry}")),
        }
    }
    lines
}

impl Display for StateInFile {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&name_or_number(self.name.as_ref(), self.number))
    }
}
