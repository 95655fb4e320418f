//! Refuting a cube by a linear invariant: the state equation equations of the components, joined by the rules (Corbett and Avrunin).
//!
//! Give each local a *weight*, such that no rule can raise the total weight of a state. No reachable state is then heavier
//! than the initial one. A cube is refuted if every state that meets it is heavier. That is shown by a *multiplier* for
//! each part of the cube: an offer that is made counts 1, and a disabled rule of k moves has k - 1 offers at most.
//!
//! Linear programming looks for weights and multipliers, in floating point. They are rounded to integers, and only
//! [`StateEquation::check`] says whether they prove anything.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use itertools::Itertools;
use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};
use pmc_core::network::{Local, Offer, Offers};
use pmc_graphs::lists::Lists;
use pmc_runtime::work::{self, Work, cost};

/// The solver cannot be stopped, so it gets no larger program than it ends within about a second.
const MAX_ROWS: usize = 6_000;
/// A solution is multiplied by each of these before it is rounded.
const DENOMINATORS: [f64; 4] = [1.0, 12.0, 840.0, 720_720.0];
/// How often a thread that waits for the solver looks whether it is still wanted.
const PATIENCE: Duration = Duration::from_micros(500);

/// That these offers are made, and these rules disabled.
#[derive(Clone, Debug, Default)]
pub(super) struct Cube {
    pub offered: Vec<Offer>,
    pub disabled: Vec<u32>,
}

/// A weight for each local, and a multiplier for each part of a cube.
struct Certificate<T> {
    weights: Vec<T>,
    offered: Vec<T>,
    disabled: Vec<T>,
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
        let found = self.solve(cube)?;
        let rounded = |denominator: f64| {
            let round = |values: &[f64]| values.iter().map(|value| (value * denominator).round() as i32).collect();
            Certificate {
                weights: round(&found.weights),
                offered: round(&found.offered),
                disabled: round(&found.disabled),
            }
        };
        let proof = DENOMINATORS.into_iter().map(rounded).find(|certificate| self.check(cube, certificate))?;
        let used = |parts: &[u32], multipliers: &[i32]| {
            parts.iter().zip(multipliers).filter(|&(_, &multiplier)| multiplier > 0).map(|(&part, _)| part).collect()
        };
        Some(Cube { offered: used(&cube.offered, &proof.offered), disabled: used(&cube.disabled, &proof.disabled) })
    }

    fn solve(&self, cube: &Cube) -> Option<Certificate<f64>> {
        let (offers, mut program) = (self.offers, self.invariants.clone());
        // Small multipliers make for a small part of the cube.
        let mut multipliers = |count| (0..count).map(|_| program.add_var(1.0, (0.0, f64::INFINITY))).collect_vec();
        let (offered, disabled) = (multipliers(cube.offered.len()), multipliers(cube.disabled.len()));
        let mut floors = self.weights.iter().map(|&weight| vec![(weight, 1.0)]).collect_vec();
        for (local, variable, factor) in self.terms(cube, &offered, &disabled) {
            floors[local as usize].push((variable, -f64::from(factor)));
        }
        for (floor, _) in floors.into_iter().zip(&self.may_occur).filter(|&(_, &may_occur)| may_occur) {
            program.add_constraint(floor, ComparisonOp::Ge, 0.0);
        }
        let initial =
            (0..offers.network.components.len() as u32).map(|one| (self.weights[offers.local(one, 0) as usize], -1.0));
        let slacks = cube
            .disabled
            .iter()
            .zip(&disabled)
            .map(|(&rule, &variable)| (variable, 1.0 - offers.moves(rule).len() as f64));
        let margin = initial.chain(slacks).chain(offered.iter().map(|&variable| (variable, 1.0)));
        program.add_constraint(margin.collect_vec(), ComparisonOp::Ge, 1.0);

        let solution = solved(program, self.rows + self.weights.len() + disabled.len() / 4)?;
        let values = |variables: &[Variable]| variables.iter().map(|&variable| solution.var_value(variable)).collect();
        Some(Certificate { weights: values(&self.weights), offered: values(&offered), disabled: values(&disabled) })
    }

    /// For each part of `cube`, the locals that count for it or against it, with its multiplier and the sign.
    fn terms<T: Copy>(&self, cube: &Cube, offered: &[T], disabled: &[T]) -> Vec<(Local, T, i8)> {
        let counting =
            |offer: Offer, multiplier, sign| self.sources[offer].iter().map(move |&local| (local, multiplier, sign));
        let mut terms = Vec::new();
        for (&offer, &multiplier) in cube.offered.iter().zip(offered) {
            terms.extend(counting(offer, multiplier, 1));
        }
        for (&rule, &multiplier) in cube.disabled.iter().zip(disabled) {
            terms.extend(
                self.offers.moves(rule).iter().flat_map(|&step| counting(self.offers.of(step), multiplier, -1)),
            );
        }
        terms
    }

    /// Whether `certificate` proves that no reachable state meets `cube`. The sums are exact, and cannot overflow.
    ///
    /// The *score* of a state is the sum of the terms of its locals. If it meets the cube, that is at least `least_score`.
    /// Its weight less its score is at least `least_rest`, whatever it is.
    fn check(&self, cube: &Cube, Certificate { weights, offered, disabled }: &Certificate<i32>) -> bool {
        let offers = self.offers;
        work::spend(cost::RULE_MOVE * (offers.network.move_count() + offers.local_count()));
        let weight = |local: Local| i128::from(weights[local as usize]);
        let rise =
            |offer: Offer| self.edges[offer].iter().map(|&(source, target)| weight(target) - weight(source)).max();
        let may_raise =
            |&rule: &u32| offers.moves(rule).iter().filter_map(|&step| rise(offers.of(step))).sum::<i128>() > 0;
        if self.rules.iter().any(may_raise) || offered.iter().chain(disabled).any(|&multiplier| multiplier < 0) {
            return false;
        }
        let mut rests = (0..weights.len() as Local).map(weight).collect_vec();
        for (local, multiplier, sign) in self.terms(cube, offered, disabled) {
            rests[local as usize] -= i128::from(multiplier) * i128::from(sign);
        }
        let components = 0..offers.network.components.len() as u32;
        let possible = |component| offers.locals_of(component).filter(|&local| self.may_occur[local as usize]);
        let least_rest: i128 =
            components.clone().filter_map(|one| possible(one).map(|local| rests[local as usize]).min()).sum();
        let slack =
            |(&rule, &multiplier): (&u32, &i32)| i128::from(multiplier) * (offers.moves(rule).len() as i128 - 1);
        let least_score = offered.iter().map(|&multiplier| i128::from(multiplier)).sum::<i128>()
            - cube.disabled.iter().zip(disabled).map(slack).sum::<i128>();
        least_rest + least_score > components.map(|component| weight(offers.local(component, 0))).sum()
    }
}

/// The solver counts no work, so that is estimated from the `size` of the program and paid first. It has a thread of its
/// own, which is left to itself if the answer is no longer wanted.
///
/// Each program is solved once and afresh, so no state of the solver outlives a limit or an infeasible row. Its errors,
/// `Infeasible` among them, may be numerical, and all mean only that there is no proof. It panics if a row has a
/// variable twice; ours have each local of a component once, and the moves of a rule are of different components.
fn solved(program: Problem, size: usize) -> Option<microlp::Solution> {
    work::spend(cost::linear_program(size));
    let (sender, receiver) = mpsc::channel();
    let solve = move || sender.send(program.solve().ok().and_then(|outcome| outcome.into_solution().ok())).is_ok();
    std::thread::Builder::new().spawn(solve).ok()?;
    loop {
        match receiver.recv_timeout(PATIENCE) {
            Err(RecvTimeoutError::Timeout) => work::spend(Work::ZERO),
            answer => return answer.ok()?,
        }
    }
}
