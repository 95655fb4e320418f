//! One step of some events, and any number of them.
//!
//! The closure is found by saturation (Ciardo, Lüttgen and Siminiceanu): a node is closed under the events that begin
//! at its level or below before anything above it is fired, so the diagram stays close to its final size. Every image is
//! cut to a given set as it is built (Zhao and Ciardo's constrained saturation).
//!
//! Unlike theirs, an image is not closed by itself, but only with all that its child has gathered by the time that events
//! are fired from it. Most images add little or nothing, and closing each would find the same states again and again.

use std::collections::VecDeque;

use super::effort::{NODE_LINKS, OPERATION_LINKS};
use super::events::{Events, IDENTITY, RelationId};
use super::store::{EMPTY, Link, Node};
use super::{Forest, Set};

/// The look-ups for the children of a node miss the processor's cache, and had better do so together.
const MAX_PREFETCHED_LINKS: usize = 32;

/// The node that is being made at one level. Calls go strictly downwards, so one frame for each level is enough.
pub(super) struct Frame {
    /// The operands, which the collector must keep, or nothing if no call is under way.
    operands: Option<[Node; 2]>,
    /// By value.
    children: Vec<Node>,
    values: Vec<u32>,
    /// The values whose children have grown since events were last fired from them. The oldest goes first, by which
    /// time more may have come to it.
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    /// The child that events are being fired from. It may have been replaced meanwhile.
    source: Node,
}

impl Frame {
    pub fn new(bound: usize) -> Self {
        Self {
            operands: None,
            children: vec![EMPTY; bound],
            values: Vec::new(),
            queue: VecDeque::new(),
            is_queued: vec![false; bound],
            source: EMPTY,
        }
    }

    pub fn is_active(&self) -> bool {
        self.operands.is_some()
    }

    pub fn gathered(&self) -> impl Iterator<Item = Node> {
        self.values.iter().map(|&value| self.children[value as usize])
    }

    pub fn roots(&self) -> impl Iterator<Item = Node> {
        self.gathered().chain(self.operands.into_iter().flatten()).chain([self.source])
    }

    pub fn clear(&mut self) {
        self.values.drain(..).for_each(|value| self.children[value as usize] = EMPTY);
        self.queue.drain(..).for_each(|value| self.is_queued[value as usize] = false);
        (self.operands, self.source) = (None, EMPTY);
    }
}

/// What all the calls of one operation share.
#[derive(Clone, Copy)]
pub(super) struct Firing<'a> {
    pub events: &'a Events,
    /// Whether nothing is cut away.
    pub is_free: bool,
}

impl Forest {
    /// What one event leads to from `set`, within `within`.
    pub fn step(&mut self, events: &Events, set: &Set, within: &Set) -> Set {
        self.begin();
        self.count_links(OPERATION_LINKS);
        let node = self.step_from(Firing { events, is_free: false }, 0, *set.0, *within.0);
        self.hold(node)
    }

    /// What any number of events lead to from `set`, without ever leaving `within`.
    pub fn closure(&mut self, events: &Events, set: &Set, within: &Set) -> Set {
        self.begin();
        self.count_links(OPERATION_LINKS);
        let firing = Firing { events, is_free: *within.0 == self.full[0] };
        let node = self.saturate(firing, 0, *set.0, *within.0);
        self.hold(node)
    }

    fn step_from(&mut self, firing: Firing, level: usize, node: Node, within: Node) -> Node {
        if node == EMPTY || within == EMPTY || level >= firing.events.end {
            return EMPTY;
        }
        let key = [firing.events.tag_of_step(), node, within];
        if let Some(known) = self.images.get(key) {
            return known;
        }
        self.open(level, node, within);
        for place in self.store.places(node) {
            let link = self.store.link(place);
            let below = self.step_from(firing, level + 1, link.child, self.store.child(within, link.value));
            self.gather(level, link.value, below, false);
            if let Some(relation) = firing.events.by_top[level] {
                self.fire(firing, relation, level, link, within, false);
            }
        }
        let result = self.close(level);
        self.images.put(key, result);
        result
    }

    /// The closure of `node` under the events that begin at `level` or below.
    pub(super) fn saturate(&mut self, firing: Firing, level: usize, node: Node, within: Node) -> Node {
        if node == EMPTY || within == EMPTY || level >= firing.events.end {
            return self.intersect(node, within);
        }
        let tag = firing.events.tag_of_closure();
        if let Some(known) = self.images.get([tag, node, within]) {
            return known;
        }
        let top = firing.events.by_top[level];
        self.open(level, node, within);
        for link in self.store.links(node).iter().take(MAX_PREFETCHED_LINKS) {
            self.images.prefetch([tag, link.child, self.store.child(within, link.value)]);
        }
        for place in self.store.places(node) {
            let link = self.store.link(place);
            let below = self.saturate(firing, level + 1, link.child, self.store.child(within, link.value));
            self.gather(level, link.value, below, top.is_some());
        }
        while let Some((value, top)) = self.frames[level].queue.pop_front().zip(top) {
            self.frames[level].is_queued[value as usize] = false;
            let gathered = self.frames[level].children[value as usize];
            let child = self.saturate(firing, level + 1, gathered, self.store.child(within, value));
            let frame = &mut self.frames[level];
            (frame.children[value as usize], frame.source) = (child, child);
            self.fire(firing, top, level, Link { value, child }, within, true);
        }
        let result = self.close(level);
        self.images.put([tag, node, within], result);
        if result != EMPTY && result != node {
            self.images.put([tag, result, within], result);
        }
        result
    }

    #[inline]
    pub(super) fn image(
        &mut self,
        firing: Firing,
        relation: RelationId,
        level: usize,
        node: Node,
        within: Node,
    ) -> Node {
        if node == EMPTY || within == EMPTY || relation == IDENTITY {
            return self.intersect(node, within);
        }
        match self.images.get([firing.events.tag_of(relation), node, within]) {
            Some(known) => known,
            None => self.new_image(firing, relation, level, node, within),
        }
    }

    fn new_image(&mut self, firing: Firing, relation: RelationId, level: usize, node: Node, within: Node) -> Node {
        self.open(level, node, within);
        let touches = firing.events.relations[relation as usize].level == level;
        self.prefetch_images(firing.events, relation, level, node, within);
        for place in self.store.places(node) {
            let link = self.store.link(place);
            if touches {
                self.fire(firing, relation, level, link, within, false);
            } else {
                let below = self.image(firing, relation, level + 1, link.child, self.store.child(within, link.value));
                self.gather(level, link.value, below, false);
            }
        }
        let result = self.close(level);
        self.images.put([firing.events.tag_of(relation), node, within], result);
        result
    }

    #[inline]
    fn prefetch_images(&self, events: &Events, relation: RelationId, level: usize, node: Node, within: Node) {
        let own = &events.relations[relation as usize];
        let prefetch =
            |tail, child, value| self.images.prefetch([events.tag_of(tail), child, self.store.child(within, value)]);
        for link in self.store.links(node).iter().take(MAX_PREFETCHED_LINKS) {
            if own.level != level {
                prefetch(relation, link.child, link.value);
            } else {
                own.changes_from(link.value)
                    .iter()
                    .filter(|change| change.tail != IDENTITY)
                    .for_each(|change| prefetch(change.tail, link.child, change.to));
            }
        }
    }

    /// Gathers what `relation`, which touches `level`, makes of one link.
    #[inline]
    fn fire(&mut self, firing: Firing, relation: RelationId, level: usize, link: Link, within: Node, queues: bool) {
        let relation = &firing.events.relations[relation as usize];
        let changes = relation.changes_from(link.value);
        self.count_links(changes.len());
        for change in changes {
            let below = match change.tail {
                IDENTITY if firing.is_free => link.child,
                tail => self.image(firing, tail, level + 1, link.child, self.store.child(within, change.to)),
            };
            self.gather(level, change.to, below, queues);
        }
        if let Some(others) = relation.others {
            let below = self.image(firing, others, level + 1, link.child, self.store.child(within, link.value));
            self.gather(level, link.value, below, queues);
        }
    }

    #[inline]
    fn open(&mut self, level: usize, node: Node, within: Node) {
        self.frames[level].operands = Some([node, within]);
        self.collect_if_due();
        self.count_links(NODE_LINKS + self.store.places(node).len())
    }

    #[inline]
    fn gather(&mut self, level: usize, value: u32, more: Node, queues: bool) {
        if more == EMPTY {
            return;
        }
        let old = self.frames[level].children[value as usize];
        let new = self.unite(old, more);
        if new != old {
            let frame = &mut self.frames[level];
            frame.children[value as usize] = new;
            if old == EMPTY {
                frame.values.push(value);
            }
            if queues && !std::mem::replace(&mut frame.is_queued[value as usize], true) {
                frame.queue.push_back(value);
            }
        }
    }

    fn close(&mut self, level: usize) -> Node {
        let (frame, first) = (&mut self.frames[level], self.scratch.len());
        frame.values.sort_unstable();
        self.scratch.extend(frame.values.iter().map(|&value| Link { value, child: frame.children[value as usize] }));
        frame.clear();
        let node = self.store.make(&self.scratch[first..]);
        self.scratch.truncate(first);
        node
    }
}
