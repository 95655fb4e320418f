//! Putting the components in an order, so that few rules span any gap in it.
//!
//! What a method must remember of the components before a gap is bounded by the rules that cross it. Finding the
//! best order is NP-hard, so a few greedy sweeps are made, and their results are compared as wholes.

mod levels;
mod variables;

pub use variables::orders_with_variables_on_top;

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap, VecDeque};

use itertools::Itertools;
use pmc_runtime::work::{self, cost};

use super::Rule;

/// A larger team ties nearly everything together, and so says little about who should be next to whom.
const MAX_CLOSE_TEAM: usize = 12;

/// The components that take part together in some rules.
struct Team {
    members: Vec<usize>,
    /// Rules that differ only in data cost about as much as the bits that tell them apart.
    weight: i64,
    /// Whether it is tied to something that stands before the whole order.
    is_anchored: bool,
}

/// The interaction graph of a network.
pub struct Interactions {
    teams: Vec<Team>,
    teams_of: Vec<Vec<usize>>,
    components: Vec<usize>,
    /// The components and the members of all teams.
    size: usize,
}

/// Which of equally good components a sweep takes.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tie {
    /// The one met last, which finishes a branch of a tree before it begins another.
    Newest,
    /// The one met first, which keeps a straight front on a grid or a ring.
    Oldest,
}

impl Interactions {
    /// `components` are the numbers in use, in increasing order.
    pub fn new<'a>(
        components: Vec<usize>,
        rules: impl Iterator<Item = &'a Rule>,
        is_anchored: impl Fn(&Rule) -> bool,
    ) -> Self {
        let mut counts = BTreeMap::<(Vec<usize>, bool), usize>::new();
        for rule in rules.filter(|rule| rule.moves.len() > 1 || is_anchored(rule)) {
            work::spend(cost::INDEXED_MOVE + cost::TEAM_MEMBER * rule.moves.len());
            let members = rule.moves.iter().map(|step| step.component as usize).collect();
            *counts.entry((members, is_anchored(rule))).or_default() += 1;
        }
        let team = |((members, is_anchored), count): (_, usize)| Team {
            members,
            weight: 1 + i64::from(count.ilog2()),
            is_anchored,
        };
        let teams = counts.into_iter().map(team).collect_vec();
        let mut teams_of = vec![Vec::new(); components.last().map_or(0, |last| last + 1)];
        for (number, team) in teams.iter().enumerate() {
            team.members.iter().for_each(|&member| teams_of[member].push(number));
        }
        let size = components.len() + teams.iter().map(|team| team.members.len()).sum::<usize>();
        Self { teams, teams_of, components, size }
    }

    /// The best order that the sweeps find.
    pub fn best_order(&self) -> Vec<usize> {
        self.sweeps().min_by_key(|order| self.cost(order)).unwrap_or_default()
    }

    fn sweeps(&self) -> impl Iterator<Item = Vec<usize>> {
        let busiest = self
            .components
            .iter()
            .copied()
            .max_by_key(|&component| (self.teams_of[component].len(), Reverse(component)));
        let remotest = busiest.map(|start| self.farthest_from(start));
        let opposite = remotest.map(|start| self.farthest_from(start));
        let starts = [None, busiest, remotest, opposite].into_iter().unique();
        starts.cartesian_product([Tie::Newest, Tie::Oldest]).map(|(start, tie)| self.sweep(start, tie))
    }

    /// The place of each component in `order`. The caller goes through all teams with them, which is paid for here.
    pub fn places(&self, order: &[usize]) -> Vec<usize> {
        work::spend(cost::TEAM_MEMBER * self.size);
        let mut places = vec![usize::MAX; self.teams_of.len()];
        order.iter().enumerate().for_each(|(place, &component)| places[component] = place);
        places
    }

    /// The sum over the gaps of the squared weight that crosses each: one wide gap is worse than two narrow ones.
    fn cost(&self, order: &[usize]) -> i128 {
        let (places, mut changes) = (self.places(order), vec![0; order.len()]);
        for team in &self.teams {
            let (first, last) =
                team.members.iter().map(|&member| places[member]).minmax().into_option().unwrap_or_default();
            changes[if team.is_anchored { 0 } else { first }] += team.weight;
            changes[last] -= team.weight;
        }
        let crossing = changes.into_iter().scan(0, |sum, change| Some(*sum + change).inspect(|&next| *sum = next));
        crossing.map(|weight| i128::from(weight).pow(2)).sum()
    }

    fn close_teams(&self, component: usize) -> impl Iterator<Item = &Team> {
        self.teams_of[component]
            .iter()
            .map(|&team| &self.teams[team])
            .filter(|team| team.members.len() <= MAX_CLOSE_TEAM)
    }

    fn farthest_from(&self, start: usize) -> usize {
        let (mut is_met, mut queue, mut last) = (vec![false; self.teams_of.len()], VecDeque::from([start]), start);
        is_met[start] = true;
        while let Some(component) = queue.pop_front() {
            last = component;
            let neighbours = self.close_teams(component).flat_map(|team| &team.members);
            queue.extend(neighbours.filter(|&&other| !std::mem::replace(&mut is_met[other], true)));
        }
        last
    }

    /// Always takes, of the neighbours of the order so far, the one that leaves the least weight across the gap.
    fn sweep(&self, start: Option<usize>, tie: Tie) -> Vec<usize> {
        let mut sweep = Sweep {
            interactions: self,
            tie,
            outside: self.teams.iter().map(|team| team.members.len()).collect(),
            widening: vec![0; self.teams_of.len()],
            met_at: vec![None; self.teams_of.len()],
            is_placed: vec![false; self.teams_of.len()],
            queue: BinaryHeap::new(),
            order: Vec::new(),
        };
        for (number, team) in self.teams.iter().enumerate() {
            team.members.iter().for_each(|&member| sweep.widening[member] += sweep.share(number));
        }
        self.teams
            .iter()
            .filter(|team| team.is_anchored)
            .flat_map(|team| &team.members)
            .for_each(|&member| sweep.meet(member));
        let mut others = self.components.iter().copied();
        let mut next = start;
        while let Some(component) =
            next.or_else(|| sweep.best()).or_else(|| others.find(|&other| !sweep.is_placed[other]))
        {
            sweep.place(component);
            next = None;
        }
        sweep.order
    }
}

struct Sweep<'a> {
    interactions: &'a Interactions,
    tie: Tie,
    /// For each team, its members that are not in the order yet.
    outside: Vec<usize>,
    /// For each component, what placing it adds to the weight across the gap.
    widening: Vec<i64>,
    met_at: Vec<Option<i64>>,
    is_placed: Vec<bool>,
    /// An entry is stale once the widening of its component has changed.
    queue: BinaryHeap<Reverse<(i64, i64, usize)>>,
    order: Vec<usize>,
}

impl Sweep<'_> {
    /// What a team adds to the widening of each of its members outside the order.
    fn share(&self, number: usize) -> i64 {
        let team = &self.interactions.teams[number];
        match self.outside[number] {
            1 => -team.weight,
            all if all == team.members.len() && !team.is_anchored => team.weight,
            _ => 0,
        }
    }

    fn meet(&mut self, component: usize) {
        let now = self.order.len() as i64;
        let time = if self.tie == Tie::Newest { -now } else { self.met_at[component].unwrap_or(now) };
        self.met_at[component] = Some(time);
        self.queue.push(Reverse((self.widening[component], time, component)));
    }

    fn best(&mut self) -> Option<usize> {
        let mut entries = std::iter::from_fn(|| self.queue.pop()).map(|Reverse(entry)| entry);
        let is_fresh = |&(widening, _, component): &(i64, i64, usize)| {
            !self.is_placed[component] && widening == self.widening[component]
        };
        entries.find(is_fresh).map(|(.., component)| component)
    }

    fn place(&mut self, component: usize) {
        self.is_placed[component] = true;
        self.order.push(component);
        let (interactions, mut touched) = (self.interactions, 0);
        for &number in &interactions.teams_of[component] {
            let (before, members) = (self.share(number), &interactions.teams[number].members);
            self.outside[number] -= 1;
            let (change, is_close) = (self.share(number) - before, members.len() <= MAX_CLOSE_TEAM);
            for &member in members.iter().take_while(|_| is_close || change != 0) {
                touched += 1;
                self.widening[member] += change;
                if !self.is_placed[member] && (is_close || self.met_at[member].is_some()) {
                    self.meet(member);
                }
            }
        }
        work::spend(cost::RULE_MOVE * touched);
    }
}

#[cfg(test)]
mod tests {
    use super::Interactions;
    use crate::network::{Move, Rule};

    fn order(count: usize, links: &[[usize; 2]]) -> Vec<usize> {
        let step = |&component: &usize| Move { component: component as u32, label: 1 };
        let rules: Vec<Rule> =
            links.iter().map(|link| Rule { moves: link.iter().map(step).collect(), result: 0 }).collect();
        Interactions::new((0..count).collect(), rules.iter(), |_| false).best_order()
    }

    #[test]
    fn a_shuffled_line_is_put_back_in_order() {
        for seed in 0..50 {
            let mut line: Vec<usize> = (0..30).collect();
            fastrand::Rng::with_seed(seed).shuffle(&mut line);
            let found = order(30, &line.windows(2).map(|pair| [pair[0], pair[1]]).collect::<Vec<_>>());
            assert!(found == line || found.iter().rev().eq(&line), "seed {seed}");
        }
    }

    #[test]
    fn the_spokes_of_a_wheel_stay_in_one_piece() {
        // Each client, 1 to 8, talks to the hub 0 through two mailboxes.
        let links =
            (1..=8).flat_map(|client| [[0, 8 + client], [0, 16 + client], [client, 8 + client], [client, 16 + client]]);
        let spokes: Vec<usize> =
            order(25, &links.collect::<Vec<_>>()).into_iter().filter(|&other| other != 0).collect();
        assert!(spokes.chunks(3).all(|spoke| spoke.iter().all(|member| member % 8 == spoke[0] % 8)), "{spokes:?}");
    }
}
