//! Removing the rules and transitions that can never fire, and the moves that can never be refused.

use pmc_formats::{HIDDEN, Lts};

use crate::problems::network::{Move, Network};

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

/// A rule is dead if a component cannot reach its label by the labels of live rules. The transitions of dead
/// rules and of unreachable states go too.
pub fn remove_dead_rules(network: &mut Network) {
    let rules_of = network.rules_by_component();
    let mut live = vec![true; network.rules.len()];
    let mut is_pending = vec![true; rules_of.len()];
    let mut pending: Vec<usize> = (0..rules_of.len()).collect();
    while let Some(component) = pending.pop() {
        let lts = &network.components[component].lts;
        let own_label = |rule: usize| network.rules[rule].label_of(component).unwrap_or(HIDDEN) as usize;
        let mut allowed = vec![false; lts.labels().texts().len()];
        rules_of[component].iter().filter(|&&rule| live[rule]).for_each(|&rule| allowed[own_label(rule)] = true);
        let (reached, used, edge_count) = reach(lts, &allowed);
        for &rule in rules_of[component].iter().filter(|&&rule| !used[own_label(rule)]) {
            if std::mem::take(&mut live[rule]) {
                let partners = network.rules[rule].moves.iter().map(|step| step.component as usize);
                pending.extend(partners.filter(|&partner| !std::mem::replace(&mut is_pending[partner], true)));
            }
        }
        is_pending[component] = false;
        if edge_count < lts.transition_count() {
            let keep = |state, label| reached[state as usize] && allowed[label as usize];
            network.components[component].rebuild(|state, edge| keep(state, edge.label).then_some(edge.label));
        }
    }
    let mut live = live.into_iter();
    network.rules.retain(|_| live.next() == Some(true));
}

/// The states that the allowed labels reach, the labels on the way, and the number of edges.
fn reach(lts: &Lts, allowed: &[bool]) -> (Vec<bool>, Vec<bool>, usize) {
    let (mut reached, mut used) = (vec![false; lts.state_count()], vec![false; allowed.len()]);
    let (mut queue, mut edge_count) = (std::collections::VecDeque::from([0]), 0);
    reached[0] = true;
    while let Some(state) = queue.pop_front() {
        for edge in lts.successors(state).iter().filter(|edge| allowed[edge.label as usize]) {
            edge_count += 1;
            used[edge.label as usize] = true;
            if !std::mem::replace(&mut reached[edge.target as usize], true) {
                queue.push_back(edge.target);
            }
        }
    }
    (reached, used, edge_count)
}
