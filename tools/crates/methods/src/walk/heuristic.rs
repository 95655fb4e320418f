//! Heading for a goal, by distances in the components' own graphs.
//!
//! An edge is as long as the ways that its partners have to go before they offer their parts of a rule, and a little
//! more. Each component is taken to be in all the states that it has reached at once, so one pass of Dijkstra's method
//! gives all distances, and the shortest ways to a goal make a *plan*. That is the relaxed plan of Hoffmann and Nebel.
//! A walk follows it for as long as its rules are enabled, and then has another made.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use pmc_core::formula::shape::Fan;
use pmc_core::network::{Local, Offer};
use pmc_formats::State;
use pmc_graphs::lists::Lists;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{Work, cost};

use super::WalkContext;
use super::cursor::Cursor;
use super::goals::Goal;
use super::policy::scramble;

/// An attempt is guided only if it has the time for so many plans.
const LEAST_PLANS: Threshold = Threshold::new(4, 0);
/// A goal is given up for another after about so many plans.
const PLANS_OF_A_GOAL: u32 = 12;
/// Larger components are not indexed.
const MAX_EDGES: usize = 1 << 20;
/// An edge or a move in the making of a plan costs so many touches of the cursor.
const TOUCHES: usize = 5;
/// So many enabled rules are tried for one that changes a sum as the goal wants.
const CANDIDATES_FOR_A_SUM: usize = 32;
const FAR: u32 = u32::MAX;

/// The edges of the components, from both ends.
struct Map {
    leaving: Lists<(Offer, Local)>,
    carrying: Lists<(Local, Local)>,
    move_counts: Vec<u32>,
    /// For each local.
    components: Vec<u32>,
}

/// The shortest way to a local: its length, and its last edge.
#[derive(Clone, Copy)]
struct Arrival {
    distance: u32,
    is_final: bool,
    rule: u32,
    offer: Offer,
    source: Local,
}

#[derive(Clone, Copy)]
struct Supply {
    /// The nearest local that has the offer, and its distance.
    nearest: Local,
    distance: u32,
    /// The first rule with the offer whose moves were all reached, and what that adds to the length of an edge.
    rule: u32,
    toll: u32,
}

const UNREACHED: Arrival = Arrival { distance: FAR, is_final: false, rule: FAR, offer: 0, source: 0 };
const UNSUPPLIED: Supply = Supply { nearest: 0, distance: FAR, rule: FAR, toll: 0 };

pub(super) struct DistanceHeuristic<'a> {
    context: &'a WalkContext<'a>,
    map: Option<Map>,
    is_on: bool,
    /// The lengths of rules differ by chance, by up to `noise`.
    salt: u64,
    noise: u32,
    /// The state of the formula that the goal was drawn for.
    origin: Option<State>,
    goal: Goal<'a>,
    /// Its rules, the farthest first.
    plan: Vec<u32>,
    /// The steps to be left to chance before the next plan.
    pause: u32,
    /// In this attempt.
    has_advised: bool,
    arrivals: Vec<Arrival>,
    supplies: Vec<Supply>,
    /// For each rule, the number of its moves that are not reached.
    missing: Vec<u32>,
    queue: BinaryHeap<Reverse<(u32, Local)>>,
}

impl<'a> DistanceHeuristic<'a> {
    pub fn new(context: &'a WalkContext<'a>) -> Self {
        Self {
            context,
            map: None,
            is_on: false,
            salt: 1,
            noise: 1,
            origin: None,
            goal: Goal::default(),
            plan: Vec::new(),
            pause: 0,
            has_advised: false,
            arrivals: Vec::new(),
            supplies: Vec::new(),
            missing: Vec::new(),
            queue: BinaryHeap::new(),
        }
    }

    #[cfg(test)]
    pub fn has_advised(&self) -> bool {
        self.has_advised
    }

    /// Every second attempt is guided, of those that are long enough and have an end.
    pub fn begin_attempt(&mut self, random: &mut Rng, length: Work) {
        let edges = self.context.offers.edge_count();
        let is_long_enough = length.buys(cost::TOUCH * TOUCHES) >= LEAST_PLANS.get() * edges;
        self.is_on = random.bool() && is_long_enough && length != Work::ENDLESS && edges <= MAX_EDGES;
        (self.salt, self.noise) = (random.u64(..) | 1, [1, 4, 32][random.usize(..3)]);
        (self.origin, self.pause, self.has_advised) = (None, 0, false);
    }

    /// An enabled rule that seems to bring the chooser nearer to a win from `state`.
    #[inline]
    pub fn advise(&mut self, state: State, cursor: &mut Cursor, random: &mut Rng) -> Option<u32> {
        if !self.is_on {
            return None;
        }
        let advice = self.next_rule(state, cursor, random);
        self.has_advised |= advice.is_some();
        advice
    }

    fn next_rule(&mut self, state: State, cursor: &mut Cursor, random: &mut Rng) -> Option<u32> {
        let components = &self.context.shape.components;
        let is_same_search = self.origin.is_some_and(|origin| components.together(origin, state));
        if is_same_search && let rule @ Some(_) = self.follow_plan(cursor).or_else(|| self.gainful_rule(cursor, random))
        {
            return rule;
        }
        if self.pause > 0 {
            self.pause -= 1;
            return None;
        }
        if !is_same_search || random.u32(..PLANS_OF_A_GOAL) == 0 {
            self.draw_goal(state, cursor, random);
        }
        self.make_plan(cursor);
        let rule = self.follow_plan(cursor).or_else(|| self.unwanted_rule(cursor, random));
        if rule.is_none() {
            self.draw_goal(state, cursor, random);
            self.pause = random.u32(..16);
        }
        rule
    }

    fn draw_goal(&mut self, state: State, cursor: &mut Cursor, random: &mut Rng) {
        (self.origin, self.goal) = (Some(state), Goal::draw(&self.context.shape, state, random));
        self.salt = random.u64(..) | 1;
        cursor.touched += 100;
    }

    fn follow_plan(&mut self, cursor: &mut Cursor) -> Option<u32> {
        let place = self.plan.iter().rposition(|&rule| cursor.is_enabled(rule));
        cursor.touched += self.plan.len() - place.unwrap_or(0);
        Some(self.plan.remove(place?))
    }

    /// A sum may be many steps from its value, and most of those need no plan.
    fn gainful_rule(&self, cursor: &mut Cursor, random: &mut Rng) -> Option<u32> {
        let count = cursor.enabled().len();
        if self.goal.sums.is_empty() || count == 0 {
            return None;
        }
        let (first, tried) = (random.usize(..count), count.min(CANDIDATES_FOR_A_SUM));
        cursor.touched += tried * (2 + 3 * self.goal.sums.len());
        let candidates = (first..first + tried).map(|place| cursor.enabled()[place % count]);
        let (gain, rule) = candidates.map(|rule| (self.goal.gain(rule, cursor), rule)).max_by_key(|&(gain, _)| gain)?;
        (gain > 0).then_some(rule)
    }

    /// The likeliest way to disable a rule is to take it.
    fn unwanted_rule(&self, cursor: &mut Cursor, random: &mut Rng) -> Option<u32> {
        cursor.touched += cursor.enabled().len() * (1 + self.goal.unwanted.len());
        let is_unwanted = |rule: &u32| self.goal.unwanted.iter().any(|fan| fan.contains(cursor.class(*rule)));
        random.choice(cursor.enabled().iter().copied().filter(is_unwanted).collect::<Vec<_>>())
    }

    fn make_plan(&mut self, cursor: &mut Cursor) {
        self.plan.clear();
        let (is_possible, open_sums) =
            (|fan: &&Fan| fan.classes.iter().any(|&class| cursor.has_enabled(class)), self.goal.open_sums(cursor));
        if open_sums.is_empty() && self.goal.wanted.iter().all(is_possible) {
            return;
        }
        let offers = &self.context.offers;
        let nearest_local = |this: &Self, step| this.supplies[offers.of(step) as usize].nearest;
        let (ends, mut pending) = self.measure(cursor, open_sums);
        pending.extend(ends.iter().flat_map(|&rule| offers.moves(rule)).map(|&step| nearest_local(self, step)));
        let mut steps = Vec::new();
        while let Some(local) = pending.pop() {
            let Arrival { distance, rule, offer, source, .. } = self.arrivals[local as usize];
            if rule != FAR {
                self.arrivals[local as usize].rule = FAR;
                steps.push((Reverse(distance), rule));
                pending.push(source);
                let partners = offers.moves(rule).iter().filter(|&&step| offers.of(step) != offer);
                pending.extend(partners.map(|&step| nearest_local(self, step)));
            }
        }
        steps.sort_unstable();
        steps.dedup();
        self.plan.extend(steps.into_iter().map(|(_, rule)| rule));
    }

    /// Finds distances from where the cursor is, until each wanted fan has a rule, and each of the `open_sums` a local
    /// that changes it the right way. Gives those rules and locals.
    fn measure(&mut self, cursor: &mut Cursor, mut open_sums: Vec<(usize, i64)>) -> (Vec<u32>, Vec<Local>) {
        let offers = &self.context.offers;
        let map = self.map.take().unwrap_or_else(|| {
            cursor.touched += TOUCHES * offers.edge_count();
            let leaving = offers.edges().map(|(source, offer, target)| (source as usize, (offer, target)));
            Map {
                leaving: Lists::grouped(offers.local_count(), leaving),
                carrying: offers.edges_by_offer(|_| true),
                move_counts: offers.network.rules.iter().map(|rule| rule.moves.len() as u32).collect(),
                components: (0..offers.network.components.len() as u32)
                    .flat_map(|component| offers.locals_of(component).map(move |_| component))
                    .collect(),
            }
        });
        self.start_from(cursor, &map);
        let (mut open, mut ends) = (self.goal.wanted.clone(), Vec::new());
        let mut better_locals = Vec::new();
        while !(open.is_empty() && open_sums.is_empty())
            && let Some(Reverse((distance, local))) = self.queue.pop()
        {
            if std::mem::replace(&mut self.arrivals[local as usize].is_final, true) {
                continue;
            }
            cursor.touched += TOUCHES * (6 + map.leaving[local].len());
            let count = open_sums.len();
            open_sums.retain(|&(sum, sign)| !self.improves(local, sum, sign, cursor, &map));
            better_locals.extend((open_sums.len() < count).then_some(local));
            for &(offer, target) in &map.leaving[local] {
                let supply = &mut self.supplies[offer as usize];
                if supply.distance != FAR {
                    self.arrive(local, offer, target);
                    continue;
                }
                (supply.nearest, supply.distance) = (local, distance);
                cursor.touched += offers.users[offer].len();
                for &rule in &offers.users[offer] {
                    self.missing[rule as usize] -= 1;
                    if self.missing[rule as usize] == 0 {
                        cursor.touched += TOUCHES * self.allow(rule, &map);
                        let count = open.len();
                        open.retain(|fan| !fan.contains(cursor.class(rule)));
                        ends.extend((open.len() < count).then_some(rule));
                    }
                }
            }
        }
        self.map = Some(map);
        (ends, better_locals)
    }

    /// Whether `local` changes `sum` with this `sign`, and the rule that leads there does not take that back elsewhere.
    fn improves(&self, local: Local, sum: usize, sign: i64, cursor: &Cursor, map: &Map) -> bool {
        let WalkContext { offers, sums, .. } = self.context;
        let gain = |source: Local, target: Local| {
            let component = map.components[target as usize];
            let [source, target] = [source, target].map(|local| local - offers.local(component, 0));
            sums.changes(component, source, target)
                .find(|&(other, _)| other == sum)
                .map_or(0, |(_, change)| sign * change)
        };
        let component = map.components[local as usize];
        if gain(offers.local(component, cursor.states()[component as usize]), local) <= 0 {
            return false;
        }
        let Arrival { rule, offer, source, .. } = self.arrivals[local as usize];
        let of_partner = |partner: Offer| {
            let nearest = self.supplies[partner as usize].nearest;
            let edges = map.leaving[nearest].iter().filter(|&&(own, _)| own == partner);
            edges.map(|&(_, target)| gain(nearest, target)).max().unwrap_or(0)
        };
        let partners = offers.moves(rule).iter().map(|&step| offers.of(step)).filter(|&other| other != offer);
        gain(source, local) + partners.map(of_partner).sum::<i64>() > 0
    }

    fn start_from(&mut self, cursor: &mut Cursor, map: &Map) {
        let offers = &self.context.offers;
        self.arrivals.clear();
        self.arrivals.resize(offers.local_count(), UNREACHED);
        self.supplies.clear();
        self.supplies.resize(offers.count(), UNSUPPLIED);
        self.missing.clone_from(&map.move_counts);
        cursor.touched += (self.arrivals.len() + self.supplies.len() + self.missing.len()) / 2;
        self.queue.clear();
        for (component, &state) in (0..).zip(cursor.states()) {
            let local = offers.local(component, state);
            self.arrivals[local as usize].distance = 0;
            self.queue.push(Reverse((0, local)));
        }
    }

    /// Opens the edges of `rule`, whose moves are all reached. Gives the number of its moves and edges.
    fn allow(&mut self, rule: u32, map: &Map) -> usize {
        let offers = &self.context.offers;
        let own = || offers.moves(rule).iter().map(|&step| offers.of(step));
        let length = 1 + scramble(rule, self.salt) % self.noise;
        let total = own().map(|offer| self.supplies[offer as usize].distance).fold(length, u32::saturating_add);
        let mut edges = offers.moves(rule).len();
        for offer in own() {
            let supply = &mut self.supplies[offer as usize];
            let toll = total - supply.distance;
            if supply.rule == FAR || toll < supply.toll {
                (supply.rule, supply.toll) = (rule, toll);
                edges += map.carrying[offer].len();
                map.carrying[offer].iter().for_each(|&(source, target)| self.arrive(source, offer, target));
            }
        }
        edges
    }

    #[inline]
    fn arrive(&mut self, source: Local, offer: Offer, target: Local) {
        let (Supply { rule, toll, .. }, from) = (self.supplies[offer as usize], self.arrivals[source as usize]);
        let distance = from.distance.saturating_add(toll).min(FAR - 1);
        let arrival = &mut self.arrivals[target as usize];
        if rule != FAR && from.is_final && !arrival.is_final && distance < arrival.distance {
            *arrival = Arrival { distance, is_final: false, rule, offer, source };
            self.queue.push(Reverse((distance, target)));
        }
    }
}
