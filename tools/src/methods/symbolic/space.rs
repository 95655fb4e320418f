//! The states of a network as decision diagrams, a level for each component.

use std::cmp::Reverse;
use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use pmc_formats::{Label, Lts, State};
use rustc_hash::FxHashMap;

use crate::graphs::diagrams::{Bounded, Direction, Events, Forest, Set, Touch};
use crate::problems::network::Network;

/// What the spaces of one network share, whatever their order of levels.
pub(super) struct Model<'a> {
    pub network: &'a Network,
    edges: Vec<Arc<Lts>>,
}

impl<'a> Model<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut known = FxHashMap::default();
        let turn = |lts: &Arc<Lts>| {
            Arc::clone(known.entry(Arc::as_ptr(lts)).or_insert_with(|| Arc::new(Events::edges_by_label(lts))))
        };
        Self { network, edges: network.components.iter().map(|component| &component.lts).map(turn).collect() }
    }
}

pub(super) struct Space<'a> {
    pub forest: Forest,
    /// The component at each level.
    pub row: Vec<usize>,
    edges: Vec<&'a Lts>,
    /// The rules of each result.
    rules: Vec<Vec<Vec<Touch>>>,
    results: Vec<Label>,
    events: [FxHashMap<Vec<Label>, Arc<Events>>; 2],
    reachable: Option<Set>,
    /// The values of the formula states whose components are solved. They outlast a stop for want of work.
    pub solved: FxHashMap<State, Set>,
    /// How often a part of the task was finished, and the work at the last time.
    milestones: (usize, Reverse<usize>),
}

impl<'a> Space<'a> {
    pub fn new(model: &'a Model, row: Vec<usize>, limit: Arc<AtomicUsize>) -> Self {
        let network = model.network;
        let mut levels = vec![0; row.len()];
        row.iter().zip(0..).for_each(|(&component, level)| levels[component] = level);
        let mut rules = vec![Vec::new(); network.labels.texts().len()];
        for rule in &network.rules {
            let mut touches: Vec<_> = rule
                .moves
                .iter()
                .map(|step| Touch { level: levels[step.component as usize], label: step.label })
                .collect();
            touches.sort_unstable();
            rules[rule.result as usize].push(touches);
        }
        let bounds: Vec<usize> = row.iter().map(|&component| network.components[component].lts.state_count()).collect();
        let edges = row.iter().map(|&component| &*model.edges[component]).collect();
        Self {
            forest: Forest::new(&bounds, limit),
            row,
            edges,
            rules,
            results: network.results(),
            events: Default::default(),
            reachable: None,
            solved: FxHashMap::default(),
            milestones: Default::default(),
        }
    }

    /// The levels' view of a state that lists the components in their own order.
    pub fn by_level(&self, state: &[State]) -> Vec<State> {
        self.row.iter().map(|&component| state[component]).collect()
    }

    pub fn pass_milestone(&mut self) {
        self.milestones = (self.milestones.0 + 1, Reverse(self.forest.work()));
    }

    /// Of two spaces that were stopped in the same task, the one with the greater standing is likelier to finish first.
    pub fn standing(&self) -> impl Ord + use<> {
        const STEPS_PER_BIT: f64 = 64.0;
        let found = if self.milestones.0 == 0 { self.forest.progress() } else { 0.0 };
        (self.milestones, (found * STEPS_PER_BIT) as u64)
    }

    pub fn initial(&mut self) -> Set {
        self.forest.singleton(&vec![0; self.row.len()])
    }

    /// The rules that give one of `actions`, which are sorted.
    pub fn events(&mut self, actions: &[Label], direction: Direction) -> Bounded<Arc<Events>> {
        if let Some(known) = self.events[direction as usize].get(actions) {
            return Ok(Arc::clone(known));
        }
        let rules = actions.iter().flat_map(|&action| &self.rules[action as usize]).map(Vec::as_slice);
        let events = Arc::new(self.forest.events(rules, &self.edges, direction)?);
        self.events[direction as usize].insert(actions.to_vec(), Arc::clone(&events));
        Ok(events)
    }

    pub fn reachable(&mut self) -> Bounded<Set> {
        if let Some(known) = &self.reachable {
            return Ok(known.clone());
        }
        let (initial, everything, events) =
            (self.initial(), self.forest.everything(), self.events(&self.results.clone(), Direction::Forwards)?);
        let reachable = self.forest.closure(&events, &initial, &everything)?;
        self.pass_milestone();
        Ok(self.reachable.insert(reachable).clone())
    }

    /// Where `actions` lead from `set`, in any number of steps.
    pub fn onward(&mut self, actions: &[Label], set: &Set) -> Bounded<Set> {
        if actions == self.results && self.forest.contains(set, &vec![0; self.row.len()]) {
            return self.reachable();
        }
        let (events, everything) = (self.events(actions, Direction::Forwards)?, self.forest.everything());
        self.forest.closure(&events, set, &everything)
    }

    /// Where `actions` lead from `set` in one step.
    pub fn after(&mut self, actions: &[Label], set: &Set) -> Bounded<Set> {
        let (events, everything) = (self.events(actions, Direction::Forwards)?, self.forest.everything());
        self.forest.step(&events, set, &everything)
    }

    /// The states of `within` in which one of `actions` is possible.
    pub fn enabled(&mut self, actions: &[Label], within: &Set) -> Bounded<Set> {
        let everything = self.forest.everything();
        self.before(actions, &everything, within)
    }

    /// The states of `within` from which one of `actions` leads into `set`.
    pub fn before(&mut self, actions: &[Label], set: &Set, within: &Set) -> Bounded<Set> {
        let events = self.events(actions, Direction::Backwards)?;
        self.forest.step(&events, set, within)
    }
}
