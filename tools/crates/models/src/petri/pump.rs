//! The proof that a place has no bound: a sequence of transitions that can be repeated for ever, and adds to it each time.
//!
//! Let the sequence lead from marking M to M'. If M' >= M in every place, and M' = M in each place that inhibits one of
//! its transitions or that one resets, then it can fire from M' as well, with the same gain.

use std::collections::BTreeMap;

use pmc_formats::petri::Net;
use rustc_hash::FxHashSet;

/// Each search may look at so many arcs and places.
const BUDGET: usize = 20_000_000;
/// The markings of a search may have so many places together.
const MAX_STORED_PLACES: usize = 2_000_000;

type Marking = Vec<u64>;

/// Transitions and places are given by their numbers.
pub struct Pump {
    pub prefix: Vec<usize>,
    pub cycle: Vec<usize>,
    pub place: usize,
}

/// The gain of some transitions in the places that they touch.
#[derive(Default)]
struct Balance {
    gains: BTreeMap<u32, i64>,
    /// The places in which more tokens might change what the transitions do.
    sensitive: FxHashSet<u32>,
}

impl Balance {
    /// Counts a firing of `transition`, with its gain in the place of each of its arcs.
    fn add(&mut self, net: &Net, transition: usize, gains: &[i64]) {
        for (arcs, &gain) in net.transitions[transition].arcs.iter().zip(gains) {
            *self.gains.entry(arcs.place).or_default() += gain;
            self.sensitive.extend((!arcs.is_monotone()).then_some(arcs.place));
        }
    }

    /// A place that grows without end if the transitions are repeated.
    fn growing_place(&self) -> Option<usize> {
        let can_repeat =
            self.gains.iter().all(|(place, &gain)| gain == 0 || gain > 0 && !self.sensitive.contains(place));
        self.gains.iter().find(|&(_, &gain)| can_repeat && gain > 0).map(|(&place, _)| place as usize)
    }
}

fn initial(net: &Net) -> Marking {
    net.places.iter().map(|place| place.tokens.into()).collect()
}

/// The gain in the place of each arc of `transition`, or `None` if that cannot fire in `marking`.
fn gains(net: &Net, transition: usize, marking: &[u64]) -> Option<Vec<i64>> {
    let arcs = net.transitions[transition].arcs.iter().map(|arcs| (arcs, marking[arcs.place as usize]));
    arcs.map(|(arcs, tokens)| Some(arcs.fire(tokens)? as i64 - tokens as i64)).collect()
}

fn apply(net: &Net, transition: usize, gains: &[i64], marking: &mut [u64]) {
    for (arcs, &gain) in net.transitions[transition].arcs.iter().zip(gains) {
        marking[arcs.place as usize] = marking[arcs.place as usize].saturating_add_signed(gain);
    }
}

/// How the search has come to a marking.
struct Arrival {
    parent: usize,
    transition: usize,
    gains: Vec<i64>,
}

/// Breadth first, with a look back from each new marking along its path. `None` says nothing of the net.
pub fn near_start(net: &Net) -> Option<Pump> {
    let (mut markings, mut arrivals) = (vec![initial(net)], vec![None::<Arrival>]);
    let (mut seen, mut budget) = (FxHashSet::from_iter(markings.clone()), BUDGET);
    for source in 0.. {
        let here = markings.get(source).filter(|_| markings.len() * net.places.len() <= MAX_STORED_PLACES)?.clone();
        for transition in 0..net.transitions.len() {
            budget = budget.checked_sub(1 + net.transitions[transition].arcs.len())?;
            let Some(gains) = gains(net, transition, &here) else { continue };
            budget = budget.checked_sub(4 * here.len())?;
            let mut next = here.clone();
            apply(net, transition, &gains, &mut next);
            if !seen.insert(next.clone()) {
                continue;
            }
            markings.push(next);
            arrivals.push(Some(Arrival { parent: source, transition, gains }));
            let last = arrivals[arrivals.len() - 1].as_ref();
            let path: Vec<&Arrival> = std::iter::successors(last, |later| arrivals[later.parent].as_ref()).collect();
            let mut balance = Balance::default();
            for (count, arrival) in (1..).zip(&path) {
                balance.add(net, arrival.transition, &arrival.gains);
                budget = budget.checked_sub(4 * (1 + balance.gains.len()))?;
                if let Some(place) = balance.growing_place() {
                    let in_order = |part: &[&Arrival]| part.iter().rev().map(|arrival| arrival.transition).collect();
                    return Some(Pump { prefix: in_order(&path[count..]), cycle: in_order(&path[..count]), place });
                }
            }
        }
    }
    None
}

/// The stretch of `run` that ends first, and the shortest of those.
pub fn within(net: &Net, run: &[usize]) -> Option<Pump> {
    let (mut marking, mut all_gains, mut budget) = (initial(net), Vec::new(), BUDGET);
    for (end, &transition) in run.iter().enumerate() {
        all_gains.push(gains(net, transition, &marking)?);
        apply(net, transition, &all_gains[end], &mut marking);
        let mut balance = Balance::default();
        for start in (0..=end).rev() {
            balance.add(net, run[start], &all_gains[start]);
            budget = budget.checked_sub(4 + balance.gains.len())?;
            if let Some(place) = balance.growing_place() {
                return Some(Pump { prefix: run[..start].to_vec(), cycle: run[start..=end].to_vec(), place });
            }
        }
    }
    None
}
