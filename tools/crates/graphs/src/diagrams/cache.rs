//! The results of operations, in a table of bounded size that forgets the oldest.

use pmc_runtime::prefetch::prefetch;
use pmc_runtime::tuning::Threshold;

use super::store::Node;

const WAYS: usize = 4;
const FIRST_BUCKETS: Threshold = Threshold::new(1 << 8, 1);
/// However few the nodes are, the cache may grow to this many buckets.
const FREE_BUCKETS: Threshold = Threshold::new(1 << 14, 1);
/// Saturation meets each node in many operations, and with fewer entries it does the same work several times over.
const BUCKETS_PER_NODE: usize = 2;
/// From this size, which is 128 MB, a node gets only a quarter of that.
const COSTLY_BUCKETS: Threshold = Threshold::new(1 << 21, 4);

/// An operation, which is never 0, and its two operands.
pub(super) type Key = [u32; 3];

#[derive(Clone, Copy, Default)]
struct Entry {
    key: Key,
    result: Node,
}

/// One line of the processor's cache, the newest entry first.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
struct Bucket([Entry; WAYS]);

pub(super) struct Cache {
    buckets: Vec<Bucket>,
    /// Since the table last grew.
    insertions: usize,
}

impl Cache {
    pub fn new() -> Self {
        Self { buckets: vec![Bucket::default(); FIRST_BUCKETS.get()], insertions: 0 }
    }

    #[inline]
    fn place(&self, [operation, left, right]: Key) -> usize {
        let mixed = (u64::from(left) << 32 | u64::from(right))
            .wrapping_add(u64::from(operation).wrapping_mul(0xD6E8_FEB8_6659_FD93));
        let hash = (mixed ^ mixed >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32;
        ((hash * self.buckets.len() as u64) >> 32) as usize
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<Node> {
        self.buckets[self.place(key)].0.iter().find(|entry| entry.key == key).map(|entry| entry.result)
    }

    #[inline]
    pub fn prefetch(&self, key: Key) {
        prefetch(&self.buckets, self.place(key));
    }

    #[inline]
    pub fn put(&mut self, key: Key, result: Node) {
        let place = self.place(key);
        let [first, second, third, _] = self.buckets[place].0;
        self.buckets[place].0 = [Entry { key, result }, first, second, third];
        self.insertions += 1;
    }

    /// Grows if it is getting full, as far as this many `nodes` warrant.
    pub fn fit(&mut self, nodes: usize) {
        let size = self.buckets.len();
        if self.insertions > size * WAYS * 3 / 4
            && size
                < (BUCKETS_PER_NODE * nodes)
                    .clamp(FREE_BUCKETS.get(), COSTLY_BUCKETS.get().max(BUCKETS_PER_NODE * nodes / 4))
        {
            let factor = if size < FREE_BUCKETS.get() { 4 } else { 2 };
            let old = std::mem::replace(&mut self.buckets, vec![Bucket::default(); factor * size]);
            self.insertions = 0;
            let entries = old.iter().flat_map(|bucket| bucket.0.iter().rev()).filter(|entry| entry.key[0] != 0);
            entries.for_each(|entry| self.put(entry.key, entry.result));
        }
    }

    /// Forgets the entries that name a node that is not alive.
    pub fn retain(&mut self, is_alive: impl Fn(Node) -> bool) {
        for entry in self.buckets.iter_mut().flat_map(|bucket| &mut bucket.0) {
            if ![entry.key[1], entry.key[2], entry.result].into_iter().all(&is_alive) {
                *entry = Entry::default();
            }
        }
    }
}
