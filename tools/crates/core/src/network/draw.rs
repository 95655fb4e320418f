//! The interaction graph of a network, in DOT.

use std::collections::BTreeMap;
use std::io::{self, Write};

use itertools::Itertools;
use pmc_formats::graph::escape_for_dot as escape;
use pmc_formats::{HIDDEN, label};

use super::{Network, Rule};

/// Of the gates on one line, so many are named.
const MAX_GATES: usize = 4;

pub fn interactions(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "graph network {{\n  node [shape=box];")?;
    for (number, component) in network.components.iter().enumerate() {
        let (name, states, transitions) =
            (escape(&component.name), component.lts.state_count(), component.lts.transition_count());
        writeln!(out, "  c{number} [label=\"{name}\\nstates: {states}\\ntransitions: {transitions}\"];")?;
    }
    let mut teams = BTreeMap::<Vec<u32>, Vec<&Rule>>::new();
    for rule in network.rules.iter().filter(|rule| rule.moves.len() > 1) {
        teams.entry(rule.moves.iter().map(|step| step.component).collect()).or_default().push(rule);
    }
    for (number, (team, rules)) in teams.iter().enumerate() {
        let style = if rules.iter().all(|rule| rule.result == HIDDEN) { "dashed" } else { "solid" };
        let gates = gates(network, rules);
        if let [one, other] = team[..] {
            writeln!(out, "  c{one} -- c{other} [label=\"{gates}\", style={style}];")?;
        } else {
            writeln!(out, "  m{number} [shape=point, xlabel=\"{gates}\"];")?;
            team.iter().try_for_each(|member| writeln!(out, "  m{number} -- c{member} [style={style}];"))?;
        }
    }
    writeln!(out, "}}")
}

/// One on a line. A hidden rule goes by the label of its first component.
fn gates(network: &Network, rules: &[&Rule]) -> String {
    let text = |rule: &&Rule| match rule.result {
        HIDDEN => network.components[rule.moves[0].component as usize].lts.labels().text(rule.moves[0].label),
        result => network.labels.text(result),
    };
    let gates = rules.iter().map(text).map(label::gate).sorted().dedup().collect_vec();
    let more = (gates.len() > MAX_GATES).then(|| format!("and {} more", gates.len() - MAX_GATES));
    gates.into_iter().take(MAX_GATES).map(escape).chain(more).join("\\n")
}
