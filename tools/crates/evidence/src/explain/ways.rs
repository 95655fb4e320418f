//! The ways to find the leg of a chapter where no run is given. They differ only in how they know the values of its
//! leaves. The loser must have no steps in the chapter.

use pmc_core::network::exchanged;
use pmc_engine::schedule::Series;
use pmc_formats::{Result, State};
use pmc_graphs::explore::StateTable;
use pmc_methods::fly::{Arena, Crossing, ExplicitGame, Guide};
use pmc_methods::symbolic;
use pmc_runtime::work::race::{self, Attempt, Entry, Share};
use pmc_runtime::work::{self, Work};

use super::chapter::{Chapter, Leg};
use super::{earliest, pins, slice};
use crate::routes::afresh;
use crate::{Evidence, UNGUIDED_MOVES, guided_by_diagrams, search, unless_too_large};

/// The most moves of any one search for a leg.
pub(super) const MAX_MOVES: usize = 8_000_000;
/// The budget of each question that only serves to make a path shorter.
const TIDYING_BUDGET: Work = Work::seconds(1);
/// The budget of each leaf when they are first asked about.
const FIRST_LOOK: Work = Work::milliseconds(100);

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Modest,
    Full,
}

impl Effort {
    fn budget(self) -> Work {
        match self {
            Self::Modest => Work::seconds(8),
            Self::Full => Work::seconds(400),
        }
    }
}

pub enum Found {
    Leg(Leg),
    /// The reason takes several runs.
    NoRun,
    Nothing,
}

impl Chapter {
    /// The leg, in the states of the original network. The `evidence` is that for the whole property.
    pub fn find(&self, evidence: Option<&Evidence>, effort: Effort) -> Result<Found> {
        let found = self.find_untidy(evidence, effort)?;
        let Found::Leg(leg) = found else { return Ok(found) };
        let mut leg = self.tidy(leg)?;
        for vector in &mut leg.run.vectors {
            for (own, &start) in vector.iter_mut().zip(&self.start) {
                *own = exchanged(*own, start);
            }
        }
        Ok(Found::Leg(leg))
    }

    /// Makes a path to a leaf end at the first state at fault, and go there without idle steps.
    fn tidy(&self, leg: Leg) -> Result<Leg> {
        // A test is as easy to prove in one state as in another.
        if leg.exits.iter().all(|(leaf, _)| self.tests.binary_search(leaf).is_ok()) || !self.is_search()? {
            return Ok(leg);
        }
        let series = &mut Series::new(TIDYING_BUDGET);
        let leg = earliest::cut_short(self, leg, series)?;
        let length = leg.run.labels.len();
        let leg = slice::drop_idle_steps(self, leg, series)?;
        if leg.run.labels.len() < length { earliest::cut_short(self, leg, series) } else { Ok(leg) }
    }

    fn find_untidy(&self, evidence: Option<&Evidence>, effort: Effort) -> Result<Found> {
        if let Some(strategy) = self.close_at_hand(evidence)? {
            return Ok(self.found(&strategy));
        }
        let by_methods = || {
            if self.has_steps() {
                self.by_any_way()
            } else {
                Ok(self.by_leaves()?.map(|strategy| self.found(&strategy)))
            }
        };
        Ok(work::within(effort.budget(), by_methods).transpose()?.flatten().unwrap_or(Found::Nothing))
    }

    fn found(&self, strategy: &Evidence) -> Found {
        self.leg(strategy).map_or(Found::NoRun, Found::Leg)
    }

    /// A strategy that needs no method: one within the `evidence`, or near the state in hand.
    fn close_at_hand(&self, evidence: Option<&Evidence>) -> Result<Option<Evidence>> {
        let strategy = match evidence {
            // All operands of a true conjunction are true.
            _ if !self.has_steps() && !self.has_winners_choices() => self.on_skeleton(&|_| true)?,
            Some(evidence) => self.along(evidence, &self.start)?,
            None => None,
        };
        if strategy.is_some() {
            return Ok(strategy);
        }
        self.by_explicit_game(&Arena::new(&self.whole, &self.network)?, &|_| true, UNGUIDED_MOVES)
    }

    /// The ways for a skeleton with steps, side by side. The diagrams give the shortest paths, and get the most.
    fn by_any_way(&self) -> Result<Option<Found>> {
        let by_diagrams = || Ok(self.by_diagrams()?.map(|strategy| self.found(&strategy)));
        let by_pins = || Ok(pins::find(self)?.map(Found::Leg));
        let by_own_evidence = || Ok(self.by_own_evidence()?.map(|strategy| self.found(&strategy)));
        let full = Entry { stack_bytes: symbolic::stack_bytes(&self.network), ..Entry::default() };
        let half = Entry { share: Share::percent(50), ..full };
        let ways: Vec<(Entry, Attempt<Found>)> =
            vec![(full, Box::new(by_diagrams)), (half, Box::new(by_pins)), (half, Box::new(by_own_evidence))];
        race::first_found(ways)
    }

    fn on_skeleton(&self, admits: &Guide) -> Result<Option<Evidence>> {
        let arena = Arena::new(&self.skeleton, &self.network)?;
        let guide = |step: Crossing| self.is_leaf(arena.formula.get(step.source)) || admits(step);
        search(&arena, self.wanted, &guide, MAX_MOVES)
    }

    /// Solves the whole subformula, which `arena` has, as far as `guide` and `limit` allow.
    fn by_explicit_game(&self, arena: &Arena, guide: &Guide, limit: usize) -> Result<Option<Evidence>> {
        let solved = ExplicitGame::new(arena, guide).solve(arena.affordable_moves(limit))?;
        let value = |position: &[u64]| solved.values.get(solved.table.find(position)? as usize)?.known();
        let is_won = |step: Crossing| value(step.target) == Some(arena.player_at(step.target) == self.wanted.winner());
        if solved.verdict.is_some() { self.on_skeleton(&|step| guide(step) && is_won(step)) } else { Ok(None) }
    }

    /// Keeps the winner to the transitions of `evidence`, which lies on a network in which ours begins at `start`.
    fn along(&self, evidence: &Evidence, start: &[State]) -> Result<Option<Evidence>> {
        if evidence.lts.transition_count() > self.wanted.max_moves {
            return Ok(None);
        }
        let arena = Arena::new(&self.whole, &self.network)?;
        let pack = |state| {
            let vector = evidence.vector(state).iter().zip(start).map(|(&own, &start)| exchanged(own, start));
            arena.stepper.pack(&vector.collect::<Vec<_>>())
        };
        let states: Vec<Vec<u64>> = evidence.lts.states().map(pack).collect();
        let mut allowed = StateTable::new(2 * arena.stepper.width());
        for (source, edge) in evidence.lts.transitions() {
            allowed.insert(&[&states[source as usize][..], &states[edge.target as usize]].concat())?;
        }
        let keeps_within = |step: Crossing| {
            let ends = || [step.source, step.target].map(|position| arena.network_state(position)).concat();
            !step.is_modal || allowed.find(&ends()).is_some()
        };
        if let found @ Some(_) = self.by_explicit_game(&arena, &keeps_within, MAX_MOVES)? {
            return Ok(found);
        }
        // The evidence need not cover the moves by which the loser cannot win, nor those of an earlier fault.
        self.by_explicit_game(&arena, &|step| step.mover != self.wanted.winner() || keeps_within(step), UNGUIDED_MOVES)
    }

    pub(super) fn by_diagrams(&self) -> Result<Option<Evidence>> {
        let arena = Arena::new(&self.skeleton, &self.network)?;
        unless_too_large(guided_by_diagrams(&self.whole, &arena, self.wanted, &|state| self.is_leaf(state)))
    }

    /// For a skeleton without steps: decides its leaves, the easy ones first, until those that are won will do.
    pub(super) fn by_leaves(&self) -> Result<Option<Evidence>> {
        let (here, formula) = (vec![0; self.start.len()], Arena::new(&self.skeleton, &self.network)?.formula);
        let mut is_open: Vec<bool> = self.whole.lts().states().map(|state| !self.is_leaf(state)).collect();
        let mut undecided: Vec<(State, bool)> = self.leaves().collect();
        for budget in FIRST_LOOK.quadrupling() {
            let mut series = Series::new(budget);
            for (leaf, value) in std::mem::take(&mut undecided) {
                match series.ask(&self.question(leaf, &here)?)? {
                    None => undecided.push((leaf, value)),
                    Some(answer) if answer != value => {}
                    Some(_) => {
                        is_open[leaf as usize] = true;
                        if let found @ Some(_) = self.on_skeleton(&|step| is_open[formula.get(step.target) as usize])? {
                            return Ok(found);
                        }
                    }
                }
            }
        }
        Ok(None)
    }

    fn by_own_evidence(&self) -> Result<Option<Evidence>> {
        let evidence = unless_too_large(afresh(&self.problem()?, self.wanted))?;
        evidence.map_or(Ok(None), |evidence| self.along(&evidence, &vec![0; self.start.len()]))
    }
}
