//! The game near the root, built in full. It is a formula graph in its own right, whose only modalities stand
//! for what has not been looked at, so the constant analysis solves it.

use std::ops::ControlFlow;

use pmc_core::formula::{Alphabet, Connective, FormulaGraph, Operator};
use pmc_core::solve::{Cycles, Player, Truth, evaluate};
use pmc_formats::{Edge, HIDDEN, Label, LabelTable, Lts, Result, State};
use pmc_graphs::explore::{Search, Space, StateTable, Successors};
use pmc_runtime::tuning::Threshold;

use super::Arena;

/// The game is solved anew each time it has grown by this factor, which keeps the total linear.
const GROWTH: usize = 4;
const FIRST_SIZE: Threshold = Threshold::new(512, 8);

/// What it costs to ask the guide about a move.
const EXAMINATIONS_OF_A_GUIDE: usize = 8;

/// A move, as a guide sees it.
#[derive(Clone, Copy, Debug)]
pub struct Crossing<'a> {
    pub mover: Player,
    pub source: &'a [u64],
    pub target: &'a [u64],
    pub is_modal: bool,
}

/// Tells whether to follow a move. One that is not followed counts as unknown, so no guide can make a verdict wrong.
pub type Guide<'a> = dyn Fn(Crossing) -> bool + Sync + 'a;

pub struct ExplicitGame<'a> {
    arena: &'a Arena<'a>,
    guide: &'a Guide<'a>,
}

/// The part of the game that was built.
pub struct Solved {
    /// `None` if that part does not decide the root.
    pub verdict: Option<bool>,
    pub moves: usize,
    pub table: StateTable,
    /// The value of each position that was expanded.
    pub values: Vec<Truth>,
}

impl Arena<'_> {
    /// Who moves at a `position` of an explicit game or a probe, by the negations that the play has passed since the root.
    pub fn player_at(&self, position: &[u64]) -> Player {
        Player::owning(self.negated.get(position) == 1)
    }

    /// Completes `target`, a copy of the words of a move along `edge`, into the position that the move leads to.
    #[inline]
    pub fn arrive(&self, edge: Edge, target: &mut [u64]) {
        self.formula.set(target, edge.target);
        if self.is_negation(edge.label) {
            self.negated.set(target, self.negated.get(target) ^ 1);
        }
    }
}

impl Space for ExplicitGame<'_> {
    /// Whether some move was not followed.
    type Note = bool;
    type Scratch = Successors;

    fn expand(&self, source: &[u64], steps: &mut Successors, out: &mut Successors) -> bool {
        let (mover, mut incomplete) = (self.arena.player_at(source), false);
        self.arena.moves(source, steps, |step| {
            let target = out.push(step.edge.label, step.words);
            self.arena.arrive(step.edge, target);
            if !(self.guide)(Crossing { mover, source, target, is_modal: step.action.is_some() }) {
                out.truncate(out.len() - 1, source.len());
                incomplete = true;
            }
            out.examined += EXAMINATIONS_OF_A_GUIDE;
        });
        out.examined += std::mem::take(&mut steps.examined);
        incomplete
    }
}

impl<'a> ExplicitGame<'a> {
    pub fn new(arena: &'a Arena, guide: &'a Guide<'a>) -> Self {
        Self { arena, guide }
    }

    /// Unfolds until the root is decided, nothing is left to unfold, or about `limit` moves are followed.
    pub fn solve(&self, limit: usize) -> Result<Solved> {
        let mut alphabet = Alphabet::new(LabelTable::default());
        let mut local = |&edge: &Connective| {
            alphabet.label(if edge.action().is_some() { Connective { operator: Operator::Or, ..edge } } else { edge })
        };
        let labels: Vec<Label> = self.arena.graph.alphabet().connectives().iter().map(&mut local).collect();
        let unknown = Edge { label: alphabet.label(Connective::diamond(HIDDEN)), target: 0 };
        let not = alphabet.label(Connective::NOT);
        let mut search = Search::new(self, &self.arena.initial(0));
        let (mut offsets, mut edges) = (vec![0], Vec::new());
        let (mut size, mut met) = (FIRST_SIZE.get(), 1);
        loop {
            let end = search.run(|_, _, incomplete, moves| {
                edges.extend(moves.iter().map(|edge| Edge { label: labels[edge.label as usize], ..*edge }));
                edges.extend(incomplete.then_some(unknown));
                offsets.push(edges.len() as u64);
                met = moves.iter().fold(met, |met, edge| met.max(edge.target + 1));
                if edges.len() < size.min(limit) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
            })?;
            let (positions, moves) = (offsets.len() - 1, edges.len());
            // Behind the positions come the states true and false. Whatever is unknown is `<i> true`.
            let truth: State = met;
            for state in positions as State..=truth {
                edges.push(if state < truth { unknown } else { Edge { label: not, target: truth + 1 } });
                offsets.push(edges.len() as u64);
            }
            offsets.push(edges.len() as u64);
            edges.iter_mut().filter(|edge| edge.label == unknown.label).for_each(|edge| edge.target = truth);
            let graph = FormulaGraph::new(Lts::from_parts(LabelTable::default(), offsets, edges), alphabet);
            let mut values = evaluate(&graph, &Cycles::of(&graph)?);
            let verdict = values[0].known();
            if verdict.is_some() || end.is_continue() || size >= limit {
                values.truncate(positions);
                return Ok(Solved { verdict, moves, table: search.into_table(), values });
            }
            let lts;
            (lts, alphabet) = graph.into_parts();
            (_, offsets, edges) = lts.into_parts();
            offsets.truncate(positions + 1);
            edges.truncate(moves);
            size *= GROWTH;
        }
    }
}
