//! What may happen in a network, going by each component alone.
//!
//! A rule is *live* if each of its components reaches its label by the labels of live rules alone. By induction on a run
//! of the product, no other rule ever fires.

use std::collections::VecDeque;

use pmc_formats::{Lts, State};

use super::{Move, Network};

pub struct Liveness {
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
    /// By one search through all components, which looks at each transition and each move of a rule once.
    pub fn of(network: &Network) -> Self {
        let mut liveness = Self::new(network);
        while let Some((component, state)) = liveness.pending.pop_front() {
            liveness.visit(network, component, state);
        }
        liveness
    }

    /// Whether the rule with this number is live.
    pub fn may_fire(&self, rule: usize) -> bool {
        self.missing[rule] == 0
    }

    /// Whether the component of `step` reaches `state`, and a live rule names `step`.
    #[inline]
    pub fn may_take(&self, step: Move, state: State) -> bool {
        let Progress { reached, labels } = &self.components[step.component as usize];
        reached[state as usize] && labels[step.label as usize].is_allowed
    }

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
