//! Sets of vectors as multi-valued decision diagrams, and their images under products of local relations.
//!
//! Level 0 is at the top, and every path passes every level. Equal sets are one node, so comparing them costs nothing.
//!
//! An operation whose budget runs out leaves its forest in order, and what it has found stays in the caches.

mod cache;
mod effort;
mod events;
mod images;
mod sets;
mod store;
mod survey;
#[cfg(test)]
mod tests;
mod thresholds;
mod trace;

use std::sync::{Arc, Weak};

pub use effort::Standing;
pub use events::{Direction, Events, Touch};
pub use survey::{Survey, Wish};

use pmc_runtime::tuning::Threshold;

use cache::Cache;
use effort::Effort;
use images::Frame;
use store::{EMPTY, Link, Node, Store};

/// Nodes are first collected when they take this many cells, of 8 bytes. Collecting loses results that are still of
/// use, so it is put off for as long as memory is cheap.
const FIRST_COLLECTION: Threshold =
    Threshold::new(if cfg!(feature = "frequent-collection") { 64 } else { 24 << 20 }, 64);

/// A set of one forest, whose nodes are kept for as long as the handle is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Set(Arc<Node>);

impl Set {
    pub fn is_empty(&self) -> bool {
        *self.0 == EMPTY
    }
}

pub struct Forest {
    store: Store,
    /// The set of all vectors, from each level down.
    full: Vec<Node>,
    /// Losing a union costs little and losing an image may cost much, so the many unions get a cache of their own.
    combinations: Cache,
    images: Cache,
    /// The links of the nodes that set operations are making.
    scratch: Vec<Link>,
    frames: Vec<Frame>,
    handles: Vec<Weak<Node>>,
    next_collection: usize,
    next_tag: u32,
    effort: Effort,
}

impl Forest {
    /// For vectors whose entries are below these `bounds`.
    pub fn new(bounds: &[usize]) -> Self {
        let (store, full) = Store::new(bounds);
        Self {
            store,
            full,
            combinations: Cache::new(),
            images: Cache::new(),
            scratch: Vec::new(),
            frames: bounds.iter().map(|&bound| Frame::new(bound)).collect(),
            handles: Vec::new(),
            next_collection: FIRST_COLLECTION.get(),
            next_tag: sets::FIRST_FREE_TAG,
            effort: Effort::default(),
        }
    }

    /// The nodes in memory.
    pub fn node_count(&self) -> usize {
        self.store.node_count()
    }

    fn hold(&mut self, node: Node) -> Set {
        if self.handles.len() == self.handles.capacity() {
            self.handles.retain(|handle| handle.strong_count() > 0);
            self.handles.reserve(self.handles.len());
        }
        let handle = Arc::new(node);
        self.handles.push(Arc::downgrade(&handle));
        Set(handle)
    }

    /// May be called only where every node that is still needed is held by a handle or by a frame.
    #[inline]
    fn collect_if_due(&mut self) {
        if self.store.cells_in_use() > self.next_collection {
            self.collect();
        }
    }

    #[cold]
    fn collect(&mut self) {
        let held = self.handles.iter().filter_map(|handle| Some(*handle.upgrade()?));
        let alive = self.store.mark(held.chain(self.frames.iter().flat_map(Frame::roots)).chain([self.full[0]]));
        self.combinations.retain(|node| alive.contains(node as usize));
        self.images.retain(|node| alive.contains(node as usize));
        self.effort.add_collection(self.store.cells_in_use());
        self.store.sweep(&alive);
        self.next_collection = self.next_collection.max(2 * self.store.cells_in_use());
    }
}
