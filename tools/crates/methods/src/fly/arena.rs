//! The positions and moves of the game between a formula graph and a network.
//!
//! Where a state has several pages of transitions, its position has the moves of the first, and one more that leads to a
//! position for the next page. So a search pays only for the pages that it comes to.

use itertools::Itertools;
use pmc_core::formula::{Compact, Connective, FormulaGraph, Lookup, Operator};
use pmc_core::network::{Network, Observation, Stepper};
use pmc_core::solve::Cycles;
use pmc_formats::{Edge, HIDDEN, Label, Result, State};
use pmc_graphs::explore::{Field, Successors};
use pmc_graphs::lists::Lists;

use crate::symmetry::Representatives;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Shape {
    Literal(bool),
    /// `<a> true or <b> true ...`: a look at the enabled actions decides it.
    Test,
    General,
}

#[derive(Clone, Copy, Debug)]
struct Traits {
    shape: Shape,
    needs_steps: bool,
    /// The state is reached from the top by one player alone, who loses every cycle on the way.
    outermost: bool,
}

/// One move, before anything is known of its target.
#[derive(Clone, Copy, Debug)]
pub struct Move<'a> {
    pub edge: Edge,
    /// The network's label, if the move takes a step.
    pub action: Option<Label>,
    /// The network state that it leads to. The formula field is still that of the source.
    pub words: &'a [u64],
}

#[derive(Debug)]
pub struct Arena<'a> {
    pub network: &'a Network,
    pub stepper: Stepper<'a>,
    pub graph: &'a FormulaGraph,
    pub(super) cycles: Cycles,
    pub formula: Field,
    /// Only explicit games and probes tell the two polarities apart. The other searches leave this field zero.
    pub(super) negated: Field,
    /// Only a network with broadcasts has one.
    page: Option<Field>,
    lookup: Lookup<'a>,
    traits: Vec<Traits>,
    /// For each formula state, the observations that it looks at, by their numbers. `None` if no state has any.
    observations: Option<Lists<u32>>,
    /// For each label of the network.
    is_observation: Vec<bool>,
    /// The root without its leading negation, and whether it has one.
    pub(super) top: (State, bool),
    /// If there are any, each step leads to one of them.
    representatives: Option<Representatives>,
}

impl<'a> Arena<'a> {
    pub fn new(graph: &'a FormulaGraph, network: &'a Network) -> Result<Self> {
        let mut stepper = Stepper::new(network);
        let (formula, negated) = (stepper.add_field(graph.lts().state_count()), stepper.add_field(2));
        let page = stepper.has_broadcasts().then(|| stepper.add_field(State::MAX as usize));
        let cycles = Cycles::of(graph)?;
        let top = graph.top();
        let observed = observations_by_action(graph, network);
        let traits = traits(graph, &cycles, top.0, &observed);
        let observations =
            observed.iter().any(Option::is_some).then(|| observations_of_states(graph, &traits, &observed));
        let mut is_observation = vec![false; network.labels.texts().len()];
        network.observations.iter().for_each(|observation| is_observation[observation.label as usize] = true);
        let lookup = Lookup::new(graph, &network.labels);
        Ok(Self {
            graph,
            network,
            stepper,
            cycles,
            formula,
            negated,
            page,
            lookup,
            traits,
            observations,
            is_observation,
            top,
            representatives: None,
        })
    }

    /// The game on one state of each orbit, which has the same winner. `None` unless an orbit can have `least` states.
    pub fn of_orbits(graph: &'a FormulaGraph, network: &'a Network, least: f64) -> Result<Option<Self>> {
        if !network.observations.is_empty() {
            return Ok(None);
        }
        let arena = Self::new(graph, network)?;
        let found = Representatives::of(&Compact::new(graph, network)?, network, &arena.stepper);
        Ok(found.filter(|found| found.order() >= least).map(|found| Self { representatives: Some(found), ..arena }))
    }

    /// The position that stands for the orbit of `position`.
    pub fn representative(&self, position: &[u64]) -> Vec<u64> {
        let mut position = position.to_vec();
        self.representatives.iter().for_each(|representatives| representatives.replace(&mut position));
        position
    }

    /// The moves that take as much memory as `narrow_moves` between narrow states. It bounds a game that is stored.
    pub fn affordable_moves(&self, narrow_moves: usize) -> usize {
        const NARROW_WORDS: usize = 4;
        narrow_moves / self.stepper.width().div_ceil(NARROW_WORDS)
    }

    /// Formula state `state` in the initial state of the network.
    pub(super) fn initial(&self, state: State) -> Vec<u64> {
        let mut position = vec![0; self.stepper.width()];
        self.formula.set(&mut position, state);
        position
    }

    /// `position` without its formula state.
    pub fn network_state(&self, position: &[u64]) -> Vec<u64> {
        let mut state = position.to_vec();
        self.formula.set(&mut state, 0);
        self.negated.set(&mut state, 0);
        self.page.inspect(|page| page.set(&mut state, 0));
        state
    }

    #[inline]
    pub fn connective(&self, label: Label) -> Connective {
        self.graph.alphabet().connective(label)
    }

    #[inline]
    pub(super) fn is_negation(&self, label: Label) -> bool {
        self.connective(label).operator == Operator::Not
    }

    /// Whether a look at the enabled actions is all it takes to decide `state`.
    pub(super) fn is_shallow(&self, state: State) -> bool {
        self.traits[state as usize].shape != Shape::General
    }

    #[inline]
    pub(super) fn is_outermost(&self, state: State) -> bool {
        self.traits[state as usize].outermost
    }

    /// Whether `edge`, taken in the outermost part, leaves it.
    #[inline]
    pub(super) fn is_exit(&self, edge: Edge) -> bool {
        !self.is_outermost(edge.target) || self.is_negation(edge.label)
    }

    /// Whether the formula only asks for a path to a state that passes a test.
    pub(super) fn is_reachability(&self) -> bool {
        let simple = |(state, edge): (State, Edge)| {
            !self.is_outermost(state) || !self.is_exit(edge) || self.is_shallow(edge.target)
        };
        self.is_outermost(self.top.0) && self.graph.lts().transitions().all(simple)
    }

    /// Passes every move of `position` to `take`. `steps` is left with the network's transitions, if needed.
    #[inline]
    pub fn moves(&self, position: &[u64], steps: &mut Successors, mut take: impl FnMut(Move)) {
        let state = self.formula.get(position);
        if let Some(words) = self.find_steps(position, steps) {
            take(Move { edge: turn_of_page(state), action: None, words: &words });
        }
        self.local_edges(position).for_each(|edge| take(Move { edge, action: None, words: position }));
        for (action, words) in steps.iter(position.len()) {
            let step = Some(action).filter(|_| !self.is_observation[action as usize]);
            self.lookup.modal(state, action).for_each(|edge| take(Move { edge, action: step, words }));
        }
    }

    /// Passes to `take` the moves whose value takes a search to know. Returns true, perhaps early, if one of the
    /// others wins.
    #[inline]
    pub(super) fn undecided_moves(
        &self,
        position: &[u64],
        steps: &mut Successors,
        mut take: impl FnMut(Edge, &[u64]),
    ) -> bool {
        let state = self.formula.get(position);
        if let Some(words) = self.find_steps(position, steps) {
            take(turn_of_page(state), &words);
        }
        for edge in self.local_edges(position) {
            let passes = |&action: &Label| self.lookup.modal(edge.target, action).next().is_some();
            let holds = match self.traits[edge.target as usize].shape {
                Shape::Literal(value) => value,
                Shape::Test => steps.labels.iter().any(passes),
                Shape::General => {
                    take(edge, position);
                    continue;
                }
            };
            if holds != self.is_negation(edge.label) {
                return true;
            }
        }
        for (action, words) in steps.iter(position.len()) {
            for &label in self.lookup.modal_labels(action) {
                for &edge in self.lookup.with_label(state, label) {
                    match self.traits[edge.target as usize].shape {
                        Shape::Literal(true) => return true,
                        Shape::Literal(false) => {}
                        _ => take(edge, words),
                    }
                }
            }
        }
        false
    }

    #[inline]
    fn local_edges(&self, position: &[u64]) -> impl Iterator<Item = Edge> {
        let is_first_page = self.page.is_none_or(|page| page.get(position) == 0);
        self.lookup.local(self.formula.get(position)).filter(move |_| is_first_page)
    }

    /// Gives the position of the next page, if one is needed.
    #[inline]
    fn find_steps(&self, position: &[u64], steps: &mut Successors) -> Option<Vec<u64>> {
        steps.clear();
        if let Some(observations) = &self.observations {
            self.observe(position, &observations[self.formula.get(position)], steps);
        }
        let mut next_page = None;
        if self.traits[self.formula.get(position) as usize].needs_steps {
            match self.page {
                Some(page) => next_page = self.find_page(position, page, steps),
                None => self.stepper.successors(position, steps),
            }
            if let Some(representatives) = &self.representatives {
                representatives.replace_targets(position, steps);
            }
        }
        next_page
    }

    /// Adds a loop for each of the `observations` that holds. Those belong to the first page.
    #[inline(never)]
    fn observe(&self, position: &[u64], observations: &[u32], steps: &mut Successors) {
        if self.page.is_some_and(|page| page.get(position) > 0) {
            return;
        }
        for Observation { label, inequality } in
            observations.iter().map(|&one| &self.network.observations[one as usize])
        {
            steps.examined += inequality.terms.len();
            if inequality.holds(|component| self.stepper.field(component).get(position)) {
                steps.push(*label, position);
            }
        }
    }

    #[inline(never)]
    fn find_page(&self, position: &[u64], page: Field, steps: &mut Successors) -> Option<Vec<u64>> {
        let (state, number, mut words) = (self.formula.get(position), page.get(position), position.to_vec());
        // One step is as good as all if what follows it is a constant.
        let is_wanted = |action: Label| {
            let mut shapes = self.lookup.modal(state, action).map(|edge| self.traits[edge.target as usize].shape);
            shapes.any(|shape| !matches!(shape, Shape::Literal(_)))
        };
        page.set(&mut words, 0);
        let has_more = self.stepper.page(&words, number, is_wanted, steps);
        // Each page is a numbered position, so the numbers of those run out first.
        page.set(&mut words, number + 1);
        has_more.then_some(words)
    }
}

/// The hidden label of a formula graph is the plain disjunction.
fn turn_of_page(state: State) -> Edge {
    Edge { label: HIDDEN, target: state }
}

/// For each action of `graph`, the number of the observation that it is.
fn observations_by_action(graph: &FormulaGraph, network: &Network) -> Vec<Option<u32>> {
    let actions = graph.alphabet().actions();
    let mut numbers = vec![None; actions.texts().len()];
    for (number, observation) in (0..).zip(&network.observations) {
        if let Some(action) = actions.find(network.labels.text(observation.label)) {
            numbers[action as usize] = Some(number);
        }
    }
    numbers
}

/// The actions that `state` names, and those of the tests that it leads to without a step.
fn actions_looked_at<'g>(
    graph: &'g FormulaGraph,
    state: State,
    is_test: impl Fn(State) -> bool + Clone + 'g,
) -> impl Iterator<Item = Label> + Clone + 'g {
    let tests = graph.disjuncts(state).filter(move |&(edge, target)| edge.action().is_none() && is_test(target));
    let states = [state].into_iter().chain(tests.map(|(_, target)| target));
    states.flat_map(|state| graph.disjuncts(state)).filter_map(|(edge, _)| edge.action())
}

fn observations_of_states(graph: &FormulaGraph, traits: &[Traits], observed: &[Option<u32>]) -> Lists<u32> {
    let is_test = |state: State| traits[state as usize].shape == Shape::Test;
    let of_state = |state: State| {
        let own = actions_looked_at(graph, state, is_test).filter_map(|action| observed[action as usize]);
        own.sorted_unstable().dedup().map(move |number| (state as usize, number))
    };
    Lists::grouped(traits.len(), graph.lts().states().flat_map(of_state))
}

fn traits(graph: &FormulaGraph, cycles: &Cycles, top: State, observed: &[Option<u32>]) -> Vec<Traits> {
    let is_look = |(edge, target): (Connective, State)| edge.action().is_some() && graph.literal(target) == Some(true);
    let shape = |state| match graph.literal(state) {
        Some(value) => Shape::Literal(value),
        None if graph.disjuncts(state).all(is_look) => Shape::Test,
        None => Shape::General,
    };
    let shapes: Vec<Shape> = graph.lts().states().map(shape).collect();
    let is_test = |state: State| shapes[state as usize] == Shape::Test;
    let outermost = cycles.outermost(graph, top);
    let of = |(state, &shape): (State, _)| Traits {
        shape,
        needs_steps: actions_looked_at(graph, state, is_test).any(|action| observed[action as usize].is_none()),
        outermost: outermost[state as usize],
    };
    (0..).zip(&shapes).map(of).collect()
}
