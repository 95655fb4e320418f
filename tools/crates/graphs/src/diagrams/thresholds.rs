//! The vectors of a set whose weighted sum reaches a threshold.
//!
//! The least and the most that the vectors below each node weigh are found first. Most nodes then lie wholly on one side
//! of the threshold, and a sum that is an invariant of the set takes no more than that one pass.

use rustc_hash::FxHashMap;

use super::effort::{NODE_LINKS, OPERATION_LINKS};
use super::store::{EMPTY, Link, Node};
use super::{Forest, Set};

struct Filter<'a> {
    forest: &'a mut Forest,
    /// For each level, the weight of each value. Empty for a level that does not count, and the last one counts.
    weights: &'a [&'a [i64]],
    ranges: FxHashMap<Node, (i64, i64)>,
    results: FxHashMap<(Node, i64), Node>,
}

impl Forest {
    /// `weights` has for each level the weight of each value, or none if the level does not count.
    pub fn at_least(&mut self, set: &Set, weights: &[&[i64]], threshold: i64) -> Set {
        if set.is_empty() {
            return set.clone();
        }
        self.begin();
        self.count_links(OPERATION_LINKS);
        let weights = &weights[..weights.iter().rposition(|own| !own.is_empty()).map_or(0, |last| last + 1)];
        let mut filter = Filter { forest: self, weights, ranges: FxHashMap::default(), results: FxHashMap::default() };
        let node = filter.reaching(*set.0, 0, threshold);
        self.hold(node)
    }
}

impl Filter<'_> {
    fn weight(&self, level: usize, link: Link) -> i64 {
        self.weights[level].get(link.value as usize).copied().unwrap_or(0)
    }

    fn range(&mut self, node: Node, level: usize) -> (i64, i64) {
        if level == self.weights.len() {
            return (0, 0);
        }
        if let Some(&known) = self.ranges.get(&node) {
            return known;
        }
        let (places, mut range) = (self.forest.store.places(node), (i64::MAX, i64::MIN));
        self.forest.count_links(NODE_LINKS + places.len() / 2);
        for place in places {
            let link = self.forest.store.link(place);
            let ((least, most), weight) = (self.range(link.child, level + 1), self.weight(level, link));
            range = (range.0.min(least + weight), range.1.max(most + weight));
        }
        self.ranges.insert(node, range);
        range
    }

    /// The vectors below `node` that weigh at least what is `needed`.
    fn reaching(&mut self, node: Node, level: usize, needed: i64) -> Node {
        let (least, most) = self.range(node, level);
        if needed <= least || most < needed {
            return if needed <= least { node } else { EMPTY };
        }
        if let Some(&known) = self.results.get(&(node, needed)) {
            return known;
        }
        let (places, first) = (self.forest.store.places(node), self.forest.scratch.len());
        self.forest.count_links(NODE_LINKS + places.len());
        for place in places {
            let link = self.forest.store.link(place);
            let child = self.reaching(link.child, level + 1, needed - self.weight(level, link));
            self.forest.scratch.extend((child != EMPTY).then_some(Link { child, ..link }));
        }
        let result = self.forest.store.make(&self.forest.scratch[first..]);
        self.forest.scratch.truncate(first);
        self.results.insert((node, needed), result);
        result
    }
}
