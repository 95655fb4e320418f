//! Slow twins of the algorithms here, which follow the definitions, and graphs to try both on. Only tests call them.

pub mod naive;
pub mod samples;

use std::collections::BTreeSet;

use pmc_formats::{Edge, HIDDEN, Lts, State};

use crate::compare::Relation;
use crate::reduce::{Bisimulation, Equivalence};

const STRONG: Bisimulation = Bisimulation::Plain(Equivalence::Strong);

/// Whether `relation` holds between the two.
pub fn expected(first: &Lts, second: &Lts, relation: &Relation) -> bool {
    let (both, other) = samples::union(first, second);
    match relation {
        Relation::Bisimilar(bisimulation) => naive::partition(&both, bisimulation).class(other) == 0,
        Relation::Simulated => naive::simulation(&both).contains(&(0, other)),
        Relation::TauStarA => naive::partition(&naive::tau_star_a(&both), &STRONG).class(other) == 0,
        Relation::Safety => naive::simulation(&naive::tau_star_a(&both)).is_superset(&[(0, other), (other, 0)].into()),
        Relation::Trace => naive::have_same_traces(first, second, false),
        Relation::WeakTrace => naive::have_same_traces(first, second, true),
        Relation::BranchingSimulated => largest_simulation(&both, |related, state, edge, other| {
            let ready = naive::closed(&both, &[other].into()).into_iter().filter(|&ready| related(state, ready));
            let answers = naive::after(&both, &ready.collect(), edge.label);
            edge.label == HIDDEN && related(edge.target, other) || answers.iter().any(|&end| related(edge.target, end))
        })
        .contains(&(0, other)),
        Relation::WeaklySimulated => largest_simulation(&both, |related, _, edge, other| {
            let ready = naive::closed(&both, &[other].into());
            let ends = if edge.label == HIDDEN { ready } else { naive::after(&both, &ready, edge.label) };
            naive::closed(&both, &ends).iter().any(|&end| related(edge.target, end))
        })
        .contains(&(0, other)),
        Relation::TraceIncluded => has_traces_of(&both, other, 0, false),
        Relation::WeakTraceIncluded => has_traces_of(&both, other, 0, true),
    }
}

/// The largest relation in which the second state `answers` every edge of the first.
fn largest_simulation(
    lts: &Lts,
    answers: impl Fn(&dyn Fn(State, State) -> bool, State, Edge, State) -> bool,
) -> BTreeSet<(State, State)> {
    let mut pairs: BTreeSet<_> = lts.states().flat_map(|one| lts.states().map(move |other| (one, other))).collect();
    loop {
        let old = pairs.clone();
        let related = |one, other| old.contains(&(one, other));
        pairs.retain(|&(one, other)| lts.successors(one).iter().all(|&edge| answers(&related, one, edge, other)));
        if pairs == old {
            return pairs;
        }
    }
}

/// A graph with one transition changed is close enough to the original for both verdicts to be common.
pub fn close_pair(seed: u64) -> (Lts, Lts) {
    let (first, mut random) = (samples::random(seed, 8), fastrand::Rng::with_seed(seed + 1));
    let (mut transitions, states) = (samples::transitions(&first), first.state_count() as u32);
    random.shuffle(&mut transitions);
    transitions.truncate(transitions.len().saturating_sub(random.usize(..2)));
    transitions.push((random.u32(..states), random.u32(..2), random.u32(..states)));
    let second = samples::graph(first.state_count(), transitions);
    (first, second)
}

fn has_traces_of(lts: &Lts, greater: State, smaller: State, skips_hidden: bool) -> bool {
    let close = |states| if skips_hidden { naive::closed(lts, &states) } else { states };
    let (mut pending, mut seen) = (vec![[smaller, greater].map(|state| close([state].into()))], BTreeSet::new());
    while let Some(sets) = pending.pop() {
        for label in u32::from(skips_hidden)..lts.labels().texts().len() as u32 {
            let next = sets.each_ref().map(|states| close(naive::after(lts, states, label)));
            pending.extend(seen.insert(next.clone()).then_some(next));
        }
    }
    seen.iter().all(|[smaller, greater]| smaller.is_empty() || !greater.is_empty())
}
