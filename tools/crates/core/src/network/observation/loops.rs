//! Observations as rules, for the methods that take a network apart.
//!
//! Each becomes a loop in just the states of the product where it holds. A simple one gets a rule for each of its
//! [conjunctions], so that a quotient by a component decides that component's part. Any other gets a [counter].

use std::sync::Arc;

use itertools::Itertools;
use pmc_formats::{Edge, Error, Label, Lts, Result, State};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

use super::conjunctions::{self, Conjunction};
use super::{Observation, Term, counter};
use crate::network::{Component, Move, Network, Rule};

/// Where no counter can be made, the conjunctions may have this many parts.
const MAX_PARTS: usize = 2_000_000;

impl Network {
    /// Turns into rules the observations whose labels pass `is_needed`, and drops the others. The components keep their
    /// numbers and their states. Counters come behind them.
    pub fn observations_as_rules(&mut self, is_needed: impl Fn(&str) -> bool) -> Result<()> {
        let mut needed = std::mem::take(&mut self.observations);
        needed.retain(|observation| is_needed(self.labels.text(observation.label)));
        if needed.is_empty() {
            return Ok(());
        }
        let (mut loops, mut sums) = (Loops::default(), Vec::<Vec<&Observation>>::new());
        for observation @ Observation { inequality, .. } in &needed {
            if let Some(conjunctions) = conjunctions::if_few(inequality) {
                loops.add_rules(self, observation, &conjunctions);
            } else if let Some(alike) = sums.iter_mut().find(|sum| sum[0].inequality.terms == inequality.terms) {
                alike.push(observation);
            } else {
                sums.push(vec![observation]);
            }
        }
        for sum in sums {
            if counter::add(self, &sum) {
                continue;
            }
            for observation in sum {
                let conjunctions = conjunctions::within(&observation.inequality, MAX_PARTS).ok_or_else(too_large)?;
                loops.add_rules(self, observation, &conjunctions);
            }
        }
        loops.finish(self);
        self.sort_rules();
        Ok(())
    }
}

fn too_large() -> Error {
    Error::limit("a sum of the property is too large for quotients; the other methods take any sum")
}

/// The loops that components are to get. Each is changed once, however many observations speak of it.
#[derive(Default)]
struct Loops {
    /// For each component, the sets of states that get a loop.
    sets: FxHashMap<u32, Vec<Vec<State>>>,
    numbers: FxHashMap<(u32, Vec<State>), Label>,
    /// The label of each move is still the number of its set.
    rules: Vec<Rule>,
}

impl Loops {
    fn add_rules(&mut self, network: &Network, observation: &Observation, conjunctions: &[Conjunction]) {
        let mut known = FxHashMap::default();
        for conjunction in conjunctions {
            work::spend(cost::INDEXED_MOVE * conjunction.len());
            let step = |&(place, level): &(usize, i64)| {
                let term = &observation.inequality.terms[place];
                *known.entry((place, level)).or_insert_with(|| self.reaching(network, term, level))
            };
            let moves = conjunction.iter().map(step).collect();
            self.rules.push(Rule { moves, result: observation.label });
        }
    }

    /// The move that is possible where `term` has at least this `level`.
    fn reaching(&mut self, network: &Network, term: &Term, level: i64) -> Move {
        let (component, lts) = (term.component, &network.components[term.component as usize].lts);
        work::spend(cost::PASS * lts.state_count());
        let states = lts.states().filter(|&state| term.weights[state as usize] >= level).collect_vec();
        let sets = self.sets.entry(component).or_default();
        let label = *self.numbers.entry((component, states.clone())).or_insert_with(|| {
            sets.push(states);
            sets.len() as Label - 1
        });
        Move { component, label }
    }

    fn finish(mut self, network: &mut Network) {
        let add = |(&component, sets): (&u32, &Vec<Vec<State>>)| {
            (component, add_loops(&mut network.components[component as usize], sets))
        };
        let labels: FxHashMap<u32, Vec<Label>> = self.sets.iter().map(add).collect();
        for step in self.rules.iter_mut().flat_map(|rule| &mut rule.moves) {
            step.label = labels[&step.component][step.label as usize];
        }
        network.rules.append(&mut self.rules);
    }
}

/// Gives each of `sets` a new label, and each of its states a loop with that.
fn add_loops(component: &mut Component, sets: &[Vec<State>]) -> Vec<Label> {
    work::spend(cost::pass_over(&component.lts));
    let (mut labels, mut transitions) = (component.lts.labels().clone(), component.lts.transitions().collect_vec());
    let new: Vec<Label> = sets.iter().map(|_| crate::network::fresh_label(&mut labels, "AT")).collect();
    for (&label, states) in new.iter().zip(sets) {
        transitions.extend(states.iter().map(|&state| (state, Edge { label, target: state })));
    }
    component.replace(Arc::new(Lts::from_transitions(labels, component.lts.state_count(), &transitions)));
    new
}
