//! Showing who moves. A formula graph sees only labels, but fairness of components depends on the movers of a step. So
//! where rules with different movers give one label, each team of movers gets a label of its own.

use std::collections::BTreeMap;
use std::sync::Arc;

use itertools::Itertools;
use pmc_core::network::{Network, Rule};
use pmc_formats::{Edge, HIDDEN, HIDDEN_TEXT, Label, LabelTable, Lts};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct MoverRelabelling {
    /// For each new label of the network, the one that it stands for.
    originals: BTreeMap<String, String>,
    /// What the hidden steps of components are called, if they have been made visible.
    internal: Option<String>,
}

impl MoverRelabelling {
    /// Renames labels of `network` until each tells its movers. The product stays the same but for those names.
    pub fn reveal_movers(network: &mut Network) -> Self {
        let movers = |rule: &Rule| rule.moves.iter().map(|step| step.component).collect_vec();
        let teams = network.rules.iter().map(|rule| (rule.result, movers(rule))).sorted().dedup().collect_vec();
        let (mut relabelling, mut results, mut serial) = (Self::default(), FxHashMap::default(), 0);
        for rivals in teams.chunk_by(|one, next| one.0 == next.0).filter(|rivals| rivals.len() > 1) {
            for team in rivals {
                let name = fresh_name("MOVE", &mut serial, &[&network.labels]);
                relabelling.originals.insert(name.clone(), network.labels.text(team.0).to_owned());
                results.insert(team, network.labels.intern(&name));
            }
        }
        for rule in &mut network.rules {
            rule.result = results.get(&(rule.result, movers(rule))).copied().unwrap_or(rule.result);
        }
        relabelling.name_hidden_steps(network);
        network.sort_rules();
        relabelling
    }

    /// No rule can rename the hidden label of a component, so the component gets another in its place.
    fn name_hidden_steps(&mut self, network: &mut Network) {
        let tables = network.components.iter().map(|component| component.lts.labels()).collect_vec();
        let name = fresh_name("INTERNAL", &mut 0, &tables);
        for rule in network.rules.iter_mut().filter(|rule| rule.moves[0].label == HIDDEN && rule.result != HIDDEN) {
            let component = &mut network.components[rule.moves[0].component as usize];
            let mut labels = component.lts.labels().clone();
            let visible: Label = labels.intern(&name);
            let rename =
                |_, edge: Edge| Some(if edge.label == HIDDEN { Edge { label: visible, ..edge } } else { edge });
            component.replace(Arc::new(Lts::clone(&component.lts).rewrite(rename).with_labels(labels)));
            rule.moves[0].label = visible;
            self.internal = Some(name.clone());
        }
    }

    /// Whether the network is still the user's.
    pub fn is_empty(&self) -> bool {
        self.originals.is_empty()
    }

    /// A label of the network, as the user knows it.
    pub fn original<'a>(&'a self, label: &'a str) -> &'a str {
        self.originals.get(label).map_or(label, String::as_str)
    }

    /// A label of a component, as the user knows it.
    pub fn original_in_component<'a>(&self, label: &'a str) -> &'a str {
        if self.internal.as_deref() == Some(label) { HIDDEN_TEXT } else { label }
    }
}

/// The next `STEM_N` after the `serial` number that none of `tables` has.
fn fresh_name(stem: &str, serial: &mut usize, tables: &[&LabelTable]) -> String {
    loop {
        *serial += 1;
        let name = format!("{stem}_{serial}");
        if tables.iter().all(|table| table.find(&name).is_none()) {
            return name;
        }
    }
}
