//! An inequality as a disjunction of conjunctions, each of which asks some terms for a least weight.

use pmc_runtime::tuning::Threshold;

use super::Inequality;

/// Conjunctions are few if they have this many parts in all, and two more for each term.
const FEW_PARTS: Threshold = Threshold::new(64, 0);

/// For some terms, their places in the inequality and the weights that they must reach.
pub(super) type Conjunction = Vec<(usize, i64)>;

/// A choice that is still to be followed up.
struct Branch {
    /// The length of the conjunction before it, and the part that it adds.
    length: usize,
    part: Option<(usize, i64)>,
    /// The next term, and what the terms from there on must add.
    place: usize,
    needed: i64,
}

pub(super) fn if_few(inequality: &Inequality) -> Option<Vec<Conjunction>> {
    within(inequality, FEW_PARTS.get() + 2 * inequality.terms.len())
}

/// `None` if they have more than `max_parts` in all. The inequality must not be constant.
pub(super) fn within(inequality: &Inequality, max_parts: usize) -> Option<Vec<Conjunction>> {
    let tails = inequality.ranges_of_tails();
    let levels: Vec<Vec<i64>> = inequality.terms.iter().map(|term| term.levels()).collect();
    let (mut all, mut parts, mut conjunction) = (Vec::new(), 0, Conjunction::new());
    // Each branch can still reach the threshold, so each ends in a conjunction.
    let mut branches = vec![Branch { length: 0, part: None, place: 0, needed: inequality.at_least }];
    while let Some(Branch { length, part, place, needed }) = branches.pop() {
        conjunction.truncate(length);
        conjunction.extend(part);
        if needed <= tails[place].0 {
            parts += conjunction.len();
            if parts > max_parts {
                return None;
            }
            all.push(conjunction.clone());
            continue;
        }
        let (least_of_rest, most_of_rest) = tails[place + 1];
        for (rank, &level) in levels[place].iter().enumerate().filter(|&(_, level)| level + most_of_rest >= needed) {
            let part = (rank > 0).then_some((place, level));
            branches.push(Branch { length: conjunction.len(), part, place: place + 1, needed: needed - level });
            if level + least_of_rest >= needed {
                break;
            }
        }
    }
    Some(all)
}
