//! Reductions of one LTS. All keep the label table as it is, and give sorted, distinct edges.

use pmc_formats::{Edge, HIDDEN, Lts, LtsBuilder, State};
use rustc_hash::FxHashMap;

use crate::scc::Components;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Equivalence {
    Strong,
    Branching,
    DivBranching,
}

/// Classes of states. Class 0 holds state 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    pub class_of: Vec<u32>,
    pub count: usize,
}

/// The classes of all states, reachable or not.
pub fn partition(lts: &Lts, equivalence: Equivalence) -> Partition {
    let is_silent = |edge: Edge| equivalence != Equivalence::Strong && edge.label == HIDDEN;
    let cycles = Components::find(lts, |_, edge| is_silent(edge));
    let mut result = Partition { class_of: vec![0; lts.state_count()], count: 1 };
    loop {
        let class = |state: State| result.class_of[state as usize];
        let mut signatures: Vec<Vec<(u32, u32)>> = Vec::new();
        for group in cycles.groups() {
            let mut signature = Vec::new();
            for &state in group {
                for &edge in lts.successors(state) {
                    if !is_silent(edge) || class(edge.target) != class(state) {
                        signature.push((edge.label, class(edge.target)));
                    } else if !cycles.together(state, edge.target) {
                        signature.extend(&signatures[cycles.of[edge.target as usize] as usize]);
                    } else if equivalence == Equivalence::DivBranching {
                        signature.push((HIDDEN, class(state)));
                    }
                }
            }
            signature.sort_unstable();
            signature.dedup();
            signatures.push(signature);
        }
        let mut numbers = FxHashMap::default();
        let number = |state: State| {
            let next = numbers.len() as u32;
            *numbers.entry((class(state), &signatures[cycles.of[state as usize] as usize])).or_insert(next)
        };
        let class_of = lts.states().map(number).collect();
        let previous = std::mem::replace(&mut result, Partition { class_of, count: numbers.len() });
        if previous.count == result.count {
            return result;
        }
    }
}

/// The LTS in which state `n` is class `n`.
pub fn quotient(lts: &Lts, partition: &Partition, equivalence: Equivalence) -> Lts {
    let class = |state: State| partition.class_of[state as usize];
    let cycles = Components::find(lts, |_, edge| equivalence == Equivalence::DivBranching && edge.label == HIDDEN);
    let mut states: Vec<State> = lts.states().collect();
    states.sort_by_key(|&state| class(state));
    let mut builder = LtsBuilder::default();
    for members in states.chunk_by(|&left, &right| class(left) == class(right)) {
        for &state in members {
            for &edge in lts.successors(state) {
                let is_kept = edge.label != HIDDEN
                    || class(edge.target) != class(state)
                    || equivalence == Equivalence::Strong
                    || equivalence == Equivalence::DivBranching && cycles.together(state, edge.target);
                if is_kept {
                    builder.push(edge.label, class(edge.target));
                }
            }
        }
        builder.end_state();
    }
    builder.finish(lts.labels().clone())
}

/// The smallest LTS that is equivalent to `lts`.
pub fn minimise(lts: Lts, equivalence: Equivalence) -> Lts {
    let lts = reachable(lts);
    quotient(&lts, &partition(&lts, equivalence), equivalence)
}

/// The part of `lts` that state 0 reaches.
pub fn reachable(lts: Lts) -> Lts {
    expand(&lts, |_| false)
}

/// No hidden edges remain: a state has an `a` edge to wherever hidden steps and then `a` took it.
pub fn tau_star_a(lts: &Lts) -> Lts {
    expand(lts, |edge| edge.label == HIDDEN)
}

fn expand(lts: &Lts, is_skipped: impl Fn(Edge) -> bool) -> Lts {
    let (mut number, mut seen_by) = (vec![u32::MAX; lts.state_count()], vec![usize::MAX; lts.state_count()]);
    let (mut queue, mut stack, mut builder) = (vec![0], Vec::new(), LtsBuilder::default());
    number[0] = 0;
    while let Some(&state) = queue.get(builder.state_count()) {
        stack.push(state);
        while let Some(state) = stack.pop() {
            for &edge in lts.successors(state) {
                let target = edge.target as usize;
                if !is_skipped(edge) {
                    if number[target] == u32::MAX {
                        number[target] = queue.len() as u32;
                        queue.push(edge.target);
                    }
                    builder.push(edge.label, number[target]);
                } else if std::mem::replace(&mut seen_by[target], builder.state_count()) != builder.state_count() {
                    stack.push(edge.target);
                }
            }
        }
        builder.end_state();
    }
    builder.finish(lts.labels().clone())
}
