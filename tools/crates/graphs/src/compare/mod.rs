//! Compares two LTSs, as the two halves of one graph.

mod diagnostic;
mod game;
mod safety;
#[cfg(test)]
mod tests;

use pmc_formats::{Edge, Error, Lts, Result, State};

use self::game::Game;
pub use self::safety::safety;
use crate::reduce::{self, Bisimulation, Equivalence, Partition};

const STRONG: Bisimulation = Bisimulation::Plain(Equivalence::Strong);
const BRANCHING: Bisimulation = Bisimulation::Plain(Equivalence::Branching);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Relation {
    Bisimilar(Bisimulation),
    /// The second graph simulates the first; hidden steps count like others.
    Simulated,
    /// Strongly bisimilar after the tau*.a reduction.
    TauStarA,
    /// Each simulates the other after the tau*.a reduction.
    Safety,
    Trace,
    WeakTrace,
    /// The second graph answers each step of the first, after hidden steps that keep it above the first's state.
    BranchingSimulated,
    /// The second simulates the first after the tau*.a reduction, which is the same as weak simulation.
    WeaklySimulated,
    TraceIncluded,
    WeakTraceIncluded,
}

pub struct Comparison {
    relation: Relation,
    /// The states of the first graph, and then those of the second.
    both: Lts,
    second_initial: State,
    classes: Partition,
    pub holds: bool,
}

/// Whether the initial states of the two graphs are in `relation`. Labels are matched by their texts.
pub fn compare(first: Lts, second: Lts, relation: Relation) -> Result<Comparison> {
    let (first, second) = (relation.prepare(first)?, relation.prepare(second)?);
    let second_initial = first.state_count() as State;
    let both = side_by_side(first, second)?;
    let classes = relation.bisimulation().partition(&both);
    let holds = classes.class(second_initial) == 0;
    let mut comparison = Comparison { relation, both, second_initial, classes, holds };
    if !holds && comparison.relation.is_simulation() {
        comparison.holds =
            comparison.lost_start(&mut comparison.relation.simulation(&comparison.quotient()))?.is_none();
    }
    Ok(comparison)
}

impl Relation {
    fn prepare(&self, lts: Lts) -> Result<Lts> {
        match self {
            Self::Bisimilar(_) | Self::Simulated | Self::BranchingSimulated => Ok(lts),
            Self::TauStarA | Self::Safety | Self::WeaklySimulated => {
                Ok(reduce::tau_star_a(&reduce::minimise(lts, Equivalence::Branching)))
            }
            Self::Trace | Self::TraceIncluded => reduce::trace(lts),
            Self::WeakTrace | Self::WeakTraceIncluded => reduce::weak_trace(lts),
        }
    }

    /// A bisimulation of the prepared graphs that implies the relation, and equals it unless that is a simulation.
    fn bisimulation(&self) -> &Bisimulation {
        match self {
            Self::Bisimilar(bisimulation) => bisimulation,
            Self::BranchingSimulated => &BRANCHING,
            _ => &STRONG,
        }
    }

    fn is_simulation(&self) -> bool {
        !matches!(self, Self::Bisimilar(_) | Self::TauStarA | Self::Trace | Self::WeakTrace)
    }

    /// Between deterministic graphs, simulation is the inclusion of traces.
    fn simulation<'a>(&self, quotient: &'a Lts) -> Game<'a> {
        if *self == Self::BranchingSimulated {
            Game::branching_simulation(quotient)
        } else {
            Game::simulation(quotient)
        }
    }
}

impl Comparison {
    /// For [`Relation::Bisimilar`], the class of each state of the first graph and of the second.
    pub fn classes(&self) -> (&[u32], &[u32]) {
        self.classes.class_of.split_at(self.second_initial as usize)
    }

    /// An acyclic graph that shows why the relation fails, or `None` if it holds. Each of its paths can be taken by
    /// both graphs, and ends in an edge `only in NAME: LABEL` for a step that one of them cannot match there.
    pub fn diagnostic(&self, names: [&str; 2]) -> Result<Option<Lts>> {
        if self.holds {
            return Ok(None);
        }
        let bisimulation = self.relation.bisimulation();
        let mut graph = self.quotient();
        let mut is_strong = bisimulation.strong_labels(graph.labels());
        if *bisimulation == Bisimulation::Observational {
            graph = reduce::saturate(&graph);
            is_strong.fill(true);
        }
        // A sharp quotient may have hidden cycles, on which a defender can stall. The strong game is never won there.
        for is_strong in [is_strong.clone(), vec![true; is_strong.len()]] {
            let is_simulation = self.relation.is_simulation();
            let mut game =
                if is_simulation { self.relation.simulation(&graph) } else { Game::bisimulation(&graph, is_strong) };
            if let Some(start @ (left, _)) = self.lost_start(&mut game)? {
                let names = if left == 0 { names } else { [names[1], names[0]] };
                return Ok(Some(diagnostic::of(&game, start, names)));
            }
        }
        unreachable!("distinct states of a quotient are not strongly bisimilar")
    }

    fn quotient(&self) -> Lts {
        self.relation.bisimulation().quotient(&self.both, &self.classes)
    }

    /// The pair of initial classes from which the defender loses, if there is one.
    fn lost_start(&self, game: &mut Game) -> Result<Option<(State, State)>> {
        let second = self.classes.class(self.second_initial);
        if !game.holds(0, second)? {
            return Ok(Some((0, second)));
        }
        Ok((self.relation == Relation::Safety && !game.holds(second, 0)?).then_some((second, 0)))
    }
}

fn side_by_side(first: Lts, second: Lts) -> Result<Lts> {
    if first.state_count() + second.state_count() >= State::MAX as usize {
        return Err(Error::limit(format_args!("the two graphs must have fewer than {} states together", State::MAX)));
    }
    let (states, transitions) = (first.state_count() as State, first.transition_count() as u64);
    let (mut labels, mut offsets, mut edges) = first.into_parts();
    let label_of: Vec<_> = second.labels().texts().iter().map(|text| labels.intern(text)).collect();
    offsets.extend(second.offsets()[1..].iter().map(|offset| transitions + offset));
    let shift = |edge: &Edge| Edge { label: label_of[edge.label as usize], target: states + edge.target };
    edges.extend(second.edges().iter().map(shift));
    Ok(Lts::from_parts(labels, offsets, edges))
}
