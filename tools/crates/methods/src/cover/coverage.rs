//! What is known to be alive and what to be dead. Each entry is a fact, so it never changes once it is made, and any
//! thread may read the coverage table at any time.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicU8, AtomicUsize, Ordering::Relaxed};

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_core::network::{Component, Move, Network};
use pmc_formats::{Label, State};

/// In this order, whatever is alive if one of its ways is has the greatest of their fates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Dead,
    Undecided,
    Alive,
}

struct Entry(AtomicU8);

impl Entry {
    fn new() -> Self {
        Self(AtomicU8::new(Fate::Undecided as u8))
    }

    #[inline]
    fn get(&self) -> Fate {
        [Fate::Dead, Fate::Undecided, Fate::Alive][usize::from(self.0.load(Relaxed))]
    }

    /// Tells whether that is news.
    #[inline]
    fn settle(&self, fate: Fate) -> bool {
        self.get() == Fate::Undecided
            && self.0.compare_exchange(Fate::Undecided as u8, fate as u8, Relaxed, Relaxed).is_ok()
    }
}

/// An *offer* is a state of a component and a label that it has there. It is alive if a rule takes it in some
/// reachable state, and then so are all its transitions.
struct Offers {
    /// Where those of each label begin.
    starts: Vec<usize>,
    /// Increasing within each label.
    states: Vec<State>,
    fates: Vec<Entry>,
    /// For each label, how many are undecided.
    open: Vec<AtomicUsize>,
}

pub struct CoverageTable {
    pub network: Network,
    offers: Vec<Offers>,
    rules: Vec<Entry>,
    /// For a dead rule, two of its moves that are never possible at once.
    pub clashes: Vec<OnceLock<[Move; 2]>>,
}

impl Offers {
    fn of(Component { lts, .. }: &Component) -> Self {
        let pairs = lts.transitions().map(|(state, edge)| (edge.label, state)).sorted_unstable().dedup().collect_vec();
        let start = |label: usize| pairs.partition_point(|&(other, _)| (other as usize) < label);
        let starts = (0..=lts.labels().texts().len()).map(start).collect_vec();
        Self {
            open: starts.windows(2).map(|ends| AtomicUsize::new(ends[1] - ends[0])).collect(),
            starts,
            states: pairs.iter().map(|&(_, state)| state).collect(),
            fates: pairs.iter().map(|_| Entry::new()).collect(),
        }
    }

    #[inline]
    fn range(&self, label: Label) -> Range<usize> {
        self.starts[label as usize]..self.starts[label as usize + 1]
    }

    #[inline]
    fn entry(&self, label: Label, state: State) -> &Entry {
        let range = self.range(label);
        &self.fates[range.start + self.states[range].partition_point(|&other| other < state)]
    }
}

impl CoverageTable {
    pub fn new(network: Network) -> Self {
        Self {
            offers: network.components.iter().map(Offers::of).collect(),
            rules: network.rules.iter().map(|_| Entry::new()).collect(),
            clashes: network.rules.iter().map(|_| OnceLock::new()).collect(),
            network,
        }
    }

    pub fn rule(&self, rule: usize) -> Fate {
        self.rules[rule].get()
    }

    /// Tells whether that is news.
    #[inline]
    pub fn settle_rule(&self, rule: usize, fate: Fate) -> bool {
        self.rules[rule].settle(fate)
    }

    /// The states in which the component of `step` has its label.
    pub fn offering(&self, step: Move) -> &[State] {
        let offers = &self.offers[step.component as usize];
        &offers.states[offers.range(step.label)]
    }

    pub fn offering_set(&self, step: Move) -> FixedBitSet {
        self.offering(step).iter().map(|&state| state as usize).collect()
    }

    /// `state` must offer `step`.
    pub fn offer(&self, step: Move, state: State) -> Fate {
        self.offers[step.component as usize].entry(step.label, state).get()
    }

    #[inline]
    pub fn has_open_offers(&self, step: Move) -> bool {
        self.offers[step.component as usize].open[step.label as usize].load(Relaxed) > 0
    }

    /// Tells whether that is news.
    #[inline]
    pub fn settle_offer(&self, step: Move, state: State, fate: Fate) -> bool {
        let offers = &self.offers[step.component as usize];
        let is_news = offers.entry(step.label, state).settle(fate);
        if is_news {
            offers.open[step.label as usize].fetch_sub(1, Relaxed);
        }
        is_news
    }

    /// Each label of each component.
    pub fn moves(&self) -> impl Iterator<Item = Move> {
        let of_component = |(offers, component): (&Offers, u32)| {
            (0..offers.open.len() as Label).map(move |label| Move { component, label })
        };
        self.offers.iter().zip(0..).flat_map(of_component)
    }

    /// Each result of the network, with its fate.
    pub fn labels(&self) -> Vec<(Label, Fate)> {
        let mut fates = vec![None; self.network.labels.texts().len()];
        for (number, rule) in self.network.rules.iter().enumerate() {
            let fate = &mut fates[rule.result as usize];
            *fate = Some(self.rule(number)).max(*fate);
        }
        (0..).zip(fates).filter_map(|(label, fate)| Some((label, fate?))).collect()
    }

    /// The fate of each state of `component`.
    pub fn states(&self, component: usize) -> Vec<Fate> {
        let lts = &self.network.components[component].lts;
        let mut fates = vec![Fate::Dead; lts.state_count()];
        fates[0] = Fate::Alive;
        for (source, edge) in lts.transitions() {
            let fate = self.offer(Move { component: component as u32, label: edge.label }, source);
            fates[edge.target as usize] = fate.max(fates[edge.target as usize]);
        }
        fates
    }
}
