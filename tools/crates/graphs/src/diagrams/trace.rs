//! A path through a closure, found at the cost of saturation and without the layers of a breadth-first search.
//!
//! Saturation at one level is done again, with each growth of a child written down. A vector first appears in one of
//! them, as the end of a path below that level which begins with one event. That event leads from an earlier growth, and
//! so on back to the set that was closed.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::events::{Events, IDENTITY, RelationId};
use super::images::Firing;
use super::store::{EMPTY, Node};
use super::{Forest, Set};

struct Growth {
    /// The child afterwards.
    child: Set,
    /// What was closed and added.
    seed: Set,
    /// The value and the child that an event was fired from, and its part below. `None` for a child of the start.
    cause: Option<(u32, Set, RelationId)>,
}

impl Forest {
    /// Vectors from `end` back to one of `start`, each a step of `events` after the next. `end` must be in the closure
    /// of `start` within `within`.
    pub fn trace(&mut self, events: &Events, start: &Set, within: &Set, end: &[u32]) -> Vec<Vec<u32>> {
        self.begin();
        let mut path = vec![end.to_vec()];
        self.trace_from(events, 0, start, *within.0, &mut path);
        path
    }

    /// Extends `path` by steps that change nothing above `level`, until it is in `start` from there on.
    fn trace_from(&mut self, events: &Events, level: usize, start: &Set, within: Node, path: &mut Vec<Vec<u32>>) {
        let last = |path: &Vec<Vec<u32>>| path[path.len() - 1].clone();
        let end = last(path);
        if self.has(*start.0, &end[level..]) {
            return;
        }
        let growths = self.growths(events, level, start, within, &end[level..]);
        loop {
            let mut vector = last(path);
            let (value, history) = (vector[level], &growths[&vector[level]]);
            let first = history.partition_point(|growth| !self.has(*growth.child.0, &vector[level + 1..]));
            let Growth { seed, cause, .. } = &history[first];
            self.trace_from(events, level + 1, seed, self.store.child(within, value), path);
            let Some((from, source, tail)) = cause else { return };
            vector = last(path);
            vector[level] = *from;
            let found = self.undo(events, *tail, level + 1, *source.0, &mut vector);
            assert!(found, "a seed is the image of its source");
            path.push(vector);
        }
    }

    /// For each value, the growths of its child, up to the one that brings in `end`.
    fn growths(
        &mut self,
        events: &Events,
        level: usize,
        start: &Set,
        within: Node,
        end: &[u32],
    ) -> FxHashMap<u32, Vec<Growth>> {
        let firing = Firing { events, is_free: false };
        let (mut growths, mut queue) = (FxHashMap::<u32, Vec<Growth>>::default(), VecDeque::new());
        let mut offers: Vec<_> = self.store.links(*start.0).iter().map(|link| (link.value, link.child, None)).collect();
        loop {
            for (value, source, cause) in offers.drain(..) {
                let (allowed, tail) =
                    (self.store.child(within, value), cause.as_ref().map_or(IDENTITY, |&(_, _, tail)| tail));
                let seed = self.image(firing, tail, level + 1, source, allowed);
                let seed = self.hold(seed);
                let closed = self.saturate(firing, level + 1, *seed.0, allowed);
                let old =
                    growths.get(&value).and_then(|history| history.last()).map_or(EMPTY, |growth| *growth.child.0);
                let new = self.unite(old, closed);
                if new != old {
                    growths.entry(value).or_default().push(Growth { child: self.hold(new), seed, cause });
                    queue.push_back((value, new));
                    if value == end[0] && self.has(new, &end[1..]) {
                        return growths;
                    }
                }
            }
            let (value, child) = queue.pop_front().expect("the end is in the closure");
            let source = growths[&value].last().map(|growth| growth.child.clone()).filter(|latest| *latest.0 == child);
            if let Some((source, top)) = source.zip(events.by_top[level]) {
                let changes = events.relations[top as usize].changes_from(value).iter();
                offers.extend(changes.map(|change| (change.to, child, Some((value, source.clone(), change.tail)))));
            }
        }
    }

    /// Changes `vector`, from `level` on, into one of `source` that `relation` leads from to it, if there is any.
    fn undo(&self, events: &Events, relation: RelationId, level: usize, source: Node, vector: &mut [u32]) -> bool {
        if source == EMPTY || relation == IDENTITY {
            return self.has(source, &vector[level..]);
        }
        let (node, to) = (&events.relations[relation as usize], vector[level]);
        if node.level == level {
            for link in self.store.links(source) {
                let mut changes = node.changes_from(link.value).iter().filter(|change| change.to == to);
                if changes.any(|change| self.undo(events, change.tail, level + 1, link.child, vector)) {
                    vector[level] = link.value;
                    return true;
                }
            }
        }
        let idle = if node.level == level { node.others } else { Some(relation) };
        idle.is_some_and(|idle| self.undo(events, idle, level + 1, self.store.child(source, to), vector))
    }
}
