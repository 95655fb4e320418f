//! From a winning strategy to the transitions of the product that it uses.

use itertools::Itertools;
use pmc_formats::{Edge, Label, Lts, Result, State};
use rustc_hash::{FxHashMap, FxHashSet};

use super::strategy::Strategy;
use crate::graphs::explore::StateTable;
use crate::methods::fly::Arena;

#[derive(Debug)]
pub struct Evidence {
    /// Over the labels of the network. A path or lasso has its states numbered in order.
    pub lts: Lts,
    /// The names of the network's components.
    pub components: Vec<String>,
    /// For each state of `lts` in turn, the state of each component.
    vectors: Vec<State>,
}

/// Transitions between numbered states, and a position that stands for each state.
type Sketch = (Vec<(State, Edge)>, Vec<State>);

impl Evidence {
    pub(super) fn of(arena: &Arena, strategy: &Strategy, table: &StateTable) -> Result<Self> {
        let (transitions, positions) = match unroll(strategy) {
            Some(sketch) => sketch,
            None => fold(arena, strategy, table)?,
        };
        let lts = Lts::from_transitions(arena.network.labels.clone(), positions.len(), &transitions);
        let vector = |&position: &State| arena.stepper.unpack(&table.state(position)).collect_vec();
        let components = arena.network.components.iter().map(|component| component.name.clone()).collect();
        Ok(Self { lts, components, vectors: positions.iter().flat_map(vector).collect() })
    }

    pub fn vector(&self, state: State) -> &[State] {
        &self.vectors[state as usize * self.components.len()..][..self.components.len()]
    }
}

/// The strategy as a path or a lasso, if it never uses two transitions in one state.
///
/// A product state may then come up twice. That is sound: each time, the one transition kept is the only one
/// that the loser can use there.
fn unroll(strategy: &Strategy) -> Option<Sketch> {
    let (mut transitions, mut positions) = (Vec::new(), vec![0]);
    let mut numbers = FxHashMap::from_iter([(0, 0)]);
    while let Some(&position) = positions.get(transitions.len()) {
        let (label, next) = match modal_choices(strategy, position)[..] {
            [] => break,
            [only] => only,
            _ => return None,
        };
        let target = *numbers.entry(next).or_insert_with(|| {
            positions.push(next);
            positions.len() as State - 1
        });
        transitions.push((transitions.len() as State, Edge { label, target }));
    }
    Some((transitions, positions))
}

/// The modal moves that the strategy has at `start` or reaches from there while the network stands still.
fn modal_choices(strategy: &Strategy, start: State) -> Vec<(Label, State)> {
    let (mut seen, mut stack, mut found) = (FxHashSet::from_iter([start]), vec![start], Vec::new());
    while let Some(position) = stack.pop() {
        for &(action, next) in strategy.choices(position) {
            match action {
                Some(label) => found.push((label, next)),
                None if seen.insert(next) => stack.push(next),
                None => {}
            }
        }
    }
    found.into_iter().sorted().dedup().collect()
}

/// The strategy as a subgraph of the product.
fn fold(arena: &Arena, strategy: &Strategy, table: &StateTable) -> Result<Sketch> {
    let mut states = StateTable::new(arena.stepper.width());
    let (mut transitions, mut positions) = (Vec::new(), vec![0]);
    let mut seen = vec![false; strategy.position_count()];
    let mut queue = std::collections::VecDeque::from([(0, states.insert(&arena.network_state(&table.state(0)))?)]);
    seen[0] = true;
    while let Some((position, source)) = queue.pop_front() {
        for &(action, next) in strategy.choices(position) {
            let target = states.insert(&arena.network_state(&table.state(next)))?;
            if target as usize == positions.len() {
                positions.push(next);
            }
            transitions.extend(action.map(|label| (source, Edge { label, target })));
            if !std::mem::replace(&mut seen[next as usize], true) {
                queue.push_back((next, target));
            }
        }
    }
    transitions.sort_unstable();
    transitions.dedup();
    Ok((transitions, positions))
}
