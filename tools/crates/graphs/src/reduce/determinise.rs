//! The subset construction: a deterministic graph with the same traces.
//!
//! The input is minimised first, since the number of subsets can be exponential in the number of states.

use std::rc::Rc;

use pmc_formats::{Edge, Error, HIDDEN, Lts, LtsBuilder, Result, State};
use pmc_runtime as runtime;
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

use super::{Equivalence, minimise};

/// A deterministic LTS with the traces of `lts`, in which the hidden label counts like any other.
pub fn trace(lts: Lts) -> Result<Lts> {
    determinise(&minimise(lts, Equivalence::Strong), false, usize::MAX)
}

/// A deterministic LTS without hidden edges that has the visible traces of `lts`.
pub fn weak_trace(lts: Lts) -> Result<Lts> {
    determinise(&minimise(lts, Equivalence::Branching), true, usize::MAX)
}

/// Likewise for a graph that is minimal already, unless that means looking at more than about `effort` edges.
pub fn weak_trace_within(lts: &Lts, effort: usize) -> Option<Lts> {
    determinise(lts, true, effort).ok()
}

struct Subsets<'a> {
    lts: &'a Lts,
    skips_hidden: bool,
    sets: Vec<Rc<[State]>>,
    numbers: FxHashMap<Rc<[State]>, State>,
    /// All false between two calls.
    is_member: Vec<bool>,
}

fn determinise(lts: &Lts, skips_hidden: bool, mut effort: usize) -> Result<Lts> {
    let is_member = vec![false; lts.state_count()];
    let mut subsets = Subsets { lts, skips_hidden, sets: Vec::new(), numbers: FxHashMap::default(), is_member };
    let (mut builder, mut edges, mut targets) = (LtsBuilder::default(), Vec::<Edge>::new(), vec![0]);
    subsets.number(&mut targets)?;
    while let Some(set) = subsets.sets.get(builder.state_count()) {
        edges.clear();
        edges.extend(set.iter().flat_map(|&state| lts.successors(state)));
        effort =
            effort.checked_sub(edges.len()).ok_or_else(|| Error::limit("the subset construction takes too long"))?;
        work::spend(cost::CALL + cost::SIGNATURE * edges.len());
        edges.retain(|edge| !skips_hidden || edge.label != HIDDEN);
        edges.sort_unstable();
        edges.dedup();
        for alike in edges.chunk_by(|left, right| left.label == right.label) {
            targets.clear();
            targets.extend(alike.iter().map(|edge| edge.target));
            builder.push(alike[0].label, subsets.number(&mut targets)?);
            effort = effort.saturating_sub(targets.len());
        }
        builder.end_state();
        runtime::report_progress(subsets.sets.len(), builder.transition_count());
    }
    Ok(builder.finish(lts.labels().clone()))
}

impl Subsets<'_> {
    /// The number of a sorted set, once it is closed under the steps that are skipped.
    fn number(&mut self, set: &mut Vec<State>) -> Result<State> {
        if self.skips_hidden {
            self.close(set);
        }
        if let Some(&number) = self.numbers.get(&set[..]) {
            return Ok(number);
        }
        let number = self.sets.len() as State;
        if number == State::MAX - 1 {
            return Err(Error::limit(format_args!("there are more sets of states than the limit of {number}")));
        }
        self.sets.push(Rc::from(&set[..]));
        self.numbers.insert(Rc::clone(&self.sets[number as usize]), number);
        Ok(number)
    }

    fn close(&mut self, set: &mut Vec<State>) {
        set.iter().for_each(|&state| self.is_member[state as usize] = true);
        let mut done = 0;
        while let Some(&state) = set.get(done) {
            let hidden = self.lts.successors(state).iter().filter(|edge| edge.label == HIDDEN).map(|edge| edge.target);
            set.extend(hidden.filter(|&target| !std::mem::replace(&mut self.is_member[target as usize], true)));
            done += 1;
        }
        set.iter().for_each(|&state| self.is_member[state as usize] = false);
        set.sort_unstable();
    }
}
