//! A formula graph as equations between sets of states, in the order in which to solve them.
//!
//! Each strongly connected part is a block. If one player wins all its cycles, the other wins just where an exit can be
//! forced, which is one least fixpoint. Otherwise the edges of the lowest priority are *frozen*: they read the values of
//! the round before, which cuts their cycles and leaves smaller blocks. That is the nested iteration of Emerson and Lei.

use std::collections::BTreeMap;

use itertools::Itertools;
use pmc_core::formula::{Binder, FormulaGraph, Operator};
use pmc_core::network::Network;
use pmc_core::solve::{Cycles, Player};
use pmc_formats::{Edge, Label, LabelTable, Lts, Result, State};
use pmc_graphs::scc::Components;
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

/// Above the priority of every binder, and even.
const UNBOUND: u32 = 1 << 30;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Or,
    Not,
    /// Sorted results of the network.
    Step(Vec<Label>),
    /// The observation with this number holds, and so does the target.
    Observed(usize),
}

/// The edges of a state that differ only in their actions.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub kind: Kind,
    pub target: State,
    pub priority: u32,
    /// The number of the frozen value that it reads in place of its target's.
    pub frozen: Option<usize>,
}

pub(super) enum Block {
    /// A state on no cycle.
    Plain(State),
    /// `seeker` loses every cycle.
    Least { seeker: Player, states: Vec<State> },
    /// The frozen edges give their cycles to `favoured`.
    Nested { favoured: Player, frozen: Vec<(usize, State)>, inner: Vec<Block> },
}

pub(super) struct Equations<'a> {
    pub graph: &'a FormulaGraph,
    pub cycles: Cycles,
    /// For each state: first those that are no step.
    pub terms: Vec<Vec<Term>>,
    /// For each strongly connected component.
    pub blocks: Vec<Block>,
    pub frozen_count: usize,
}

impl<'a> Equations<'a> {
    pub fn new(graph: &'a FormulaGraph, network: &Network) -> Result<Self> {
        work::spend(cost::LABEL * (graph.lts().state_count() * 8 + graph.lts().transition_count()));
        let (cycles, results) = (Cycles::of(graph)?, network.results());
        let result_of =
            |text: &String| network.labels.find(text).filter(|result| results.binary_search(result).is_ok());
        let results: Vec<Option<Label>> = graph.alphabet().actions().texts().iter().map(result_of).collect();
        let numbered = network.observations.iter().enumerate();
        let action_of = |label: Label| graph.alphabet().actions().find(network.labels.text(label));
        let observations: FxHashMap<Label, usize> =
            numbered.filter_map(|(number, observation)| Some((action_of(observation.label)?, number))).collect();
        let terms_of = |state| {
            // Whoever moves for ever without passing a binder loses.
            let unbound = UNBOUND + u32::from(cycles.owner(state) == Player::Prover);
            let (mut terms, mut steps) = (Vec::new(), BTreeMap::<_, Vec<Label>>::new());
            for (edge, target) in graph.disjuncts(state) {
                let priority =
                    edge.binder.filter(|_| cycles.components.together(state, target)).map_or(unbound, Binder::priority);
                match edge.operator {
                    Operator::Or => terms.push(Term { kind: Kind::Or, target, priority, frozen: None }),
                    Operator::Not => terms.push(Term { kind: Kind::Not, target, priority, frozen: None }),
                    Operator::Diamond(action) if observations.contains_key(&action) => {
                        terms.push(Term { kind: Kind::Observed(observations[&action]), target, priority, frozen: None })
                    }
                    Operator::Diamond(action) => results[action as usize]
                        .into_iter()
                        .for_each(|result| steps.entry((target, priority)).or_default().push(result)),
                }
            }
            terms.extend(steps.into_iter().map(|((target, priority), actions)| Term {
                kind: Kind::Step(actions.into_iter().sorted().dedup().collect()),
                target,
                priority,
                frozen: None,
            }));
            terms
        };
        let terms = graph.lts().states().map(terms_of).collect();
        let groups = cycles.components.groups().map(<[State]>::to_vec).collect_vec();
        let mut equations = Self { graph, cycles, terms, blocks: Vec::new(), frozen_count: 0 };
        equations.blocks = groups.iter().map(|group| equations.block(group)).collect();
        Ok(equations)
    }

    /// The terms of `states` that stay among them and are not frozen, as a graph with priorities for labels.
    fn inner_graph(&self, states: &[State]) -> Lts {
        let places: FxHashMap<State, State> = states.iter().copied().zip(0..).collect();
        let edges_of = |(&state, place): (&State, State)| {
            let terms = self.terms[state as usize].iter().filter(|term| term.frozen.is_none());
            let places = &places;
            terms.filter_map(move |term| {
                Some((place, Edge { label: term.priority, target: *places.get(&term.target)? }))
            })
        };
        Lts::from_transitions(
            LabelTable::default(),
            states.len(),
            &states.iter().zip(0..).flat_map(edges_of).collect_vec(),
        )
    }

    fn block(&mut self, states: &[State]) -> Block {
        if let &[state] = states
            && !self.terms[state as usize].iter().any(|term| term.target == state && term.frozen.is_none())
        {
            return Block::Plain(state);
        }
        let graph = self.inner_graph(states);
        let decides_a_cycle = |&priority: &u32| {
            let components = Components::find(&graph, |_, edge| edge.label >= priority);
            graph.transitions().any(|(source, edge)| edge.label == priority && components.together(source, edge.target))
        };
        let priorities = graph.edges().iter().map(|edge| edge.label).unique().sorted();
        let deciding = priorities.filter(decides_a_cycle).collect_vec();
        let favoured = deciding.first().map_or(Player::Refuter, |&lowest| Player::favoured_by(lowest));
        let Some(&first_other) = deciding.iter().find(|&&priority| Player::favoured_by(priority) != favoured) else {
            return Block::Least { seeker: !favoured, states: states.to_vec() };
        };
        let (members, mut frozen) = (rustc_hash::FxHashSet::from_iter(states), FxHashMap::default());
        for &state in states {
            let terms = self.terms[state as usize]
                .iter_mut()
                .filter(|term| term.frozen.is_none() && members.contains(&term.target));
            for term in terms.filter(|term| term.priority < first_other && deciding.contains(&term.priority)) {
                let number = self.frozen_count + frozen.len();
                term.frozen = Some(*frozen.entry(term.target).or_insert(number));
            }
        }
        self.frozen_count += frozen.len();
        let parts = Components::find(&self.inner_graph(states), |_, _| true);
        let inner = parts
            .groups()
            .map(|part| self.block(&part.iter().map(|&place| states[place as usize]).collect_vec()))
            .collect();
        Block::Nested {
            favoured,
            frozen: frozen.into_iter().map(|(target, number)| (number, target)).sorted().collect(),
            inner,
        }
    }

    pub fn component(&self, state: State) -> usize {
        self.cycles.components.of[state as usize] as usize
    }
}
