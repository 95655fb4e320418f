//! Numbers the distinct signatures of some states. A hash only finds candidates; whole signatures are compared.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use pmc_formats::Label;
use rustc_hash::FxBuildHasher;

/// One thing that a state can do: a label, and the block or part that it leads to.
pub type Step = u64;

/// Up to this many signatures, comparing with each is quicker than hashing.
const FEW: usize = 4;
/// Up to this many steps, a scan is quicker than a search.
const SHORT: usize = 16;

#[inline]
pub fn step(label: Label, target: u32) -> Step {
    u64::from(label) << 32 | u64::from(target)
}

#[derive(Default)]
pub struct Signatures {
    /// The sorted, distinct steps of each signature in turn.
    steps: Vec<Step>,
    ends: Vec<usize>,
    /// The hash and number of each signature, once there are more than [`FEW`].
    table: HashTable<(u32, u32)>,
}

impl Signatures {
    pub fn clear(&mut self) {
        // Emptying a table takes time in its capacity, which one large block must not impose on all that follow.
        if self.table.capacity() > 8 * self.table.len().max(32) {
            self.table = HashTable::new();
        }
        self.table.clear();
        self.steps.clear();
        self.ends.clear();
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, number: u32) -> &[Step] {
        let start = number.checked_sub(1).map_or(0, |previous| self.ends[previous as usize]);
        &self.steps[start..self.ends[number as usize]]
    }

    /// The number of the signature that has these steps.
    #[inline]
    pub fn number(&mut self, steps: &mut Vec<Step>) -> u32 {
        steps.sort_unstable();
        steps.dedup();
        self.number_sorted(steps)
    }

    /// Like [`Signatures::number`], for a state whose step `inert` leads to the signature `below`, the newest of
    /// those that its inert steps lead to. If that can do all the rest, the step changes nothing and the two are equal.
    ///
    /// This is the inductive signature of Martens and Laveaux, "Faster Signature Refinement for Branching
    /// Bisimilarity Minimization". An older signature need not be tried: it cannot hold a step to a newer one.
    #[inline]
    pub fn number_above(&mut self, steps: &mut Vec<Step>, inert: Step, below: u32) -> u32 {
        let known = self.get(below);
        let is_known = |step: &Step| match known.len() {
            ..=SHORT => known.iter().any(|other| other == step),
            _ => known.binary_search(step).is_ok(),
        };
        if steps.iter().all(|step| *step == inert || is_known(step)) { below } else { self.number(steps) }
    }

    #[inline]
    pub fn number_sorted(&mut self, steps: &[Step]) -> u32 {
        let next = self.len() as u32;
        let is_equal = |number| {
            let known = self.get(number);
            known.len() == steps.len() && known.iter().zip(steps).all(|(left, right)| left == right)
        };
        let found = if self.len() <= FEW {
            (0..next).find(|&number| is_equal(number))
        } else {
            let hash = hash(steps);
            self.table.find(spread(hash), |&(other, number)| other == hash && is_equal(number)).map(|entry| entry.1)
        };
        found.unwrap_or_else(|| {
            self.push(steps);
            next
        })
    }

    fn push(&mut self, steps: &[Step]) {
        self.steps.extend_from_slice(steps);
        self.ends.push(self.steps.len());
        if self.len() > FEW {
            for number in self.table.len() as u32..self.len() as u32 {
                let hash = hash(self.get(number));
                self.table.insert_unique(spread(hash), (hash, number), |entry| spread(entry.0));
            }
        }
    }
}

#[inline]
fn hash(steps: &[Step]) -> u32 {
    FxBuildHasher.hash_one(steps) as u32
}

/// The table takes its bucket from the low bits and its tag from the high ones.
#[inline]
fn spread(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
