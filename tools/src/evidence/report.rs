//! Writing a diagnostic to its file, and telling a path or lasso step by step.

use std::fmt::Write;
use std::path::Path;

use itertools::Itertools;
use pmc_formats::graph::{self, Format};
use pmc_formats::{Edge, Result, State};

use super::Evidence;
use crate::problems::network::{Move, Network, Rule};
use crate::runtime::{self, journal};

/// A longer label does not push the other lines' components to the right.
const MAX_LABEL_COLUMN: usize = 40;

/// Writes `evidence` to `path`, and says on standard error what it shows.
pub fn publish(evidence: &Evidence, network: &Network, verdict: bool, path: &Path) -> Result<()> {
    let lts = &evidence.lts;
    let is_linear = lts.states().all(|state| lts.successors(state).len() <= 1);
    let is_path = is_linear && lts.transition_count() < lts.state_count();
    let last = lts.state_count() as State - 1;
    let deadlock = is_path && !network.rules.iter().any(|rule| is_enabled(network, rule, evidence.vector(last)));
    let noun = if verdict { "witness" } else { "counterexample" };
    let tell = if runtime::is_quiet() { journal::explain_silently } else { journal::explain };
    tell(if is_linear {
        format!("{noun}:\n{}", narrate(evidence, network, deadlock))
    } else {
        format!("the {noun} is a graph of {} states and {} transitions", lts.state_count(), lts.transition_count())
    });
    match Format::of_path(path) {
        Some(Format::Seq) if !is_path => {
            journal::explain(format_args!(
                "no diagnostic was written: SEQ holds only paths, and this {noun} is none; name an .aut or .dot file"
            ));
            Ok(())
        }
        Some(Format::Seq) => graph::write_seq(lts, Some(path), |_| deadlock),
        _ => graph::write(lts, Some(path)),
    }
}

fn is_enabled(network: &Network, rule: &Rule, vector: &[State]) -> bool {
    rule.moves.iter().all(|&step| targets(network, step, vector).next().is_some())
}

fn targets<'a>(network: &'a Network, step: Move, vector: &[State]) -> impl Iterator<Item = State> + use<'a> {
    let edges = network.components[step.component as usize].lts.successors(vector[step.component as usize]);
    edges.iter().filter(move |edge| edge.label == step.label).map(|edge| edge.target)
}

fn narrate(evidence: &Evidence, network: &Network, deadlock: bool) -> String {
    let lts = &evidence.lts;
    let quoted = |edge: &Edge| format!("\"{}\"", lts.labels().text(edge.label));
    let width = lts.edges().iter().map(|edge| quoted(edge).chars().count()).max().unwrap_or(0).min(MAX_LABEL_COLUMN);
    let cycle_start = lts.transitions().find(|&(source, edge)| edge.target <= source).map(|(_, edge)| edge.target);
    let mut text = String::new();
    for (source, edge) in lts.transitions() {
        if cycle_start == Some(source) {
            text.push_str("  and then for ever:\n");
        }
        let movers = movers(network, edge, evidence.vector(source), evidence.vector(edge.target));
        let _ = writeln!(text, "  {:>4}. {:width$}  {movers}", source + 1, quoted(&edge));
    }
    if deadlock {
        text.push_str("  deadlock: no step is possible here");
    } else if text.is_empty() {
        text.push_str("  the initial state, without any step");
    }
    text.trim_end().to_owned()
}

/// The components that take a step of the product, each with its own label if that is another.
fn movers(network: &Network, edge: Edge, before: &[State], after: &[State]) -> String {
    let changed = (0..before.len()).filter(|&component| before[component] != after[component]).collect_vec();
    let explains = |rule: &&Rule| {
        rule.result == edge.label
            && changed.iter().all(|&component| rule.label_of(component).is_some())
            && rule.moves.iter().all(|&step| targets(network, step, before).contains(&after[step.component as usize]))
    };
    let describe = |step: &Move| {
        let component = &network.components[step.component as usize];
        match component.lts.labels().text(step.label) {
            own if own == network.labels.text(edge.label) => component.name.clone(),
            own => format!("{} ({own})", component.name),
        }
    };
    network.rules.iter().find(explains).into_iter().flat_map(|rule| &rule.moves).map(describe).join(", ")
}
