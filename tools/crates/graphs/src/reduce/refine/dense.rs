//! A round that sweeps over all blocks, in parallel.

use std::ops::Range;

use pmc_formats::State;
use pmc_runtime::work::{self, cost};

use super::split::{Block, Splitter};
use super::{ALL_DIRTY_FROM, GRAIN, Refiner, Shared};

/// Sweeps are the normal way to make progress, so their work counts for less against the refiner's patience.
const DISCOUNT: usize = 16;
/// A rough split need not make progress, so there can be only so many.
const MOST_ROUGH_SWEEPS: usize = 3;

/// Whole blocks, from position `start` on.
struct Stretch<'a> {
    start: u32,
    members: &'a mut [State],
    ends: &'a mut [u32],
}

#[derive(Default)]
struct Outcome {
    moved: Vec<Range<u32>>,
    work: usize,
    was_rough: bool,
}

#[derive(Clone, Copy)]
struct Plan {
    all_dirty: bool,
    may_be_rough: bool,
}

impl Refiner<'_> {
    /// Returns whether some block was split only roughly.
    pub(super) fn sweep(&mut self, all_dirty: bool) -> bool {
        let plan = Plan { all_dirty, may_be_rough: all_dirty && self.rough_sweeps < MOST_ROUGH_SWEEPS };
        let whole = Stretch { start: 0, members: &mut self.members, ends: &mut self.ends };
        let outcome = whole.divide(&self.shared, plan);
        self.moved = outcome.moved;
        self.work += outcome.work / DISCOUNT;
        work::spend(cost::CALL + cost::SIGNATURE * outcome.work + cost::PASS * self.members.len() / 4);
        self.shared.dirty.iter_mut().for_each(|flag| *flag.get_mut() = false);
        self.worklist.clear();
        self.rough_sweeps += usize::from(outcome.was_rough);
        outcome.was_rough
    }
}

impl Stretch<'_> {
    /// Halves the stretch between two blocks until it is short. The depth of the recursion is logarithmic, since a
    /// cut that is far from the middle leaves one large block on its own at the next.
    fn divide(self, shared: &Shared, plan: Plan) -> Outcome {
        let length = self.members.len();
        let middle_block = shared.block(self.members[length / 2]);
        let (before, after) = (middle_block - self.start, self.ends[(middle_block - self.start) as usize] - self.start);
        let cut = if before as usize >= length - after as usize { before } else { after } as usize;
        if length <= GRAIN.get() || cut == 0 {
            return self.split_blocks(shared, plan);
        }
        let (members, ends) = (self.members.split_at_mut(cut), self.ends.split_at_mut(cut));
        let left = Stretch { start: self.start, members: members.0, ends: ends.0 };
        let right = Stretch { start: self.start + cut as u32, members: members.1, ends: ends.1 };
        let (mut outcome, more) = rayon::join(|| left.divide(shared, plan), || right.divide(shared, plan));
        outcome.moved.extend(more.moved);
        outcome.work += more.work;
        outcome.was_rough |= more.was_rough;
        outcome
    }

    /// Gathers the dirty states of all blocks in one queue first, so that prefetching runs on from block to block.
    fn split_blocks(self, shared: &Shared, plan: Plan) -> Outcome {
        let (mut queue, mut dirty_blocks) = (Vec::with_capacity(self.members.len()), Vec::new());
        let mut first = 0;
        while first < self.members.len() {
            let (end, queued) = ((self.ends[first] - self.start) as usize, queue.len());
            match &mut self.members[first..end] {
                [_] => {}
                members if plan.all_dirty => queue.extend_from_slice(members),
                members => gather_dirty(shared, self.start + first as u32, members, &mut queue),
            }
            if queue.len() > queued {
                dirty_blocks.push((first..end, queued..queue.len()));
            }
            first = end;
        }
        let (mut splitter, mut moved) = (Splitter::default(), Vec::new());
        splitter.may_be_rough = plan.may_be_rough;
        for (places, dirty) in dirty_blocks {
            let start = self.start + places.start as u32;
            let block = Block { start, members: &mut self.members[places.clone()], ends: &mut self.ends[places] };
            let new_blocks = splitter.split(shared, block, &mut queue[dirty.start..], dirty.len());
            moved.extend((!new_blocks.is_empty()).then_some(new_blocks));
        }
        Outcome { moved, work: splitter.work, was_rough: splitter.was_rough }
    }
}

/// Appends the dirty members to `queue`, and moves the clean ones to the front. Both keep their order.
fn gather_dirty(shared: &Shared, block: u32, members: &mut [State], queue: &mut Vec<State>) {
    let queued = queue.len();
    if shared.has_inert_steps() {
        queue.extend(members.iter().filter(|&&state| shared.is_dirty(state)));
        let dirty = queue.len() - queued;
        if dirty == 0 {
            return;
        }
        if dirty * ALL_DIRTY_FROM >= members.len() {
            queue.truncate(queued);
            return queue.extend_from_slice(members);
        }
        shared.spread_dirt(block, queue, queued);
    }
    // Each state is written to both places and only one of them advances, as the flags are too random to branch on.
    queue.resize(queued + members.len(), 0);
    let mut clean = 0;
    for index in 0..members.len() {
        let state = members[index];
        queue[queued + index - clean] = state;
        members[clean] = state;
        clean += usize::from(!shared.is_dirty(state));
    }
    queue.truncate(queued + members.len() - clean);
    members[clean..].copy_from_slice(&queue[queued..]);
}
