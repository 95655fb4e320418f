//! Refuting a cube by a linear invariant: the state equations of the components, joined by the rules (Corbett and Avrunin).
//!
//! Give each local a *weight*, such that no rule can raise the total weight of a state. No reachable state is then heavier
//! than the initial one. Each part of a cube is an inequality `terms(s) >= least`: an offer that is made counts 1, a disabled
//! rule of k moves has k - 1 offers at most, and an observation is an inequality as it stands. With a *multiplier* for each,
//!
//! ```text
//! weight(s) >= (weight(s) - sum of multiplier * terms(s)) + sum of multiplier * least
//! ```
//!
//! in every state `s` that meets the cube. The cube is refuted if the right side is above the initial weight for every `s`.
//!
//! Linear programming looks for weights and multipliers, in floating point. They are rounded to integers, and only
//! [`StateEquation::check`] says whether they prove anything.

use itertools::Itertools;
use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};
use pmc_core::network::{Local, Offer, Offers};
use pmc_graphs::lists::Lists;
use pmc_runtime::work::{self, cost};

use crate::linear::solved;

/// The solver cannot be stopped, so it gets no larger program than it ends within about a second.
const MAX_ROWS: usize = 6_000;
/// A solution is multiplied by each of these before it is rounded.
const DENOMINATORS: [f64; 4] = [1.0, 12.0, 840.0, 720_720.0];

/// That these offers are made, these rules disabled, and the observations with these numbers have these values.
#[derive(Clone, Debug, Default)]
pub(super) struct Cube {
    pub offered: Vec<Offer>,
    pub disabled: Vec<u32>,
    pub observed: Vec<(usize, bool)>,
}

/// One part of a cube: the factors of the locals of a state add up to `least` or more. No local comes twice.
struct Part {
    factors: Vec<(Local, i64)>,
    least: i64,
}

/// A weight for each local, and a multiplier for each part of a cube.
struct Certificate<T> {
    weights: Vec<T>,
    multipliers: Vec<T>,
}

pub(super) struct StateEquation<'a> {
    offers: &'a Offers<'a>,
    may_occur: Vec<bool>,
    /// For each offer, its edges between locals that may occur, and their distinct sources.
    edges: Lists<(Local, Local)>,
    sources: Lists<Local>,
    /// The rules that may fire.
    rules: Vec<u32>,
    /// The program that says that no rule raises the weight, and the variable of each local.
    invariants: Problem,
    weights: Vec<Variable>,
    rows: usize,
}

impl<'a> StateEquation<'a> {
    /// `None` if the network is too large. No reachable state has a local but those that `may_occur`.
    pub fn new(offers: &'a Offers<'a>, rules: &[u32], may_occur: Vec<bool>) -> Option<Self> {
        if offers.local_count() > MAX_ROWS {
            return None;
        }
        work::spend(cost::INDEXED_MOVE * (offers.edge_count() + offers.network.move_count()));
        let edges = offers.edges_by_offer(|local| may_occur[local as usize]);
        let sources = offers.sources_by_offer();
        let may_fire = |&rule: &u32| offers.moves(rule).iter().all(|&step| !edges[offers.of(step)].is_empty());
        let rules = rules.iter().copied().filter(may_fire).collect();
        let mut invariants = Problem::new(OptimizationDirection::Minimize);
        let weights = may_occur.iter().map(|_| invariants.add_var(0.0, (f64::NEG_INFINITY, f64::INFINITY))).collect();
        let mut state_equation = Self { offers, may_occur, edges, sources, rules, invariants, weights, rows: 0 };
        state_equation.add_rules();
        (state_equation.rows <= MAX_ROWS).then_some(state_equation)
    }

    /// Rules that differ only in what they read give the same row.
    fn add_rules(&mut self) {
        let (mut rises, mut rows) = (vec![None; self.offers.count()], Vec::new());
        for &rule in &self.rules {
            let mut row = Vec::new();
            for offer in self.offers.moves(rule).iter().map(|&step| self.offers.of(step)) {
                let change = |(source, target): (Local, Local)| {
                    let terms = [(self.weights[target as usize], 1), (self.weights[source as usize], -1)];
                    terms.into_iter().filter(move |_| source != target)
                };
                match self.edges[offer] {
                    [edge] => row.extend(change(edge)),
                    ref edges if edges.iter().all(|(source, target)| source == target) => {}
                    ref edges => {
                        let rise = *rises[offer as usize].get_or_insert_with(|| {
                            let rise = self.invariants.add_var(0.0, (f64::NEG_INFINITY, f64::INFINITY));
                            rows.extend(edges.iter().map(|&edge| change(edge).chain([(rise, -1)]).collect_vec()));
                            rise
                        });
                        row.push((rise, 1));
                    }
                }
            }
            rows.push(row);
        }
        for row in rows.into_iter().filter(|row| !row.is_empty()).sorted_unstable().dedup() {
            let terms = row.into_iter().map(|(variable, factor)| (variable, f64::from(factor)));
            self.invariants.add_constraint(terms.collect_vec(), ComparisonOp::Le, 0.0);
            self.rows += 1;
        }
    }

    /// A part of `cube` that no reachable state meets, if an invariant shows one.
    pub fn impossible_part(&self, cube: &Cube) -> Option<Cube> {
        let parts = self.parts(cube);
        let found = self.solve(&parts)?;
        let rounded = |denominator: f64| {
            let round = |values: &[f64]| values.iter().map(|value| (value * denominator).round() as i32).collect();
            Certificate { weights: round(&found.weights), multipliers: round(&found.multipliers) }
        };
        let proof = DENOMINATORS.into_iter().map(rounded).find(|certificate| self.check(&parts, certificate))?;
        let (mut used, mut multipliers) = (cube.clone(), proof.multipliers.into_iter());
        let mut is_next_used = || multipliers.next().is_some_and(|multiplier| multiplier > 0);
        used.offered.retain(|_| is_next_used());
        used.disabled.retain(|_| is_next_used());
        used.observed.retain(|_| is_next_used());
        Some(used)
    }

    /// In the order of the fields of `cube`.
    fn parts(&self, cube: &Cube) -> Vec<Part> {
        let offers = self.offers;
        let counting = |offer: Offer, factor| self.sources[offer].iter().map(move |&local| (local, factor));
        let offered = |&offer: &Offer| Part { factors: counting(offer, 1).collect(), least: 1 };
        let disabled = |&rule: &u32| Part {
            factors: offers.moves(rule).iter().flat_map(|&step| counting(offers.of(step), -1)).collect(),
            least: 1 - offers.moves(rule).len() as i64,
        };
        let observed = |&(number, holds): &(usize, bool)| {
            let inequality = &offers.network.observations[number].inequality;
            let (sign, least) = if holds { (1, inequality.at_least) } else { (-1, 1 - inequality.at_least) };
            let weights =
                inequality.terms.iter().flat_map(|term| offers.locals_of(term.component).zip(term.weights.iter()));
            let factors = weights.filter(|&(_, &weight)| weight != 0).map(|(local, weight)| (local, sign * weight));
            Part { factors: factors.collect(), least }
        };
        let steps = cube.offered.iter().map(offered).chain(cube.disabled.iter().map(disabled));
        steps.chain(cube.observed.iter().map(observed)).collect()
    }

    fn solve(&self, parts: &[Part]) -> Option<Certificate<f64>> {
        let (offers, mut program) = (self.offers, self.invariants.clone());
        // Small multipliers make for a small part of the cube.
        let multipliers = parts.iter().map(|_| program.add_var(1.0, (0.0, f64::INFINITY))).collect_vec();
        let mut floors = self.weights.iter().map(|&weight| vec![(weight, 1.0)]).collect_vec();
        for (part, &multiplier) in parts.iter().zip(&multipliers) {
            part.factors.iter().for_each(|&(local, factor)| floors[local as usize].push((multiplier, -factor as f64)));
        }
        for (floor, _) in floors.into_iter().zip(&self.may_occur).filter(|&(_, &may_occur)| may_occur) {
            program.add_constraint(floor, ComparisonOp::Ge, 0.0);
        }
        let initial =
            (0..offers.network.components.len() as u32).map(|one| (self.weights[offers.local(one, 0) as usize], -1.0));
        let scores = multipliers.iter().zip(parts).map(|(&multiplier, part)| (multiplier, part.least as f64));
        program.add_constraint(initial.chain(scores).collect_vec(), ComparisonOp::Ge, 1.0);

        let solution = solved(program, self.rows + self.weights.len() + parts.len() / 4)?;
        let values = |variables: &[Variable]| variables.iter().map(|&variable| solution.var_value(variable)).collect();
        Some(Certificate { weights: values(&self.weights), multipliers: values(&multipliers) })
    }

    /// Whether the certificate proves that no reachable state meets all `parts`. The sums are exact, and cannot overflow.
    fn check(&self, parts: &[Part], Certificate { weights, multipliers }: &Certificate<i32>) -> bool {
        let offers = self.offers;
        work::spend(cost::RULE_MOVE * (offers.network.move_count() + offers.local_count()));
        let weight = |local: Local| i128::from(weights[local as usize]);
        let rise =
            |offer: Offer| self.edges[offer].iter().map(|&(source, target)| weight(target) - weight(source)).max();
        let may_raise =
            |&rule: &u32| offers.moves(rule).iter().filter_map(|&step| rise(offers.of(step))).sum::<i128>() > 0;
        if self.rules.iter().any(may_raise) || multipliers.iter().any(|&multiplier| multiplier < 0) {
            return false;
        }
        let (mut rests, mut least_score) = ((0..weights.len() as Local).map(weight).collect_vec(), 0);
        for (part, multiplier) in parts.iter().zip(multipliers.iter().copied().map(i128::from)) {
            part.factors.iter().for_each(|&(local, factor)| rests[local as usize] -= multiplier * i128::from(factor));
            least_score += multiplier * i128::from(part.least);
        }
        let components = 0..offers.network.components.len() as u32;
        let possible = |component| offers.locals_of(component).filter(|&local| self.may_occur[local as usize]);
        let least_rest: i128 =
            components.clone().filter_map(|one| possible(one).map(|local| rests[local as usize]).min()).sum();
        least_rest + least_score > components.map(|component| weight(offers.local(component, 0))).sum()
    }
}
