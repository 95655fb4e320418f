//! Removing the rules and transitions that can never fire, and the moves that can never be refused.

use std::collections::VecDeque;

use pmc_formats::{Lts, State};

use crate::graphs::stream;
use crate::problems::network::{Move, Network};
use crate::runtime::work::{self, cost};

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

/// A rule is live if each of its components reaches its label by the labels of live rules alone. By induction on a
/// run of the product, no other rule ever fires. Those go, with their transitions and those of unreached states.
pub fn remove_dead_rules(network: &mut Network) {
    work::spend(cost::RULE_MOVE * 2 * network.move_count());
    for component in &network.components {
        work::spend(cost::pass_over(&component.lts));
    }
    let mut liveness = Liveness::new(network);
    while let Some((component, state)) = liveness.pending.pop_front() {
        liveness.visit(network, component, state);
    }
    for (component, Progress { reached, labels }) in network.components.iter_mut().zip(&liveness.components) {
        let keeps = |state: State, label| reached[state as usize] && labels[label as usize].is_allowed;
        if !stream(&component.lts).all(|(state, edges)| edges.iter().all(|edge| keeps(state, edge.label))) {
            component.rebuild(|state, edge| keeps(state, edge.label).then_some(edge.label));
        }
    }
    let mut missing = liveness.missing.into_iter();
    network.rules.retain(|_| missing.next() == Some(0));
}

/// One search through all components, which looks at each transition and each move of a rule once.
struct Liveness {
    components: Vec<Progress>,
    /// For each rule, the number of its moves that no reached state offers yet.
    missing: Vec<usize>,
    pending: VecDeque<(usize, State)>,
}

struct Progress {
    reached: Vec<bool>,
    labels: Vec<LabelProgress>,
}

#[derive(Clone, Default)]
struct LabelProgress {
    /// The rules that name the label, until a reached state offers it.
    waiting_rules: Vec<usize>,
    /// Whether a live rule names it.
    is_allowed: bool,
    /// Where it leads from reached states, until it is allowed.
    waiting_targets: Vec<State>,
}

impl Liveness {
    fn new(network: &Network) -> Self {
        let progress = |lts: &Lts| Progress {
            reached: vec![false; lts.state_count()],
            labels: vec![LabelProgress::default(); lts.labels().texts().len()],
        };
        let mut liveness = Self {
            components: network.components.iter().map(|component| progress(&component.lts)).collect(),
            missing: network.rules.iter().map(|rule| rule.moves.len()).collect(),
            pending: VecDeque::new(),
        };
        for (number, rule) in network.rules.iter().enumerate() {
            rule.moves.iter().for_each(|&step| liveness.label(step).waiting_rules.push(number));
        }
        (0..network.components.len()).for_each(|component| liveness.reach(component, 0));
        liveness
    }

    fn label(&mut self, step: Move) -> &mut LabelProgress {
        &mut self.components[step.component as usize].labels[step.label as usize]
    }

    fn reach(&mut self, component: usize, state: State) {
        if !std::mem::replace(&mut self.components[component].reached[state as usize], true) {
            self.pending.push_back((component, state));
        }
    }

    fn visit(&mut self, network: &Network, component: usize, state: State) {
        for edge in network.components[component].lts.successors(state) {
            let step = Move { component: component as u32, label: edge.label };
            while let Some(rule) = self.label(step).waiting_rules.pop() {
                self.missing[rule] -= 1;
                if self.missing[rule] == 0 {
                    network.rules[rule].moves.iter().for_each(|&step| self.allow(step));
                }
            }
            if self.label(step).is_allowed {
                self.reach(component, edge.target);
            } else if !self.components[component].reached[edge.target as usize] {
                self.label(step).waiting_targets.push(edge.target);
            }
        }
    }

    fn allow(&mut self, step: Move) {
        self.label(step).is_allowed = true;
        for target in std::mem::take(&mut self.label(step).waiting_targets) {
            self.reach(step.component as usize, target);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use crate::problems::network::{Move, Rule};
    use crate::random_tests::oracle::{case, seeds};

    #[test]
    fn the_live_rules_are_the_least_set_that_supports_itself() {
        let mut removed = 0;
        for seed in seeds(500) {
            let mut network = crate::random_tests::problem(&case(seed)).network;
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
