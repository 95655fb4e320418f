//! The room that each place gets: what is proved where that is not too much, and else a guess that is still to be proved.

use fastrand::Rng;
use itertools::Itertools;
use pmc_formats::petri::Net;
use pmc_models::petri::Capacity;
use pmc_runtime::work::{self, cost};

use super::weights::proved_bounds;

/// The token game looks at so many arcs, and at so many more for each that the net has.
const LEAST_ARCS: usize = 200_000;
const LOOKS_AT_AN_ARC: usize = 20;
const ROUNDS: usize = 8;
/// A proved bound is taken if it is no more than this, or than so many times the tokens that have been seen.
const AFFORDABLE_TOKENS: u64 = 1_024;
const AFFORDABLE_FACTOR: u64 = 4;

pub(super) struct Guess {
    pub capacities: Vec<Capacity>,
    /// `None` until the state equation has been asked.
    proved: Option<Vec<Option<u64>>>,
    seen: Vec<u64>,
}

impl Guess {
    /// So many `tokens` for each place, or fewer where that is proved.
    pub fn at_most(net: &Net, tokens: u32) -> Vec<Capacity> {
        let capacity = |bound: Option<u64>| match bound.filter(|&bound| bound <= tokens.into()) {
            Some(bound) => Capacity::proved(bound as u32),
            None => Capacity::unproved(tokens),
        };
        proved_bounds(net, &most_tokens_seen(net)).into_iter().map(capacity).collect()
    }

    pub fn first(net: &Net) -> Self {
        let seen = most_tokens_seen(net);
        let mut guess = Self { capacities: vec![Capacity::unproved(1); seen.len()], proved: None, seen };
        // That a net is safe is proved faster without the state equation.
        if guess.seen.iter().any(|&tokens| tokens > 1) {
            guess.raise(net);
        }
        guess
    }

    /// Gives more room to each place whose bound is not proved. Tells whether there is any.
    pub fn raise(&mut self, net: &Net) -> bool {
        let proved = self.proved.get_or_insert_with(|| proved_bounds(net, &self.seen));
        let mut has_raised = false;
        for ((capacity, bound), seen) in self.capacities.iter_mut().zip(proved).zip(&self.seen) {
            if capacity.is_proved {
                continue;
            }
            let wanted = 2 * u64::from(capacity.tokens).max(*seen);
            let new = match bound.filter(|&bound| bound <= AFFORDABLE_TOKENS.max(AFFORDABLE_FACTOR * wanted)) {
                Some(bound) if bound < Capacity::MAX_TOKENS.into() => Capacity::proved(bound as u32),
                _ => Capacity::unproved(wanted.min(Capacity::MAX_TOKENS.into()) as u32),
            };
            has_raised |= std::mem::replace(capacity, new) != new;
        }
        has_raised
    }
}

/// For each place, the most tokens that it has held in some random runs. Half of them fire a transition as often as it can.
fn most_tokens_seen(net: &Net) -> Vec<u64> {
    let initial = net.places.iter().map(|place| u64::from(place.tokens)).collect_vec();
    let arcs: usize = net.transitions.iter().map(|transition| 1 + transition.arcs.len()).sum();
    let (mut most, mut random) = (initial.clone(), Rng::with_seed(0));
    let looks = if arcs == 0 { 0 } else { LEAST_ARCS + LOOKS_AT_AN_ARC * arcs };
    work::spend(cost::PASS * looks);
    for round in 0..ROUNDS {
        let (mut marking, mut left, mut repeated) = (initial.clone(), looks / ROUNDS, None);
        while left > 0 {
            let transition = repeated.take().unwrap_or_else(|| &net.transitions[random.usize(..net.transitions.len())]);
            left = left.saturating_sub(1 + transition.arcs.len());
            if transition.arcs.iter().any(|arcs| arcs.fire(marking[arcs.place as usize]).is_none()) {
                continue;
            }
            for arcs in &transition.arcs {
                let place = arcs.place as usize;
                marking[place] = arcs.fire(marking[place]).expect("it is enabled");
                most[place] = most[place].max(marking[place]);
            }
            repeated = (round % 2 == 1 && random.u8(..) > 0).then_some(transition);
        }
    }
    most
}
