//! The tau*.a reduction: a state gets an `a` edge to wherever hidden steps and then `a` took it.
//!
//! The states that remain, the *entries*, are the initial state and the targets of visible edges. The components of
//! the hidden edges are closed from the bottom up, each by a search that stops at the components closed before it.

use std::ops::Range;

use pmc_formats::{Edge, HIDDEN, Lts, LtsBuilder, State};

use super::cycles::hidden_components;
use super::partition::Members;
use super::reached_states;

/// A search of fewer edges than this is not worth saving.
const CHEAP_SEARCH: u32 = 32;
/// A closure is saved if the search for it is likely to read this many times its size.
const SAVING: u32 = 4;

/// The reachable part of `lts` without hidden edges.
pub fn tau_star_a(lts: &Lts) -> Lts {
    tau_star_a_within(lts, usize::MAX)
}

/// Like [`tau_star_a`], until `budget` transitions are made; the other states keep their own edges, hidden or not.
///
/// Either way each state can do, after hidden steps, just what it could before. So the result has the same tau*.a
/// reduction as `lts`, and as a formula graph the same meaning. It has at most `budget` transitions more than `lts`.
pub fn tau_star_a_within(lts: &Lts, budget: usize) -> Lts {
    let reached = reached_states(lts);
    let mut closer = Closer::new(lts);
    let mut numbering = Numbering::of_entries(lts, reached.ones(), &closer.members.states);
    let mut offsets = Vec::with_capacity(numbering.states.len() + 1);
    offsets.push(0);
    for component in 0..closer.closures.len() as u32 {
        let states = closer.members.of_class(component);
        if !reached.contains(states[0] as usize) {
            continue;
        }
        let entries = states.iter().filter(|&&state| numbering.has(state)).count();
        if entries == 0 {
            closer.consider_saving(component, &numbering);
            continue;
        }
        closer.search(component, &numbering);
        if closer.found.len().saturating_mul(entries) > budget - closer.output.len() {
            break;
        }
        let start = closer.output.len();
        closer.closures[component as usize] = Closure::Output { start, length: closer.found.len() as u32 };
        for _ in 0..entries {
            closer.output.extend_from_slice(&closer.found);
            offsets.push(closer.output.len() as u64);
        }
    }
    let mut edges = closer.output;
    let mut rest = LtsBuilder::default();
    while let Some(&state) = numbering.states.get(offsets.len() - 1 + rest.state_count()) {
        lts.successors(state).iter().for_each(|edge| rest.push(edge.label, numbering.add(edge.target)));
        rest.end_state();
    }
    if rest.state_count() > 0 {
        let (_, more_offsets, more_edges) = rest.finish(Default::default()).into_parts();
        offsets.extend(more_offsets[1..].iter().map(|offset| edges.len() as u64 + offset));
        edges.extend(more_edges);
    }
    move_to_front(numbering.turn_of_initial, &mut offsets, &mut edges);
    Lts::from_parts(lts.labels().clone(), offsets, edges)
}

/// Makes the edge list at `index` the first.
fn move_to_front(index: usize, offsets: &mut [u64], edges: &mut [Edge]) {
    let length = offsets[index + 1] - offsets[index];
    edges[..offsets[index + 1] as usize].rotate_right(length as usize);
    for later in (1..=index).rev() {
        offsets[later] = offsets[later - 1] + length;
    }
}

/// States are numbered in the order in which their edges are made, so that the output is never copied. Only the
/// initial state is taken out of turn.
struct Numbering {
    states: Vec<State>,
    number_of: Vec<State>,
    turn_of_initial: usize,
}

impl Numbering {
    const NONE: State = State::MAX;

    fn of_entries(lts: &Lts, reached: impl Iterator<Item = usize>, order: &[State]) -> Self {
        let mut number_of = vec![Self::NONE; lts.state_count()];
        number_of[0] = 0;
        for edge in reached.flat_map(|state| lts.successors(state as State)).filter(|edge| edge.label != HIDDEN) {
            number_of[edge.target as usize] = 0;
        }
        let states: Vec<State> = order.iter().copied().filter(|&state| number_of[state as usize] == 0).collect();
        let others = states.iter().filter(|&&state| state != 0);
        (1..).zip(others).for_each(|(number, &state)| number_of[state as usize] = number);
        Self { turn_of_initial: states.iter().take_while(|&&state| state != 0).count(), states, number_of }
    }

    fn has(&self, state: State) -> bool {
        self.number_of[state as usize] != Self::NONE
    }

    fn add(&mut self, state: State) -> State {
        if !self.has(state) {
            self.number_of[state as usize] = self.states.len() as State;
            self.states.push(state);
        }
        self.number_of[state as usize]
    }
}

/// What is known of the visible edges behind a component.
#[derive(Clone, Copy)]
enum Closure {
    /// At least `length` edges, to be found by reading at most `cost`.
    Estimated {
        cost: u32,
        length: u32,
    },
    Output {
        start: usize,
        length: u32,
    },
    Saved {
        start: usize,
        length: u32,
    },
}

struct Closer<'a> {
    lts: &'a Lts,
    component_of: Vec<u32>,
    members: Members,
    closures: Vec<Closure>,
    output: Vec<Edge>,
    saved: Vec<Edge>,
    /// The edges read by searches for closures that are not output.
    spent_on_saving: usize,
    /// For each component, one more than the last component whose search met it.
    met_by: Vec<u32>,
    stack: Vec<u32>,
    /// The result of the last search.
    found: Vec<Edge>,
}

impl<'a> Closer<'a> {
    fn new(lts: &'a Lts) -> Self {
        let (component_of, members) = Members::of_components(hidden_components(lts));
        let count = members.starts.len() - 1;
        Self {
            lts,
            component_of,
            members,
            closures: vec![Closure::Estimated { cost: 0, length: 0 }; count],
            output: Vec::new(),
            saved: Vec::new(),
            spent_on_saving: 0,
            met_by: vec![0; count],
            stack: Vec::new(),
            found: Vec::new(),
        }
    }

    /// Saves the closure of a component without entries if it lies far above few edges, so that many entries do not
    /// all walk down the same long path. Estimates may mislead, so this never costs much more than input and output.
    fn consider_saving(&mut self, component: u32, numbering: &Numbering) {
        let (mut cost, mut length) = (0u32, 0);
        for edge in self.members.of_class(component).iter().flat_map(|&state| self.lts.successors(state)) {
            let below = (edge.label == HIDDEN).then(|| self.closures[self.component_of[edge.target as usize] as usize]);
            let (more, at_least) = match below {
                Some(Closure::Estimated { cost, length }) => (cost, length),
                Some(Closure::Output { length, .. } | Closure::Saved { length, .. }) => (length, length),
                None => (0, 1),
            };
            cost = cost.saturating_add(more).saturating_add(1);
            length = length.max(at_least);
        }
        let can_afford = self.spent_on_saving < 2 * (self.lts.transition_count() + self.output.len());
        self.closures[component as usize] = Closure::Estimated { cost, length };
        if can_afford && cost > length.saturating_mul(SAVING).max(CHEAP_SEARCH) {
            self.spent_on_saving += self.search(component, numbering);
            let (start, length) = (self.saved.len(), self.found.len() as u32);
            self.closures[component as usize] = Closure::Saved { start, length };
            self.saved.extend_from_slice(&self.found);
        }
    }

    /// Leaves the closure of `root` in `found`, and returns the number of edges read.
    fn search(&mut self, root: u32, numbering: &Numbering) -> usize {
        let span = |start: usize, length: u32| -> Range<usize> { start..start + length as usize };
        let (mut read, mut tidy_at) = (0, 4 << 10);
        self.found.clear();
        self.met_by[root as usize] = root + 1;
        self.stack.push(root);
        while let Some(component) = self.stack.pop() {
            let known = match self.closures[component as usize] {
                Closure::Output { start, length } => &self.output[span(start, length)],
                Closure::Saved { start, length } => &self.saved[span(start, length)],
                Closure::Estimated { .. } => {
                    for edge in self.members.of_class(component).iter().flat_map(|&state| self.lts.successors(state)) {
                        read += 1;
                        if edge.label != HIDDEN {
                            self.found.push(Edge { target: numbering.number_of[edge.target as usize], ..*edge });
                            continue;
                        }
                        let below = self.component_of[edge.target as usize];
                        if std::mem::replace(&mut self.met_by[below as usize], root + 1) != root + 1 {
                            self.stack.push(below);
                        }
                    }
                    &[]
                }
            };
            read += known.len();
            self.found.extend_from_slice(known);
            if self.found.len() >= tidy_at {
                tidy(&mut self.found);
                tidy_at = tidy_at.max(4 * self.found.len());
            }
        }
        tidy(&mut self.found);
        read
    }
}

/// The stable sort is the one that merges runs, and closures arrive as sorted runs.
fn tidy(edges: &mut Vec<Edge>) {
    edges.sort_by_key(|edge| edge.sort_key());
    edges.dedup();
}
