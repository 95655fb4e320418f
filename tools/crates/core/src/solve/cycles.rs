//! The cycles of a formula graph: its components, who owns their states, and who wins by staying in them.

use pmc_formats::{Edge, Error, Result, State};
use pmc_graphs::scc::Components;

use super::Player;
use crate::formula::{Connective, FormulaGraph, Operator};

const WRONG_PARITY: &str = "blocks whose parities do not follow its negations";

/// What staying in a strongly connected component is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Acceptance {
    /// One player owns every state, and loses every cycle.
    Losing,
    /// One player owns every state, and wins exactly the cycles that pass a marked binder.
    Looping,
    /// It takes a parity game to tell.
    Contested,
}

/// What the edges inside one component carry.
#[derive(Clone, Copy, Debug, Default)]
struct Survey {
    has_negation: bool,
    /// The highest priority of a marked binder, and the lowest of another.
    last_marked: Option<u32>,
    first_plain: Option<u32>,
    /// A state with a binder of an even block, and one with a binder of an odd block.
    bound: [Option<State>; 2],
}

impl Survey {
    fn add(&mut self, state: State, edge: Connective) {
        self.has_negation |= edge.operator == Operator::Not;
        if let Some(binder) = edge.binder {
            self.bound[usize::from(binder.negated())] = Some(state);
            if binder.marked {
                self.last_marked = self.last_marked.max(Some(binder.priority()));
            } else {
                self.first_plain = self.first_plain.into_iter().chain([binder.priority()]).min();
            }
        }
    }

    fn acceptance(&self) -> Acceptance {
        match (self.last_marked, self.first_plain) {
            _ if self.has_negation => Acceptance::Contested,
            (None, _) => Acceptance::Losing,
            (Some(marked), Some(plain)) if plain <= marked => Acceptance::Contested,
            _ => Acceptance::Looping,
        }
    }
}

#[derive(Debug)]
pub struct Cycles {
    pub components: Components,
    /// The kind of acceptance of each component.
    pub acceptances: Vec<Acceptance>,
    /// Meaningful only in a component with a binder.
    negated: Vec<bool>,
}

impl Cycles {
    /// Fails if the graph is not the graph of any formula.
    pub fn of(graph: &FormulaGraph) -> Result<Self> {
        let components = Components::find(graph.lts(), |_, _| true).sorted();
        let mut negated = vec![None; graph.lts().state_count()];
        let mut acceptances = Vec::with_capacity(components.count);
        let mut negation_on_cycle = false;
        let connectives = graph.alphabet().connectives();
        let tells: Vec<bool> =
            connectives.iter().map(|edge| edge.binder.is_some() || *edge == Connective::NOT).collect();
        for group in components.groups() {
            let mut survey = Survey::default();
            for &state in group {
                for edge in graph.lts().successors(state) {
                    if tells[edge.label as usize] && components.together(state, edge.target) {
                        survey.add(state, connectives[edge.label as usize]);
                    }
                }
            }
            acceptances.push(survey.acceptance());
            negation_on_cycle |= survey.has_negation;
            match survey.bound {
                [None, None] => {}
                [Some(state), _] | [_, Some(state)] if survey.has_negation => {
                    spread_polarity(graph, &components, (state, survey.bound[0].is_none()), &mut negated)?;
                }
                [Some(state), Some(_)] => return Err(malformed(state, WRONG_PARITY)),
                [even, _] => group.iter().for_each(|&state| negated[state as usize] = Some(even.is_none())),
            }
        }
        if negation_on_cycle {
            check_negations_are_bound(graph)?;
        }
        Ok(Self { components, acceptances, negated: negated.into_iter().map(|n| n == Some(true)).collect() })
    }

    #[inline]
    pub fn owner(&self, state: State) -> Player {
        Player::owning(self.negated[state as usize])
    }

    #[inline]
    pub fn acceptance(&self, state: State) -> Acceptance {
        self.acceptances[self.components.of[state as usize] as usize]
    }

    /// For each state, whether one player alone reaches it from `top`, and loses every cycle on the way.
    pub fn outermost(&self, graph: &FormulaGraph, top: State) -> Vec<bool> {
        let (mut is_outermost, mut stack) = (vec![false; graph.lts().state_count()], vec![top]);
        while let Some(state) = stack.pop() {
            if self.acceptance(state) == Acceptance::Losing
                && !std::mem::replace(&mut is_outermost[state as usize], true)
            {
                let onward = graph.disjuncts(state).filter(|(edge, _)| edge.operator != Operator::Not);
                stack.extend(onward.map(|(_, target)| target));
            }
        }
        is_outermost
    }

    /// The components of the graph without its binder edges.
    pub fn unbound(graph: &FormulaGraph) -> Components {
        Components::find(graph.lts(), |_, edge: Edge| graph.alphabet().connective(edge.label).binder.is_none())
    }
}

fn inner_edges<'a>(
    graph: &'a FormulaGraph,
    components: &'a Components,
    state: State,
) -> impl Iterator<Item = (State, Connective, State)> + 'a {
    let inner = graph.disjuncts(state).filter(move |&(_, target)| components.together(state, target));
    inner.map(move |(connective, target)| (state, connective, target))
}

fn spread_polarity(
    graph: &FormulaGraph,
    components: &Components,
    start: (State, bool),
    negated: &mut [Option<bool>],
) -> Result<()> {
    negated[start.0 as usize] = Some(start.1);
    let mut stack = vec![start];
    while let Some((state, here)) = stack.pop() {
        for (_, connective, target) in inner_edges(graph, components, state) {
            let there = here ^ (connective.operator == Operator::Not);
            match negated[target as usize].replace(there) {
                None => stack.push((target, there)),
                Some(before) if before != there => return Err(malformed(state, "an odd number of negations")),
                Some(_) => {}
            }
            if connective.binder.is_some_and(|binder| binder.negated() != here) {
                return Err(malformed(state, WRONG_PARITY));
            }
        }
    }
    Ok(())
}

fn check_negations_are_bound(graph: &FormulaGraph) -> Result<()> {
    let unbound = Cycles::unbound(graph);
    let loose = |&state: &State| inner_edges(graph, &unbound, state).any(|(_, edge, _)| edge == Connective::NOT);
    graph.lts().states().find(loose).map_or(Ok(()), |state| Err(malformed(state, "a negation and no binder")))
}

fn malformed(state: State, fault: &str) -> Error {
    Error::input(format_args!("this is not a formula graph: a cycle through state {state} has {fault}"))
}
