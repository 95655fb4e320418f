//! The pairs of locals that may occur together. All others never do.
//!
//! The relation is the least one that has the pairs of the initial state and is closed under this: if each move of a
//! rule has a source that goes with some source of every other move, then the target of such an edge goes with the
//! targets of the other moves, and with whatever goes with its source and with some source of every move. In a reachable
//! state, all locals go with each other: a step from such a state meets the condition, and yields all the new pairs.
//! Planners know this as the heuristic h², of Haslum and Geffner.

use pmc_core::network::{Local, Move, Offers};
use pmc_formats::State;
use pmc_graphs::lists::Lists;
use pmc_runtime::work::{self, cost};

const BITS: usize = u64::BITS as usize;
const MAX_COMPARED_SOURCES: usize = 8;

/// A symmetric matrix of bits. A local goes with itself if it may occur at all, and with no other of its component.
pub(super) struct MutexRelation {
    /// The number of words in a row. There are 64 times as many rows.
    width: usize,
    words: Vec<u64>,
    /// For each rule, whether its condition was ever met.
    may_fire: Vec<bool>,
}

struct Closure<'a> {
    offers: &'a Offers<'a>,
    edges: Lists<(Local, Local)>,
    pairs: MutexRelation,
    /// For each square of 64 by 64 bits, whether it has some that its mirror image lacks.
    is_ahead: Vec<bool>,
    /// For each row, the last time that it grew.
    grown_at: Vec<u64>,
    time: u64,
    /// What goes with some source of every move of the rule in hand, and room for two more rows.
    context: Vec<u64>,
    union: Vec<u64>,
    gained: Vec<u64>,
}

#[inline]
fn has(row: &[u64], local: Local) -> bool {
    row[local as usize / BITS] >> (local as usize % BITS) & 1 == 1
}

impl MutexRelation {
    /// Only the `rules` with these numbers fire. They must be the users of the `offers`.
    pub fn of(offers: &Offers, rules: &[u32]) -> Self {
        let width = offers.local_count().div_ceil(BITS);
        work::spend(cost::WORD * 4 * (BITS * width * width) + cost::PASS * offers.edge_count());
        let mut closure = Closure {
            offers,
            edges: offers.edges_by_offer(|_| true),
            pairs: Self {
                width,
                words: vec![0; BITS * width * width],
                may_fire: vec![false; offers.network.rules.len()],
            },
            is_ahead: vec![false; width * width],
            grown_at: vec![0; BITS * width],
            time: 1,
            context: vec![0; width],
            union: vec![0; width],
            gained: vec![0; width],
        };
        closure.run(rules);
        closure.pairs
    }

    pub fn may_fire(&self, rule: u32) -> bool {
        self.may_fire[rule as usize]
    }

    #[inline]
    fn row(&self, local: Local) -> &[u64] {
        &self.words[local as usize * self.width..][..self.width]
    }

    #[inline]
    pub fn go_together(&self, one: Local, other: Local) -> bool {
        has(self.row(one), other)
    }
}

impl Closure<'_> {
    fn run(&mut self, rules: &[u32]) {
        let initial = (0..self.offers.network.components.len() as u32).map(|component| self.offers.local(component, 0));
        initial.clone().for_each(|local| self.gained[local as usize / BITS] |= 1 << (local as usize % BITS));
        initial.for_each(|local| self.add_gained(local));
        // A rule comes behind those that have let it fire, so that one sweep carries news along a whole chain.
        let mut waiting: Vec<u32> = rules.iter().rev().copied().collect();
        let (mut fired, mut tried_at) = (Vec::new(), vec![0; self.offers.network.rules.len()]);
        let mut is_announced = vec![false; self.grown_at.len()];
        loop {
            let before = self.time;
            for &rule in &fired {
                self.try_rule(rule, &mut tried_at);
            }
            let mut pending = waiting.clone();
            while let Some(rule) = pending.pop() {
                if !self.pairs.may_fire(rule) && self.try_rule(rule, &mut tried_at) {
                    self.pairs.may_fire[rule as usize] = true;
                    fired.push(rule);
                    self.add_successors(rule, &mut is_announced, &mut pending);
                }
            }
            waiting.retain(|&rule| !self.pairs.may_fire(rule));
            self.mirror();
            if self.time == before {
                return;
            }
        }
    }

    /// The rules that need an offer of a target of `rule`, unless that has been announced before.
    fn add_successors(&self, rule: u32, is_announced: &mut [bool], pending: &mut Vec<u32>) {
        let (offers, count) = (self.offers, pending.len());
        for &step in offers.moves(rule) {
            let lts = &offers.network.components[step.component as usize].lts;
            for &(_, target) in self.edges[offers.of(step)].iter().filter(|&&(source, target)| source != target) {
                if !std::mem::replace(&mut is_announced[target as usize], true) {
                    let state: State = target - offers.local(step.component, 0);
                    let onward = lts.successors(state).iter().map(|edge| offers.of(Move { label: edge.label, ..step }));
                    pending.extend(onward.flat_map(|offer| &offers.users[offer]));
                }
            }
        }
        work::spend(cost::PASS * (pending.len() - count));
    }

    /// Applies `rule` if any of its sources has grown since it was last tried, and tells whether it has fired.
    fn try_rule(&mut self, rule: u32, tried_at: &mut [u64]) -> bool {
        let moves = self.offers.moves(rule);
        let sources = || moves.iter().flat_map(|&step| &self.edges[self.offers.of(step)]).map(|&(source, _)| source);
        let is_news = sources().any(|source| self.grown_at[source as usize] > tried_at[rule as usize]);
        let edge_count = sources().count();
        work::spend(cost::PASS * edge_count);
        let is_offered =
            |&step| self.edges[self.offers.of(step)].iter().any(|&(source, _)| self.grown_at[source as usize] > 0);
        if !is_news || !moves.iter().all(is_offered) {
            return false;
        }
        tried_at[rule as usize] = self.time;
        // Most rules that wait have two moves with one source each that do not go together, which takes no row to see.
        let is_plain = edge_count == moves.len() && edge_count <= MAX_COMPARED_SOURCES;
        let is_refused = |one| sources().any(|other| !self.pairs.go_together(one, other));
        if is_plain && !self.pairs.may_fire(rule) && sources().any(is_refused) {
            return false;
        }
        work::spend(cost::WORD * (3 * edge_count * (8 + self.pairs.width)));
        self.apply(rule)
    }

    fn apply(&mut self, rule: u32) -> bool {
        let (offers, edges) = (self.offers, std::mem::take(&mut self.edges));
        let own_edges = || offers.moves(rule).iter().map(|&step| (step.component, &edges[offers.of(step)]));
        self.context.fill(u64::MAX);
        for (_, own) in own_edges() {
            let row = if let [(source, _)] = own {
                self.pairs.row(*source)
            } else {
                self.union.fill(0);
                own.iter()
                    .for_each(|&(source, _)| combine(&mut self.union, self.pairs.row(source), |old, new| old | new));
                &self.union
            };
            combine(&mut self.context, row, |old, new| old & new);
        }
        let fires = own_edges().all(|(_, own)| own.iter().any(|&(source, _)| has(&self.context, source)));
        if fires {
            let taken = own_edges().flat_map(|(component, own)| own.iter().map(move |&edge| (component, edge)));
            let taken: Vec<_> = taken.filter(|&(_, (source, _))| has(&self.context, source)).collect();
            // Of the movers' components, the context has just those sources.
            taken
                .iter()
                .for_each(|&(_, (source, _))| self.context[source as usize / BITS] &= !(1 << (source as usize % BITS)));
            // A local that stays gets its new pairs from the mirror.
            for &(component, (source, target)) in taken.iter().filter(|(_, (source, target))| source != target) {
                self.gained.copy_from_slice(&self.context);
                combine(&mut self.gained, self.pairs.row(source), |old, new| old & new);
                let partners = taken.iter().filter(|&&(other, _)| other != component).map(|&(_, (_, target))| target);
                partners
                    .chain([target])
                    .for_each(|local| self.gained[local as usize / BITS] |= 1 << (local as usize % BITS));
                work::spend(cost::WORD * taken.len());
                self.add_gained(target);
            }
        }
        self.edges = edges;
        fires
    }

    fn add_gained(&mut self, local: Local) {
        let width = self.pairs.width;
        let row = &mut self.pairs.words[local as usize * width..][..width];
        if row.iter().zip(&self.gained).fold(0, |news, (old, new)| news | new & !old) == 0 {
            return;
        }
        let squares = &mut self.is_ahead[local as usize / BITS * width..][..width];
        for ((old, new), is_ahead) in row.iter_mut().zip(&self.gained).zip(squares) {
            *is_ahead |= new & !*old != 0;
            *old |= new;
        }
        self.time += 1;
        self.grown_at[local as usize] = self.time;
    }

    /// Makes the matrix symmetric again.
    fn mirror(&mut self) {
        let width = self.pairs.width;
        for square in 0..self.is_ahead.len() {
            if !std::mem::take(&mut self.is_ahead[square]) {
                continue;
            }
            work::spend(cost::WORD * 16 * BITS);
            let (down, across) = (square / width, square % width);
            let bits = transposed(std::array::from_fn(|row| self.pairs.words[(down * BITS + row) * width + across]));
            for (row, new) in (across * BITS..).zip(bits) {
                let old = &mut self.pairs.words[row * width + down];
                if new & !*old != 0 {
                    *old |= new;
                    self.time += 1;
                    self.grown_at[row] = self.time;
                }
            }
        }
    }
}

#[inline]
fn combine(row: &mut [u64], other: &[u64], operation: impl Fn(u64, u64) -> u64) {
    row.iter_mut().zip(other).for_each(|(old, &new)| *old = operation(*old, new));
}

/// By exchanging the two off-diagonal quarters of ever smaller squares.
fn transposed(mut square: [u64; BITS]) -> [u64; BITS] {
    let (mut half, mut low_columns) = (BITS / 2, u64::MAX >> (BITS / 2));
    while half > 0 {
        for upper in (0..BITS).filter(|row| row & half == 0) {
            let difference = (square[upper] >> half ^ square[upper + half]) & low_columns;
            square[upper] ^= difference << half;
            square[upper + half] ^= difference;
        }
        half /= 2;
        low_columns ^= low_columns << half;
    }
    square
}
