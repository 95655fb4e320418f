//! The quotient with its disjunctions expanded as it is built, so that the states behind them never exist.
//!
//! This is the reduction of `simplify::expand`, as far as it can be done by looking around one pair: a pair gets
//! the edges of those that its disjunctions reach, less each edge whose target is a disjunct of a sibling's.

use std::ops::ControlFlow;

use pmc_core::simplify::Implied;
use pmc_formats::{HIDDEN, Label, Result};
use pmc_graphs::explore::{Search, Space, Successors};
use pmc_runtime::tuning::Threshold;
use rustc_hash::FxHashSet;

use super::product::{Pair, Pairs};

/// A pair that reaches more by disjunctions keeps them.
const MAX_CLOSURE: Threshold = Threshold::new(24, 4);
/// More siblings than this are not compared.
const MAX_SIBLINGS: usize = 32;

/// What it costs to sort an edge and to compare it with its siblings.
const EXAMINATIONS_TO_COMPARE: usize = 12;

pub(super) struct Eager<'a>(pub &'a Pairs<'a>);

#[derive(Default)]
pub(super) struct Scratch {
    pairs: Vec<Pair>,
    edges: Vec<(Label, Pair)>,
    implied: Implied<Pair>,
}

impl Space for Eager<'_> {
    type Note = ();
    type Scratch = Scratch;

    fn expand(&self, state: &[u64], Scratch { pairs, edges, implied }: &mut Scratch, out: &mut Successors) {
        pairs.clear();
        edges.clear();
        pairs.push(state[0]);
        let mut next = 0;
        while let Some(&pair) = pairs.get(next) {
            out.examined += self.0.examinations(pair);
            let proof = self.0.edges(pair, |label, target| match label {
                HIDDEN if pairs.len() > MAX_CLOSURE.get() || pairs.contains(&target) => {}
                HIDDEN => pairs.push(target),
                _ => edges.push((label, target)),
            });
            if let Some(truth) = proof {
                out.push(HIDDEN, &[truth]);
                return;
            }
            if pairs.len() > MAX_CLOSURE.get() {
                return self.0.expand(state, &mut (), out);
            }
            next += 1;
        }
        out.examined += EXAMINATIONS_TO_COMPARE * edges.len();
        edges.sort_unstable();
        edges.dedup();
        for siblings in edges.chunk_by(|left, right| left.0 == right.0) {
            let is_compared = (2..=MAX_SIBLINGS).contains(&siblings.len()) && !self.0.is_negation(siblings[0].0);
            let follow = |pair, is_sibling, pending: &mut Vec<Pair>| {
                if is_sibling {
                    self.0.disjuncts(pair, |target| pending.push(target));
                }
            };
            let is_implied = if is_compared { implied.find(siblings, |sibling| sibling.1, follow) } else { &[] };
            for (place, &(label, target)) in siblings.iter().enumerate() {
                if is_implied.get(place) != Some(&true) {
                    out.push(label, &[target]);
                }
            }
        }
    }
}

impl Eager<'_> {
    /// The first `sample` transitions, as a share of those that they stand for in the plain quotient.
    pub fn share(&self, sample: usize) -> Result<f64> {
        let (mut search, mut visited, mut expanded) = (Search::new(self, &[0]), 0, 0);
        let _ = search.run(|_, _, (), edges| {
            visited += 1;
            expanded += edges.len();
            if expanded > sample { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        // Pairs that are still queued stay in either case, so they count on neither side.
        let table = search.into_table();
        let mut stack: Vec<Pair> = (0..visited).map(|number| table.state(number)[0]).collect();
        let (mut absorbed, mut plain) = (FxHashSet::default(), 1);
        while let Some(pair) = stack.pop().filter(|_| plain < MAX_CLOSURE.get() * sample) {
            self.0.edges(pair, |label, target| {
                plain += 1;
                if label == HIDDEN && table.find(&[target]).is_none() && absorbed.insert(target) {
                    stack.push(target);
                }
            });
        }
        Ok(expanded as f64 / plain as f64)
    }
}
