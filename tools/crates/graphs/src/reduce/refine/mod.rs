//! Partition refinement by signatures, for strong, branching and [`sharp`] bisimulation.
//!
//! The signature of a state is the set of its steps, each a label and a target block. Blocks are split by signature
//! until none splits. As in Jacobs and Wissmann's "Fast Coalgebraic Bisimilarity Minimization", the largest part of a
//! block keeps its number and the others *move*, so a state moves at most log n times; only a state with a step to one
//! that moved is *dirty*, and has its signature computed again. The clean states of a block stay together, and apart
//! from the dirty ones, which have a step that they lack. Under branching bisimulation a state that reaches a dirty one
//! by inert steps is dirty too.
//!
//! A round with many dirty states sweeps over all blocks in parallel; one with few visits just theirs. Block numbers
//! may depend on the schedule, but the final partition is unique.
//!
//! Branching refinement can still take quadratic time, where a long hidden path is dirtied again and again. The
//! worklist and [`leap`] remove the known cases, but this is not the O(m log n) algorithm of Groote and others.

mod dense;
mod digest;
mod leap;
mod sharp;
mod signatures;
mod sparse;
mod split;

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};

use fixedbitset::FixedBitSet;
use pmc_formats::{Edge, Lts, State};
use rayon::prelude::*;

pub use self::sharp::Sharpness;
use pmc_runtime::prefetch::prefetch_steps;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, cost};

use self::sparse::Worklist;
use super::Partition;
use super::partition::Members;
use super::predecessors::Predecessors;

/// When one state in so many has moved, it is cheaper to take all for dirty than to find those that are.
const ALL_DIRTY_FROM: usize = 4;
/// When one state in so many has moved, a sweep is cheaper than a list.
const SWEEP_FROM: Threshold = Threshold::new(256, 8);
/// The fewest states that are worth handing to another thread.
const GRAIN: Threshold = Threshold::new(8 << 10, 8);
/// After reading the graph so many times over in rounds of few states, refinement is taken to be crawling.
const PATIENCE: Threshold = Threshold::new(4, 1);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Hidden<'a> {
    /// A hidden step is like any other: strong bisimulation.
    Visible,
    /// Branching bisimulation. Every hidden edge must lead to a lower state, or be a loop that marks divergence.
    Silent,
    /// Sharp bisimulation. Hidden edges may form cycles, and their label must not be strong.
    Sharp(Sharpness<'a>),
}

/// What every thread may read. A thread writes only the entries of the states in its own blocks, or sets flags.
struct Shared<'a> {
    offsets: &'a [u64],
    edges: &'a [Edge],
    hidden: Hidden<'a>,
    block_of: Vec<AtomicU32>,
    dirty: Vec<AtomicBool>,
    /// A word per state: its part while its block is being split, and otherwise a guess at its position.
    notes: Vec<AtomicU32>,
    /// Built when first needed, and then without the sources that are alone in their blocks.
    predecessors: Option<Predecessors>,
}

struct Refiner<'a> {
    shared: Shared<'a>,
    /// The states, block by block. A block's number is the position of its first member.
    members: Vec<State>,
    /// At the start of each block, the position of its end.
    ends: Vec<u32>,
    /// How many states share their block with another.
    undecided: usize,
    /// The positions of the blocks that the last round made, whose states have yet to be told.
    moved: Vec<Range<u32>>,
    worklist: Worklist,
    /// The states and edges read so far, discounted where a sweep read them.
    work: usize,
    rough_sweeps: usize,
}

enum Round {
    AllDirty,
    Sweep,
    Listed,
    Done,
}

/// For each state a number below the number of states, equal for bisimilar states and for no others. This is for
/// strong and branching bisimulation; the leaps know no other.
pub fn refine(lts: &Lts, hidden: Hidden) -> Vec<u32> {
    debug_assert!(!matches!(hidden, Hidden::Sharp(_)));
    work::spend(cost::pass_over(lts) * 2);
    let mut refiner = Refiner::new(lts, hidden);
    let mut patience = first_patience(lts);
    while !refiner.run(lts, patience) {
        patience = 4 * refiner.work;
        work::spend(cost::pass_over(lts) * 8);
        refiner.restart(&leap::over_finite_paths(lts, &refiner));
        refiner.restart(&leap::over_descending_labels(lts, &refiner));
    }
    refiner.into_blocks()
}

/// Refines `start` towards sharp bisimulation, for about `patience` states and edges. Tells whether it has got there.
pub fn refine_sharply(lts: &Lts, sharpness: Sharpness, start: &Partition, patience: usize) -> (Partition, bool) {
    work::spend(cost::pass_over(lts) * 3);
    let mut refiner = Refiner::new(lts, Hidden::Sharp(sharpness));
    refiner.restart(start);
    let is_stable = refiner.run(lts, patience);
    (Partition::from_keys(refiner.into_blocks(), lts.state_count()), is_stable)
}

/// The work after which refinement is first taken to be crawling.
pub fn first_patience(lts: &Lts) -> usize {
    PATIENCE.get() * (lts.state_count() + lts.transition_count())
}

fn zeroed<T: Default + Send>(count: usize) -> Vec<T> {
    (0..count).into_par_iter().with_min_len(32 * GRAIN.get()).map(|_| T::default()).collect()
}

impl Shared<'_> {
    #[inline]
    fn has_inert_steps(&self) -> bool {
        !matches!(self.hidden, Hidden::Visible)
    }

    #[inline]
    fn successors(&self, state: State) -> &[Edge] {
        &self.edges[self.offsets[state as usize] as usize..self.offsets[state as usize + 1] as usize]
    }

    #[inline(always)]
    fn prefetch(&self, upcoming: &[State]) {
        prefetch_steps(self.offsets, self.edges, &self.block_of, upcoming);
    }

    #[inline]
    fn block(&self, state: State) -> u32 {
        self.block_of[state as usize].load(Relaxed)
    }

    #[inline]
    fn is_dirty(&self, state: State) -> bool {
        self.dirty[state as usize].load(Relaxed)
    }

    /// Makes `state` dirty, and tells whether it was clean.
    #[inline]
    fn soil(&self, state: State) -> bool {
        let was_clean = !self.is_dirty(state);
        if was_clean {
            self.dirty[state as usize].store(true, Relaxed);
        }
        was_clean
    }

    /// Calls `visit` on the source of each step into the `moved` states that is not inert.
    #[inline]
    fn for_sources(&self, moved: &[State], mut visit: impl FnMut(State)) {
        let Some(predecessors) = &self.predecessors else { return };
        for (index, &state) in moved.iter().enumerate() {
            predecessors.prefetch(&moved[index..]);
            let (visible, hidden) = predecessors.of_state(state);
            visible.iter().copied().for_each(&mut visit);
            let is_step = |&source: &State| self.block(source) != self.block(state);
            hidden.iter().copied().filter(is_step).for_each(&mut visit);
        }
    }

    /// Extends the dirty states of `block`, which are `queue[from..]`, by those that reach them by inert steps.
    /// Returns the number of edges read.
    fn spread_dirt(&self, block: u32, queue: &mut Vec<State>, mut from: usize) -> usize {
        let Some(predecessors) = self.predecessors.as_ref().filter(|_| self.has_inert_steps()) else { return 0 };
        let mut work = 0;
        while let Some(&state) = queue.get(from) {
            predecessors.prefetch(&queue[from..]);
            let sources = predecessors.of_state(state).1;
            queue.extend(sources.iter().filter(|&&source| self.block(source) == block && self.soil(source)));
            work += sources.len();
            from += 1;
        }
        work
    }
}

impl<'a> Refiner<'a> {
    fn new(lts: &'a Lts, hidden: Hidden<'a>) -> Self {
        let count = lts.state_count();
        let shared = Shared {
            offsets: lts.offsets(),
            edges: lts.edges(),
            hidden,
            block_of: zeroed(count),
            dirty: Vec::new(),
            notes: zeroed(if hidden == Hidden::Visible { 0 } else { count }),
            predecessors: None,
        };
        let mut ends = vec![0; count];
        ends[0] = count as u32;
        let (members, undecided) = (lts.states().collect(), if count > 1 { count } else { 0 });
        Self {
            shared,
            members,
            ends,
            undecided,
            moved: Vec::new(),
            worklist: Worklist::default(),
            work: 0,
            rough_sweeps: 0,
        }
    }

    /// Refines until no block splits, or until the work exceeds `patience`. Tells whether it was the former.
    fn run(&mut self, lts: &Lts, patience: usize) -> bool {
        let mut round = Round::AllDirty;
        loop {
            let was_rough = match round {
                Round::AllDirty => self.sweep(true),
                Round::Sweep => self.sweep(false),
                Round::Listed => {
                    self.split_listed();
                    false
                }
                Round::Done => return true,
            };
            let moved = self.announce_moves();
            round = if self.undecided == 0 {
                Round::Done
            } else if was_rough {
                Round::AllDirty
            } else if self.work > patience {
                return false;
            } else {
                self.mark_dirty(lts, moved)
            };
        }
    }

    fn into_blocks(self) -> Vec<u32> {
        self.shared.block_of.into_iter().map(AtomicU32::into_inner).collect()
    }

    /// Goes on from a finer partition.
    fn restart(&mut self, partition: &Partition) {
        let Members { states, starts } = Members::of(&partition.class_of, partition.count);
        self.members = states;
        self.undecided = 0;
        for pair in starts.windows(2) {
            self.ends[pair[0] as usize] = pair[1];
            self.undecided += if pair[1] - pair[0] > 1 { (pair[1] - pair[0]) as usize } else { 0 };
        }
        for (block, &class) in self.shared.block_of.iter_mut().zip(&partition.class_of) {
            *block.get_mut() = starts[class as usize];
        }
        self.moved.clear();
    }

    #[inline]
    fn is_alone(&self, state: State) -> bool {
        let block = self.shared.block(state);
        self.ends[block as usize] == block + 1
    }

    /// Gives the moved states their new blocks, and counts them. Within a round all threads see the old ones.
    fn announce_moves(&mut self) -> usize {
        let announce = |moved: &Range<u32>| {
            let former = self.shared.block(self.members[moved.start as usize]);
            let (mut block, mut alone) = (moved.start, usize::from(moved.start == former + 1));
            while block < moved.end {
                let end = self.ends[block as usize];
                for &state in &self.members[block as usize..end as usize] {
                    self.shared.block_of[state as usize].store(block, Relaxed);
                }
                alone += usize::from(end == block + 1);
                block = end;
            }
            alone
        };
        let count = self.moved.iter().map(Range::len).sum();
        self.undecided -= match count {
            _ if count < GRAIN.get() => self.moved.iter().map(announce).sum::<usize>(),
            _ => self.moved.par_iter().map(announce).sum(),
        };
        count
    }

    /// Marks the states that the last moves made dirty, and chooses the next round.
    fn mark_dirty(&mut self, lts: &Lts, moved: usize) -> Round {
        if moved == 0 && self.worklist.is_empty() {
            return Round::Done;
        }
        if moved * ALL_DIRTY_FROM >= self.undecided || !self.has_predecessors(lts) {
            return Round::AllDirty;
        }
        if moved * SWEEP_FROM.get() < self.members.len() {
            return self.list_dirty();
        }
        let states_of = |moved: &Range<u32>| &self.members[moved.start as usize..moved.end as usize];
        let moved: Vec<State> = self.moved.iter().flat_map(states_of).copied().collect();
        moved
            .par_chunks(GRAIN.get())
            .for_each(|states| self.shared.for_sources(states, |source| _ = self.shared.soil(source)));
        Round::Sweep
    }

    fn has_predecessors(&mut self, lts: &Lts) -> bool {
        if self.shared.predecessors.is_none() {
            let mut undecided = FixedBitSet::with_capacity(lts.state_count());
            lts.states().for_each(|state| undecided.set(state as usize, !self.is_alone(state)));
            self.shared.predecessors = Predecessors::of(lts, &undecided, self.shared.has_inert_steps());
            self.shared.dirty = zeroed(lts.state_count());
        }
        self.shared.predecessors.is_some()
    }
}
