//! A component whose state is the value of a sum.
//!
//! The labels of the sum's components are split until each changes the weight by one amount. A rule then changes the sum
//! by the total of its moves, and the counter takes part with that amount. It has every value that the sum can have, so
//! it never refuses a step.

use std::collections::BTreeSet;
use std::sync::Arc;

use itertools::Itertools;
use pmc_formats::{Edge, Label, LabelTable, Lts, State};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

use super::{Observation, Term};
use crate::network::{Component, Move, Network, Rule, fresh_label};

/// Splitting may give the rules this many more moves, and the counter may have as many transitions.
const MAX_GROWTH: usize = 4_000_000;

/// A component whose labels have been split.
struct Split {
    lts: Arc<Lts>,
    /// For each old label, the labels that it has become, each with its change of the weight.
    variants: Vec<Vec<(Label, i64)>>,
}

/// Adds a counter for `observations`, which have the same terms, and a rule for each of them. Tells whether that is
/// possible within the limit. If not, `network` stays as it is.
pub(super) fn add(network: &mut Network, observations: &[&Observation]) -> bool {
    let inequality = &observations[0].inequality;
    let split = |term: &Term| (term.component, split(&network.components[term.component as usize], term));
    let splits: FxHashMap<u32, Split> = inequality.terms.iter().map(split).collect();
    let Some(rules) = rules_with_changes(network, &splits) else { return false };
    let changes = rules.iter().map(|&(_, change)| change).filter(|&change| change != 0).sorted().dedup().collect_vec();
    let Some((values, mut transitions)) = values(inequality.sum(|_| 0), inequality.ranges_of_tails()[0], &changes)
    else {
        return false;
    };

    let (counter, mut labels) = (network.components.len() as u32, LabelTable::default());
    // The label of a change is one more than its place, as `values` has taken it to be.
    changes.iter().for_each(|_| _ = fresh_label(&mut labels, "ADD"));
    let with_counter = |(mut rule, change): (Rule, i64)| {
        let label = changes.binary_search(&change).ok().map(|place| place as Label + 1);
        rule.moves.extend(label.map(|label| Move { component: counter, label }));
        rule
    };
    network.rules = rules.into_iter().map(with_counter).collect();
    for Observation { label: result, inequality } in observations {
        let label = fresh_label(&mut labels, "AT");
        let holding = values.iter().positions(|&value| value >= inequality.at_least).map(|state| state as State);
        transitions.extend(holding.map(|state| (state, Edge { label, target: state })));
        network.rules.push(Rule { moves: vec![Move { component: counter, label }], result: *result });
    }
    for (component, Split { lts, .. }) in splits {
        let component = &mut network.components[component as usize];
        if !Arc::ptr_eq(&component.lts, &lts) {
            component.replace(lts);
        }
    }
    let mut names = (1..).map(|number| format!("sum_{number}"));
    let name = names.find(|name| network.find(name).is_none()).expect("the numbers have no end");
    network.components.push(Component::new(name, Lts::from_transitions(labels, values.len(), &transitions)));
    true
}

fn split(component: &Component, term: &Term) -> Split {
    let lts = &component.lts;
    work::spend(cost::pass_over(lts) * 4);
    let change = |source: State, edge: Edge| term.weights[edge.target as usize] - term.weights[source as usize];
    let mut labels = lts.labels().clone();
    let (count, mut variants) = (labels.texts().len(), vec![Vec::new(); labels.texts().len()]);
    let pairs: BTreeSet<(Label, i64)> =
        lts.transitions().map(|(source, edge)| (edge.label, change(source, edge))).collect();
    for (old, amount) in pairs {
        let own: &mut Vec<(Label, i64)> = &mut variants[old as usize];
        // A hidden step cannot meet the counter.
        let keeps_label = if old == pmc_formats::HIDDEN { amount == 0 } else { own.is_empty() };
        own.push((if keeps_label { old } else { fresh_label(&mut labels, "SPLIT") }, amount));
    }
    if labels.texts().len() == count {
        return Split { lts: Arc::clone(lts), variants };
    }
    let relabelled = |(source, edge): (State, Edge)| {
        let own = &variants[edge.label as usize];
        let place = own.partition_point(|&(_, amount)| amount < change(source, edge));
        (source, Edge { label: own[place].0, ..edge })
    };
    let transitions = lts.transitions().map(relabelled).collect_vec();
    Split { lts: Arc::new(Lts::from_transitions(labels, lts.state_count(), &transitions)), variants }
}

/// The rules over the split labels, each with its change of the sum.
fn rules_with_changes(network: &Network, splits: &FxHashMap<u32, Split>) -> Option<Vec<(Rule, i64)>> {
    let (mut rules, mut room) = (Vec::new(), network.move_count() + MAX_GROWTH);
    for rule in &network.rules {
        let variants = |step: &Move| match splits.get(&step.component) {
            Some(split) => split.variants[step.label as usize].clone(),
            None => vec![(step.label, 0)],
        };
        let choices = rule.moves.iter().map(variants).collect_vec();
        let size = choices.iter().map(Vec::len).fold(rule.moves.len(), usize::saturating_mul);
        room = room.checked_sub(size)?;
        work::spend(cost::INDEXED_MOVE * size);
        for chosen in choices.into_iter().multi_cartesian_product() {
            let moves = rule.moves.iter().zip(&chosen).map(|(&step, &(label, _))| Move { label, ..step }).collect();
            rules.push((Rule { moves, result: rule.result }, chosen.iter().map(|&(_, amount)| amount).sum()));
        }
    }
    Some(rules)
}

type Transitions = Vec<(State, Edge)>;

/// The values from `least` to `most` that the `changes` lead to from `initial`, and the transitions between them.
fn values(initial: i64, (least, most): (i64, i64), changes: &[i64]) -> Option<(Vec<i64>, Transitions)> {
    let (mut values, mut numbers) = (vec![initial], FxHashMap::from_iter([(initial, 0)]));
    let (mut transitions, mut source) = (Vec::new(), 0);
    while let Some(&value) = values.get(source as usize) {
        work::spend(cost::LABEL * changes.len());
        for (label, next) in (1..).zip(changes).map(|(label, change)| (label, value + change)) {
            if (least..=most).contains(&next) {
                let target = *numbers.entry(next).or_insert_with(|| {
                    values.push(next);
                    values.len() as State - 1
                });
                transitions.push((source, Edge { label, target }));
            }
        }
        if transitions.len() > MAX_GROWTH {
            return None;
        }
        source += 1;
    }
    Some((values, transitions))
}
