//! How an attempt picks among the enabled rules. Even chances keep a walk in the most typical states, so each attempt
//! has a bias of its own.

use fastrand::Rng;
use itertools::Itertools;
use pmc_core::formula::shape::Fan;
use pmc_core::network::Offers;
use pmc_formats::{Edge, Lts};

use super::cursor::Cursor;

/// A pick is the best of so many rules.
const CANDIDATES: [usize; 3] = [3, 12, 48];
/// This part of the attempts repeat their rules, each about so often at most.
const REPEATING_PART: u32 = 3;
const MEAN_REPETITIONS: u16 = 2_000;
/// A counter can take so many steps in a row with one label, from its initial state and without turning back.
const COUNTER_STEPS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Bias {
    Even,
    /// The rule that has been enabled last. It follows one chain of causes, while the rest of the network stands still.
    Newest,
    /// The one that has waited longest, which keeps all components abreast.
    Oldest,
    /// The one that has been taken least.
    Rarest,
    /// The one that takes a component to the state where it has been least. In large components, that says more.
    Remotest,
    /// The same rules, or the rules of the same components, wherever they are enabled.
    FavouriteRules,
    FavouriteComponents,
}

const BIASES: [Bias; 10] = {
    use Bias::*;
    [Even, Newest, Newest, Oldest, Rarest, Rarest, Remotest, Remotest, FavouriteRules, FavouriteComponents]
};

pub(super) struct SelectionPolicy {
    bias: Bias,
    candidates: usize,
    salt: u64,
    /// In some attempts, the rule that was picked last. It is taken for as long as it moves on, so a place with many
    /// tokens is emptied in as many steps, where a walk that keeps turning back needs their square.
    repeated: Option<u32>,
    /// Without one, no attempt repeats its rules.
    has_counter: bool,
    /// For each rule, in all attempts.
    times_taken: Vec<u32>,
    /// For each local, the picks that have led there.
    visits: Vec<u32>,
}

impl SelectionPolicy {
    pub fn new(offers: &Offers) -> Self {
        let (times_taken, visits) = (vec![0; offers.network.rules.len()], vec![0; offers.local_count()]);
        let has_counter = offers.network.components.iter().any(|component| is_counter(&component.lts));
        Self { bias: Bias::Even, candidates: 1, salt: 0, repeated: None, has_counter, times_taken, visits }
    }

    pub fn change(&mut self, random: &mut Rng) {
        self.bias = BIASES[random.usize(..BIASES.len())];
        self.candidates = if self.bias == Bias::Even { 1 } else { CANDIDATES[random.usize(..CANDIDATES.len())] };
        (self.salt, self.repeated) = (random.u64(..) | 1, None);
    }

    /// One of the enabled rules, of `fan` if there is one, unless the few that it looks at are none of those.
    #[inline]
    pub fn pick(&mut self, fan: Option<&Fan>, cursor: &mut Cursor, offers: &Offers, random: &mut Rng) -> Option<u32> {
        let fits = |rule: u32, cursor: &Cursor| fan.is_none_or(|fan| fan.is_total || fan.contains(cursor.class(rule)));
        if let Some(rule) = self.repeated.take().filter(|&rule| cursor.moves_on(rule) && fits(rule, cursor)) {
            self.repeated = (random.u16(..MEAN_REPETITIONS) > 0).then_some(rule);
            return Some(rule);
        }
        let enabled = cursor.enabled();
        let count = self.candidates.min(enabled.len());
        let mut best = None;
        for drawn in 0..count {
            // The last one is likely to be the newest.
            let is_in_turn = count == enabled.len() || drawn == 0 && self.bias == Bias::Newest;
            let rule = enabled[if is_in_turn { enabled.len() - 1 - drawn } else { random.usize(..enabled.len()) }];
            if fits(rule, cursor) {
                best = best.max(Some((self.liking(rule, cursor, offers), random.u16(..), rule)));
            }
        }
        cursor.touched += 2 * count;
        let (_, _, rule) = best?;
        self.repeated = (self.has_counter && scramble(0, self.salt).is_multiple_of(REPEATING_PART)).then_some(rule);
        self.times_taken[rule as usize] = self.times_taken[rule as usize].saturating_add(1);
        if self.bias == Bias::Remotest {
            cursor.touched += (count + 1) * offers.moves(rule).len();
            for local in cursor.arrivals(rule) {
                self.visits[local as usize] = self.visits[local as usize].saturating_add(1);
            }
        }
        Some(rule)
    }

    #[inline]
    fn liking(&self, rule: u32, cursor: &Cursor, offers: &Offers) -> u32 {
        match self.bias {
            Bias::Even => 0,
            Bias::Newest => !cursor.age(rule),
            Bias::Oldest => cursor.age(rule),
            Bias::Rarest => !self.times_taken[rule as usize],
            Bias::Remotest => cursor.arrivals(rule).map(|local| !self.visits[local as usize]).max().unwrap_or(0),
            Bias::FavouriteRules => scramble(rule, self.salt),
            Bias::FavouriteComponents => {
                offers.moves(rule).iter().map(|step| scramble(step.component, self.salt)).min().unwrap_or(0)
            }
        }
    }
}

/// A number that looks random, and is the same for the same arguments.
#[inline]
pub(super) fn scramble(number: u32, salt: u64) -> u32 {
    let product = (u64::from(number) + 1).wrapping_mul(salt);
    ((product ^ product >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

fn is_counter(lts: &Lts) -> bool {
    let counts_by = |first: &Edge| {
        let next = |&state: &u32| Some(lts.successors_labelled(state, first.label).first()?.target);
        std::iter::successors(Some(0), next).take(COUNTER_STEPS + 1).unique().count() > COUNTER_STEPS
    };
    lts.state_count() > COUNTER_STEPS && lts.successors(0).iter().any(counts_by)
}
