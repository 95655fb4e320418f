//! Choosing among the candidates by what their quotients cost. The winner's quotient is kept, so none is built twice.

use std::time::{Duration, Instant};

use itertools::Itertools;
use pmc_formats::Result;

use super::build::{Guess, SAMPLE};
use super::candidates::Candidates;
use super::{Extraction, Quotient};
use crate::problems::formula::FormulaGraph;
use crate::problems::network::Wiring;
use crate::problems::simplify::{simplify, weight};
use crate::runtime::tuning::threshold;

/// Up to this many transitions, rival quotients are built and compared. Beyond, their sizes are guessed.
const SMALL_QUOTIENT: usize = threshold(1_000_000, 40);
/// Those that are too large to be simplified on trial are built up to these sizes in turn, and the first to end wins.
const RACES: [usize; 2] = [threshold(200_000, 24), SMALL_QUOTIENT];
/// The plan sees farther than a trial does, so a rival must be this many times lighter.
const PLAN_BONUS: usize = 2;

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
    let start = Instant::now();
    Ok((work()?, start.elapsed()))
}

/// A candidate by its place in the list.
struct Contender<'a> {
    place: usize,
    quotient: Quotient<'a>,
    interface: usize,
}

pub(super) struct Chooser<'a> {
    pub graph: &'a FormulaGraph,
    /// The most transitions that a quotient may have.
    pub budget: Option<usize>,
    /// The transitions of all trials so far.
    pub work: usize,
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
        let (mut lightest, mut large) = (None, Vec::new());
        for (place, extraction) in extractions.iter().enumerate() {
            let (mut quotient, interface) = (Quotient::plain(self.graph, &extraction.part)?, extraction.interface());
            if quotient.is_final() {
                return Ok(Some((place, Progress::Final)));
            }
            let may_win = hub.is_none_or(|hub| hub == extraction.component);
            let Ok(built) = self.build(&quotient, SAMPLE)? else {
                // A small quotient beats any large one.
                if may_win && lightest.is_none() {
                    quotient.tune()?;
                    large.push(Contender { place, quotient, interface });
                }
                continue;
            };
            let simplified = timed(|| simplify(built.0.clone()))?;
            let own_weight = weight(&simplified.0);
            let is_constant = simplified.0.literal(0).is_some();
            let progress = Progress::Simplified(built, Box::new(simplified));
            // While the planned steps hardly make the graph grow, no rival can gain much.
            let goes_well = place == 0 && may_win && own_weight <= weight(self.graph) + weight(self.graph) / 8;
            if is_constant || goes_well {
                return Ok(Some((place, progress)));
            }
            let bonus: usize = std::env::var("BONUS").map_or(PLAN_BONUS, |x| x.parse().unwrap());
            let rank = (own_weight * if place == 0 { 1 } else { bonus }, interface);
            if may_win && lightest.as_ref().is_none_or(|(least, _)| rank < *least) {
                lightest = Some((rank, (place, progress)));
            }
        }
        lightest.map_or_else(|| self.smallest(large), |(_, winner)| Ok(Some(winner)))
    }

    fn build(&mut self, quotient: &Quotient, limit: usize) -> Result<std::result::Result<Timed, Guess>> {
        let limit = self.budget.map_or(limit, |budget| budget.min(limit));
        let (built, time) = timed(|| quotient.build_within(limit))?;
        self.work += built.as_ref().map_or(limit / 4, |graph| graph.lts().transition_count());
        Ok(built.map(|graph| (graph, time)))
    }

    fn smallest(&mut self, mut contenders: Vec<Contender>) -> Result<Option<(usize, Progress)>> {
        if let ([only], None) = (&contenders[..], self.budget) {
            return Ok(Some((only.place, Progress::Unbuilt)));
        }
        // Among sizes that are about the same, the narrowest interface promises the best simplification.
        contenders.sort_by_key(|contender| contender.interface);
        let mut guesses = Vec::new();
        for mut limit in RACES {
            let mut winner = None;
            guesses.clear();
            for contender in &contenders {
                match self.build(&contender.quotient, limit)? {
                    Ok(built) => {
                        limit = built.0.lts().transition_count() / 8 * 7;
                        winner = Some((contender.place, Progress::Built(built)));
                    }
                    Err(Guess(guess)) => guesses.push(guess),
                }
            }
            if winner.is_some() || self.budget.is_some_and(|budget| budget <= limit) {
                return Ok(winner);
            }
        }
        let least = guesses.iter().copied().min().unwrap_or(0);
        let fits = |guess: usize| guess / 2 <= least.min(self.budget.unwrap_or(usize::MAX));
        let winner = contenders.iter().zip(guesses).find(|&(_, guess)| fits(guess));
        Ok(winner.map(|(contender, _)| (contender.place, Progress::Unbuilt)))
    }
}
