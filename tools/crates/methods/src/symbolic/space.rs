//! The states of a network as decision diagrams, a level for each component.

use std::sync::Arc;

use pmc_core::network::Network;
use pmc_formats::{Label, Lts, State};
use pmc_graphs::diagrams::{Direction, Events, Forest, Set, Touch};
use pmc_runtime::work::{self, Resumable, cost};
use rustc_hash::FxHashMap;

/// So many actions are hashed and compared in the time that a link takes.
const ACTIONS_PER_LINK: usize = 16;

/// What the spaces of one network share, whatever their order of levels.
pub(super) struct SharedEdges<'a> {
    pub network: &'a Network,
    edges: Vec<Arc<Lts>>,
}

impl<'a> SharedEdges<'a> {
    pub fn new(network: &'a Network) -> Self {
        let mut known = FxHashMap::default();
        let turn = |lts: &Arc<Lts>| {
            let turned = known.entry(Arc::as_ptr(lts)).or_insert_with(|| {
                work::spend(cost::PASS * 4 * lts.transition_count());
                Arc::new(Events::edges_by_label(lts))
            });
            Arc::clone(turned)
        };
        Self { network, edges: network.components.iter().map(|component| &component.lts).map(turn).collect() }
    }
}

pub(super) struct Space<'a> {
    network: &'a Network,
    pub forest: Forest,
    /// The component at each level.
    pub order: Vec<usize>,
    /// The level of each component.
    levels: Vec<u32>,
    edges: Vec<Arc<Lts>>,
    /// The rules of each result.
    rules: Vec<Vec<Vec<Touch>>>,
    results: Vec<Label>,
    events: [FxHashMap<Vec<Label>, Arc<Events>>; 2],
    reachable: Option<Set>,
}

/// What stays the same for all networks that have one product, but for its labels.
pub(super) struct States {
    pub forest: Forest,
    order: Vec<usize>,
    reachable: Option<Set>,
}

/// Its forest is, and it keeps no set and no events before they are whole.
impl Resumable for Space<'_> {}

impl<'a> Space<'a> {
    pub fn new(shared: &SharedEdges<'a>, order: Vec<usize>) -> Self {
        let bounds: Vec<usize> =
            order.iter().map(|&component| shared.network.components[component].lts.state_count()).collect();
        Self::with_states(shared, States { forest: Forest::new(&bounds), order, reachable: None })
    }

    pub fn into_states(self) -> States {
        States { forest: self.forest, order: self.order, reachable: self.reachable }
    }

    pub fn with_states(shared: &SharedEdges<'a>, States { forest, order, reachable }: States) -> Self {
        let network = shared.network;
        work::spend(cost::RULE_MOVE * network.move_count());
        let mut levels = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&component, level)| levels[component] = level);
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
        let edges = order.iter().map(|&component| Arc::clone(&shared.edges[component])).collect();
        Self {
            network,
            forest,
            order,
            levels,
            edges,
            rules,
            results: network.results(),
            events: Default::default(),
            reachable,
        }
    }

    /// The levels' view of a state that lists the components in their own order.
    pub fn by_level(&self, state: &[State]) -> Vec<State> {
        self.order.iter().map(|&component| state[component]).collect()
    }

    pub fn has_initial(&mut self, set: &Set) -> bool {
        self.forest.count_links(self.order.len());
        self.forest.contains(set, &vec![0; self.order.len()])
    }

    pub fn initial(&mut self) -> Set {
        self.forest.singleton(&vec![0; self.order.len()])
    }

    /// The rules that give one of `actions`, which are sorted.
    pub fn events(&mut self, actions: &[Label], direction: Direction) -> Arc<Events> {
        self.forest.count_links(actions.len() / ACTIONS_PER_LINK);
        if let Some(known) = self.events[direction as usize].get(actions) {
            return Arc::clone(known);
        }
        let rules = actions.iter().flat_map(|&action| &self.rules[action as usize]).map(Vec::as_slice);
        let edges: Vec<&Lts> = self.edges.iter().map(Arc::as_ref).collect();
        let events = Arc::new(self.forest.events(rules, &edges, direction));
        self.events[direction as usize].insert(actions.to_vec(), Arc::clone(&events));
        events
    }

    pub fn component_at(&self, level: usize) -> &'a Lts {
        &self.network.components[self.order[level]].lts
    }

    /// The rules that give one of `actions` and touch `level`, as if its component were `lts`: forwards, and backwards.
    pub fn events_with_edges(&mut self, actions: &[Label], level: usize, lts: &Lts) -> [Events; 2] {
        let (own, mut edges) = (Events::edges_by_label(lts), self.edges.iter().map(Arc::as_ref).collect::<Vec<_>>());
        edges[level] = &own;
        let is_taken = |rule: &&[Touch]| {
            let place = rule.binary_search_by_key(&level, |touch| touch.level as usize);
            place.is_ok_and(|place| !own.successors(rule[place].label).is_empty())
        };
        let rules = actions.iter().flat_map(|&action| &self.rules[action as usize]).map(Vec::as_slice);
        self.forest.count_links(rules.clone().count());
        let rules: Vec<&[Touch]> = rules.filter(is_taken).collect();
        [Direction::Forwards, Direction::Backwards]
            .map(|direction| self.forest.events(rules.iter().copied(), &edges, direction))
    }

    pub fn reachable_if_known(&self) -> Option<Set> {
        self.reachable.clone()
    }

    pub fn reachable(&mut self) -> Set {
        if let Some(known) = &self.reachable {
            return known.clone();
        }
        let (initial, everything, events) =
            (self.initial(), self.forest.everything(), self.events(&self.results.clone(), Direction::Forwards));
        let reachable = self.forest.closure(&events, &initial, &everything);
        self.forest.pass_milestone();
        self.reachable.insert(reachable).clone()
    }

    /// Where `actions` lead from `set`, in any number of steps.
    pub fn onward(&mut self, actions: &[Label], set: &Set) -> Set {
        if actions == self.results && self.has_initial(set) {
            return self.reachable();
        }
        let (events, everything) = (self.events(actions, Direction::Forwards), self.forest.everything());
        self.forest.closure(&events, set, &everything)
    }

    /// Where `actions` lead from `set` in one step.
    pub fn after(&mut self, actions: &[Label], set: &Set) -> Set {
        let (events, everything) = (self.events(actions, Direction::Forwards), self.forest.everything());
        self.forest.step(&events, set, &everything)
    }

    /// The states of `within` in which the observation with this `number` holds.
    pub fn observed(&mut self, number: usize, within: &Set) -> Set {
        let inequality = &self.network.observations[number].inequality;
        let mut weights: Vec<&[i64]> = vec![&[]; self.order.len()];
        inequality.terms.iter().for_each(|term| weights[self.levels[term.component as usize] as usize] = &term.weights);
        self.forest.count_links(self.order.len() / ACTIONS_PER_LINK);
        self.forest.at_least(within, &weights, inequality.at_least)
    }

    /// The states of `within` in which one of `actions` is possible.
    pub fn enabled(&mut self, actions: &[Label], within: &Set) -> Set {
        let everything = self.forest.everything();
        self.before(actions, &everything, within)
    }

    /// The states of `within` from which one of `actions` leads into `set`.
    pub fn before(&mut self, actions: &[Label], set: &Set, within: &Set) -> Set {
        let events = self.events(actions, Direction::Backwards);
        self.forest.step(&events, set, within)
    }
}
