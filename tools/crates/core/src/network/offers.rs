//! A network as flat tables. An *offer* is a label of one component, and a *local* is a state of one.

use std::ops::Range;

use itertools::Itertools;
use pmc_formats::State;
use pmc_graphs::lists::Lists;
use pmc_runtime::work::{self, cost};

use super::{Move, Network};

/// Numbered through all components.
pub type Offer = u32;
pub type Local = u32;

pub struct Offers<'a> {
    pub network: &'a Network,
    /// For each component and one more.
    first_offers: Vec<Offer>,
    first_locals: Vec<Local>,
    edge_count: usize,
    /// For each offer, the rules that need it.
    pub users: Lists<u32>,
}

impl<'a> Offers<'a> {
    /// Only the rules that `count`, by their numbers, are anybody's users.
    pub fn new(network: &'a Network, counts: impl Fn(usize) -> bool + Copy) -> Self {
        work::spend(cost::PASS * 2 * (network.move_count() + network.components.len()));
        let (mut first_offers, mut first_locals) = (vec![0], vec![0]);
        for (number, component) in network.components.iter().enumerate() {
            first_offers.push(first_offers[number] + component.lts.labels().texts().len() as Offer);
            first_locals.push(first_locals[number] + component.lts.state_count() as Local);
        }
        let edge_count = network.transition_count();
        let mut offers = Self { network, first_offers, first_locals, edge_count, users: Lists::default() };
        let rules = network.rules.iter().enumerate().filter(move |&(number, _)| counts(number));
        let of = &offers;
        let uses =
            rules.flat_map(|(number, rule)| rule.moves.iter().map(move |&step| (of.of(step) as usize, number as u32)));
        offers.users = Lists::grouped(offers.count(), uses);
        offers
    }

    pub fn count(&self) -> usize {
        self.first_offers[self.network.components.len()] as usize
    }

    pub fn local_count(&self) -> usize {
        self.first_locals[self.network.components.len()] as usize
    }

    #[inline]
    pub fn of(&self, step: Move) -> Offer {
        self.first_offers[step.component as usize] + step.label
    }

    #[inline]
    pub fn local(&self, component: u32, state: State) -> Local {
        self.first_locals[component as usize] + state
    }

    pub fn locals_of(&self, component: u32) -> Range<Local> {
        self.first_locals[component as usize]..self.first_locals[component as usize + 1]
    }

    #[inline]
    pub fn moves(&self, rule: u32) -> &'a [Move] {
        &self.network.rules[rule as usize].moves
    }

    /// Every transition of every component: its source, its offer and its target.
    pub fn edges(&self) -> impl Iterator<Item = (Local, Offer, Local)> + Clone + '_ {
        (0..).zip(&self.network.components).flat_map(move |(component, own)| {
            own.lts.states().flat_map(move |source| {
                own.lts.successors(source).iter().map(move |edge| {
                    let offer = self.of(Move { component, label: edge.label });
                    (self.local(component, source), offer, self.local(component, edge.target))
                })
            })
        })
    }

    pub fn edge_count(&self) -> usize {
        self.edge_count
    }

    /// For each offer, the source and the target of its edges, as far as both ends are locals that `count`.
    pub fn edges_by_offer(&self, counts: impl Fn(Local) -> bool + Copy) -> Lists<(Local, Local)> {
        let edges = self.edges().filter(move |&(source, _, target)| counts(source) && counts(target));
        Lists::grouped(self.count(), edges.map(|(source, offer, target)| (offer as usize, (source, target))))
    }

    /// For each offer, the locals that make it, each once.
    pub fn sources_by_offer(&self) -> Lists<Local> {
        let pairs = self.edges().map(|(source, offer, _)| (offer as usize, source));
        Lists::grouped(self.count(), pairs.sorted_unstable().dedup())
    }
}
