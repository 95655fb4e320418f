//! Orders for networks of processes that communicate by shared variables.
//!
//! Every process reads every variable, so all orders look alike by the rules that span their gaps. What tells them apart is
//! who writes. A variable with one writer nearly follows from that writer's state, and belongs right beside it. Those
//! with several go on top.

use itertools::Itertools;
use pmc_runtime::work::{self, cost};

use crate::network::{Component, Move, Network};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Writers {
    None,
    One(u32),
    Several,
}

/// From the top level down. There are none if the network has no variable with several writers.
pub fn orders_with_variables_on_top(network: &Network) -> Vec<Vec<usize>> {
    let count = network.components.len();
    let changing_labels = network.components.iter().map(Component::changing_labels).collect_vec();
    let changes = |step: &&Move| changing_labels[step.component as usize][step.label as usize];

    // A variable is small, and is read in more than half as many rules as it is changed in.
    work::spend(cost::RULE_MOVE * network.move_count());
    let (mut reads, mut writes) = (vec![0_usize; count], vec![0_usize; count]);
    for step in network.rules.iter().flat_map(|rule| &rule.moves) {
        (if changes(&step) { &mut writes } else { &mut reads })[step.component as usize] += 1;
    }
    let size = |component: usize| network.components[component].lts.state_count();
    let largest = (0..count).map(size).max().unwrap_or(0);
    let is_variable = |component: usize| 2 * reads[component] > writes[component] && 2 * size(component) <= largest;

    let mut writers = vec![Writers::None; count];
    for rule in &network.rules {
        let (variables, processes): (Vec<&Move>, Vec<&Move>) =
            rule.moves.iter().filter(changes).partition(|step| is_variable(step.component as usize));
        for variable in variables {
            let known = &mut writers[variable.component as usize];
            *known = match (*known, &processes[..]) {
                (Writers::None, [process]) => Writers::One(process.component),
                (Writers::One(writer), [process]) if writer == process.component => *known,
                _ => Writers::Several,
            };
        }
    }
    let (shared, others): (Vec<usize>, Vec<usize>) = (0..count).partition(|&one| writers[one] == Writers::Several);
    if shared.is_empty() || others.is_empty() {
        return Vec::new();
    }
    let order = |direction: isize| {
        let beside_writer = |&one: &usize| match writers[one] {
            Writers::One(writer) => (direction * writer as isize, true),
            _ => (direction * one as isize, false),
        };
        let top = shared.iter().copied().sorted_by_key(beside_writer);
        top.chain(others.iter().copied().sorted_by_key(beside_writer)).collect()
    };
    vec![order(-1), order(1)]
}
