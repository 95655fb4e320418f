//! The smart heuristic of Crouzen and Lang (Smart Reduction, 2011), for pairs of the formula and one component.

use pmc_core::formula::{Connective, FormulaGraph, Operator};
use pmc_core::network::Network;

/// One synchronisation rule as a pair of systems sees it.
#[derive(Clone, Copy, Debug)]
struct PairRule {
    /// How many transitions each side has for the rule, if it takes part.
    counts: [Option<f64>; 2],
    /// Whether the result is hidden and nothing outside the pair takes part.
    hidden: bool,
}

/// The mean of the hiding rate and of one minus the interleaving rate.
fn combined_metric(states: [f64; 2], rules: impl Iterator<Item = PairRule>) -> f64 {
    let (mut all, mut hidden, mut free) = (0.0, 0.0, 0.0);
    for rule in rules {
        let [left, right] = rule.counts;
        let estimate = left.unwrap_or(states[0]) * right.unwrap_or(states[1]);
        all += estimate;
        hidden += if rule.hidden { estimate } else { 0.0 };
        free += left.unwrap_or(0.0) * states[1] + right.unwrap_or(0.0) * states[0];
    }
    (hidden / (1.0 + all) + 1.0 - all / (1.0 + free)) / 2.0
}

/// The component with the best metric, the first among equals. One that shares a rule with the formula comes
/// before one that does not.
pub fn smart_component(network: &Network, graph: &FormulaGraph) -> Option<usize> {
    let (mut own_rules, mut modal_counts) = (Vec::new(), vec![0.0; network.labels.texts().len()]);
    for (&connective, count) in graph.alphabet().connectives().iter().zip(graph.lts().label_counts()) {
        if let Operator::Diamond(action) = connective.operator {
            let label = network.labels.find(graph.alphabet().actions().text(action));
            label.into_iter().for_each(|label| modal_counts[label as usize] += count as f64);
        } else {
            own_rules.push(PairRule { counts: [Some(count as f64), None], hidden: connective == Connective::OR });
        }
    }
    let rate = |component: usize| {
        let lts = &network.components[component].lts;
        let (counts, mut connected) = (lts.label_counts(), false);
        let shared = network.rules.iter().map(|rule| {
            let (own, modal) = (rule.label_of(component), modal_counts[rule.result as usize]);
            connected |= own.is_some() && modal > 0.0;
            let counts = [Some(modal), own.map(|label| counts[label as usize] as f64)];
            PairRule { counts, hidden: own.is_some() && rule.moves.len() == 1 }
        });
        let states = [graph.lts().state_count() as f64, lts.state_count() as f64];
        let metric = combined_metric(states, shared.chain(own_rules.iter().copied()));
        (component, connected, metric)
    };
    let rated = (0..network.components.len()).map(rate);
    rated.min_by(|left, right| right.1.cmp(&left.1).then(right.2.total_cmp(&left.2))).map(|best| best.0)
}

#[cfg(test)]
mod tests {
    use super::{PairRule, combined_metric};

    #[test]
    fn the_metric_of_two_small_systems_is_the_one_worked_out_by_its_definition() {
        let rules = [([Some(1.0), Some(2.0)], true), ([Some(1.0), None], false), ([None, Some(1.0)], false)];
        let metric = combined_metric([2.0, 3.0], rules.into_iter().map(|(counts, hidden)| PairRule { counts, hidden }));
        assert!((metric - (2.0 / 8.0 + 6.0 / 13.0) / 2.0).abs() < 1e-12, "{metric}");
    }
}
