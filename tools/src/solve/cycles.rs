//! The cycles of a formula graph: its components, who owns their states, and who wins by staying in them.

use pmc_formats::{Edge, Error, Result, State};

use super::Player;
use crate::formula::{Binder, Connective, FormulaGraph, Operator};
use crate::scc::Components;

/// What staying in a strongly connected set of edges is worth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outlook {
    /// One player owns every state, and loses every cycle.
    Losing,
    /// One player owns every state, and wins exactly the cycles that pass a marked binder.
    Looping,
    /// It takes a parity game to tell.
    Contested,
}

impl Outlook {
    pub fn of(edges: impl Iterator<Item = Connective>) -> Self {
        let (mut last_marked, mut first_plain) = (None, u32::MAX);
        for edge in edges {
            match edge.binder {
                _ if edge.operator == Operator::Not => return Self::Contested,
                Some(binder) if binder.marked => last_marked = last_marked.max(Some(binder.priority())),
                Some(binder) => first_plain = first_plain.min(binder.priority()),
                None => {}
            }
        }
        match last_marked {
            None => Self::Losing,
            Some(priority) if priority < first_plain => Self::Looping,
            Some(_) => Self::Contested,
        }
    }
}

#[derive(Debug)]
pub struct Cycles {
    pub components: Components,
    /// The outlook of each component.
    pub outlooks: Vec<Outlook>,
    /// Meaningful only in a component with a binder.
    negated: Vec<bool>,
}

impl Cycles {
    /// Fails if the graph is not the graph of any formula.
    pub fn of(graph: &FormulaGraph) -> Result<Self> {
        let components = Components::find(graph.lts(), |_, _| true);
        let mut negated = vec![None; graph.lts().state_count()];
        let mut outlooks = Vec::with_capacity(components.count);
        let mut negation_on_cycle = false;
        for group in components.groups() {
            let inner = || group.iter().flat_map(|&state| inner_edges(graph, &components, state));
            let outlook = Outlook::of(inner().map(|(_, connective, _)| connective));
            outlooks.push(outlook);
            negation_on_cycle |= outlook == Outlook::Contested;
            if let Some((state, binder)) = inner().find_map(|(state, edge, _)| Some((state, edge.binder?))) {
                spread_polarity(graph, &components, state, binder, &mut negated)?;
            }
        }
        if negation_on_cycle {
            check_negations_are_bound(graph)?;
        }
        Ok(Self { components, outlooks, negated: negated.into_iter().map(|n| n == Some(true)).collect() })
    }

    #[inline]
    pub fn owner(&self, state: State) -> Player {
        Player::owning(self.negated[state as usize])
    }

    #[inline]
    pub fn outlook(&self, state: State) -> Outlook {
        self.outlooks[self.components.of[state as usize] as usize]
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
    start: State,
    binder: Binder,
    negated: &mut [Option<bool>],
) -> Result<()> {
    negated[start as usize] = Some(binder.negated());
    let mut stack = vec![(start, binder.negated())];
    while let Some((state, here)) = stack.pop() {
        for (_, connective, target) in inner_edges(graph, components, state) {
            let there = here ^ (connective.operator == Operator::Not);
            match negated[target as usize].replace(there) {
                None => stack.push((target, there)),
                Some(before) if before != there => return Err(malformed(state, "an odd number of negations")),
                Some(_) => {}
            }
            if connective.binder.is_some_and(|binder| binder.negated() != here) {
                return Err(malformed(state, "blocks whose parities do not follow its negations"));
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
