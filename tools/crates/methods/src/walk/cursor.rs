//! One state of the product, with the rules that are enabled there. Going to another state costs what differs between
//! the two: the edges of the components that have moved, and the rules that need those.

use pmc_core::formula::Class;
use pmc_core::network::{Local, Move, Offers};
use pmc_formats::State;
use pmc_graphs::explore::{Field, Layout};
use pmc_graphs::lists::Lists;

use super::WalkContext;
use super::sums::Sums;

/// A transition of the product: a rule, and which of the components' edges it takes where they have several.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Firing {
    pub rule: u32,
    pub choice: u32,
}

#[derive(Clone, Copy, Default)]
struct Offered {
    /// The number of the edges that have the label, and where one of them leads.
    count: u32,
    target: State,
}

pub(super) struct Cursor<'a> {
    offers: &'a Offers<'a>,
    classes: &'a [Class],
    sums: &'a Sums<'a>,
    /// For each sum, by how much it passes its threshold.
    margins: Vec<i64>,
    first_observation: usize,
    fields: Vec<Field>,
    /// For each word of a position, the components that live there.
    tenants: Lists<u32>,
    /// A position with this state of the product.
    words: Vec<u64>,
    states: Vec<State>,
    offered: Vec<Offered>,
    /// For each rule, how many of its moves are refused.
    refusals: Vec<u32>,
    enabled: Vec<u32>,
    /// For each enabled rule, its place in `enabled`, and the time since which it has been there.
    places: Vec<u32>,
    since: Vec<u32>,
    time: u32,
    /// The number of enabled rules in each class. An observation counts one where it holds.
    class_counts: Vec<u32>,
    /// The edges and rules that have been looked at, for the caller to pay for.
    pub touched: usize,
}

impl<'a> Cursor<'a> {
    /// In the initial state. Also gives a field for the numbers below `spare`, which
    /// lies as a [`Stepper`](pmc_core::network::Stepper) would add it.
    pub fn new(WalkContext { compact, offers, classes, sums, .. }: &'a WalkContext<'a>, spare: usize) -> (Self, Field) {
        let (first_observation, margins) = (compact.first_observation() as usize, sums.initial_margins());
        let mut class_counts = vec![0; first_observation];
        class_counts.extend(margins.iter().map(|&margin| u32::from(margin >= 0)));
        let (network, mut layout) = (offers.network, Layout::default());
        let fields: Vec<Field> = network.components.iter().map(|one| layout.field(one.lts.state_count())).collect();
        let spare = layout.field(spare);
        let mut cursor = Self {
            offers,
            classes,
            sums,
            margins,
            first_observation,
            tenants: Lists::grouped(layout.width(), fields.iter().map(|field| field.word()).zip(0..)),
            words: vec![0; layout.width()],
            states: vec![0; fields.len()],
            fields,
            offered: vec![Offered::default(); offers.count()],
            refusals: network.rules.iter().map(|rule| rule.moves.len() as u32).collect(),
            enabled: Vec::new(),
            places: vec![0; network.rules.len()],
            since: vec![0; network.rules.len()],
            time: 0,
            class_counts,
            touched: network.rules.len(),
        };
        (0..network.components.len() as u32).for_each(|component| cursor.add_offers(component));
        (cursor, spare)
    }

    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn states(&self) -> &[State] {
        &self.states
    }

    pub fn enabled(&self) -> &[u32] {
        &self.enabled
    }

    #[inline]
    pub fn is_enabled(&self, rule: u32) -> bool {
        self.refusals[rule as usize] == 0
    }

    #[inline]
    pub fn class(&self, rule: u32) -> Class {
        self.classes[rule as usize]
    }

    #[inline]
    pub fn has_enabled(&self, class: Class) -> bool {
        self.class_counts[class as usize] > 0
    }

    /// Whether `rule` is enabled, and changes the state of a component that is large enough to count something.
    #[inline]
    pub fn moves_on(&self, rule: u32) -> bool {
        const FEW_STATES: usize = 3;
        let advances = |&step: &Move| {
            self.offers.locals_of(step.component).len() > FEW_STATES
                && self.offered[self.offers.of(step) as usize].target != self.states[step.component as usize]
        };
        self.is_enabled(rule) && self.offers.moves(rule).iter().any(advances)
    }

    /// By how much a sum passes its threshold.
    #[inline]
    pub fn margin(&self, sum: usize) -> i64 {
        self.margins[sum]
    }

    /// What one of the steps by an enabled `rule` does to the sums, component by component.
    #[inline]
    pub fn changes(&self, rule: u32) -> impl Iterator<Item = (usize, i64)> {
        self.offers.moves(rule).iter().flat_map(|&step| {
            let target = self.offered[self.offers.of(step) as usize].target;
            self.sums.changes(step.component, self.states[step.component as usize], target)
        })
    }

    /// The number of moves of the cursor for which `rule` has been enabled.
    #[inline]
    pub fn age(&self, rule: u32) -> u32 {
        self.time.wrapping_sub(self.since[rule as usize])
    }

    /// The number of the steps by an enabled `rule`, or `u32::MAX` if they are that many or more.
    #[inline]
    pub fn choices(&self, rule: u32) -> u32 {
        let counts = self.offers.moves(rule).iter().map(|&step| self.offered[self.offers.of(step) as usize].count);
        counts.fold(1, u32::saturating_mul)
    }

    /// For each mover of an enabled `rule`, one of the locals that it may come to.
    #[inline]
    pub fn arrivals(&self, rule: u32) -> impl Iterator<Item = Local> {
        let arrival =
            |&step: &Move| self.offers.local(step.component, self.offered[self.offers.of(step) as usize].target);
        self.offers.moves(rule).iter().map(arrival)
    }

    /// Writes the state that `step` leads to into `position`.
    #[inline]
    pub fn write_target(&self, Firing { rule, mut choice }: Firing, position: &mut [u64]) {
        position.copy_from_slice(&self.words);
        for &step in self.offers.moves(rule) {
            let Offered { count, mut target } = self.offered[self.offers.of(step) as usize];
            if count > 1 {
                let mut targets = self.offers.network.targets(step, &self.states);
                target = targets.nth((choice % count) as usize).expect("the edges were counted");
                choice /= count;
            }
            self.fields[step.component as usize].set(position, target);
        }
    }

    #[inline]
    pub fn go_to(&mut self, position: &[u64]) {
        self.time = self.time.wrapping_add(1);
        for (word, &wanted) in position.iter().enumerate() {
            if std::mem::replace(&mut self.words[word], wanted) == wanted {
                continue;
            }
            let tenants = self.tenants[word as u32].len();
            self.touched += tenants / 2;
            for place in 0..tenants {
                let component = self.tenants[word as u32][place];
                let state = self.fields[component as usize].get(position);
                if state != self.states[component as usize] {
                    let old = std::mem::replace(&mut self.states[component as usize], state);
                    // In this order, the rules of a label that both states have are left alone.
                    self.add_offers(component);
                    self.withdraw_offers(component, old);
                    for (sum, change) in self.sums.changes(component, old, state) {
                        self.margins[sum] += change;
                        self.class_counts[self.first_observation + sum] = u32::from(self.margins[sum] >= 0);
                        self.touched += 1;
                    }
                }
            }
        }
    }

    fn add_offers(&mut self, component: u32) {
        let offers = self.offers;
        let edges = offers.network.components[component as usize].lts.successors(self.states[component as usize]);
        self.touched += edges.len();
        for edge in edges {
            let offer = offers.of(Move { component, label: edge.label });
            let offered = &mut self.offered[offer as usize];
            *offered = Offered { count: offered.count + 1, target: edge.target };
            if offered.count > 1 {
                continue;
            }
            self.touched += offers.users[offer].len();
            for &rule in &offers.users[offer] {
                self.refusals[rule as usize] -= 1;
                if self.refusals[rule as usize] == 0 {
                    (self.places[rule as usize], self.since[rule as usize]) = (self.enabled.len() as u32, self.time);
                    self.enabled.push(rule);
                    self.class_counts[self.classes[rule as usize] as usize] += 1;
                }
            }
        }
    }

    fn withdraw_offers(&mut self, component: u32, state: State) {
        let offers = self.offers;
        let edges = offers.network.components[component as usize].lts.successors(state);
        self.touched += edges.len();
        for edge in edges {
            let offer = offers.of(Move { component, label: edge.label });
            self.offered[offer as usize].count -= 1;
            if self.offered[offer as usize].count > 0 {
                continue;
            }
            self.touched += offers.users[offer].len();
            for &rule in &offers.users[offer] {
                self.refusals[rule as usize] += 1;
                if self.refusals[rule as usize] == 1 {
                    let place = self.places[rule as usize];
                    self.enabled.swap_remove(place as usize);
                    if let Some(&moved) = self.enabled.get(place as usize) {
                        self.places[moved as usize] = place;
                    }
                    self.class_counts[self.classes[rule as usize] as usize] -= 1;
                }
            }
        }
    }
}
