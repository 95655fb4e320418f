//! What each kind of step costs. The prices are measured, so that a unit of work takes about the same time in every
//! method: `make bench-schedule` compares the two.

use pmc_formats::Lts;

use super::Work;

const fn nanoseconds(count: u64) -> Work {
    Work::nanoseconds(count)
}

/// A state or a transition, in one pass over a graph.
pub const PASS: Work = nanoseconds(8);
/// A state or a transition whose signature is computed in partition refinement.
pub const SIGNATURE: Work = nanoseconds(15);
/// Starting an algorithm on a graph, however small.
pub const CALL: Work = nanoseconds(1_000);
/// A label that is copied or looked up by its text.
pub const LABEL: Work = nanoseconds(50);

/// A move of a rule, in one pass over a network.
pub const RULE_MOVE: Work = nanoseconds(40);
/// A move of a rule that is put into or taken out of the indexes of a network.
pub const INDEXED_MOVE: Work = nanoseconds(200);
/// A member of a team, in one pass of a heuristic for the order of components.
pub const TEAM_MEMBER: Work = nanoseconds(6);

/// A state that a breadth-first search expands, and one that a depth-first search does.
pub const EXPANDED_STATE: Work = nanoseconds(80);
pub const DEEP_STATE: Work = nanoseconds(200);
/// A component, an edge or a rule that is examined to find the transitions of a state.
pub const EXAMINATION: Work = nanoseconds(7);

/// A transition whose target, of this many words, is looked up among this many `states`.
#[inline]
pub fn look_up(words: usize, states: usize) -> Work {
    const CACHED_STATES: usize = 1 << 14;
    nanoseconds(40) + nanoseconds(8) * words + nanoseconds(6) * doublings(states, CACHED_STATES)
}

/// The same in a probe, which also ranks it by chance.
#[inline]
pub fn probed_move(words: usize, states: usize) -> Work {
    look_up(words, states) + nanoseconds(30) + nanoseconds(4) * words
}

/// A word in an operation on rows of bits.
pub const WORD: Work = nanoseconds(1);
/// A clause that is given to the solver of satisfiability, and a literal that it propagates.
pub const CLAUSE: Work = nanoseconds(120);
pub const PROPAGATION: Work = nanoseconds(100);

/// A linear program with about this many rows.
pub fn linear_program(rows: usize) -> Work {
    nanoseconds(10_000) * rows + nanoseconds(10) * rows * rows
}

/// An edge or a rule that a walk counts up or down, and a move of one between positions of this many words.
pub const TOUCH: Work = nanoseconds(4);

#[inline]
pub fn walked_move(words: usize, positions: usize) -> Work {
    const CACHED_POSITIONS: usize = 1 << 14;
    nanoseconds(90) + nanoseconds(5) * words + nanoseconds(20) * doublings(positions, CACHED_POSITIONS)
}

/// A link of a decision diagram's node that is looked at, while the diagrams fit in the processor's cache.
pub const LINK: Work = nanoseconds(33);

/// The same among this many `nodes`. The more there are, the more look-ups miss the cache.
pub fn link(nodes: usize) -> Work {
    const CACHED_NODES: usize = 1 << 13;
    LINK + nanoseconds(2) * doublings(nodes, CACHED_NODES)
}

/// How often `base` has been doubled to reach `count`.
#[inline]
fn doublings(count: usize, base: usize) -> usize {
    (count / base).checked_ilog2().unwrap_or(0) as usize
}

/// A pass over the states and transitions of `lts`.
pub fn pass_over(lts: &Lts) -> Work {
    CALL + PASS * (lts.state_count() + lts.transition_count())
}

/// A transition of a quotient or of a subsystem, built and reduced. Their budgets are turned into sizes by this.
pub const REDUCED_TRANSITION: Work = nanoseconds(500);
/// A transition that a search follows between narrow states, on the whole.
pub const SEARCHED_TRANSITION: Work = nanoseconds(500);
