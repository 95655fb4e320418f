//! Law 1 of the paper (tau*.a reduction), within a budget and without the edges that a sibling implies.
//!
//! Under a negation the argument of [`Implied`] runs the other way: `not t` adds nothing to `not u`.

use pmc_formats::{Edge, HIDDEN, Lts, LtsBuilder, State};
use pmc_graphs::reduce::{self, Equivalence};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, cost};

use super::{Implied, weight};
use crate::formula::{FormulaGraph, Operator};

/// Edges that may be looked at for free, and then for each edge of the states expanded so far.
const FREE_WORK: Threshold = Threshold::new(4_000_000, 100);
const WORK_PER_EDGE: usize = 32;
/// An expansion that multiplies the edges of the states so far by more than this is given up early.
const MAX_SWELLING: usize = 3;
/// However large the graph, a state is expanded if that means looking at no more edges than this.
const MIN_REACH: Threshold = Threshold::new(400, 6);
const UNNUMBERED: State = State::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keep {
    WhatIsSmaller,
    NoDisjunction,
}

/// Needs sorted edges and no cycle of disjunctions, as branching minimisation leaves them.
pub fn disjunctions(graph: FormulaGraph, keep: Keep) -> FormulaGraph {
    debug_assert!(graph.lts().states().all(|state| graph.lts().successors(state).is_sorted()));
    if !graph.lts().edges().iter().any(|edge| edge.label == HIDDEN) {
        return graph;
    }
    let room = if keep == Keep::NoDisjunction { FREE_WORK.get() / 4 } else { super::SMALL.get() };
    let Some(lts) = Expander::new(&graph).run(room) else { return graph };
    let expanded = FormulaGraph::new(reduce::minimise(lts, Equivalence::Strong), graph.alphabet().clone());
    let expanded = super::simulation::reduce(expanded);
    if keep == Keep::NoDisjunction || weight(&expanded) <= weight(&graph) { expanded } else { graph }
}

struct Expander<'a> {
    graph: &'a FormulaGraph,
    /// The walk that last came by each state.
    seen: Vec<u32>,
    walk: u32,
    stack: Vec<State>,
    /// The most edges that one walk looks at.
    reach: usize,
    work: usize,
    implied: Implied<State>,
}

impl<'a> Expander<'a> {
    fn new(graph: &'a FormulaGraph) -> Self {
        let states = graph.lts().state_count();
        let reach = MIN_REACH.get().max(FREE_WORK.get() / states);
        Self { graph, seen: vec![0; states], walk: 0, stack: Vec::new(), reach, work: 0, implied: Implied::default() }
    }

    /// The reachable part of the expanded graph, unless it takes too much work, or too many edges beyond `room`.
    fn run(mut self, room: usize) -> Option<Lts> {
        let lts = self.graph.lts();
        let (budget, mut replaced) = (lts.transition_count() + lts.transition_count() / 4, 0);
        let mut numbers = vec![UNNUMBERED; lts.state_count()];
        let (mut queue, mut builder, mut edges) = (vec![0], LtsBuilder::default(), Vec::new());
        numbers[0] = 0;
        while let Some(&state) = queue.get(builder.state_count()) {
            let looked_at_before = self.work;
            self.gather(state, &mut edges);
            for siblings in edges.chunk_by_mut(|left, right| left.label == right.label) {
                let kept = self.drop_implied(siblings);
                for edge in &siblings[..kept] {
                    let number = &mut numbers[edge.target as usize];
                    if *number == UNNUMBERED {
                        *number = queue.len() as State;
                        queue.push(edge.target);
                    }
                    builder.push(edge.label, *number);
                }
            }
            builder.end_state();
            work::spend(cost::PASS * (4 + edges.len() + self.work - looked_at_before));
            replaced += lts.successors(state).len();
            let too_large = builder.transition_count() > room + budget.min(MAX_SWELLING * replaced);
            if too_large || self.work > 2 * FREE_WORK.get() + WORK_PER_EDGE * replaced {
                return None;
            }
        }
        Some(builder.finish(lts.labels().clone()))
    }

    /// The sorted edges that `state` has after expansion: its own, if too many lie behind its disjunctions.
    fn gather(&mut self, state: State, edges: &mut Vec<Edge>) {
        let lts = self.graph.lts();
        edges.clear();
        self.begin_walk();
        self.stack.push(state);
        let mut looked_at = 0;
        while let Some(next) = self.stack.pop().filter(|_| looked_at <= self.reach) {
            looked_at += lts.successors(next).len().min(self.reach + 1);
            if looked_at <= self.reach {
                let hidden = self.follow(next, self.reach);
                edges.extend_from_slice(&lts.successors(next)[hidden..]);
            }
        }
        self.work += looked_at;
        if looked_at > self.reach {
            edges.clear();
            edges.extend_from_slice(lts.successors(state));
        }
        edges.sort_unstable_by_key(|edge| edge.sort_key());
        edges.dedup();
    }

    /// Moves the edges worth keeping to the front of `siblings`, which share a label, and counts them.
    fn drop_implied(&mut self, siblings: &mut [Edge]) -> usize {
        if siblings.len() == 1 {
            return 1;
        }
        let mut kept = 0;
        let mut keep = |siblings: &mut [Edge], place| {
            siblings.swap(kept, place);
            kept += 1;
        };
        if self.graph.alphabet().connective(siblings[0].label).operator == Operator::Not {
            let targets: Vec<State> = siblings.iter().map(|edge| edge.target).collect();
            (0..targets.len())
                .filter(|&place| !self.leads_to_any(targets[place], &targets))
                .for_each(|place| keep(siblings, place));
        } else {
            // There is no cycle of disjunctions, so the walks from all siblings can share their marks.
            self.begin_walk();
            let (mut implied, mut looked_at) = (std::mem::take(&mut self.implied), 0);
            let is_implied = implied.find(
                siblings,
                |edge| edge.target,
                |state, is_sibling, pending| {
                    if is_sibling || looked_at <= self.reach {
                        looked_at += self.follow(state, self.reach);
                        pending.append(&mut self.stack);
                    }
                },
            );
            (0..is_implied.len()).filter(|&place| !is_implied[place]).for_each(|place| keep(siblings, place));
            (self.implied, self.work) = (implied, self.work + looked_at);
        }
        kept
    }

    /// Whether a short walk along one or more disjunctions leads from `start` to one of the sorted `targets`.
    fn leads_to_any(&mut self, start: State, targets: &[State]) -> bool {
        self.begin_walk();
        // All siblings together look at no more than a few times the reach, or a few edges each.
        let (reach, mut looked_at) = (WORK_PER_EDGE.max(WORK_PER_EDGE * self.reach / targets.len()).min(self.reach), 0);
        let mut next = Some(start);
        while let Some(state) = next.filter(|_| looked_at <= reach) {
            let known = self.stack.len();
            looked_at += self.follow(state, reach);
            if self.stack[known..].iter().any(|below| targets.binary_search(below).is_ok()) {
                break;
            }
            next = self.stack.pop();
        }
        self.work += looked_at;
        self.stack.iter().any(|below| targets.binary_search(below).is_ok())
    }

    fn begin_walk(&mut self) {
        self.stack.clear();
        if self.walk == u32::MAX {
            self.seen.fill(0);
            self.walk = 0;
        }
        self.walk += 1;
    }

    /// Marks and stacks the targets of up to `most` disjunctions of `state`, and counts those.
    fn follow(&mut self, state: State, most: usize) -> usize {
        let mut count = 0;
        for edge in self.graph.lts().successors(state).iter().take(most).take_while(|edge| edge.label == HIDDEN) {
            if std::mem::replace(&mut self.seen[edge.target as usize], self.walk) != self.walk {
                self.stack.push(edge.target);
            }
            count += 1;
        }
        count
    }
}
