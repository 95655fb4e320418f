//! Colour refinement: two points keep one colour for as long as nothing around them tells them apart.

use std::hash::BuildHasher;

use itertools::Itertools;
use pmc_runtime::work::{self, cost};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::structure::{Point, Structure};

/// A hash value for each point. An automorphism that fixes the points that were singled out keeps the colours.
#[derive(Clone)]
pub(super) struct Colours(Vec<u64>);

/// Hashes an ordered pair so that sums of the results stand for multisets.
pub(super) fn mix(first: u64, second: u64) -> u64 {
    let product = u128::from(first ^ 0x9e37_79b9_7f4a_7c15) * u128::from(second ^ 0xd6e8_feb8_6659_fd93);
    let folded = (product >> 64) as u64 ^ product as u64;
    (folded ^ folded >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}

fn add(sum: &mut u64, term: u64) {
    *sum = sum.wrapping_add(term);
}

impl Colours {
    pub fn of(structure: &Structure) -> Self {
        Self(structure.sorts.iter().map(|sort| FxBuildHasher.hash_one(sort)).collect()).refined(structure)
    }

    pub fn singling_out(&self, point: Point, structure: &Structure) -> Self {
        let mut colours = self.clone();
        colours.0[point as usize] = mix(self.0[point as usize], 1);
        colours.refined(structure)
    }

    fn refined(mut self, structure: &Structure) -> Self {
        let (price, mut count) = (cost::PASS * (structure.size() + 2 * structure.point_count()), 0);
        loop {
            work::spend(price);
            self = self.next_round(structure);
            let before = std::mem::replace(&mut count, self.0.iter().collect::<FxHashSet<_>>().len());
            if count <= before {
                return self;
            }
        }
    }

    fn next_round(&self, structure: &Structure) -> Self {
        let colour = |point: Point| self.0[point as usize];
        let of_relation = |pairs: &Vec<(Point, Point, u32)>| {
            let hashes =
                pairs.iter().map(|&(source, target, effect)| mix(colour(source) ^ u64::from(effect), colour(target)));
            hashes.fold(0, u64::wrapping_add)
        };
        let relations = structure.relations.iter().map(of_relation).collect_vec();
        let mut uses = vec![0; relations.len()];
        for rule in &structure.rules {
            let whole = rule.iter().map(|&relation| mix(relations[relation as usize], 2)).fold(0, u64::wrapping_add);
            rule.iter()
                .for_each(|&relation| add(&mut uses[relation as usize], mix(whole, relations[relation as usize])));
        }
        let mut owners = vec![0; structure.component_count() + 2];
        self.0.iter().zip(&structure.owners).for_each(|(&own, &owner)| add(&mut owners[owner as usize], mix(own, 3)));
        let mut next =
            self.0.iter().zip(&structure.owners).map(|(&own, &owner)| mix(own, owners[owner as usize])).collect_vec();
        for (pairs, &used) in structure.relations.iter().zip(&uses).filter(|&(_, &used)| used != 0) {
            for &(source, target, effect) in pairs {
                let context = used.wrapping_add(u64::from(effect) * 2 + u64::from(source == target));
                add(&mut next[source as usize], mix(context, colour(target)));
                add(&mut next[target as usize], mix(colour(source), context));
            }
        }
        Self(next)
    }

    pub fn of_point(&self, point: Point) -> u64 {
        self.0[point as usize]
    }

    pub fn points_with(&self, colour: u64) -> impl Iterator<Item = Point> {
        self.0.iter().positions(move |&own| own == colour).map(|point| point as Point)
    }

    /// The points, by their colours and then by their numbers.
    pub fn in_order(&self) -> Vec<Point> {
        work::spend(cost::RULE_MOVE * self.0.len());
        (0..self.0.len() as Point).sorted_by_key(|&point| self.of_point(point)).collect()
    }

    /// Whether each colour seems to be as frequent in `other`.
    pub fn resembles(&self, other: &Self) -> bool {
        let sum = |colours: &Self| colours.0.iter().map(|&colour| mix(colour, 4)).fold(0, u64::wrapping_add);
        sum(self) == sum(other)
    }
}
