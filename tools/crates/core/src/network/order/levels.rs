//! Orders for the levels of decision diagrams. The components must be numbered densely.

use std::iter::once_with;

use itertools::Itertools;

use super::Interactions;

/// How many members of teams may be looked at to improve one order.
const FORCE_MEMBERS: usize = 400_000;
const SIFT_MEMBERS: usize = 3_000_000;
const MAX_FORCE_PASSES: usize = 60;

impl Interactions {
    /// A few orders that differ, from the top level down. Each is worked out only when it is asked for.
    ///
    /// The order in which the network names its components is among them, since its author has often kept together
    /// what belongs together. It comes first if no sweep does much better.
    pub fn orders_for_diagrams(&self) -> impl Iterator<Item = Vec<usize>> {
        let (given, swept) =
            (self.components.clone(), self.sweeps().sorted_by_cached_key(|order| self.cost(order)).collect_vec());
        let best_sweep = swept.first().cloned().unwrap_or_default();
        let mut plain = [given.clone(), best_sweep.clone()];
        plain.rotate_left(usize::from(self.cost(&given) > 2 * self.cost(&best_sweep)));
        let forced = once_with(move || {
            swept.into_iter().chain([given]).map(|order| self.force(order)).min_by_key(|order| self.span(order))
        });
        let sifted =
            forced.flatten().map(|order| self.sift(order, 1)).chain(once_with(move || self.sift(best_sweep, 2)));
        plain.into_iter().chain(sifted).flat_map(|order| self.both_ways(order)).unique()
    }

    /// The order and its mirror image. Saturation works from the bottom, so the one whose rules begin lower is first.
    fn both_ways(&self, order: Vec<usize>) -> [Vec<usize>; 2] {
        let depth = |order: &Vec<usize>| {
            let places = self.places(order);
            self.teams
                .iter()
                .map(|team| team.weight as usize * team.members.iter().map(|&member| places[member]).min().unwrap_or(0))
                .sum::<usize>()
        };
        let mut both = [order.iter().rev().copied().collect(), order];
        both.sort_by_cached_key(|order| std::cmp::Reverse(depth(order)));
        both
    }

    /// The weighted sum of the levels that each team spans.
    fn span(&self, order: &[usize]) -> i64 {
        let places = self.places(order);
        let span = |members: &[usize]| {
            members.iter().map(|&member| places[member]).minmax().into_option().map_or(0, |(first, last)| last - first)
        };
        self.teams.iter().map(|team| team.weight * span(&team.members) as i64).sum()
    }

    /// FORCE (Aloul, Markov and Sakallah): each component moves to the mean of the centres of its teams, over and over.
    fn force(&self, mut order: Vec<usize>) -> Vec<usize> {
        let mut best = (self.span(&order), order.clone());
        for _ in 0..(FORCE_MEMBERS / (1 + self.size)).clamp(2, MAX_FORCE_PASSES) {
            let places = self.places(&order);
            let mut pulls = places.iter().map(|&place| (place as f64, 1.0)).collect_vec();
            for team in &self.teams {
                let centre =
                    team.members.iter().map(|&member| places[member] as f64).sum::<f64>() / team.members.len() as f64;
                for &member in &team.members {
                    pulls[member] =
                        (pulls[member].0 + team.weight as f64 * centre, pulls[member].1 + team.weight as f64);
                }
            }
            let aim = |component: usize| pulls[component].0 / pulls[component].1;
            if order.is_sorted_by(|&left, &right| aim(left) <= aim(right)) {
                break;
            }
            order.sort_by(|&left, &right| aim(left).total_cmp(&aim(right)));
            let span = self.span(&order);
            if span < best.0 {
                best = (span, order.clone());
            }
        }
        best.1
    }

    /// Moves one component at a time to its best place, while that lowers the sum of the weights across the gaps,
    /// each raised to `power`.
    fn sift(&self, mut order: Vec<usize>, power: u32) -> Vec<usize> {
        let (mut unchanged, count) = (0, order.len());
        for component in self.components.iter().copied().cycle().take(SIFT_MEMBERS / (1 + self.size)) {
            let old = order.iter().position(|&other| other == component).unwrap_or(0);
            order.remove(old);
            let places = self.places(&order);
            // The weight across gap g, before place g, if the component lies behind it, and if it lies before it.
            let (mut behind, mut before) = (vec![0_i64; count + 1], vec![0_i64; count + 1]);
            for team in &self.teams {
                let others = team.members.iter().filter(|&&member| member != component).map(|&member| places[member]);
                let Some((first, last)) = others.minmax().into_option() else { continue };
                let is_own = team.members.binary_search(&component).is_ok();
                behind[first + 1] += team.weight;
                behind[if is_own { count } else { last + 1 }] -= team.weight;
                before[if is_own { 0 } else { first + 1 }] += team.weight;
                before[last + 1] -= team.weight;
            }
            for gap in 1..count {
                behind[gap] += behind[gap - 1];
                before[gap] += before[gap - 1];
            }
            // Moving it one place on trades the gap before it for the one behind.
            let (mut cost, mut best, mut present) = (0, (0, 0), 0);
            for place in 1..count {
                cost += i128::from(behind[place]).pow(power) - i128::from(before[place - 1]).pow(power);
                best = best.min((cost, place));
                present = if place == old { cost } else { present };
            }
            order.insert(if best.0 < present { best.1 } else { old }, component);
            unchanged = if best.0 < present { 0 } else { unchanged + 1 };
            if unchanged == count {
                break;
            }
        }
        order
    }
}
