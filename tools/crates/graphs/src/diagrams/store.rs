//! The nodes: one flat array, and a table that keeps each node unique.
//!
//! A node is its place in the array, where a header is followed by its links. So reading one costs one cache miss.
//! Nodes never move, because the operations under way hold their numbers; new ones fill the holes that the dead leave.

use fixedbitset::FixedBitSet;
use pmc_runtime as runtime;

pub(super) type Node = u32;

pub(super) const EMPTY: Node = 0;
/// Below the last level: the set of the empty vector.
pub(super) const UNIT: Node = 1;

const FIRST_SLOTS: usize = 1 << 10;

/// Links are sorted by value, and none leads to the empty set. In a header, `value` is the number of links and `child`
/// the hash.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Link {
    pub value: u32,
    pub child: Node,
}

pub(super) struct Store {
    cells: Vec<Link>,
    /// Open addressing: zero, or a node's hash in the high half and the node in the low half.
    slots: Vec<u64>,
    node_count: usize,
    cells_in_use: usize,
    /// The last one is being filled.
    holes: Vec<std::ops::Range<usize>>,
    last_full: Node,
}

impl Store {
    /// Also gives the set of all vectors from each level down, and then [`UNIT`]. Those are the lowest nodes.
    pub fn new(bounds: &[usize]) -> (Self, Vec<Node>) {
        let cells = vec![Link::default(); 2];
        let mut store = Self {
            cells,
            slots: vec![0; FIRST_SLOTS],
            node_count: 0,
            cells_in_use: 0,
            holes: Vec::new(),
            last_full: UNIT,
        };
        let mut full = vec![UNIT];
        for &bound in bounds.iter().rev() {
            let links: Vec<Link> = (0..bound as u32).map(|value| Link { value, child: store.last_full }).collect();
            store.last_full = store.make(&links);
            full.push(store.last_full);
        }
        full.reverse();
        (store, full)
    }

    pub fn node_count(&self) -> usize {
        self.node_count
    }

    #[inline]
    pub fn cells_in_use(&self) -> usize {
        self.cells_in_use
    }

    /// `node` must not be empty.
    #[inline]
    pub fn is_full(&self, node: Node) -> bool {
        node <= self.last_full
    }

    /// Where the links of `node` lie, for a caller that makes nodes while it reads them.
    #[inline]
    pub fn places(&self, node: Node) -> std::ops::Range<usize> {
        let start = node as usize + 1;
        start..start + self.cells[node as usize].value as usize
    }

    #[inline]
    pub fn link(&self, place: usize) -> Link {
        self.cells[place]
    }

    #[inline]
    pub fn links(&self, node: Node) -> &[Link] {
        &self.cells[self.places(node)]
    }

    #[inline]
    pub fn child(&self, node: Node, value: u32) -> Node {
        let links = self.links(node);
        match links.get(value as usize) {
            Some(link) if link.value == value => link.child,
            _ => links.binary_search_by_key(&value, |link| link.value).map_or(EMPTY, |place| links[place].child),
        }
    }

    pub fn make(&mut self, links: &[Link]) -> Node {
        if links.is_empty() {
            return EMPTY;
        }
        let mix = |sum: u64, link: &Link| {
            (sum.rotate_left(23) ^ (u64::from(link.value) << 32 | u64::from(link.child)))
                .wrapping_mul(0x9E37_79B9_7F4A_7C15)
        };
        let hash = (links.iter().fold(0, mix) >> 32) as u32;
        let mut position = self.home(hash);
        loop {
            match self.slots[position] {
                0 => break,
                entry if (entry >> 32) as u32 == hash && self.links(entry as Node) == links => return entry as Node,
                _ => position = (position + 1) & (self.slots.len() - 1),
            }
        }
        let node = self.place(Link { value: links.len() as u32, child: hash }, links);
        self.slots[position] = u64::from(hash) << 32 | u64::from(node);
        self.node_count += 1;
        if self.node_count > self.slots.len() / 3 * 2 {
            let doubled = vec![0; 2 * self.slots.len()];
            std::mem::replace(&mut self.slots, doubled)
                .into_iter()
                .filter(|&entry| entry != 0)
                .for_each(|entry| self.enter(entry));
        }
        node
    }

    /// The slots are nearly sorted by hash, so growing the table reads and writes them in order.
    #[inline]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    fn enter(&mut self, entry: u64) {
        let mut position = self.home((entry >> 32) as u32);
        while self.slots[position] != 0 {
            position = (position + 1) & (self.slots.len() - 1);
        }
        self.slots[position] = entry;
    }

    fn place(&mut self, header: Link, links: &[Link]) -> Node {
        let size = 1 + links.len();
        self.cells_in_use += size;
        // A hole that is too small for one node is left until the next collection, and counts as used.
        while let Some(hole) = self.holes.pop_if(|hole| hole.len() < size) {
            self.cells_in_use += hole.len();
        }
        if let Some(hole) = self.holes.last_mut() {
            let start = hole.start;
            hole.start += size;
            self.cells[start] = header;
            self.cells[start + 1..start + size].copy_from_slice(links);
            return start as Node;
        }
        let start = self.cells.len();
        if start + size > Node::MAX as usize {
            runtime::give_up("the decision diagrams outgrew their 32 GB");
        }
        self.cells.push(header);
        self.cells.extend_from_slice(links);
        start as Node
    }

    /// The nodes that `roots` reach.
    pub fn mark(&self, roots: impl Iterator<Item = Node>) -> FixedBitSet {
        let mut alive = FixedBitSet::with_capacity(self.cells.len());
        let mut stack: Vec<Node> = roots.chain([EMPTY, UNIT]).filter(|&root| !alive.put(root as usize)).collect();
        while let Some(node) = stack.pop() {
            stack.extend(self.links(node).iter().map(|link| link.child).filter(|&child| !alive.put(child as usize)));
        }
        alive
    }

    /// Frees the nodes that are not `alive`.
    pub fn sweep(&mut self, alive: &FixedBitSet) {
        self.slots.fill(0);
        self.holes.clear();
        (self.node_count, self.cells_in_use) = (0, 0);
        let mut end = UNIT as usize + 1;
        for node in alive.ones().skip(2) {
            self.holes.extend((end < node).then_some(end..node));
            end = self.places(node as Node).end;
            self.enter(u64::from(self.cells[node].child) << 32 | node as u64);
            self.node_count += 1;
            self.cells_in_use += end - node;
        }
        self.cells.truncate(end);
        self.holes.reverse();
    }
}
