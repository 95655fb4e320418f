//! A network that is edited a little at a time. An edit costs what it touches, however large the rest is.

use std::collections::{BTreeMap, BTreeSet};

use pmc_formats::{HIDDEN, Label, LabelTable};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

use super::{Component, Move, Network, Rule};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RuleId(u32);

/// Components keep their numbers when others go.
#[derive(Clone, Debug)]
pub struct Wiring {
    pub labels: LabelTable,
    components: BTreeMap<usize, Component>,
    rules: Vec<Option<Rule>>,
    free: Vec<RuleId>,
    by_component: Vec<BTreeSet<RuleId>>,
    /// Only the results that some rule gives.
    by_result: BTreeMap<Label, BTreeSet<RuleId>>,
    by_moves: FxHashMap<Vec<Move>, BTreeMap<Label, RuleId>>,
}

impl Wiring {
    /// The network must have no observations.
    pub fn new(network: Network) -> Self {
        assert!(network.observations.is_empty(), "observations must have become rules");
        let mut wiring = Self {
            labels: network.labels,
            by_component: vec![BTreeSet::new(); network.components.len()],
            components: network.components.into_iter().enumerate().collect(),
            rules: Vec::new(),
            free: Vec::new(),
            by_result: BTreeMap::new(),
            by_moves: FxHashMap::default(),
        };
        network.rules.into_iter().for_each(|rule| wiring.add_rule(rule));
        wiring
    }

    /// The network as it is now, its components numbered densely in the same order.
    pub fn to_network(&self) -> Network {
        let mut numbers = vec![0; self.by_component.len()];
        self.components.keys().zip(0..).for_each(|(&old, new)| numbers[old] = new);
        let mut labels = LabelTable::default();
        let mut rules = Vec::new();
        for (&result, ids) in &self.by_result {
            let result = labels.intern(self.labels.text(result));
            let renumber = |step: &Move| Move { component: numbers[step.component as usize], ..*step };
            rules.extend(
                ids.iter().map(|&id| Rule { moves: self.rule(id).moves.iter().map(renumber).collect(), result }),
            );
        }
        rules.sort_unstable();
        Network::new(self.components.values().cloned().collect(), labels, rules)
    }

    /// Every number that a component has or had is below this.
    pub fn capacity(&self) -> usize {
        self.by_component.len()
    }

    pub fn components(&self) -> impl ExactSizeIterator<Item = (usize, &Component)> + Clone {
        self.components.iter().map(|(&number, component)| (number, component))
    }

    pub fn component(&self, number: usize) -> &Component {
        &self.components[&number]
    }

    pub fn has_component(&self, number: usize) -> bool {
        self.components.contains_key(&number)
    }

    pub fn rule(&self, id: RuleId) -> &Rule {
        self.rules[id.0 as usize].as_ref().expect("no rule is asked for after its removal")
    }

    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.rules.iter().flatten()
    }

    pub fn rules_of(&self, component: usize) -> impl ExactSizeIterator<Item = (RuleId, &Rule)> + Clone {
        self.by_component[component].iter().map(|&id| (id, self.rule(id)))
    }

    pub fn rules_with_moves(&self, moves: &[Move]) -> impl Iterator<Item = (RuleId, &Rule)> {
        self.by_moves.get(moves).into_iter().flat_map(BTreeMap::values).map(|&id| (id, self.rule(id)))
    }

    pub fn rules_giving(&self, result: Label) -> impl Iterator<Item = (RuleId, &Rule)> {
        self.by_result.get(&result).into_iter().flatten().map(|&id| (id, self.rule(id)))
    }

    /// Each result that some rule gives, in increasing order, with the number of those rules.
    pub fn results(&self) -> impl Iterator<Item = (Label, usize)> + Clone {
        self.by_result.iter().map(|(&result, rules)| (result, rules.len()))
    }

    /// Does nothing if the rule is there already.
    pub fn add_rule(&mut self, rule: Rule) {
        debug_assert!(
            !rule.moves.is_empty() && rule.moves.is_sorted_by(|left, right| left.component < right.component)
        );
        work::spend(cost::INDEXED_MOVE * (2 + rule.moves.len()));
        let alike = self.by_moves.entry(rule.moves.clone()).or_default();
        if alike.contains_key(&rule.result) {
            return;
        }
        let id = self.free.pop().unwrap_or_else(|| {
            self.rules.push(None);
            RuleId(self.rules.len() as u32 - 1)
        });
        alike.insert(rule.result, id);
        rule.moves.iter().for_each(|step| _ = self.by_component[step.component as usize].insert(id));
        self.by_result.entry(rule.result).or_default().insert(id);
        self.rules[id.0 as usize] = Some(rule);
    }

    pub fn remove_rule(&mut self, id: RuleId) -> Rule {
        let rule = self.rules[id.0 as usize].take().expect("a rule is removed once");
        work::spend(cost::INDEXED_MOVE * (1 + rule.moves.len()));
        self.free.push(id);
        rule.moves.iter().for_each(|step| _ = self.by_component[step.component as usize].remove(&id));
        if self
            .by_moves
            .get_mut(&rule.moves)
            .is_some_and(|alike| alike.remove(&rule.result).is_some() && alike.is_empty())
        {
            self.by_moves.remove(&rule.moves);
        }
        if self.by_result.get_mut(&rule.result).is_some_and(|alike| alike.remove(&id) && alike.is_empty()) {
            self.by_result.remove(&rule.result);
        }
        rule
    }

    /// Takes a component out, with the rules in which it takes part.
    pub fn remove_component(&mut self, number: usize) -> (Component, Vec<Rule>) {
        let rules = self.by_component[number].clone().into_iter().map(|id| self.remove_rule(id)).collect();
        (self.components.remove(&number).expect("a component is removed once"), rules)
    }

    /// Puts a component in the place of one that was removed.
    pub fn put_component(&mut self, number: usize, component: Component) {
        self.components.insert(number, component);
    }

    /// Gives one name to the results in each class, and drops the rules of those without one. `classes` follows
    /// [`Wiring::results`]. The name is that of most rules, so that few change, unless the class has the hidden label.
    pub fn merge_results(&mut self, classes: &[Option<Label>]) {
        let mut names = FxHashMap::default();
        let results: Vec<_> = self.results().zip(classes).collect();
        for &((result, count), class) in &results {
            let claim = (result == HIDDEN, count, std::cmp::Reverse(result));
            names.entry(class).and_modify(|best| *best = claim.max(*best)).or_insert(claim);
        }
        for ((result, _), class) in results {
            let name = class.map(|_| names[class].2.0);
            if name != Some(result) {
                for id in self.by_result[&result].clone() {
                    let rule = self.remove_rule(id);
                    name.into_iter().for_each(|result| self.add_rule(Rule { result, ..rule.clone() }));
                }
            }
        }
    }
}
