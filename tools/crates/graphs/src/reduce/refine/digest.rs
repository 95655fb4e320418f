//! A rough split of a large block with very many signatures, into blocks that fit in the cache.
//!
//! A digest depends only on the set of steps that a state can take after inert ones, so bisimilar states stay together.
//! Other states may too, which the next round puts right.

use std::sync::atomic::Ordering::Relaxed;

use pmc_formats::{HIDDEN, State};
use rayon::prelude::*;

use super::signatures::{Step, step};
use super::{GRAIN, Hidden, Shared};

const BUCKET_BITS: u32 = 12;
const MIXER: u64 = 0x9E37_79B9_7F4A_7C15;
/// The low half of a digest is a set of bits, one for each step. The high half is the greatest hash of a step, which
/// still tells states apart when they have so many steps that every bit is set.
const BIT_SET: u32 = 0xFFFF;

fn of_step(step: Step) -> u32 {
    let hash = (step ^ step >> 29).wrapping_mul(MIXER);
    (hash >> 32) as u32 & !BIT_SET | 1 << (hash >> 44 & 15)
}

fn union(left: u32, right: u32) -> u32 {
    (left | right) & BIT_SET | left.max(right) & !BIT_SET
}

/// Gives a part to each of the `members` of `block`, all of them in increasing order, and returns the number of parts.
pub fn classify(shared: &Shared, block: u32, members: &[State], parts: &mut Vec<u32>) -> usize {
    let digest = |&state: &State| {
        let digests = shared.successors(state).iter().map(|edge| match shared.block(edge.target) {
            own if own == block && shared.hidden == Hidden::Silent && edge.label == HIDDEN && edge.target != state => {
                shared.notes[edge.target as usize].load(Relaxed)
            }
            target_block => of_step(step(edge.label, target_block)),
        });
        digests.fold(0, union)
    };
    parts.clear();
    match shared.hidden {
        Hidden::Visible => parts.par_extend(members.par_iter().with_min_len(GRAIN.get()).map(digest)),
        Hidden::Sharp(_) => unreachable!("sharp signatures are never given up"),
        Hidden::Silent => parts.extend(members.iter().map(|state| {
            let digest = digest(state);
            shared.notes[*state as usize].store(digest, Relaxed);
            digest
        })),
    }
    let (mut part_of_bucket, mut count) = (vec![None; 1 << BUCKET_BITS], 0);
    for part in parts {
        let bucket = u64::from(*part).wrapping_mul(MIXER) >> (64 - BUCKET_BITS);
        *part = *part_of_bucket[bucket as usize].get_or_insert(count);
        count += u32::from(*part == count);
    }
    count as usize
}
