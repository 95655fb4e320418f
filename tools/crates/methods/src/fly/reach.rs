//! The outermost part of a formula, where its owner wins exactly by reaching a winning way out.

use std::ops::ControlFlow;

use pmc_core::solve::Player;
use pmc_formats::{Result, State};
use pmc_graphs::explore::{Search, Space, Successors};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashSet;

use super::local::LocalSolver;
use super::{Arena, Outcome};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Finding {
    #[default]
    Nothing,
    /// Some moves leave the outermost part, for positions of unknown value.
    Exits,
    Win,
}

struct Outermost<'a>(&'a Arena<'a>);

impl Outermost<'_> {
    /// Whether an exit of `position` wins.
    fn try_exits(
        &self,
        position: &[u64],
        solver: &mut LocalSolver,
        steps: &mut Successors,
        exits: &mut Successors,
    ) -> Result<bool> {
        let arena = self.0;
        exits.clear();
        arena.undecided_moves(position, steps, |edge, words| {
            if arena.is_exit(edge) {
                arena.formula.set(exits.push(edge.label, words), edge.target);
            }
        });
        work::spend(steps.take_work() + cost::look_up(position.len(), solver.positions()) * exits.len());
        for (label, target) in exits.iter(position.len()) {
            if solver.value(target)? != arena.is_negation(label) {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl Space for Outermost<'_> {
    type Note = Finding;
    type Scratch = Successors;

    #[inline]
    fn expand(&self, position: &[u64], steps: &mut Successors, out: &mut Successors) -> Finding {
        let mut finding = Finding::Nothing;
        let wins = self.0.undecided_moves(position, steps, |edge, words| {
            if self.0.is_exit(edge) {
                finding = Finding::Exits;
            } else {
                self.0.formula.set(out.push(edge.label, words), edge.target);
            }
        });
        out.examined += std::mem::take(&mut steps.examined);
        if wins { Finding::Win } else { finding }
    }
}

/// The moves of the outermost part, counted up to just over `limit`, if its owner is the one who loses by `verdict`.
/// Any evidence must then cover them all. Zero if the owner wins.
pub fn moves_to_cover(arena: &Arena, verdict: bool, limit: usize) -> Result<usize> {
    let ((top, negated), mut moves) = (arena.top, 0);
    if verdict == negated && arena.is_outermost(top) {
        let _ = Search::new(&Outermost(arena), &arena.initial(top)).run(|_, _, _, edges| {
            moves += edges.len();
            if moves > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
    }
    Ok(moves)
}

/// What a finished search knows: enough for the winner never to leave the positions known to be won.
pub struct Knowledge<'a> {
    arena: &'a Arena<'a>,
    solver: LocalSolver<'a>,
    /// The top, and a shortest path from there to a winning way out of the outermost part, if there is one.
    path: FxHashSet<Vec<u64>>,
}

impl Knowledge<'_> {
    /// Whether a strategy of `winner` may need `position`, a position of an explicit game.
    pub fn supports(&self, position: &[u64], winner: Player) -> bool {
        let owner_wins = self.arena.player_at(position) == winner;
        let mut position = position.to_vec();
        self.arena.negated.set(&mut position, 0);
        self.arena.is_shallow(self.arena.formula.get(&position))
            || self.solver.known(&position) == Some(owner_wins)
            || self.path.contains(&position)
    }
}

/// Runs both searches. The path is kept only if `remember` is set.
pub(super) fn search<'a>(arena: &'a Arena, remember: bool) -> Result<(Outcome, Knowledge<'a>)> {
    let (top, negated) = arena.top;
    let mut position = arena.initial(top);
    let (mut solver, mut path) = (LocalSolver::new(arena), FxHashSet::from_iter([position.clone()]));
    let (mut positions, mut moves) = (0, 0);
    let value = if arena.is_outermost(top) {
        let space = Outermost(arena);
        let mut search = Search::new(&space, &position);
        let mut parents: Vec<State> = vec![0];
        let (mut steps, mut exits) = (Successors::default(), Successors::default());
        let end = search.run(|table, source, finding, edges| {
            positions += 1;
            for edge in edges.iter().filter(|_| remember) {
                if edge.target as usize == parents.len() {
                    parents.push(source);
                }
            }
            if finding == Finding::Win {
                return ControlFlow::Break(Ok(source));
            }
            moves += edges.len();
            if finding == Finding::Nothing {
                return ControlFlow::Continue(());
            }
            table.read(source, &mut position);
            match space.try_exits(&position, &mut solver, &mut steps, &mut exits) {
                Ok(false) => ControlFlow::Continue(()),
                Ok(true) => ControlFlow::Break(Ok(source)),
                Err(error) => ControlFlow::Break(Err(error)),
            }
        })?;
        let winning = end.break_value().transpose()?;
        if let Some(last) = winning.filter(|_| remember) {
            let back = std::iter::successors(Some(last), |&state| (state != 0).then(|| parents[state as usize]));
            path.extend(back.map(|state| search.table().state(state)));
        }
        winning.is_some()
    } else {
        solver.value(&position)?
    };
    let (positions, moves) = (positions + solver.positions(), moves + solver.moves());
    Ok((Outcome { verdict: value != negated, positions, moves }, Knowledge { arena, solver, path }))
}
