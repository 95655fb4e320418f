//! Subsystems: neighbours composed two at a time, with their inner steps hidden, and minimised.
//!
//! A formula graph carries every open branch of a network at once, so no order of quotients suits a tree. A subsystem
//! carries only its own interface. Pairs with a narrow interface go first, as in the elimination of the
//! vertex of least degree. Lang's *smart reduction* has the same aim.

mod generate;
mod interface;
mod merge;
mod pairs;
pub mod record;
#[cfg(test)]
mod tests;

pub use generate::minimal_product;
pub use merge::Parting;

use std::time::Duration;

use pmc_core::Problem;
use pmc_core::network::{Component, Network, Wiring};
use pmc_formats::{Error, Result};
use pmc_runtime::Step;
use pmc_runtime::journal::Record;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{Work, cost};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::prepare::{AdequateEquivalence, sweep_up};
use merge::{Classes, Merged, Pair};
use pairs::Pairs;

/// A subsystem pays if it has at most this many times the size of its components together.
const PAYING_FACTOR: Threshold = Threshold::new(3, 2);
/// What a trial costs before its first transition, in transitions.
const TRIAL_TRANSITIONS: Threshold = Threshold::new(200, 1);
/// One product may take this share of the budget.
const TRIALS_IN_BUDGET: usize = 4;
/// And this many transitions more for each of its components: what has shrunk so far deserves more room.
const ROOM_PER_COMPONENT: Threshold = Threshold::new(1000, 2);
/// Outlines multiply the states that are explored. Past this factor they are unlikely to remove many.
const OUTLINE_FACTOR: usize = 8;

/// Two components that became one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Merge {
    pub name: String,
    pub members: [String; 2],
    /// Whether it has only what outlines of its neighbours allow.
    pub is_constrained: bool,
}

#[derive(Debug)]
pub struct Composition {
    pub network: Network,
    /// In the order in which they were made.
    pub merges: Vec<Merge>,
    /// The subsystems that are in no larger one, each with its number of components.
    pub subsystems: Vec<(Component, usize)>,
}

impl Composition {
    /// Its subsystems, for the journal.
    pub fn records(&self) -> Vec<Record> {
        let record = |(Component { name, lts, .. }, count): &(Component, usize)| {
            let step = Step::Subsystem(format!("{name} of {count} components"));
            Record::new(step, (lts.state_count(), lts.transition_count()), Duration::ZERO)
        };
        self.subsystems.iter().map(record).collect()
    }
}

/// A merge as it was made, for carrying evidence back through it.
pub struct Replayed {
    pub name: String,
    pub classes: Option<Classes>,
    pub parting: Parting,
}

/// A network with the same verdict, in which subsystems stand for some of the components.
///
/// About `budget` is spent on merges that do not pay. Those that do are free, as far as they are linear in the
/// number of their components. A merge that does not pay is built on all the same, since a subsystem often shrinks once
/// it is whole.
pub fn compose(problem: &Problem, budget: Work) -> Result<Composition> {
    let mut composer = Composer::of(problem);
    composer.merge_within(budget.buys(cost::REDUCED_TRANSITION))?;
    let paying = composer.paying_merges();
    if paying.len() < composer.history.len() {
        composer = Composer::of(problem);
        composer.replay(&paying, drop)?;
    }
    let subsystems = composer.wiring.components().map(|(number, component)| (component, composer.parts[number].count));
    let subsystems =
        subsystems.filter(|&(_, count)| count > 1).map(|(component, count)| (component.clone(), count)).collect();
    let mut network = composer.wiring.to_network();
    sweep_up(&mut network);
    Ok(Composition { network, merges: paying, subsystems })
}

/// The network of `problem` after `merges`, and what it takes to go back.
pub fn replay(problem: &Problem, merges: &[Merge]) -> Result<(Wiring, Vec<Replayed>)> {
    let (mut composer, mut replayed) = (Composer::of(problem), Vec::new());
    composer.replay(merges, |merge| replayed.push(merge))?;
    Ok((composer.wiring, replayed))
}

struct Composer {
    wiring: Wiring,
    adequate: AdequateEquivalence,
    /// What each component is made of.
    parts: Vec<Parts>,
    names: FxHashSet<String>,
    /// Each merge, and whether it paid.
    history: Vec<(Merge, bool)>,
}

#[derive(Clone)]
struct Parts {
    first_name: String,
    count: usize,
    size: usize,
}

fn size(lts: &pmc_formats::Lts) -> usize {
    lts.state_count() + lts.transition_count()
}

impl Composer {
    fn of(Problem { graph, network }: &Problem) -> Self {
        let mut composer = Self::new(network.clone(), AdequateEquivalence::of(graph));
        graph.merge_results(&mut composer.wiring);
        composer
    }

    fn new(network: Network, adequate: AdequateEquivalence) -> Self {
        let parts = |one: &Component| Parts { first_name: one.name.clone(), count: 1, size: size(&one.lts) };
        Self {
            parts: network.components.iter().map(parts).collect(),
            names: network.components.iter().map(|component| component.name.clone()).collect(),
            wiring: Wiring::new(network),
            adequate,
            history: Vec::new(),
        }
    }

    /// Merges until about `allowance` transitions have gone into merges that do not pay.
    fn merge_within(&mut self, allowance: usize) -> Result<()> {
        let (mut pairs, mut spent) = (Pairs::new(&self.wiring), 0);
        while let Some(entry) = pairs.cheapest(&self.wiring).filter(|_| spent < allowance) {
            let members = entry.members;
            let Some((merged, is_constrained)) = self.try_pair(members, allowance, &mut spent)? else { continue };
            if !pairs.put_off(&self.wiring, entry, size(&merged.lts)) {
                let (name, has_paid) = (self.fresh_name(members), self.pays(members, &merged));
                let names = members.map(|member| self.wiring.component(member).name.clone());
                self.history.push((Merge { name: name.clone(), members: names, is_constrained }, has_paid));
                self.apply(merged, members, name);
                pairs.update(&self.wiring, members);
            }
        }
        Ok(())
    }

    fn pays(&self, [first, second]: [usize; 2], merged: &Merged) -> bool {
        size(&merged.lts) <= PAYING_FACTOR.get() * (self.parts[first].size + self.parts[second].size)
    }

    /// The pair merged as a whole or, if that does not pay, constrained by its neighbours if that is smaller.
    fn try_pair(&self, members: [usize; 2], allowance: usize, spent: &mut usize) -> Result<Option<(Merged, bool)>> {
        let count: usize = members.iter().map(|&member| self.parts[member].count).sum();
        let mut limit = allowance / TRIALS_IN_BUDGET + count * ROOM_PER_COMPONENT.get();
        if members.iter().any(|&member| self.wiring.component(member).lts.transition_count() > limit) {
            return Ok(None);
        }
        let (pair, mut best) = (Pair::new(&self.wiring, members), None);
        for is_constrained in [false, true] {
            let (merged, work) = pair.merge(&self.wiring, &self.adequate, is_constrained, limit)?;
            let merged = merged.map(|merged| (merged, is_constrained));
            if merged.as_ref().is_some_and(|(merged, _)| self.pays(members, merged)) {
                *spent += work.saturating_sub(count * ROOM_PER_COMPONENT.get());
                return Ok(merged);
            }
            *spent += TRIAL_TRANSITIONS.get() + work;
            limit = limit.min(OUTLINE_FACTOR * work);
            best = best.into_iter().chain(merged).min_by_key(|(merged, _)| size(&merged.lts));
        }
        Ok(best)
    }

    /// `P+2` is P with two others.
    fn fresh_name(&mut self, [first, second]: [usize; 2]) -> String {
        let mut name =
            format!("{}+{}", self.parts[first].first_name, self.parts[first].count + self.parts[second].count - 1);
        while !self.names.insert(name.clone()) {
            name.push('\'');
        }
        name
    }

    fn apply(&mut self, merged: Merged, [first, second]: [usize; 2], name: String) -> Parting {
        self.parts[first].count += self.parts[second].count;
        self.parts[first].size += self.parts[second].size;
        merged.apply(&mut self.wiring, name)
    }

    /// The merges that paid, and those that they were built on. All of them, if they leave a single component.
    fn paying_merges(&self) -> Vec<Merge> {
        let (mut needed, mut kept) = (FxHashSet::default(), Vec::new());
        for (merge, has_paid) in self.history.iter().rev() {
            if *has_paid || needed.contains(&merge.name) || self.wiring.components().len() == 1 {
                needed.extend(&merge.members);
                kept.push(merge.clone());
            }
        }
        kept.reverse();
        kept
    }

    fn replay(&mut self, merges: &[Merge], mut note: impl FnMut(Replayed)) -> Result<()> {
        let mut numbers: FxHashMap<String, usize> =
            self.wiring.components().map(|(number, one)| (one.name.clone(), number)).collect();
        for Merge { name, members, is_constrained } in merges {
            let [first, second] = members.each_ref().map(|member| numbers.remove(member));
            let members = first
                .zip(second)
                .ok_or_else(|| Error::input(format_args!("the network lacks a member of {name}")))?
                .into();
            let pair = Pair::new(&self.wiring, members);
            let merge = |is_constrained| {
                pair.merge(&self.wiring, &self.adequate, is_constrained, usize::MAX).map(|(merged, _)| merged)
            };
            let constrained = if *is_constrained { merge(true)? } else { None };
            let mut merged = constrained
                .map_or_else(|| merge(false), |merged| Ok(Some(merged)))?
                .expect("there is no limit to exceed");
            let classes = std::mem::take(&mut merged.classes);
            numbers.insert(name.clone(), members[0]);
            note(Replayed { name: name.clone(), classes, parting: self.apply(merged, members, name.clone()) });
        }
        Ok(())
    }
}
