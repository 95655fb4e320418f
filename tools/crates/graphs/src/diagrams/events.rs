//! Sets of events, each a product of local relations, laid out for firing.
//!
//! The events that begin at one level share a diagram of their own, so those that agree from some level on are fired
//! there once. A level that an event does not touch has no node.

use pmc_formats::{Label, Lts};
use rustc_hash::FxHashMap;

use super::Forest;
use super::effort::LAYOUT_LINKS;

/// What an event does at one level: it takes an edge with this label.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Touch {
    pub level: u32,
    pub label: Label,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    Forwards,
    Backwards,
}

/// The number of a relation within its events.
pub(super) type RelationId = u32;

/// It changes nothing, and has no node.
pub(super) const IDENTITY: RelationId = 0;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Change {
    pub from: u32,
    pub to: u32,
    /// What happens at the levels below.
    pub tail: RelationId,
}

#[derive(Default)]
pub(super) struct Relation {
    pub level: usize,
    /// Sorted.
    changes: Vec<Change>,
    /// Where those of each value begin. Empty if few values have any.
    offsets: Vec<u32>,
    /// The events that leave this level as it is.
    pub others: Option<RelationId>,
}

pub struct Events {
    pub(super) relations: Vec<Relation>,
    /// For each level, the events that begin there.
    pub(super) by_top: Vec<Option<RelationId>>,
    /// No event begins at this level or below it.
    pub(super) end: usize,
    /// The first of their numbers in the cache: one for the step, one for the closure, and one for each relation.
    tag: u32,
}

impl Relation {
    #[inline]
    pub fn changes_from(&self, value: u32) -> &[Change] {
        if let Some(&[start, end]) = self.offsets.get(value as usize..value as usize + 2) {
            return &self.changes[start as usize..end as usize];
        }
        let rest = &self.changes[self.changes.partition_point(|change| change.from < value)..];
        &rest[..rest.iter().take_while(|change| change.from == value).count()]
    }
}

/// A relation before the edges of its labels are filled in.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Outline {
    level: u32,
    tails: Vec<(Label, RelationId)>,
    others: Option<RelationId>,
}

impl Forest {
    /// Whether it can take the events of another network. Each set of events uses up some numbers in the cache for good.
    pub fn has_tags_to_spare(&self) -> bool {
        self.next_tag < 1 << 28
    }

    /// Each of `events` is sorted by level. `edges` has the [`Events::edges_by_label`] of each level.
    pub fn events<'a>(
        &mut self,
        events: impl Iterator<Item = &'a [Touch]>,
        edges: &[&Lts],
        direction: Direction,
    ) -> Events {
        let mut by_top = vec![Vec::new(); edges.len()];
        events.for_each(|event| by_top[event[0].level as usize].push(event));
        let mut builder = Builder {
            edges,
            direction,
            relations: vec![Relation::default()],
            known: FxHashMap::default(),
            work: edges.len(),
        };
        let by_top: Vec<_> = by_top.into_iter().map(|events| builder.relation(events)).collect();
        let Builder { relations, work, .. } = builder;
        self.count_links(LAYOUT_LINKS * work);
        let tag = self.next_tag;
        self.next_tag += 2 + relations.len() as u32;
        Events { end: by_top.iter().rposition(Option::is_some).map_or(0, |last| last + 1), relations, by_top, tag }
    }
}

impl Events {
    pub(super) fn tag_of_step(&self) -> u32 {
        self.tag
    }

    pub(super) fn tag_of_closure(&self) -> u32 {
        self.tag + 1
    }

    /// The number in the cache of the image under `relation`.
    #[inline]
    pub(super) fn tag_of(&self, relation: RelationId) -> u32 {
        self.tag + 2 + relation
    }

    /// The transitions of `lts` turned round: a state for each label, and on each edge its source in place of a label.
    pub fn edges_by_label(lts: &Lts) -> Lts {
        let turned: Vec<_> =
            lts.transitions().map(|(source, edge)| (edge.label, pmc_formats::Edge { label: source, ..edge })).collect();
        Lts::from_transitions(Default::default(), lts.labels().texts().len(), &turned)
    }
}

struct Builder<'a> {
    edges: &'a [&'a Lts],
    direction: Direction,
    relations: Vec<Relation>,
    known: FxHashMap<Outline, RelationId>,
    work: usize,
}

impl Builder<'_> {
    /// The relation of these ends of events, none of which is empty.
    fn relation(&mut self, mut ends: Vec<&[Touch]>) -> Option<RelationId> {
        self.work += ends.len();
        ends.sort_unstable_by_key(|end| end[0]);
        let mut others = None;
        for at_level in ends.chunk_by(|left, right| left[0].level == right[0].level).rev() {
            let mut tails = Vec::new();
            for alike in at_level.chunk_by(|left, right| left[0] == right[0]) {
                let longer = self.relation(alike.iter().map(|end| &end[1..]).filter(|tail| !tail.is_empty()).collect());
                let ending = alike.iter().any(|end| end.len() == 1).then_some(IDENTITY);
                tails.extend(ending.into_iter().chain(longer).map(|tail| (alike[0][0].label, tail)));
            }
            others = Some(self.node(Outline { level: at_level[0][0].level, tails, others }));
        }
        others
    }

    fn node(&mut self, outline: Outline) -> RelationId {
        if let Some(&known) = self.known.get(&outline) {
            return known;
        }
        let mut changes = Vec::new();
        for &(label, tail) in &outline.tails {
            changes.extend(self.edges[outline.level as usize].successors(label).iter().map(
                |edge| match self.direction {
                    Direction::Forwards => Change { from: edge.label, to: edge.target, tail },
                    Direction::Backwards => Change { from: edge.target, to: edge.label, tail },
                },
            ));
        }
        changes.sort_unstable();
        changes.dedup();
        self.work += changes.len();
        let values = changes.last().map_or(0, |last| last.from + 1);
        let start_of = |value| changes.partition_point(|change| change.from < value) as u32;
        let offsets =
            if values as usize <= 4 * changes.len() + 16 { (0..=values).map(start_of).collect() } else { Vec::new() };
        self.relations.push(Relation { level: outline.level as usize, changes, offsets, others: outline.others });
        self.known.insert(outline, self.relations.len() as RelationId - 1);
        self.relations.len() as RelationId - 1
    }
}
