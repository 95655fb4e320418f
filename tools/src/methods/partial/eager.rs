//! The quotient with its disjunctions expanded as it is built, so that the states behind them never exist.
//!
//! This is the reduction of `simplify::expand`, as far as it can be done by looking around one pair: a pair gets
//! the edges of those that its disjunctions reach, less each edge whose target is a disjunct of a sibling's.

use std::ops::ControlFlow;

use pmc_formats::{HIDDEN, Label, Result};
use rustc_hash::FxHashSet;

use super::product::{Pair, Pairs};
use crate::graphs::explore::{Search, Space, Successors};
use crate::runtime::tuning::threshold;

/// A pair that reaches more by disjunctions keeps them.
const MAX_CLOSURE: usize = threshold(24, 4);
/// More siblings than this are not compared.
const MAX_SIBLINGS: usize = 32;

pub(super) struct Eager<'a>(pub &'a Pairs<'a>);

#[derive(Default)]
pub(super) struct Scratch {
    pairs: Vec<Pair>,
    edges: Vec<(Label, Pair)>,
}

impl Space for Eager<'_> {
    type Note = ();
    type Scratch = Scratch;

    fn expand(&self, state: &[u64], Scratch { pairs, edges }: &mut Scratch, out: &mut Successors) {
        pairs.clear();
        edges.clear();
        pairs.push(state[0]);
        let mut next = 0;
        while let Some(&pair) = pairs.get(next) {
            let proof = self.0.edges(pair, |label, target| match label {
                HIDDEN if pairs.len() > MAX_CLOSURE || pairs.contains(&target) => {}
                HIDDEN => pairs.push(target),
                _ => edges.push((label, target)),
            });
            if let Some(truth) = proof {
                out.push(HIDDEN, &[truth]);
                return;
            }
            if pairs.len() > MAX_CLOSURE {
                return self.0.expand(state, &mut (), out);
            }
            next += 1;
        }
        edges.sort_unstable();
        edges.dedup();
        for siblings in edges.chunk_by(|left, right| left.0 == right.0) {
            let implied = self.implied(siblings, pairs);
            for (place, &(label, target)) in siblings.iter().enumerate() {
                if place >= MAX_SIBLINGS || implied >> place & 1 == 0 {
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
        while let Some(pair) = stack.pop().filter(|_| plain < MAX_CLOSURE * sample) {
            self.0.edges(pair, |label, target| {
                plain += 1;
                if label == HIDDEN && table.find(&[target]).is_none() && absorbed.insert(target) {
                    stack.push(target);
                }
            });
        }
        Ok(expanded as f64 / plain as f64)
    }

    /// A bit for each of `siblings` that can go. Each is reached from one that was still kept, so some always stay.
    fn implied(&self, siblings: &[(Label, Pair)], stack: &mut Vec<Pair>) -> u32 {
        if siblings.len() == 1 || siblings.len() > MAX_SIBLINGS || self.0.is_negation(siblings[0].0) {
            return 0;
        }
        let (mut implied, everyone) = (0, u32::MAX >> (MAX_SIBLINGS - siblings.len()));
        for (keeper, &(_, start)) in siblings.iter().enumerate() {
            stack.clear();
            stack.extend((implied >> keeper & 1 == 0).then_some(start));
            while let Some(pair) = stack.pop().filter(|_| implied | 1 << keeper != everyone) {
                self.0.disjuncts(pair, |target| {
                    let place = siblings.binary_search_by_key(&target, |sibling| sibling.1).ok();
                    if let Some(place) = place.filter(|&place| place != keeper && implied >> place & 1 == 0) {
                        implied |= 1 << place;
                        stack.push(target);
                    }
                });
            }
        }
        implied
    }
}
