//! Small graphs for tests, all over the labels `i`, `a`, `b` and `c`.

use pmc_formats::{Edge, HIDDEN, Label, LabelTable, Lts, State};

use crate::reduce::{Bisimulation, Equivalence};

const LABELS: [&str; 4] = ["i", "a", "b", "c"];

pub type Transition = (State, Label, State);

pub fn graph(states: usize, transitions: impl IntoIterator<Item = Transition>) -> Lts {
    let mut labels = LabelTable::default();
    LABELS.iter().for_each(|text| _ = labels.intern(text));
    let transitions = transitions.into_iter().map(|(source, label, target)| (source, Edge { label, target }));
    Lts::from_transitions(labels, states, &transitions.collect::<Vec<_>>())
}

pub fn transitions(lts: &Lts) -> Vec<Transition> {
    lts.transitions().map(|(source, edge)| (source, edge.label, edge.target)).collect()
}

/// The two graphs as one, and the initial state of the second.
pub fn union(first: &Lts, second: &Lts) -> (Lts, State) {
    let shift = first.state_count() as State;
    let shifted =
        transitions(second).into_iter().map(|(source, label, target)| (source + shift, label, target + shift));
    (graph(first.state_count() + second.state_count(), transitions(first).into_iter().chain(shifted)), shift)
}

/// Uniformly random graphs split at once into single states. So these vary in density and in how far edges reach, and
/// half of them hold two crossed copies of each state.
pub fn random(seed: u64, most_states: u32) -> Lts {
    let mut random = fastrand::Rng::with_seed(seed);
    let copies = random.u32(1..=2);
    let states = random.u32(1..=most_states / copies);
    let (labels, hidden_share, extra_share) =
        (random.u32(1..=3), random.f32() * 0.8, random.f32() * random.f32() * 3.0);
    let (has_spine, reach, goes_back) = (random.u8(..4) > 0, random.u32(1..=states), random.bool());
    let mut transitions = Vec::new();
    for source in 0..states {
        let mut targets = vec![source + 1; usize::from(has_spine)];
        for _ in 0..(extra_share + random.f32()) as usize {
            let back = if goes_back { random.u32(..=reach) } else { 0 };
            targets.push((source + 1 + random.u32(..reach)).saturating_sub(back));
        }
        for target in targets.into_iter().filter(|&target| goes_back || target < states) {
            let label = if random.f32() < hidden_share { HIDDEN } else { random.u32(1..=labels) };
            for copy in 0..copies {
                transitions.push((source * copies + copy, label, target % states * copies + random.u32(..copies)));
            }
        }
    }
    random.shuffle(&mut transitions);
    graph((states * copies) as usize, transitions)
}

/// One bisimulation of each kind. The seed chooses the strong labels.
pub fn bisimulations(seed: u64) -> [Bisimulation; 5] {
    let mut random = fastrand::Rng::with_seed(!seed);
    let strong = LABELS.iter().filter(|_| random.bool()).map(|&text| text.to_owned()).collect();
    [
        Bisimulation::Plain(Equivalence::Strong),
        Bisimulation::Plain(Equivalence::Branching),
        Bisimulation::Plain(Equivalence::DivBranching),
        Bisimulation::Observational,
        Bisimulation::Sharp { strong, preserves_divergence: random.bool() },
    ]
}
