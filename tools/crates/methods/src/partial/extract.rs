//! Sub-network extraction (the paper's section 3).

use std::collections::{BTreeMap, BTreeSet};

use pmc_core::network::{Component, Move, Network, Rule, RuleId, Wiring};
use pmc_formats::{Label, LabelTable, LtsBuilder};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

/// What one rule asks of the extracted component, if anything, and what it gives.
type Role = (Option<Label>, Label);

/// One component as it would be split off, and what that would do to the rest.
#[derive(Debug)]
pub struct Extraction {
    pub component: usize,
    /// The component, then a one-state stand-in for the rest that offers all its labels, and the rules between
    /// the two. With the product of the rest in place of the stand-in, this is the original network.
    pub part: Network,
    /// The rules that the rest loses, besides the component's own.
    lost: Vec<RuleId>,
    /// The rules that it gains, with results in the stand-in's table.
    gained: Vec<Rule>,
}

impl Extraction {
    /// With as few interface labels as can be: vectors of the rest share one if they complete exactly the same roles,
    /// for then nothing on this side can tell them apart.
    pub fn new(wiring: &Wiring, component: usize) -> Self {
        let mut roles = BTreeMap::<Vec<Move>, BTreeSet<Role>>::new();
        for (_, rule) in wiring.rules_of(component) {
            work::spend(cost::INDEXED_MOVE * 4 + cost::RULE_MOVE * rule.moves.len());
            roles.entry(rule.moves_without(&[component])).or_default().insert((rule.label_of(component), rule.result));
        }
        let (mut halves, mut labels) = (Halves::new(wiring, component), BTreeMap::new());
        for (others, mut roles) in roles {
            if others.is_empty() {
                roles.into_iter().for_each(|role| halves.add_role(role, None));
                continue;
            }
            for (id, rule) in wiring.rules_with_moves(&others) {
                roles.insert((None, rule.result));
                halves.lost.push(id);
            }
            let result = *labels.entry(roles).or_insert_with_key(|roles| halves.fresh_label(roles));
            halves.gained.push(Rule { moves: others, result });
        }
        halves.finish()
    }

    /// With one fresh label for each rule that the component shares with the rest.
    pub fn as_in_paper(wiring: &Wiring, component: usize) -> Self {
        let mut halves = Halves::new(wiring, component);
        for (_, rule) in wiring.rules_of(component) {
            let (role, moves) = ((rule.label_of(component), rule.result), rule.moves_without(&[component]));
            if moves.is_empty() {
                halves.add_role(role, None);
            } else {
                let result = halves.fresh_label(&BTreeSet::from([role]));
                halves.gained.push(Rule { moves, result });
            }
        }
        halves.finish()
    }

    /// The number of labels that the formula will have.
    pub fn interface(&self) -> usize {
        self.part.components[1].lts.transition_count()
    }

    /// Turns the network that this was made from into the rest.
    pub fn apply(&self, wiring: &mut Wiring) {
        self.lost.iter().for_each(|&id| _ = wiring.remove_rule(id));
        wiring.remove_component(self.component);
        for rule in &self.gained {
            let result = wiring.labels.intern(self.part.components[1].lts.labels().text(rule.result));
            wiring.add_rule(Rule { result, ..rule.clone() });
        }
    }
}

struct Halves<'a> {
    wiring: &'a Wiring,
    component: usize,
    part: Network,
    rest_labels: LabelTable,
    lost: Vec<RuleId>,
    gained: Vec<Rule>,
    fresh_count: usize,
}

impl<'a> Halves<'a> {
    fn new(wiring: &'a Wiring, component: usize) -> Self {
        let part = Network { components: vec![wiring.component(component).clone()], ..Network::default() };
        let (lost, gained) = (Vec::new(), Vec::new());
        Self { wiring, component, part, rest_labels: LabelTable::default(), lost, gained, fresh_count: 0 }
    }

    /// A label of the rest that completes these roles, and that no rule gives so far.
    fn fresh_label(&mut self, roles: &BTreeSet<Role>) -> Label {
        let wiring = self.wiring;
        let is_given =
            |text: &str| wiring.labels.find(text).is_some_and(|label| wiring.rules_giving(label).next().is_some());
        let label = loop {
            self.fresh_count += 1;
            let text = format!("ALPHA_{}", self.fresh_count);
            if !is_given(&text) {
                break self.rest_labels.intern(&text);
            }
        };
        roles.iter().for_each(|&role| self.add_role(role, Some(label)));
        label
    }

    fn add_role(&mut self, (own, result): Role, rest_label: Option<Label>) {
        let sides = [own, rest_label].into_iter().zip(0..);
        let moves = sides.filter_map(|(label, component)| Some(Move { component, label: label? })).collect();
        let result = self.part.labels.intern(self.wiring.labels.text(result));
        self.part.rules.push(Rule { moves, result });
    }

    /// The rules that nothing has touched keep their results, which pass through the part.
    fn finish(mut self) -> Extraction {
        let wiring = self.wiring;
        let mut touched = FxHashMap::<Label, usize>::default();
        let own = wiring.rules_of(self.component).map(|(id, _)| id);
        own.chain(self.lost.iter().copied()).for_each(|id| *touched.entry(wiring.rule(id).result).or_default() += 1);
        let mut offers = LtsBuilder::default();
        self.gained.iter().for_each(|rule| offers.push(rule.result, 0));
        for (result, _) in wiring.results().filter(|(result, count)| touched.get(result) != Some(count)) {
            let label = self.rest_labels.intern(wiring.labels.text(result));
            self.add_role((None, result), Some(label));
            offers.push(label, 0);
        }
        offers.end_state();
        let Self { component, mut part, rest_labels, lost, gained, .. } = self;
        let name = if part.components[0].name == "REST" { "OTHERS" } else { "REST" }.to_owned();
        part.components.push(Component::new(name, offers.finish(rest_labels)));
        part.sort_rules();
        Extraction { component, part, lost, gained }
    }
}
