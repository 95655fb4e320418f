//! From a winning strategy to the transitions of the product that it uses.

use itertools::Itertools;
use pmc_formats::{Edge, Label, Lts, Result, State};
use pmc_graphs::explore::StateTable;
use pmc_methods::fly::strategy::Strategy;
use pmc_methods::fly::{Arena, Solved};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Debug)]
pub struct Evidence {
    /// Over the labels of the network. A path or lasso has its states numbered in order.
    pub lts: Lts,
    /// The names of the network's components.
    pub components: Vec<String>,
    /// For each state of `lts` in turn, the state of each component.
    vectors: Vec<State>,
    /// The formula states that the strategy passes at the end of a path, where the network stands still.
    pub(super) last_claims: Vec<State>,
}

/// A path or a lasso of the product.
#[derive(Clone, Debug)]
pub struct Run {
    pub labels: Vec<Label>,
    /// The state of each component before each step, and after the last.
    pub vectors: Vec<Vec<State>>,
    /// The number of the steps before the cycle.
    pub cycle_start: Option<usize>,
}

impl Run {
    pub fn without_steps(components: usize) -> Self {
        Self { labels: Vec::new(), vectors: vec![vec![0; components]], cycle_start: None }
    }

    pub fn end(&self) -> &[State] {
        &self.vectors[self.labels.len()]
    }

    /// Goes on with `rest`, which begins where this path ends.
    pub fn append(&mut self, rest: Self) {
        self.cycle_start = rest.cycle_start.map(|steps| self.labels.len() + steps);
        self.labels.extend(rest.labels);
        self.vectors.extend(rest.vectors.into_iter().skip(1));
    }

    /// The *place* after so many steps: their number, less any whole rounds of the cycle.
    pub fn place_after(&self, steps: usize) -> usize {
        match self.cycle_start {
            Some(start) if steps > start => start + (steps - start) % (self.labels.len() - start),
            _ => steps,
        }
    }

    /// The path of `length` steps that comes after the first `steps`. It may go round the cycle any number of times.
    pub fn stretch(&self, steps: usize, length: usize) -> Self {
        let places = (steps..=steps + length).map(|steps| self.place_after(steps));
        Self {
            labels: places.clone().take(length).map(|place| self.labels[place]).collect(),
            vectors: places.map(|place| self.vectors[place].clone()).collect(),
            cycle_start: None,
        }
    }

    /// All that comes after the first `steps`.
    pub fn rest(&self, steps: usize) -> Self {
        let place = self.place_after(steps);
        let first_to_come = self.cycle_start.map_or(place, |start| start.min(place));
        let cycle_start = self.cycle_start.map(|start| start.saturating_sub(place));
        Self { cycle_start, ..self.stretch(steps, self.labels.len() - first_to_come) }
    }

    /// Lets the cycle of a lasso begin as early as it can, but after at least `steps`. The endless run stays the same.
    pub fn roll_up(&mut self, steps: usize) {
        while let Some(before) = self.cycle_start.filter(|&start| start > steps).map(|start| start - 1) {
            let last = self.labels.len() - 1;
            if (self.labels[before], &self.vectors[before]) != (self.labels[last], &self.vectors[last]) {
                break;
            }
            self.truncate(last);
            self.cycle_start = Some(before);
        }
    }

    /// Leaves the path of the first `length` steps.
    pub fn truncate(&mut self, length: usize) {
        self.labels.truncate(length);
        self.vectors.truncate(length + 1);
        self.cycle_start = None;
    }
}

/// Transitions between numbered states, and a position that stands for each state.
type Sketch = (Vec<(State, Edge)>, Vec<State>);

impl Evidence {
    pub(super) fn of(arena: &Arena, strategy: &Strategy, Solved { table, .. }: &Solved) -> Result<Self> {
        let (sketch, mut last_claims) = (unroll(strategy), Vec::new());
        if let Some((_, positions)) = sketch.as_ref().filter(|(steps, positions)| steps.len() < positions.len()) {
            let passed = standing_still(strategy, positions[positions.len() - 1]);
            last_claims.extend(passed.into_iter().map(|position| arena.formula.get(&table.state(position))));
        }
        let (transitions, positions) = sketch.map_or_else(|| fold(arena, strategy, table), Ok)?;
        let lts = Lts::from_transitions(arena.network.labels.clone(), positions.len(), &transitions);
        let vector = |&position: &State| arena.stepper.unpack(&table.state(position)).collect_vec();
        let components = arena.network.components.iter().map(|component| component.name.clone()).collect();
        Ok(Self { lts, components, vectors: positions.iter().flat_map(vector).collect(), last_claims })
    }

    /// `None` if it branches.
    pub(super) fn run(&self) -> Option<Run> {
        let lts = &self.lts;
        let edges = self.is_linear().then(|| lts.edges())?;
        let states = [0].into_iter().chain(edges.iter().map(|edge| edge.target));
        Some(Run {
            labels: edges.iter().map(|edge| edge.label).collect(),
            vectors: states.map(|state| self.vector(state).to_vec()).collect(),
            cycle_start: edges.last().filter(|_| edges.len() == lts.state_count()).map(|back| back.target as usize),
        })
    }

    /// Whether it is a path or a lasso.
    pub(super) fn is_linear(&self) -> bool {
        self.lts.states().all(|state| self.lts.successors(state).len() <= 1)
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
    let choices = standing_still(strategy, start).into_iter().flat_map(|position| strategy.choices(position));
    choices.filter_map(|&(action, next)| Some((action?, next))).sorted().dedup().collect()
}

/// `start`, and the positions that the strategy reaches from there by no modal move.
fn standing_still(strategy: &Strategy, start: State) -> Vec<State> {
    let (mut seen, mut positions, mut next) = (FxHashSet::from_iter([start]), vec![start], 0);
    while let Some(&position) = positions.get(next) {
        let local = strategy.choices(position).iter().filter(|(action, _)| action.is_none());
        positions.extend(local.map(|&(_, target)| target).filter(|&target| seen.insert(target)));
        next += 1;
    }
    positions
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
