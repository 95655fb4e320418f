//! A normal form for binders, which takes them off the disjunctions.
//!
//! Binders only say who wins each cycle, so they may be moved at will as long as every cycle keeps its winner.
//! Left between disjunctions, as the paper leaves them, they keep equal formulas apart.

use itertools::Itertools;
use pmc_formats::{Result, State};
use pmc_graphs::scc::Components;

use crate::formula::{Binder, Connective, FormulaGraph, Operator};
use crate::solve::{Acceptance, Cycles, Player};

/// What becomes of the binders inside one component.
#[derive(Clone, Debug)]
enum Plan {
    /// One player owns every state and loses every cycle, which needs no binder.
    Drop,
    /// One player wins every cycle that is not made of disjunctions alone. Binders go on the negations and on
    /// that player's modal edges, since the other player loses a binder-free cycle anyway.
    Uniform(Player),
    /// The owner wins by the marked binders, and the others say no more than no binder does.
    KeepMarks,
    /// Both players win some cycles, as under alternation.
    Compress {
        /// The priorities in use, each with the lowest that keeps their order and parity.
        lowered: Vec<(u32, u32)>,
        /// The highest of the new ones, if only cycles of disjunctions can be free of binders. It then leaves the
        /// disjunctions for every other edge without a binder, which changes the lowest priority on no other cycle.
        fallback: Option<u32>,
    },
}

/// The players who win some cycle of a component.
#[derive(Default)]
struct Winners {
    prover: bool,
    refuter: bool,
}

impl Winners {
    fn add(&mut self, player: Player) {
        match player {
            Player::Prover => self.prover = true,
            Player::Refuter => self.refuter = true,
        }
    }
}

/// Needs a graph without constant states. There, every cycle of disjunctions alone is lost by its owner, as it
/// still is once it has no binder.
///
/// `cycles` may date from before edges were dropped or chains skipped. Its components are then unions of the
/// present ones, and what holds of all their cycles still holds.
pub fn normalise(graph: FormulaGraph, cycles: Option<Cycles>) -> Result<FormulaGraph> {
    if graph.used_connectives().all(|connective| connective.binder.is_none()) {
        return Ok(graph);
    }
    let cycles = cycles.map_or_else(|| Cycles::of(&graph), Ok)?;
    let unbound = std::cell::LazyCell::new(|| Cycles::unbound(&graph));
    let components = &cycles.components;
    let mut plans = Vec::with_capacity(components.count);
    // Whether a binder that matters can be reached from each component.
    let mut leads_to_binder = Vec::<bool>::with_capacity(components.count);
    for (group, &acceptance) in components.groups().zip(&cycles.acceptances) {
        let plan =
            if acceptance == Acceptance::Losing { Plan::Drop } else { plan(&graph, &cycles, || &*unbound, group) };
        let mut targets = group.iter().flat_map(|&state| graph.lts().successors(state));
        let below = |target: State| leads_to_binder.get(components.of[target as usize] as usize) == Some(&true);
        leads_to_binder.push(acceptance != Acceptance::Losing || targets.any(|edge| below(edge.target)));
        plans.push(plan);
    }
    drop(unbound);
    Ok(graph.rewrite(|state, edge, target| {
        let component = components.of[target as usize] as usize;
        let binder = if components.together(state, target) {
            plans[component].binder(edge, cycles.owner(state))
        } else {
            // Off the cycles a binder means nothing. It stays where the same edge may well recur on a cycle
            // further on, so that the two still look alike.
            edge.binder.filter(|_| edge.operator != Operator::Or && leads_to_binder[component])
        };
        Some((Connective { binder, ..edge }, target))
    }))
}

fn plan<'a>(graph: &FormulaGraph, cycles: &Cycles, unbound: impl FnOnce() -> &'a Components, group: &[State]) -> Plan {
    let edges =
        || group.iter().flat_map(|&state| graph.disjuncts(state).map(move |(edge, target)| (state, edge, target)));
    let is_plain = |edge: Connective| edge.binder.is_none() && edge.operator != Operator::Or;
    let (mut priorities, mut wins) = (Vec::new(), Winners::default());
    edges().for_each(|(state, edge, target)| match edge.binder.map(Binder::priority) {
        Some(priority) if !priorities.contains(&priority) && cycles.components.together(state, target) => {
            priorities.push(priority);
            wins.add(Player::favoured_by(priority));
        }
        None if target == state && is_plain(edge) => wins.add(!cycles.owner(state)),
        _ => {}
    });
    // Mostly a self-loop has shown by now that both players win some cycle, which saves the search for longer ones.
    let acceptance = cycles.acceptance(group[0]);
    let mut has_unbound_cycle = false;
    if !(wins.prover && wins.refuter) || acceptance == Acceptance::Contested {
        let unbound = unbound();
        for (state, ..) in edges().filter(|&(state, edge, target)| is_plain(edge) && unbound.together(state, target)) {
            wins.add(!cycles.owner(state));
            has_unbound_cycle = true;
        }
    }
    if wins.prover != wins.refuter {
        return Plan::Uniform(Player::owning(wins.refuter));
    }
    if acceptance == Acceptance::Looping {
        return Plan::KeepMarks;
    }
    let mut lowest = 1;
    let lower = |priority: u32| {
        lowest += (lowest + priority) % 2;
        (priority, lowest)
    };
    let lowered: Vec<(u32, u32)> = priorities.into_iter().sorted().map(lower).collect();
    let fallback = lowered.last().filter(|_| !has_unbound_cycle).map(|&(_, highest)| highest);
    Plan::Compress { lowered, fallback }
}

impl Plan {
    fn binder(&self, edge: Connective, owner: Player) -> Option<Binder> {
        let lowest_for = |winner| if winner == Player::Refuter { 1 } else { 2 };
        let priority = match self {
            Self::Drop => None,
            Self::Uniform(winner) => match edge.operator {
                Operator::Or => None,
                Operator::Not => Some(lowest_for(*winner)),
                Operator::Diamond(_) => (owner == *winner).then(|| lowest_for(owner)),
            },
            Self::KeepMarks => edge.binder.filter(|binder| binder.marked).map(|_| lowest_for(owner)),
            Self::Compress { lowered, fallback } => {
                let old = edge.binder.map(Binder::priority);
                let new = lowered.iter().find(|&&(from, _)| Some(from) == old).map(|&(_, to)| to);
                if edge.operator == Operator::Or { new.filter(|_| new != *fallback) } else { new.or(*fallback) }
            }
        };
        Some(Binder::with_priority(priority?, owner == Player::Refuter))
    }
}
