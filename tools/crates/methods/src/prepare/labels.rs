//! Merging the labels that the formula, a component, or the rules around a component cannot tell apart.

use std::hash::{BuildHasher, Hash, Hasher};

use pmc_core::network::{Move, Network, Rule};
use pmc_formats::{HIDDEN, Label, Result};
use pmc_graphs::parallel_labels;
use pmc_runtime::work::{self, cost};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Problem;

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
    // A rule's digest is a sum, so one move is taken out of it at once, however many components take part.
    let digest = |rule: &Rule| rule.moves.iter().map(mix).fold(mix(&rule.result), u64::wrapping_add);
    let mut digests: Vec<u64> = network.rules.iter().map(digest).collect();
    for (component, rules) in network.rules_by_component().into_iter().enumerate() {
        let own = |rule: &Rule| Move { component: component as u32, label: rule.label_of(component).unwrap_or(HIDDEN) };
        work::spend(cost::INDEXED_MOVE * rules.len());
        let hidden_step = Rule { moves: vec![Move { component: component as u32, label: HIDDEN }], result: HIDDEN };
        let mut uses = vec![Vec::new(); network.components[component].lts.labels().texts().len()];
        let digested = rules.iter().map(|&rule| (&network.rules[rule], digests[rule]));
        for (rule, digest) in digested.chain([(&hidden_step, digest(&hidden_step))]) {
            let digest = digest.wrapping_sub(mix(&own(rule)));
            uses[own(rule).label as usize].push(Context { digest, rule, component: component as u32 });
        }
        let mut first = FxHashMap::default();
        let renaming = (0..).zip(uses).map(|(label, mut uses)| {
            uses.sort_unstable_by_key(|context| context.digest);
            uses.dedup();
            if uses.is_empty() { label } else { *first.entry(uses).or_insert(label) }
        });
        let renaming: Vec<Label> = renaming.collect();
        for &rule in &rules {
            let old = own(&network.rules[rule]);
            let new = Move { label: renaming[old.label as usize], ..old };
            digests[rule] = digests[rule].wrapping_sub(mix(&old)).wrapping_add(mix(&new));
        }
        if rename_in_rules(network, component, &rules, &renaming) {
            network.components[component].rebuild(|_, edge| Some(renaming[edge.label as usize]));
        }
    }
    network.sort_rules();
}

/// A rule without the move of one component.
#[derive(Clone, Copy)]
struct Context<'a> {
    digest: u64,
    rule: &'a Rule,
    component: u32,
}

impl PartialEq for Context<'_> {
    fn eq(&self, other: &Self) -> bool {
        let is_partner = |step: &&Move| step.component != self.component;
        (self.digest, self.rule.result) == (other.digest, other.rule.result)
            && self.rule.moves.iter().filter(is_partner).eq(other.rule.moves.iter().filter(is_partner))
    }
}

impl Eq for Context<'_> {}

impl Hash for Context<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.digest.hash(state);
    }
}

/// The crate's hash is nearly linear, so sums of it would collide.
fn mix(item: &impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(item);
    (hash ^ hash >> 29).wrapping_mul(0xD6E8_FEB8_6659_FD93)
}

/// Returns whether `renaming` changes anything.
fn rename_in_rules(network: &mut Network, component: usize, rules: &[usize], renaming: &[Label]) -> bool {
    for &rule in rules {
        let moves = &mut network.rules[rule].moves;
        let place = moves.partition_point(|step| (step.component as usize) < component);
        moves[place].label = renaming[moves[place].label as usize];
    }
    (0..).zip(renaming).any(|(label, &new)| label != new)
}
