//! The pairs of neighbours, in the order in which to merge them.
//!
//! What a subsystem will cost later grows with its own size and, much faster, with the width of its interface. The
//! width is known beforehand. The size is guessed, and a pair that turns out larger goes back into the queue.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use pmc_core::network::Wiring;
use pmc_runtime::work::{self, cost};

use super::size;

/// In a rule of many components, only this many on each side count as neighbours, or there would be too many pairs.
const NEAR_MOVES: usize = 4;

/// The guess: a subsystem has this many times the size of its two members.
const EXPECTED_GROWTH: usize = 2;
const WIDTH_EXPONENT: u32 = 3;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Entry {
    cost: u128,
    pub members: [usize; 2],
    /// The rules that tie the two to others.
    width: usize,
    is_measured: bool,
    /// How often each had been merged when the entry was made.
    ages: [usize; 2],
}

fn cost(size: usize, width: usize) -> u128 {
    (size as u128).saturating_mul((width as u128 + 1).saturating_pow(WIDTH_EXPONENT))
}

pub(super) struct Pairs {
    queue: BinaryHeap<Reverse<Entry>>,
    ages: Vec<usize>,
    /// For each component, the rules that it shares with others.
    widths: Vec<usize>,
}

impl Pairs {
    pub fn new(wiring: &Wiring) -> Self {
        let zeros = vec![0; wiring.capacity()];
        let mut pairs = Self { queue: BinaryHeap::new(), ages: zeros.clone(), widths: zeros };
        wiring.components().for_each(|(number, _)| pairs.widths[number] = width(wiring, number));
        wiring.components().for_each(|(number, _)| pairs.add_neighbours(wiring, number, |other| other > number));
        pairs
    }

    /// Each pair is handed out once, unless it is put off or one of the two changes.
    pub fn cheapest(&mut self, wiring: &Wiring) -> Option<Entry> {
        self.drop_stale(wiring);
        self.queue.pop().map(|Reverse(entry)| entry)
    }

    /// Puts a pair back if, at its real `size`, it is not the cheapest after all. Tells whether it did.
    pub fn put_off(&mut self, wiring: &Wiring, entry: Entry, size: usize) -> bool {
        self.drop_stale(wiring);
        let cost = cost(size, entry.width);
        let is_beaten = !entry.is_measured && self.queue.peek().is_some_and(|Reverse(next)| next.cost < cost);
        self.queue.extend(is_beaten.then_some(Reverse(Entry { cost, is_measured: true, ..entry })));
        is_beaten
    }

    fn drop_stale(&mut self, wiring: &Wiring) {
        let is_stale = |Reverse(Entry { members, ages, .. }): &Reverse<Entry>| {
            members.iter().any(|&member| !wiring.has_component(member))
                || members.map(|member| self.ages[member]) != *ages
        };
        while self.queue.peek().is_some_and(is_stale) {
            self.queue.pop();
        }
    }

    /// Notes that `first` now stands for both.
    pub fn update(&mut self, wiring: &Wiring, [first, _]: [usize; 2]) {
        self.ages[first] += 1;
        self.widths[first] = width(wiring, first);
        self.add_neighbours(wiring, first, |_| true);
    }

    fn add_neighbours(&mut self, wiring: &Wiring, own: usize, is_wanted: impl Fn(usize) -> bool) {
        // A shared rule counts once for the two, and not at all if it is theirs alone.
        work::spend(cost::INDEXED_MOVE * wiring.rules_of(own).len());
        let mut savings = BTreeMap::<usize, usize>::new();
        for (_, rule) in wiring.rules_of(own) {
            let place = rule.moves.partition_point(|step| (step.component as usize) < own);
            let near = rule.moves.iter().take(place + 1 + NEAR_MOVES).skip(place.saturating_sub(NEAR_MOVES));
            for other in near.map(|step| step.component as usize).filter(|&other| other != own && is_wanted(other)) {
                *savings.entry(other).or_default() += 1 + usize::from(rule.moves.len() == 2);
            }
        }
        for (other, saving) in savings {
            let members = [own.min(other), own.max(other)];
            // A neighbour's width may have shrunk since it was counted. Counting again would cost a hub's degree.
            let width = (self.widths[own] + self.widths[other]).saturating_sub(saving);
            let guess =
                EXPECTED_GROWTH * members.iter().map(|&member| size(&wiring.component(member).lts)).sum::<usize>();
            let ages = members.map(|member| self.ages[member]);
            self.queue.push(Reverse(Entry { cost: cost(guess, width), members, width, is_measured: false, ages }));
        }
    }
}

/// The number of rules that `component` shares with others.
pub(super) fn width(wiring: &Wiring, component: usize) -> usize {
    wiring.rules_of(component).filter(|(_, rule)| rule.moves.len() > 1).count()
}
