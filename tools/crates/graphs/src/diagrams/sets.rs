//! Making, combining and reading sets.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use super::effort::{NODE_LINKS, OPERATION_LINKS};
use super::store::{EMPTY, Link, Node, UNIT};
use super::{Forest, Set};

const UNION: u32 = 1;
const INTERSECTION: u32 = 2;
const DIFFERENCE: u32 = 3;
pub(super) const FIRST_FREE_TAG: u32 = 4;

impl Forest {
    pub fn empty(&mut self) -> Set {
        self.hold(EMPTY)
    }

    pub fn everything(&mut self) -> Set {
        self.hold(self.full[0])
    }

    pub fn singleton(&mut self, vector: &[u32]) -> Set {
        let node = vector.iter().rev().fold(UNIT, |child, &value| self.store.make(&[Link { value, child }]));
        self.hold(node)
    }

    pub fn contains(&self, set: &Set, vector: &[u32]) -> bool {
        self.has(*set.0, vector)
    }

    pub(super) fn has(&self, node: Node, suffix: &[u32]) -> bool {
        suffix.iter().try_fold(node, |node, &value| (node != EMPTY).then(|| self.store.child(node, value)))
            == Some(UNIT)
    }

    pub fn union(&mut self, left: &Set, right: &Set) -> Set {
        self.combine_sets::<UNION>(left, right)
    }

    pub fn intersection(&mut self, left: &Set, right: &Set) -> Set {
        self.combine_sets::<INTERSECTION>(left, right)
    }

    pub fn difference(&mut self, left: &Set, right: &Set) -> Set {
        self.combine_sets::<DIFFERENCE>(left, right)
    }

    fn combine_sets<const OPERATION: u32>(&mut self, left: &Set, right: &Set) -> Set {
        self.begin();
        self.count_links(OPERATION_LINKS);
        let node = self.combine::<OPERATION>(*left.0, *right.0);
        self.hold(node)
    }

    /// Clears away what an operation has left that was stopped.
    pub(super) fn begin(&mut self) {
        self.scratch.clear();
        self.frames.iter_mut().take_while(|frame| frame.is_active()).for_each(super::Frame::clear);
        self.collect_if_due();
    }

    #[inline]
    pub(super) fn unite(&mut self, left: Node, right: Node) -> Node {
        self.combine::<UNION>(left, right)
    }

    #[inline]
    pub(super) fn intersect(&mut self, left: Node, right: Node) -> Node {
        self.combine::<INTERSECTION>(left, right)
    }

    #[inline]
    fn combine<const OPERATION: u32>(&mut self, left: Node, right: Node) -> Node {
        // The empty set and the full ones are the lowest nodes.
        let (low, high) = (left.min(right), left.max(right));
        match OPERATION {
            UNION if low == EMPTY || low == high => high,
            UNION if self.store.is_full(low) => low,
            INTERSECTION if low == EMPTY || low == high => low,
            INTERSECTION if self.store.is_full(low) => high,
            DIFFERENCE if right == EMPTY => left,
            DIFFERENCE if left == EMPTY || left == right || self.store.is_full(right) => EMPTY,
            DIFFERENCE => self.combine_links::<OPERATION>(left, right),
            _ => self.combine_links::<OPERATION>(low, high),
        }
    }

    fn combine_links<const OPERATION: u32>(&mut self, left: Node, right: Node) -> Node {
        let key = [OPERATION, left, right];
        if let Some(known) = self.combinations.get(key) {
            return known;
        }
        let (mut lefts, mut rights, first) = (self.store.places(left), self.store.places(right), self.scratch.len());
        self.count_links(NODE_LINKS + (lefts.len() + rights.len()) / 2);
        // The look-ups for the children miss the processor's cache, and had better do so together.
        for (one, other) in
            self.store.links(left).iter().zip(self.store.links(right)).filter(|(one, other)| one.child != other.child)
        {
            let (one, other) = (one.child, other.child);
            self.combinations.prefetch(if OPERATION == DIFFERENCE {
                [OPERATION, one, other]
            } else {
                [OPERATION, one.min(other), one.max(other)]
            });
        }
        while !lefts.is_empty() && !rights.is_empty() {
            let (one, other) = (self.store.link(lefts.start), self.store.link(rights.start));
            lefts.start += usize::from(one.value <= other.value);
            rights.start += usize::from(other.value <= one.value);
            if one.value == other.value {
                let child = self.combine::<OPERATION>(one.child, other.child);
                if child != EMPTY {
                    self.scratch.push(Link { child, ..one });
                }
            } else if OPERATION == UNION || OPERATION == DIFFERENCE && one.value < other.value {
                self.scratch.push(if one.value < other.value { one } else { other });
            }
        }
        if OPERATION != INTERSECTION {
            self.scratch.extend(lefts.map(|place| self.store.link(place)));
        }
        if OPERATION == UNION {
            self.scratch.extend(rights.map(|place| self.store.link(place)));
        }
        // Mostly nothing is new, which two lines of the processor's cache can tell without the table.
        let links = &self.scratch[first..];
        let same = [left, right].into_iter().find(|&operand| self.store.links(operand) == links);
        let result = same.unwrap_or_else(|| self.store.make(links));
        self.scratch.truncate(first);
        self.combinations.put(key, result);
        result
    }

    /// The number of vectors.
    pub fn count(&self, set: &Set) -> BigUint {
        self.fold(*set.0, &mut FxHashMap::default(), &|terminal| BigUint::from(terminal), &|sum, more| sum + more)
    }

    /// The logarithm of the most vectors that an operation has gathered in one frame, and the nodes that it took to tell.
    pub(super) fn gathered_bits(&self) -> (f64, usize) {
        let add = |sum: f64, &more: &f64| sum.max(more) + (1.0 + (sum.min(more) - sum.max(more)).exp2()).log2();
        let (mut known, nothing) = (FxHashMap::default(), -1000.0);
        let mut size =
            |node| self.fold(node, &mut known, &|terminal| if terminal == UNIT { 0.0 } else { nothing }, &add);
        let sizes = self.frames.iter().map(|frame| frame.gathered().fold(nothing, |sum, node| add(sum, &size(node))));
        (sizes.fold(0.0, f64::max), known.len())
    }

    fn fold<T: Clone>(
        &self,
        node: Node,
        known: &mut FxHashMap<Node, T>,
        terminal: &impl Fn(Node) -> T,
        add: &impl Fn(T, &T) -> T,
    ) -> T {
        if node <= UNIT {
            return terminal(node);
        }
        if let Some(value) = known.get(&node) {
            return value.clone();
        }
        let sum = self
            .store
            .links(node)
            .iter()
            .fold(terminal(EMPTY), |sum, link| add(sum, &self.fold(link.child, known, terminal, add)));
        known.insert(node, sum.clone());
        sum
    }
}
