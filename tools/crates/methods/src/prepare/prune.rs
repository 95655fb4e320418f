//! Removing the rules and transitions that can never fire, and the moves that can never be refused.

use pmc_core::network::{Liveness, Move, Network};
use pmc_formats::{Lts, State};
use pmc_graphs::stream;
use pmc_runtime::work::{self, cost};

/// A component of one state agrees to every label that it has, so it can leave the rules where others take part.
pub fn skip_one_state_components(network: &mut Network) {
    let offers = |lts: &Lts| (lts.state_count() == 1).then(|| lts.label_counts());
    let offers: Vec<Option<Vec<u64>>> = network.components.iter().map(|component| offers(&component.lts)).collect();
    let agrees = |step: &Move| offers[step.component as usize].as_ref().is_some_and(|own| own[step.label as usize] > 0);
    for rule in &mut network.rules {
        let first = rule.moves[0];
        rule.moves.retain(|step| !agrees(step));
        if rule.moves.is_empty() {
            rule.moves.push(first);
        }
    }
    network.sort_rules();
}

/// Removes the rules that are not [live](Liveness), with their transitions and those of unreached states.
pub fn remove_dead_rules(network: &mut Network) {
    work::spend(cost::RULE_MOVE * 2 * network.move_count());
    for component in &network.components {
        work::spend(cost::pass_over(&component.lts));
    }
    let liveness = Liveness::of(network);
    for (number, component) in (0..).zip(&mut network.components) {
        let keeps = |state: State, label| liveness.may_take(Move { component: number, label }, state);
        if !stream(&component.lts).all(|(state, edges)| edges.iter().all(|edge| keeps(state, edge.label))) {
            component.rebuild(|state, edge| keeps(state, edge.label).then_some(edge.label));
        }
    }
    let mut may_fire = (0..network.rules.len()).map(|rule| liveness.may_fire(rule));
    network.rules.retain(|_| may_fire.next() == Some(true));
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use pmc_core::network::{Move, Rule};
    use pmc_oracle::{case, seeds};

    #[test]
    fn the_live_rules_are_the_least_set_that_supports_itself() {
        let mut removed = 0;
        for seed in seeds(500) {
            let mut network = pmc_testing::problem(&case(seed)).network;
            let (mut live, mut reached) = (Vec::<Rule>::new(), BTreeSet::new());
            reached.extend((0..network.components.len() as u32).map(|component| (component, 0)));
            for _ in 0..30 {
                let edges = reached.iter().flat_map(|&(component, state)| {
                    let edges = network.components[component as usize].lts.successors(state).iter();
                    edges.map(move |edge| (Move { component, label: edge.label }, edge.target))
                });
                let edges: Vec<_> = edges.collect();
                let is_offered = |step: &Move| edges.iter().any(|edge| edge.0 == *step);
                live = network.rules.iter().filter(|rule| rule.moves.iter().all(is_offered)).cloned().collect();
                let allowed = edges.iter().filter(|edge| live.iter().any(|rule| rule.moves.contains(&edge.0)));
                reached.extend(allowed.map(|&(step, target)| (step.component, target)));
            }
            removed += network.rules.len() - live.len();
            super::remove_dead_rules(&mut network);
            assert_eq!(network.rules, live, "seed {seed}");
        }
        assert!(removed > 100);
    }
}
