//! What the operations of a forest cost, and how far they have come.

use std::cmp::Reverse;

use pmc_runtime::progress::Gauge;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, Resumable, Work, cost};

use super::Forest;

/// Operations count the links that they look at. Finding and making a node costs as much as this many.
pub(super) const NODE_LINKS: usize = 4;
/// So does starting an operation, with the handle of its result.
pub(super) const OPERATION_LINKS: usize = 8;
/// And laying out one change of a relation.
pub(super) const LAYOUT_LINKS: usize = 4;
/// And measuring one node for a standing.
const MEASURING_LINKS: usize = 8;
/// The links are paid for in batches of this many.
const BATCH: Threshold = Threshold::new(1 << 13, 1);

/// Of two forests that have spent the same on the same task, the one with the greater standing is likelier to finish
/// first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Standing {
    /// The parts of the task that are done, and the work up to the last.
    milestones: usize,
    last_milestone: Reverse<Work>,
    /// Before the first part is done, a measure of the vectors found.
    found: u64,
}

#[derive(Default)]
pub(super) struct Effort {
    paid_links: usize,
    unpaid_links: usize,
    work: Work,
    standing: Standing,
    observer: Option<Observer>,
}

struct Observer {
    /// The amounts of work at which the standing is still to be told, the next one last.
    marks: Vec<Work>,
    tell: Box<dyn Fn(Standing) + Send + Sync>,
}

impl Effort {
    pub fn add_collection(&mut self, cells: usize) {
        self.unpaid_links += cells;
    }
}

impl Forest {
    /// The links that have been looked at.
    pub fn links_seen(&self) -> usize {
        self.effort.paid_links + self.effort.unpaid_links
    }

    /// What they have cost.
    pub fn work_done(&self) -> Work {
        self.effort.work
    }

    /// Calls `tell` as the work of the forest passes each of the increasing `marks`.
    pub fn observe(&mut self, marks: &[Work], tell: impl Fn(Standing) + Send + Sync + 'static) {
        self.effort.observer = Some(Observer { marks: marks.iter().rev().copied().collect(), tell: Box::new(tell) });
    }

    pub fn stop_observing(&mut self) {
        self.effort.observer = None;
    }

    /// Notes that a part of the task is done.
    pub fn pass_milestone(&mut self) {
        let milestones = self.effort.standing.milestones + 1;
        self.effort.standing = Standing { milestones, last_milestone: Reverse(self.effort.work), found: 0 };
        Gauge::own().set_parts(milestones, 0);
    }

    /// Counts what costs as much as looking at this many links, also for a caller.
    #[inline]
    pub fn count_links(&mut self, links: usize) {
        self.effort.unpaid_links += links;
        if self.effort.unpaid_links >= BATCH.get() {
            self.pay();
        }
    }

    #[cold]
    fn pay(&mut self) {
        let links = std::mem::take(&mut self.effort.unpaid_links);
        let due = cost::link(self.node_count()) * links;
        self.effort.paid_links += links;
        self.effort.work += due;
        work::spend(due);
        Gauge::own().set_size(self.node_count(), self.effort.paid_links);
        self.combinations.fit(self.store.node_count());
        self.images.fit(self.store.node_count());
        self.tell_standing();
    }

    fn tell_standing(&mut self) {
        const STEPS_PER_BIT: f64 = 64.0;
        let Some(mut observer) = self.effort.observer.take() else { return };
        while observer.marks.pop_if(|mark| *mark <= self.effort.work).is_some() {
            let mut standing = self.effort.standing;
            if standing.milestones == 0 {
                let (bits, nodes) = self.gathered_bits();
                standing.found = (bits * STEPS_PER_BIT) as u64;
                self.effort.unpaid_links += MEASURING_LINKS * nodes;
            }
            (observer.tell)(standing);
        }
        self.effort.observer = Some(observer);
    }
}

/// Work is spent only between the making of nodes, and a cache holds only finished results.
impl Resumable for Forest {}
