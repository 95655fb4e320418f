//! Choosing among the candidates by what their quotients cost. The winner's quotient is kept, so none is built twice.

use std::time::Duration;

use itertools::Itertools;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::Wiring;
use pmc_core::simplify::{simplify, weight};
use pmc_formats::Result;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::Stopwatch;

use super::build::{Guess, SAMPLE};
use super::candidates::Candidates;
use super::{Extraction, Quotient};

/// Up to this many transitions, rival quotients are built and compared. Beyond, their sizes are guessed.
const SMALL_QUOTIENT: Threshold = Threshold::new(1_000_000, 40);
/// Quotients that are too large to be simplified on trial run these races in turn, until one of them ends.
const RACES: [Race; 2] =
    [Race { limit: Threshold::new(200_000, 24), entrants: 3 }, Race { limit: SMALL_QUOTIENT, entrants: 2 }];
/// Guesses that differ by less than this factor tell nothing.
const GUESS_ERROR: usize = 2;
/// A rival is not simplified on trial if it has this many times the transitions of another, unless it is tiny.
const MAX_SHRINKING: usize = 2;
const FREE_TRIAL: Threshold = Threshold::new(4_000, 4);
/// The plan sees farther than a trial does, so a rival must be this many times lighter.
const PLAN_BONUS: usize = 2;

struct Race {
    /// The transitions that each may build.
    limit: Threshold,
    /// How many take part: those with the lowest guesses.
    entrants: usize,
}

/// A graph, and the time that it took.
pub(super) type Timed = (FormulaGraph, Duration);

pub(super) struct Choice {
    pub extraction: Extraction,
    pub quotient: Progress,
}

/// How far choosing has taken the winner's quotient.
pub(super) enum Progress {
    /// It is bound to be constant.
    Final,
    Unbuilt,
    Built(Timed),
    Simplified(Timed, Box<Timed>),
}

pub(super) fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, Duration)> {
    let stopwatch = Stopwatch::start();
    Ok((work()?, stopwatch.elapsed()))
}

/// A candidate by its place in the list.
struct Contender<'a> {
    place: usize,
    quotient: Quotient<'a>,
    interface: usize,
    /// Its transitions, going by the largest beginning that was built.
    guess: usize,
}

pub(super) struct Chooser<'a> {
    pub graph: &'a FormulaGraph,
    /// The most transitions that a quotient may have.
    pub max_transitions: usize,
    /// The transitions of all trials so far.
    pub tried_transitions: usize,
}

impl Chooser<'_> {
    /// `None` if no quotient worth taking keeps within the budget.
    pub fn choose(&mut self, wiring: &Wiring, candidates: &Candidates) -> Result<Option<Choice>> {
        let mut extractions =
            candidates.components.iter().map(|&component| Extraction::new(wiring, component)).collect_vec();
        let winner = self.winner(&extractions, candidates.hub)?;
        Ok(winner.map(|(place, quotient)| Choice { extraction: extractions.swap_remove(place), quotient }))
    }

    fn winner(&mut self, extractions: &[Extraction], hub: Option<usize>) -> Result<Option<(usize, Progress)>> {
        let (mut lightest, mut large, mut limit) = (None, Vec::new(), SAMPLE.get());
        for (place, extraction) in extractions.iter().enumerate() {
            let (quotient, interface) = (Quotient::plain(self.graph, &extraction.part)?, extraction.interface());
            if quotient.is_final() {
                return Ok(Some((place, Progress::Final)));
            }
            let may_win = hub.is_none_or(|hub| hub == extraction.component);
            let built = match self.build(&quotient, limit)? {
                Ok(built) => built,
                Err(Guess(guess)) => {
                    large.extend(may_win.then_some(Contender { place, quotient, interface, guess }));
                    continue;
                }
            };
            if may_win {
                limit = limit.min(FREE_TRIAL.get() + MAX_SHRINKING * built.0.lts().transition_count());
            }
            let simplified = timed(|| simplify(built.0.clone()))?;
            let own_weight = weight(&simplified.0);
            let is_constant = simplified.0.literal(0).is_some();
            let progress = Progress::Simplified(built, Box::new(simplified));
            // While the planned steps hardly make the graph grow, no rival can gain much.
            let goes_well = place == 0 && may_win && own_weight <= weight(self.graph) + weight(self.graph) / 8;
            if is_constant || goes_well {
                return Ok(Some((place, progress)));
            }
            let rank = (own_weight * if place == 0 { 1 } else { PLAN_BONUS }, interface);
            if may_win && lightest.as_ref().is_none_or(|(least, _)| rank < *least) {
                lightest = Some((rank, (place, progress)));
            }
        }
        // A small quotient beats any large one.
        lightest.map_or_else(|| self.smallest(large), |(_, winner)| Ok(Some(winner)))
    }

    fn build(&mut self, quotient: &Quotient, limit: usize) -> Result<std::result::Result<Timed, Guess>> {
        let limit = limit.min(self.max_transitions);
        let (built, time) = timed(|| quotient.build_within(limit))?;
        self.tried_transitions += built.as_ref().map_or(limit / 4, |graph| graph.lts().transition_count());
        Ok(built.map(|graph| (graph, time)))
    }

    fn smallest(&mut self, mut contenders: Vec<Contender>) -> Result<Option<(usize, Progress)>> {
        if let ([only], usize::MAX) = (&contenders[..], self.max_transitions) {
            return Ok(Some((only.place, Progress::Unbuilt)));
        }
        for (number, Race { limit, entrants }) in RACES.into_iter().enumerate() {
            let mut limit = limit.get();
            let mut winner = None;
            contenders.sort_by_key(|contender| (contender.guess, contender.interface));
            contenders.truncate(entrants);
            // Among sizes that are about the same, the narrowest interface promises the best simplification.
            contenders.sort_by_key(|contender| (contender.interface, contender.place));
            for contender in &mut contenders {
                if number == 0 {
                    contender.quotient.tune()?;
                }
                match self.build(&contender.quotient, limit)? {
                    Ok(built) => {
                        limit = built.0.lts().transition_count() / 8 * 7;
                        winner = Some((contender.place, Progress::Built(built)));
                    }
                    Err(Guess(guess)) => contender.guess = guess,
                }
            }
            if winner.is_some() || self.max_transitions <= limit {
                return Ok(winner);
            }
        }
        let least = contenders.iter().map(|contender| contender.guess).min().unwrap_or(0);
        let winner = contenders.iter().find(|contender| contender.guess / GUESS_ERROR <= least);
        Ok(winner.map(|contender| (contender.place, Progress::Unbuilt)))
    }
}
