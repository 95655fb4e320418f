//! An inequality as clauses: a variable for each term and each amount that the terms from there on may have to add.

use batsat::Lit;
use pmc_core::network::{Inequality, Term};
use pmc_formats::State;
use rustc_hash::FxHashMap;

use super::clauses::{Clauses, Condition};

/// A larger encoding would slow the solver more than it helps. The state equation still knows the inequality.
const MAX_CLAUSES: usize = 60_000;

impl Clauses<'_> {
    /// Makes `whole` true just where `inequality` holds, unless that takes too many clauses.
    pub(super) fn encode(&mut self, inequality: &Inequality, whole: Condition) {
        let tails = inequality.ranges_of_tails();
        let levels: Vec<Vec<i64>> = inequality.terms.iter().map(Term::levels).collect();
        let Some(amounts) = open_amounts(inequality.at_least, &levels, &tails) else { return };
        let mut later = FxHashMap::<i64, Lit>::default();
        for (place, term) in inequality.terms.iter().enumerate().rev() {
            let reaches = self.level_conditions(term, &levels[place]);
            let mut own = FxHashMap::default();
            for &needed in &amounts[place] {
                let suffices = if place == 0 { whole } else { self.fresh() };
                for (rank, level) in levels[place].iter().enumerate() {
                    let rest = needed - level;
                    let rest = later.get(&rest).copied().unwrap_or_else(|| self.constant(rest <= tails[place + 1].0));
                    // More of this term never harms.
                    self.add([!reaches[rank], !rest, suffices]);
                    self.add([reaches[rank + 1], rest, !suffices]);
                }
                own.insert(needed, suffices);
            }
            later = own;
        }
    }

    /// For each of its `levels` and for one more, that `term` weighs at least so much.
    fn level_conditions(&mut self, term: &Term, levels: &[i64]) -> Vec<Condition> {
        let mut locals = vec![Vec::new(); levels.len()];
        for (state, weight) in (0 as State..).zip(term.weights.iter()) {
            locals[levels.partition_point(|level| level < weight)].push(self.is_in(term.component, state));
        }
        let mut reaches = vec![self.constant(false); levels.len() + 1];
        reaches[0] = self.constant(true);
        for rank in (1..levels.len()).rev() {
            reaches[rank] = self.disjunction(&[&locals[rank][..], &[reaches[rank + 1]]].concat());
        }
        reaches
    }
}

/// For each term, the amounts that the terms from there on may have to add, and may or may not.
fn open_amounts(threshold: i64, levels: &[Vec<i64>], tails: &[(i64, i64)]) -> Option<Vec<Vec<i64>>> {
    let (mut amounts, mut room) = (vec![vec![threshold]], MAX_CLAUSES);
    for (place, own) in levels.iter().enumerate() {
        room = room.checked_sub(2 * amounts[place].len() * own.len())?;
        let (least, most) = tails[place + 1];
        let rests = amounts[place].iter().flat_map(|needed| own.iter().map(move |level| needed - level));
        let mut open: Vec<i64> = rests.filter(|&rest| least < rest && rest <= most).collect();
        open.sort_unstable();
        open.dedup();
        amounts.push(open);
    }
    Some(amounts)
}
