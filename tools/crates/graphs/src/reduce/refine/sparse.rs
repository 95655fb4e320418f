//! A round with few dirty states, in time that does not depend on the sizes of their blocks.

use std::sync::atomic::Ordering::Relaxed;

use pmc_formats::State;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashSet;

use super::split::{Block, Splitter};
use super::{Refiner, Round, Shared, zeroed};

/// A list of one state in so many is long enough for a sweep.
const SWEEP_FROM_LISTED: Threshold = Threshold::new(32, 2);
/// A block is costly if splitting it read so many states and edges for each state that was listed.
const COSTLY_FROM: Threshold = Threshold::new(256, 4);

/// The dirty states, each once.
///
/// States with very many edges, or with a long hidden path behind them, may become dirty again at every link of a
/// chain. Their blocks wait until nothing else is dirty, so that one split answers for the whole chain.
#[derive(Default)]
pub struct Worklist {
    next: Vec<State>,
    postponed: Vec<State>,
    costly_blocks: FxHashSet<u32>,
    queue: Vec<State>,
    splitter: Splitter,
}

impl Worklist {
    pub fn is_empty(&self) -> bool {
        self.next.is_empty() && self.postponed.is_empty()
    }

    pub fn clear(&mut self) {
        self.next.clear();
        self.postponed.clear();
    }
}

impl Refiner<'_> {
    pub(super) fn list_dirty(&mut self) -> Round {
        let (shared, Worklist { next, postponed, costly_blocks, .. }) = (&self.shared, &mut self.worklist);
        for moved in &self.moved {
            shared.for_sources(&self.members[moved.start as usize..moved.end as usize], |source| {
                let block = shared.block(source);
                if self.ends[block as usize] > block + 1 && shared.soil(source) {
                    if costly_blocks.contains(&block) { postponed.push(source) } else { next.push(source) }
                }
            });
        }
        if next.is_empty() {
            std::mem::swap(next, postponed);
        }
        if next.len() * SWEEP_FROM_LISTED.get() > self.members.len() { Round::Sweep } else { Round::Listed }
    }

    pub(super) fn split_listed(&mut self) {
        if self.shared.notes.is_empty() {
            self.shared.notes = zeroed(self.members.len());
        }
        let (shared, Worklist { next, costly_blocks, queue, splitter, .. }) = (&self.shared, &mut self.worklist);
        self.moved.clear();
        next.sort_unstable_by_key(|&state| shared.block(state));
        for listed in next.chunk_by(|&left, &right| shared.block(left) == shared.block(right)) {
            let start = shared.block(listed[0]);
            queue.clear();
            queue.extend_from_slice(listed);
            splitter.work = shared.spread_dirt(start, queue, 0);
            let places = start as usize..self.ends[start as usize] as usize;
            let block = Block { start, members: &mut self.members[places.clone()], ends: &mut self.ends[places] };
            move_to_back(shared, start, block.members, queue);
            let dirty = queue.len();
            let new_blocks = splitter.split(shared, block, queue, dirty);
            self.moved.extend((!new_blocks.is_empty()).then_some(new_blocks));
            queue.iter().for_each(|&state| shared.dirty[state as usize].store(false, Relaxed));
            self.work += splitter.work;
            work::spend(cost::SIGNATURE * (splitter.work + 4 * listed.len()));
            if splitter.work > COSTLY_FROM.get() * listed.len() {
                costly_blocks.insert(start);
            } else {
                costly_blocks.remove(&start);
            }
        }
        next.clear();
    }
}

/// Swaps the `dirty` members to the end of the block at `start`.
///
/// Positions are not kept up to date. A wrong one has the whole block noted again, at no more cost than the sweep or
/// split that rearranged it.
fn move_to_back(shared: &Shared, start: u32, members: &mut [State], dirty: &[State]) {
    if dirty.len() == members.len() {
        return;
    }
    let note = |state: State, place: usize| shared.notes[state as usize].store(start + place as u32, Relaxed);
    let noted = |state: State| shared.notes[state as usize].load(Relaxed).wrapping_sub(start) as usize;
    for (&state, back) in dirty.iter().zip((0..members.len()).rev()) {
        if members.get(noted(state)) != Some(&state) {
            members.iter().enumerate().for_each(|(place, &member)| note(member, place));
        }
        let place = noted(state);
        members.swap(place, back);
        note(members[place], place);
    }
}
