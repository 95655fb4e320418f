//! Tests of properties, from their text to their verdict on a small LTS.

mod data;
mod evaluator;
mod libraries;
mod limits;
mod messages;
mod random;
mod version_3;

use pmc_core::formula::FormulaGraph;
use pmc_formats::{Edge, Error, LabelTable, Lts, Result, Source, Warnings};

use super::Property;

/// An LTS written as `0 LABEL 1; 1 LABEL 0`.
fn model(text: &str) -> Lts {
    let mut labels = LabelTable::default();
    let mut transitions = Vec::new();
    for transition in text.split_terminator(';') {
        let (source, rest) = transition.trim().split_once(' ').unwrap();
        let (label, target) = rest.rsplit_once(' ').unwrap();
        transitions
            .push((source.parse().unwrap(), Edge { label: labels.intern(label), target: target.parse().unwrap() }));
    }
    let last = transitions.iter().map(|&(source, edge)| edge.target.max(source)).max();
    Lts::from_transitions(labels, last.unwrap_or(0) as usize + 1, &transitions)
}

/// One path, which ends in a deadlock.
fn trace(labels: impl IntoIterator<Item = impl std::fmt::Display>) -> Lts {
    let steps = labels.into_iter().enumerate().map(|(state, label)| format!("{state} {label} {};", state + 1));
    model(&steps.collect::<String>())
}

fn compile(property: &str, lts: &Lts, warnings: &mut Warnings) -> Result<FormulaGraph> {
    let possible: Vec<_> = lts.edges().iter().map(|edge| edge.label).collect();
    Ok(Property::parse(Source::new("p.mcl", property), warnings)?
        .translate(
            &pmc_core::network::Network::new(Vec::new(), lts.labels().clone(), Vec::new()),
            &possible,
            super::Naming { glossary: &Default::default(), is_strict: false },
            false,
            warnings,
        )?
        .0)
}

#[track_caller]
fn graph(property: &str, lts: &Lts) -> FormulaGraph {
    compile(property, lts, &mut Warnings::default()).unwrap_or_else(|error| panic!("{property:.300}\n{error}"))
}

#[track_caller]
fn holds(property: &str, lts: &Lts) -> bool {
    evaluator::holds(&graph(property, lts), lts)
}

/// Each line of `table` is `TRUE` or `FALSE`, and then a property with that verdict.
#[track_caller]
fn assert_verdicts(preamble: &str, lts: &Lts, table: &str) {
    for line in table.trim().lines() {
        let (verdict, property) = line.trim().split_once(' ').unwrap();
        let expected: bool = verdict.to_lowercase().parse().unwrap();
        assert_eq!(holds(&format!("{preamble} {property}"), lts), expected, "{property}");
    }
}

#[track_caller]
fn refusal(property: &str, lts: &Lts) -> Error {
    compile(property, lts, &mut Warnings::default()).err().unwrap_or_else(|| panic!("{property:.300} was accepted"))
}
