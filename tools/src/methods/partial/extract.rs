//! Sub-network extraction (the paper's section 3).

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use pmc_formats::{Label, LtsBuilder};

use crate::problems::network::{Component, Move, Network, Rule};

/// A network in two halves.
#[derive(Debug)]
pub struct Split {
    /// The component, then a one-state stand-in for the rest that offers all its labels, and the rules between
    /// the two. With the product of `rest` in place of the stand-in, this is the original network.
    pub part: Network,
    pub rest: Network,
}

/// What one rule asks of the extracted component, if anything, and what it gives.
type Role = (Option<Label>, Label);

/// Splits off `component`, with as few interface labels as can be.
///
/// `classes` gives each result the label that stands for it, or `None` if it may be dropped. Vectors of the rest
/// share one label if they complete exactly the same roles, for then nothing on this side can tell them apart.
pub fn extract(network: &Network, component: usize, classes: &[Option<Label>]) -> Split {
    let mut roles = BTreeMap::<Vec<Move>, BTreeSet<Role>>::new();
    for rule in &network.rules {
        if let Some(result) = classes[rule.result as usize] {
            roles.entry(other_moves(rule, component)).or_default().insert((rule.label_of(component), result));
        }
    }
    let mut halves = Halves::new(network, component);
    let mut labels = BTreeMap::new();
    for (others, roles) in roles {
        if others.is_empty() {
            roles.into_iter().for_each(|role| halves.add_role(role, None));
            continue;
        }
        let label = *labels.entry(roles).or_insert_with_key(|roles| {
            let label = match roles.first() {
                Some(&(None, result)) if roles.len() == 1 => halves.same_label(result),
                _ => halves.fresh_label(),
            };
            roles.iter().for_each(|&role| halves.add_role(role, Some(label)));
            label
        });
        halves.rest.rules.push(Rule { moves: others, result: label });
    }
    halves.finish()
}

/// Splits off `component` with one fresh label for each rule that it shares with the rest.
pub fn extract_as_in_paper(network: &Network, component: usize) -> Split {
    let mut halves = Halves::new(network, component);
    for rule in &network.rules {
        let (own, others) = (rule.label_of(component), other_moves(rule, component));
        let label = match own {
            _ if others.is_empty() => None,
            Some(_) => Some(halves.fresh_label()),
            None => Some(halves.same_label(rule.result)),
        };
        halves.add_role((own, rule.result), label);
        halves.rest.rules.extend(label.map(|result| Rule { moves: others, result }));
    }
    halves.finish()
}

/// The moves of `rule` that are left without `component`, as the rest numbers them.
fn other_moves(rule: &Rule, component: usize) -> Vec<Move> {
    let component = component as u32;
    let shift = |step: &Move| Move { component: step.component - u32::from(step.component > component), ..*step };
    rule.moves.iter().filter(|step| step.component != component).map(shift).collect()
}

struct Halves<'a> {
    part: Network,
    rest: Network,
    whole: &'a Network,
    fresh_count: usize,
}

impl<'a> Halves<'a> {
    fn new(whole: &'a Network, component: usize) -> Self {
        let mut rest = Network { components: whole.components.clone(), ..Network::default() };
        let components = vec![rest.components.remove(component)];
        Self {
            part: Network { components, labels: whole.labels.clone(), rules: Vec::new() },
            rest,
            whole,
            fresh_count: 0,
        }
    }

    fn same_label(&mut self, result: Label) -> Label {
        self.rest.labels.intern(self.whole.labels.text(result))
    }

    fn fresh_label(&mut self) -> Label {
        loop {
            self.fresh_count += 1;
            let text = format!("ALPHA_{}", self.fresh_count);
            if self.whole.labels.find(&text).is_none() {
                return self.rest.labels.intern(&text);
            }
        }
    }

    fn add_role(&mut self, (own, result): Role, rest_label: Option<Label>) {
        let sides = [own, rest_label].into_iter().zip(0..);
        let moves = sides.filter_map(|(label, component)| Some(Move { component, label: label? })).collect();
        self.part.rules.push(Rule { moves, result });
    }

    fn finish(self) -> Split {
        let Self { mut part, mut rest, .. } = self;
        let mut offers = LtsBuilder::default();
        rest.results().into_iter().for_each(|label| offers.push(label, 0));
        offers.end_state();
        let name = if part.components[0].name == "REST" { "OTHERS" } else { "REST" }.to_owned();
        part.components.push(Component { name, lts: Arc::new(offers.finish(rest.labels.clone())), file: None });
        part.sort_rules();
        rest.sort_rules();
        Split { part, rest }
    }
}
