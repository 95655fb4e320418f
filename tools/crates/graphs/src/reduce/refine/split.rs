//! Splits one block by the signatures of its dirty states.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;

use pmc_formats::{HIDDEN, Label, State};
use pmc_runtime::tuning::Threshold;
use rayon::prelude::*;

use super::signatures::{Signatures, Step, step};
use super::{Hidden, Shared, digest, sharp};

/// The label of an inert step to a dirty state, whose target is that state's part.
pub(super) const TO_DIRTY: Label = Label::MAX;
/// The label of an inert step to a clean state.
pub(super) const TO_CLEAN: Label = Label::MAX - 1;
/// The states of a larger block are shared among the threads.
const STATES_PER_TASK: Threshold = Threshold::new(8 << 10, 8);
/// A table of more signatures than this outgrows the cache, and may grow as large as the graph.
const MOST_SIGNATURES: Threshold = Threshold::new(16 << 10, 6);

/// The stretch of the partition's arrays that belongs to one block.
pub struct Block<'a> {
    /// The position of its first member, which is also its number.
    pub start: u32,
    /// The clean states come first.
    pub members: &'a mut [State],
    pub ends: &'a mut [u32],
}

/// The buffers of one thread.
#[derive(Default)]
pub struct Splitter {
    signatures: Signatures,
    steps: Vec<Step>,
    /// The part of each dirty state: the number of its signature.
    parts: Vec<u32>,
    /// For each part, first its size and then its next free place.
    places: Vec<u32>,
    /// How many states and edges were read.
    pub work: usize,
    /// Whether a block with too many signatures may be split by [`digest`]s instead.
    pub may_be_rough: bool,
    /// Whether that happened, so that states with different signatures may still be together.
    pub was_rough: bool,
}

impl Splitter {
    /// Splits `block`, whose dirty states are the first `dirty` of `queue`; the rest of the queue is only prefetched.
    /// Returns the positions of the new blocks.
    pub fn split(&mut self, shared: &Shared, block: Block, queue: &mut [State], dirty: usize) -> Range<u32> {
        self.signatures.clear();
        self.parts.clear();
        match shared.hidden {
            Hidden::Visible if dirty > 2 * STATES_PER_TASK.get() && rayon::current_num_threads() > 1 => {
                self.classify_in_parallel(shared, &queue[..dirty]);
            }
            Hidden::Visible => self.classify_strongly(shared, queue, dirty),
            Hidden::Silent => {
                queue[..dirty].sort_unstable();
                self.classify_silently(shared, block.start, dirty < block.members.len(), queue, dirty);
            }
            Hidden::Sharp(sharpness) => {
                let states = &queue[..dirty];
                let dirt = sharp::Dirt { shared, block: block.start, has_clean: dirty < block.members.len(), states };
                self.parts = dirt.classify(sharpness, &mut self.signatures);
                self.work += states.iter().map(|&state| 1 + shared.successors(state).len()).sum::<usize>();
            }
        }
        let mut count = self.signatures.len();
        if self.parts.len() < dirty {
            count = digest::classify(shared, block.start, &queue[..dirty], &mut self.parts);
            self.was_rough = true;
        }
        self.arrange(block, &queue[..dirty], count)
    }

    fn has_too_many_signatures(&self) -> bool {
        self.may_be_rough && self.signatures.len() > MOST_SIGNATURES.get()
    }

    fn classify_strongly(&mut self, shared: &Shared, queue: &[State], dirty: usize) {
        for index in 0..dirty {
            // It looks where the threads do, so that the work does not depend on their number.
            if index % STATES_PER_TASK.get() == 0 && self.has_too_many_signatures() {
                return;
            }
            shared.prefetch(&queue[index..]);
            let edges = shared.successors(queue[index]);
            self.work += 1 + edges.len();
            self.steps.clear();
            self.steps.extend(edges.iter().map(|edge| step(edge.label, shared.block(edge.target))));
            self.parts.push(self.signatures.number(&mut self.steps));
        }
    }

    fn classify_in_parallel(&mut self, shared: &Shared, dirty: &[State]) {
        let classify = |states: &[State]| {
            let mut helper = Self::default();
            helper.classify_strongly(shared, states, states.len());
            helper
        };
        for wave in dirty.chunks(STATES_PER_TASK.get() * 4 * rayon::current_num_threads()) {
            for helper in wave.par_chunks(STATES_PER_TASK.get()).map(classify).collect::<Vec<_>>() {
                if self.has_too_many_signatures() {
                    return;
                }
                let found = (0..helper.signatures.len() as u32).map(|part| helper.signatures.get(part));
                let own_part: Vec<u32> = found.map(|steps| self.signatures.number_sorted(steps)).collect();
                self.parts.extend(helper.parts.iter().map(|&part| own_part[part as usize]));
                self.work += helper.work;
            }
        }
    }

    /// The states come in increasing order, so the target of an inert step has its part before the source needs it.
    fn classify_silently(&mut self, shared: &Shared, block: u32, has_clean: bool, queue: &[State], dirty: usize) {
        for (index, &state) in queue[..dirty].iter().enumerate() {
            if self.has_too_many_signatures() {
                return;
            }
            shared.prefetch(&queue[index..]);
            let edges = shared.successors(state);
            self.work += 1 + edges.len();
            let mut newest_below = None;
            self.steps.clear();
            self.steps.extend(edges.iter().map(|edge| {
                let target_block = shared.block(edge.target);
                // A hidden loop marks divergence, and counts like a visible step.
                if (edge.label != HIDDEN) | (target_block != block) | (edge.target == state) {
                    step(edge.label, target_block)
                } else if has_clean && !shared.is_dirty(edge.target) {
                    step(TO_CLEAN, 0)
                } else {
                    let part = shared.notes[edge.target as usize].load(Relaxed);
                    newest_below = newest_below.max(Some(part));
                    step(TO_DIRTY, part)
                }
            }));
            let part = match newest_below {
                Some(below) => self.signatures.number_above(&mut self.steps, step(TO_DIRTY, below), below),
                None => self.signatures.number(&mut self.steps),
            };
            shared.notes[state as usize].store(part, Relaxed);
            self.parts.push(part);
        }
    }

    /// Lays the parts out one after the other. The clean states form a part too, and the largest part comes first.
    fn arrange(&mut self, block: Block, dirty: &[State], part_count: usize) -> Range<u32> {
        let (size, clean) = (block.members.len() as u32, (block.members.len() - dirty.len()) as u32);
        if clean == 0 && part_count == 1 {
            return 0..0;
        }
        self.places.clear();
        self.places.resize(part_count, 0);
        self.parts.iter().for_each(|&part| self.places[part as usize] += 1);
        let sizes = self.places.iter().copied().enumerate();
        let largest = sizes.max_by_key(|&(_, size)| size).filter(|&(_, size)| size > clean).map(|(part, _)| part);

        let mut next = 0;
        let mut claim = |size: u32| {
            block.ends[next as usize] = block.start + next + size;
            next += size;
            next - size
        };
        if let Some(part) = largest {
            self.places[part] = claim(self.places[part]);
        }
        if clean > 0
            && let place @ 1.. = claim(clean)
        {
            block.members.copy_within(..clean as usize, place as usize);
        }
        for (_, place) in self.places.iter_mut().enumerate().filter(|&(part, _)| Some(part) != largest) {
            *place = claim(*place);
        }
        for (&state, &part) in dirty.iter().zip(&self.parts) {
            let place = &mut self.places[part as usize];
            block.members[*place as usize] = state;
            *place += 1;
        }
        block.ends[0]..block.start + size
    }
}
