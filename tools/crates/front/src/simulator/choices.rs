//! The steps that are possible in one state of a network.

use fastrand::Rng;
use itertools::Itertools;
use pmc_core::network::{Network, Rule};
use pmc_formats::{Label, State};

/// A broadcast among components that each have a choice has exponentially many outcomes.
pub(super) const MAX_CHOICES_OF_A_RULE: usize = 100;

pub(super) struct Choice<'a> {
    pub rule: &'a Rule,
    pub target: Vec<State>,
}

fn choice<'a>(rule: &'a Rule, vector: &[State], targets: impl IntoIterator<Item = State>) -> Choice<'a> {
    let mut target = vector.to_vec();
    for (step, state) in rule.moves.iter().zip(targets) {
        target[step.component as usize] = state;
    }
    Choice { rule, target }
}

/// In the order of their labels, and whether some have been left out.
pub(super) fn all<'a>(network: &'a Network, vector: &[State]) -> (Vec<Choice<'a>>, bool) {
    let (mut choices, mut is_cut_short) = (Vec::new(), false);
    for rule in network.enabled_rules(vector).sorted_by_key(|rule| network.labels.text(rule.result)) {
        let targets = rule.moves.iter().map(|&step| network.targets(step, vector).sorted().dedup().collect_vec());
        let mut outcomes = targets.multi_cartesian_product();
        choices.extend(outcomes.by_ref().take(MAX_CHOICES_OF_A_RULE).map(|targets| choice(rule, vector, targets)));
        is_cut_short |= outcomes.next().is_some();
    }
    (choices, is_cut_short)
}

/// Each possible rule has the same chance. `None` in a deadlock.
pub(super) fn random<'a>(network: &'a Network, vector: &[State], random: &mut Rng) -> Option<Choice<'a>> {
    let rule = random.choice(network.enabled_rules(vector).collect_vec())?;
    let targets = rule.moves.iter().filter_map(|&step| random.choice(network.targets(step, vector).collect_vec()));
    Some(choice(rule, vector, targets))
}

/// Why no step with `label` is possible.
pub(super) fn obstacle(network: &Network, vector: &[State], label: Option<Label>) -> String {
    let refusers = |rule: &Rule| {
        rule.moves.iter().copied().filter(|&step| network.targets(step, vector).next().is_none()).collect_vec()
    };
    let rules = network.rules.iter().filter(|rule| Some(rule.result) == label);
    let Some(fewest) = rules.map(refusers).min_by_key(Vec::len) else {
        return "the network has no such label".to_owned();
    };
    let refusals = fewest.iter().map(|step| {
        let component = &network.components[step.component as usize];
        let state = component.state_text(vector[step.component as usize]);
        format!("{}, in state {state}, does not offer \"{}\"", component.name, component.lts.labels().text(step.label))
    });
    refusals.collect_vec().join("; ")
}
