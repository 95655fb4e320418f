//! The pairs of neighbours, by the width of the interface that they would have together.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use crate::problems::network::Wiring;

/// In a rule of many components, only this many on each side count as neighbours, or there would be too many pairs.
const NEAR_MOVES: usize = 4;

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Entry {
    /// The rules that tie the two to others.
    width: usize,
    /// Among equals, the smaller go first.
    states: usize,
    members: [usize; 2],
    /// How often each had been merged when the entry was made.
    ages: [usize; 2],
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

    /// Each pair is handed out once, until one of the two has changed.
    pub fn narrowest(&mut self, wiring: &Wiring) -> Option<[usize; 2]> {
        let entries = std::iter::from_fn(|| self.queue.pop()).map(|Reverse(entry)| entry);
        let mut present = entries.filter(|entry| entry.members.iter().all(|&member| wiring.has_component(member)));
        present.find(|entry| entry.members.map(|member| self.ages[member]) == entry.ages).map(|entry| entry.members)
    }

    /// Notes that `first` now stands for both.
    pub fn update(&mut self, wiring: &Wiring, [first, _]: [usize; 2]) {
        self.ages[first] += 1;
        self.widths[first] = width(wiring, first);
        self.add_neighbours(wiring, first, |_| true);
    }

    fn add_neighbours(&mut self, wiring: &Wiring, own: usize, is_wanted: impl Fn(usize) -> bool) {
        // A shared rule counts once for the two, and not at all if it is theirs alone.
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
            let states = members
                .map(|member| wiring.component(member).lts.state_count())
                .into_iter()
                .fold(1, usize::saturating_mul);
            self.queue.push(Reverse(Entry { width, states, members, ages: members.map(|member| self.ages[member]) }));
        }
    }
}

fn width(wiring: &Wiring, component: usize) -> usize {
    wiring.rules_of(component).filter(|(_, rule)| rule.moves.len() > 1).count()
}
