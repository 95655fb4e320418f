//! Merging the labels that the formula, a component, or the rules around a component cannot tell apart.

use std::collections::BTreeSet;

use pmc_formats::{HIDDEN, Label, Result};
use rustc_hash::FxHashMap;

use super::Problem;
use crate::graphs::parallel_labels;
use crate::problems::network::{Move, Network, Rule};

/// Gives one name to the results that the formula treats alike. A rule whose result no modality names is
/// dropped, since no play takes it, and so is a modality that no rule gives.
pub fn merge_results(problem: &mut Problem) -> Result<()> {
    merge_by_formula(problem);
    let (actions, network) = (problem.graph.alphabet().actions(), &problem.network);
    let mut given = vec![false; actions.texts().len()];
    let results = network.results().into_iter().filter_map(|result| actions.find(network.labels.text(result)));
    results.for_each(|action| given[action as usize] = true);
    problem.change_graph(|graph| {
        graph.rewrite(|_, edge, target| edge.action().is_none_or(|a| given[a as usize]).then_some((edge, target)))
    })?;
    merge_by_formula(problem);
    Ok(())
}

fn merge_by_formula(Problem { graph, network }: &mut Problem) {
    let classes = graph.action_classes(network);
    network.rules.retain_mut(|rule| classes[rule.result as usize].inspect(|&class| rule.result = class).is_some());
    network.sort_rules();
}

/// Keeps one of the labels that always run side by side in a component, and lets the rules name that one.
pub fn merge_parallel(network: &mut Network) {
    for (component, rules) in network.rules_by_component().into_iter().enumerate() {
        let lts = &network.components[component].lts;
        let visible = |label| (label != HIDDEN).then_some((label, 0));
        let kept = parallel_labels::representatives(lts, lts.labels().texts().len(), visible);
        let renaming: Vec<Label> = (0..).zip(kept).map(|(label, kept)| kept.unwrap_or(label)).collect();
        if rename_in_rules(network, component, &rules, &renaming) {
            network.components[component].rebuild(|_, edge| Some(edge.label).filter(|&l| renaming[l as usize] == l));
        }
    }
    network.sort_rules();
}

/// Gives one name to the labels of a component that meet the same partners for the same results. A label whose
/// only rule hides it thereby becomes the hidden label.
pub fn merge_interchangeable(network: &mut Network) {
    for (component, rules) in network.rules_by_component().into_iter().enumerate() {
        let mut uses = vec![BTreeSet::new(); network.components[component].lts.labels().texts().len()];
        uses[HIDDEN as usize].insert((Vec::new(), HIDDEN));
        for Rule { moves, result } in rules.iter().map(|&rule| &network.rules[rule]) {
            let (own, others): (Vec<Move>, _) = moves.iter().partition(|step| step.component as usize == component);
            uses[own[0].label as usize].insert((others, *result));
        }
        let mut first = FxHashMap::default();
        let merge = |(label, uses): (Label, BTreeSet<_>)| {
            if uses.is_empty() { label } else { *first.entry(uses).or_insert(label) }
        };
        let renaming: Vec<Label> = (0..).zip(uses).map(merge).collect();
        if rename_in_rules(network, component, &rules, &renaming) {
            network.components[component].rebuild(|_, edge| Some(renaming[edge.label as usize]));
        }
    }
    network.sort_rules();
}

/// Returns whether `renaming` changes anything.
fn rename_in_rules(network: &mut Network, component: usize, rules: &[usize], renaming: &[Label]) -> bool {
    for &rule in rules {
        let own = network.rules[rule].moves.iter_mut().filter(|step| step.component as usize == component);
        own.for_each(|step| step.label = renaming[step.label as usize]);
    }
    (0..).zip(renaming).any(|(label, &new)| label != new)
}
