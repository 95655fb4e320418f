//! Reduction by direct simulation, for graphs small enough to compare every pair of states.
//!
//! `u` simulates `s` if each edge of `s` has a match at `u` with the same label, whose target simulates its own,
//! or under a negation is simulated by it. The owner of `u` can then copy any strategy for `s`, passing the same
//! binders in the same order, so `s` implies `u`. States that simulate each other are merged, and an edge that
//! a sibling matches is dropped.

use fixedbitset::FixedBitSet;
use pmc_formats::{Edge, LtsBuilder, State};
use pmc_graphs::reduce;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, cost};

use crate::formula::{FormulaGraph, Operator};

/// A graph with more states is left alone, and so is one that takes more comparisons of states and of edges.
/// Higher limits cost a ring of a hundred components most of its time, and shrink no graph by much.
const MAX_STATES: Threshold = Threshold::new(1000, 16);
const MAX_WORK: usize = 100_000;

/// Needs sorted edges.
pub fn reduce(graph: FormulaGraph) -> FormulaGraph {
    let lts = graph.lts();
    debug_assert!(lts.states().all(|state| lts.successors(state).is_sorted()));
    let sibling_pairs = || {
        lts.states()
            .flat_map(|state| lts.successors(state).chunk_by(|left, right| left.label == right.label))
            .map(|siblings| siblings.len().pow(2))
            .sum::<usize>()
    };
    if lts.state_count() > MAX_STATES.get() || lts.transition_count() > MAX_WORK || sibling_pairs() > 16 * MAX_WORK {
        return graph;
    }
    let Some(order) = Preorder::of(&graph) else { return graph };
    let equal = |state: State, other: State| order.holds(state, other) && order.holds(other, state);
    let first_equal = |state| order.above[state as usize].ones().map(|s| s as State).find(|&other| equal(state, other));
    let representatives: Vec<State> = lts.states().map(|state| first_equal(state).unwrap_or(state)).collect();
    let mut builder = LtsBuilder::default();
    for state in lts.states() {
        for siblings in lts.successors(state).chunk_by(|left, right| left.label == right.label) {
            for edge in siblings {
                let outdone = |other: &Edge| order.matches(*edge, other.target) && !equal(edge.target, other.target);
                if !siblings.iter().any(outdone) {
                    builder.push(edge.label, representatives[edge.target as usize]);
                }
            }
        }
        builder.end_state();
    }
    graph.map_lts(|lts| reduce::reachable(builder.finish(lts.labels().clone())))
}

struct Preorder<'a> {
    graph: &'a FormulaGraph,
    /// The states that simulate each state.
    above: Vec<FixedBitSet>,
}

impl<'a> Preorder<'a> {
    /// The greatest simulation, unless it takes too long to find.
    fn of(graph: &'a FormulaGraph) -> Option<Self> {
        let lts = graph.lts();
        work::spend(cost::pass_over(lts) * 4);
        let mut offering = vec![FixedBitSet::new(); lts.labels().texts().len()];
        for (state, edge) in lts.transitions() {
            offering[edge.label as usize].grow_and_insert(state as usize);
        }
        let candidates = |state| {
            let mut all = FixedBitSet::with_capacity(lts.state_count());
            all.insert_range(..);
            lts.successors(state).iter().for_each(|edge| all.intersect_with(&offering[edge.label as usize]));
            all
        };
        let mut order = Self { graph, above: lts.states().map(candidates).collect() };
        let (mut work, mut refuted) = (0, Vec::new());
        loop {
            let mut stable = true;
            // States are numbered breadth first, so this goes roughly against the edges.
            for state in lts.states().rev() {
                let others = order.above[state as usize].ones().map(|other| other as State);
                let mut fails = |other| other != state && work <= MAX_WORK && !order.covers(other, state, &mut work);
                refuted.extend(others.filter(|&other| fails(other)));
                stable &= refuted.is_empty();
                refuted.drain(..).for_each(|other| order.above[state as usize].remove(other as usize));
                if work > MAX_WORK {
                    work::spend(cost::PASS * work);
                    return None;
                }
            }
            if stable {
                work::spend(cost::PASS * work);
                return Some(order);
            }
        }
    }

    fn holds(&self, lower: State, upper: State) -> bool {
        self.above[lower as usize].contains(upper as usize)
    }

    /// Whether an edge with the label of `edge` that leads to `target` is worth at least as much.
    fn matches(&self, edge: Edge, target: State) -> bool {
        match self.graph.alphabet().connective(edge.label).operator {
            Operator::Not => self.holds(target, edge.target),
            _ => self.holds(edge.target, target),
        }
    }

    fn covers(&self, upper: State, lower: State, work: &mut usize) -> bool {
        *work += 1;
        let mut offers = self.graph.lts().successors(upper);
        self.graph.lts().successors(lower).iter().all(|&edge| {
            offers = &offers[offers.iter().take_while(|offer| offer.label < edge.label).count()..];
            offers.iter().take_while(|offer| offer.label == edge.label).any(|offer| {
                *work += 1;
                self.matches(edge, offer.target)
            })
        })
    }
}
