//! The parts of a property that lie on the way from one instance to the next.
//!
//! The graph has no state for what data decides, or for a disjunction with one disjunct left. So one state may be many
//! parts, with many values of their variables, and only the edge that leads to it tells which of them are meant.

use std::rc::Rc;

use pmc_formats::Label;
use rustc_hash::FxHashMap;

use super::instances::{Claim, Instances};
use super::parts::PartId;
use super::program::PointId;
use super::value::Value;

/// That a part of the property, with these values of the live variables at its point, is a claim.
pub struct Sighting {
    pub part: PartId,
    pub point: PointId,
    pub values: Rc<[Value]>,
    pub claim: Claim,
}

/// The way to one disjunct, before that is settled.
pub struct Passage {
    /// The instance that has the disjunct. `None` on the way to the root.
    pub source: Option<Claim>,
    /// The label of the step, if the disjunct is for that label alone.
    pub label: Option<Label>,
    /// From the outside in.
    pub sightings: Vec<Sighting>,
    pub claim: Claim,
}

/// An index into [`Instances::passages`].
pub type PassageId = usize;

/// A *trail* is a passage, together with those through the disjunctions behind it that have one disjunct left.
pub struct Trails<'a> {
    instances: &'a Instances<'a>,
    /// The first passage for each source, label and settled claim. Any other would do as well.
    passages: FxHashMap<(Option<Claim>, Option<Label>, Claim), PassageId>,
}

impl<'a> Trails<'a> {
    pub fn of(instances: &'a Instances<'a>) -> Self {
        let mut passages = FxHashMap::default();
        for (number, passage) in instances.passages().iter().enumerate() {
            passages.entry((passage.source, passage.label, instances.simplest(passage.claim))).or_insert(number);
        }
        Self { instances, passages }
    }

    /// The passage from `source` to the settled `claim`, by a step with `label` if there is any.
    pub fn find(&self, source: Option<Claim>, label: Option<Label>, claim: Claim) -> Option<PassageId> {
        self.passages.get(&(source, label, claim)).or_else(|| self.passages.get(&(source, None, claim))).copied()
    }

    /// The sightings on the trail that begins with `first`, from the outside in. All settle to one instance.
    pub fn sightings(&self, first: PassageId) -> Vec<&'a Sighting> {
        let (mut sightings, mut next) = (Vec::new(), Some(first));
        while let Some(number) = next {
            let passage = &self.instances.passages()[number];
            sightings.extend(&passage.sightings);
            let instance = passage.claim.unnegated();
            let settled = self.instances.simplest(instance);
            // A false disjunction rests on all its disjuncts, and on no one of them.
            let is_last = settled == instance || settled == Claim::FALSE;
            next = if is_last { None } else { self.find(Some(instance), None, settled) };
        }
        sightings
    }

    /// The claim of `sighting`, as the graph has it.
    pub fn settled(&self, sighting: &Sighting) -> Claim {
        self.instances.simplest(sighting.claim)
    }
}
