//! `minimal` and `deterministic`.

use std::collections::BTreeSet;

use itertools::Itertools;
use pmc_formats::{Edge, HIDDEN, Label, Result, State};
use pmc_graphs::reduce::{self, Bisimulation, Equivalence};
use pmc_graphs::scc::Components;
use rustc_hash::FxHashMap;

use super::assembly::Meter;
use super::machine::{Machine, Node, Role};

/// Modulo weak bisimulation, so a cycle of hidden steps is lost. A class has the name of one of its states.
pub fn minimal(machine: Machine) -> Machine {
    let classes = Bisimulation::Observational.partition(&machine.lts());
    merged(machine, &classes.class_of, classes.count)
}

/// What LTSA does to a composite before it minimises that: a step into a state that has only hidden steps goes straight
/// to where those lead. So `a -> (tau -> x | tau -> y)` becomes `a -> x | a -> y`. The initial state stays.
pub fn without_hidden_choices(mut machine: Machine, spend: Meter) -> Result<Machine> {
    // Branching bisimulation leaves no cycle of hidden steps and no long chain. A loop keeps the initial state apart.
    let own_label = machine.actions.len() as Label;
    machine.actions.push(String::new());
    machine.nodes[0].edges.push(Edge { label: own_label, target: 0 });
    let classes = reduce::partition(&machine.lts(), Equivalence::Branching);
    let Machine { mut actions, mut nodes } = merged(machine, &classes.class_of, classes.count);
    let is_passed = nodes.iter().map(|node| node.edges.last().is_some_and(|edge| edge.label == HIDDEN)).collect_vec();
    actions.pop();
    nodes[0].edges.pop();

    let machine = Machine { actions, nodes };
    let order =
        Components::find(&machine.lts(), |_, edge| is_passed[edge.target as usize] && edge.label == HIDDEN).order;
    let Machine { actions, mut nodes } = machine;
    // The states that are passed come first, each after those that it leads to.
    let (passed, kept): (Vec<State>, Vec<State>) = order.into_iter().partition(|&state| is_passed[state as usize]);
    for state in passed.into_iter().chain(kept) {
        let mut edges = Vec::new();
        for &edge in &nodes[state as usize].edges {
            let onward = if is_passed[edge.target as usize] { &nodes[edge.target as usize].edges[..] } else { &[edge] };
            spend(onward.len() - 1)?;
            edges.extend(onward.iter().map(|next| Edge { target: next.target, ..edge }));
        }
        edges.sort_unstable();
        edges.dedup();
        nodes[state as usize].edges = edges;
    }
    Ok(Machine::new(actions, nodes, 0))
}

fn merged(machine: Machine, class_of: &[State], count: usize) -> Machine {
    let mut classes = vec![Node::new("", Role::Plain); count];
    for (Node { name, role, edges }, &number) in machine.nodes.into_iter().zip(class_of) {
        let class = &mut classes[number as usize];
        if class.role == Role::Plain && (class.name.is_empty() || role != Role::Plain) {
            (class.name, class.role) = (name, role);
        }
        let moved = edges.into_iter().map(|edge| Edge { target: class_of[edge.target as usize], ..edge });
        class.edges.extend(moved.filter(|edge| edge.label != HIDDEN || edge.target != number));
    }
    Machine::new(machine.actions, classes, class_of[0])
}

/// With the same visible traces. A trace that may lead to an error does. As in LTSA, a trace has ended only if `END` is
/// the one state that it leads to, and the result is minimal unless `machine` was deterministic already.
pub fn deterministic(machine: Machine, spend: Meter) -> Result<Machine> {
    if machine.nondeterminism().is_none() {
        return Ok(machine);
    }
    let mut subsets = vec![closure(&machine, vec![0])];
    let (mut numbers, mut nodes) = (FxHashMap::from_iter([(subsets[0].clone(), 0)]), Vec::new());
    while let Some(subset) = subsets.get(nodes.len()) {
        let members = subset.iter().map(|&state| &machine.nodes[state as usize]).collect_vec();
        let mut node = match members[..] {
            [only] => Node::new(only.name.clone(), only.role.clone()),
            _ => Node::new("", Role::Plain),
        };
        let visible = members.iter().flat_map(|member| &member.edges).filter(|edge| edge.label != HIDDEN);
        for (label, edges) in &visible.sorted_by_key(|edge| edge.label).chunk_by(|edge| edge.label) {
            let targets = edges.map(|edge| edge.target).collect_vec();
            spend(targets.len())?;
            let next = closure(&machine, targets);
            spend(next.len())?;
            let target = *numbers.entry(next).or_insert_with_key(|next| {
                subsets.push(next.clone());
                subsets.len() as State - 1
            });
            node.edges.push(Edge { label, target });
        }
        nodes.push(node);
    }
    Ok(minimal(Machine::new(machine.actions, nodes, 0)))
}

/// All that hidden steps reach from the `pending` states, or just an error if one is among that.
fn closure(machine: &Machine, mut pending: Vec<State>) -> Vec<State> {
    let mut reached = BTreeSet::new();
    while let Some(state) = pending.pop() {
        let node = &machine.nodes[state as usize];
        if node.is_error() {
            return vec![state];
        }
        if reached.insert(state) {
            pending.extend(node.edges.iter().take_while(|edge| edge.label == HIDDEN).map(|edge| edge.target));
        }
    }
    reached.into_iter().collect()
}
