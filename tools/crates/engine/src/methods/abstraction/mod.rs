//! Abstraction: each conjunct of the formula is proved from the part of the network that it rests on.
//!
//! The formula is split into [`conjuncts`], and of those that are images of each other only one is proved. Each goes through
//! a [`refinement`] of its own. Nothing tells how fine a split pays, so in each round of a growing budget the finest
//! conjuncts get most of it, and the coarser ones the rest.
//!
//! It works on the input and not on the reduced network, since the reduction draws on every component.

mod conjuncts;
mod refinement;
#[cfg(test)]
mod tests;

use itertools::Itertools;
use pmc_core::Problem;
use pmc_core::network::Network;
use pmc_formats::Result;
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, Work};

use super::decomposition;
use crate::Features;
use crate::method::{Circumstances, EvidenceRoute, FadingShare, Finding, Method, Moment, Task};
use conjuncts::Conjuncts;
use refinement::Refinement;

/// What the finest conjuncts share in the first round.
const FIRST_BUDGET: Threshold<Work> = Threshold::new(Work::milliseconds(100), Work::microseconds(500));
/// The coarser ones share this part of that.
const COARSE_PART: usize = 4;

pub struct Abstraction;

impl Method for Abstraction {
    fn name(&self) -> &'static str {
        "abstraction"
    }

    fn description(&self) -> &'static str {
        "cutting rules"
    }

    fn starts_at(&self, moment: Moment, features: Features) -> bool {
        moment == Moment::AfterHeadStart && !features.is_dominated()
    }

    fn share(&self, Circumstances { time, .. }: Circumstances) -> FadingShare {
        if time < super::LATE.get() { FadingShare::steady(20) } else { FadingShare::fading(80, 1_000) }
    }

    fn run(&self, task: &Task) -> Result<Option<Finding>> {
        let Some(proof) = decide(task.problem)? else { return Ok(None) };
        let rests_on = proof.rests_on(&task.problem.network);
        Ok(Some(Finding { rests_on, ..Finding::new(proof.verdict, (1, 0)) }))
    }

    fn evidence(&self) -> EvidenceRoute {
        EvidenceRoute::Abstraction
    }

    fn asks_questions(&self) -> bool {
        true
    }
}

pub struct Proof {
    pub verdict: bool,
    /// `None` if it has taken the whole network.
    pub basis: Option<Basis>,
    /// For the verdict false: a problem that fails for the same reason. It has all components, and no run that is not real.
    pub refuted: Option<Problem>,
}

/// For each component and each rule, whether a proof has used it.
pub struct Basis {
    pub components: Vec<bool>,
    pub rules: Vec<bool>,
}

impl Proof {
    /// The names of the components from which the verdict true follows, whatever the others do. `None` if that takes all,
    /// or if the formula holds for want of any rule that it names.
    pub fn rests_on(&self, network: &Network) -> Option<Vec<String>> {
        let is_used =
            &self.basis.as_ref().filter(|basis| self.verdict && !basis.components.iter().all_equal())?.components;
        Some(
            network
                .components
                .iter()
                .zip(is_used)
                .filter(|&(_, &is_used)| is_used)
                .map(|(one, _)| one.name.clone())
                .collect(),
        )
    }
}

/// `None` if the method has nothing to add to the others.
pub fn decide(problem: &Problem) -> Result<Option<Proof>> {
    Prover::new(problem, true)?.run()
}

/// The same, but no conjunct is asked of the whole network.
pub fn decide_by_cutting(problem: &Problem) -> Result<Option<Proof>> {
    Prover { asks_uncut: false, ..Prover::new(problem, true)? }.run()
}

/// The same without symmetry, so that the basis has just the rules that the proof needs.
pub fn decide_each_conjunct(problem: &Problem) -> Result<Option<Proof>> {
    Prover { asks_uncut: false, ..Prover::new(problem, false)? }.run()
}

enum Attempt<'a> {
    NotBegun,
    Open(Box<Refinement<'a>>),
    Abandoned,
    Proved(Option<Basis>),
}

struct Prover<'a> {
    problem: &'a Problem,
    conjuncts: Conjuncts,
    attempts: Vec<Attempt<'a>>,
    /// Whether it is worth asking a conjunct of the whole network. The decomposition does so where they are few.
    asks_uncut: bool,
}

impl<'a> Prover<'a> {
    fn new(problem: &'a Problem, uses_symmetry: bool) -> Result<Self> {
        let mut conjuncts = Conjuncts::of(problem)?;
        if uses_symmetry {
            conjuncts.look_for_symmetry(&problem.network);
        }
        let has_twins = conjuncts.all.iter().enumerate().any(|(number, conjunct)| conjunct.twin != number);
        let is_split_twice = conjuncts.all.len() > 1 + conjuncts.all[0].parts.len();
        let asks_uncut = has_twins || is_split_twice || !decomposition::can_split(&problem.graph, conjuncts.all.len());
        Ok(Self { problem, attempts: conjuncts.all.iter().map(|_| Attempt::NotBegun).collect(), conjuncts, asks_uncut })
    }

    fn run(mut self) -> Result<Option<Proof>> {
        for budget in FIRST_BUDGET.get().quadrupling() {
            let (finest, coarse): (Vec<_>, Vec<_>) = self
                .open_below(0)
                .into_iter()
                .unique()
                .partition(|&number| self.conjuncts.all[number].parts.is_empty());
            if finest.is_empty() && coarse.is_empty() {
                break;
            }
            for (numbers, mut left) in [(finest, budget), (coarse, budget / COARSE_PART)] {
                for (place, &number) in numbers.iter().enumerate() {
                    // What the easy ones leave goes to those behind them.
                    let own = left / (numbers.len() - place);
                    let (refuted, spent) = work::counted(|| self.attempt(number, own));
                    left = left - spent.min(own);
                    if let refuted @ Some(_) = refuted? {
                        return Ok(refuted);
                    }
                }
                if self.is_proved(0) {
                    return Ok(Some(Proof { verdict: true, basis: self.basis(), refuted: None }));
                }
            }
        }
        Ok(None)
    }

    fn is_proved(&self, number: usize) -> bool {
        let number = self.conjuncts.all[number].twin;
        let parts = &self.conjuncts.all[number].parts;
        matches!(self.attempts[number], Attempt::Proved(_))
            || !parts.is_empty() && parts.iter().all(|&part| self.is_proved(part))
    }

    /// The conjuncts that can still help to prove the one with this number.
    fn open_below(&self, number: usize) -> Vec<usize> {
        let number = self.conjuncts.all[number].twin;
        if self.is_proved(number) {
            return Vec::new();
        }
        let own = (!matches!(self.attempts[number], Attempt::Abandoned)).then_some(number);
        self.conjuncts.all[number].parts.iter().flat_map(|&part| self.open_below(part)).chain(own).collect()
    }

    /// Gives the proof if the conjunct fails.
    fn attempt(&mut self, number: usize, budget: Work) -> Result<Option<Proof>> {
        let (network, attempt) = (&self.problem.network, &mut self.attempts[number]);
        if let Attempt::NotBegun = attempt {
            *attempt = Attempt::Open(Box::new(Refinement::new(self.conjuncts.graph(number, network), network)?));
        }
        let Attempt::Open(refinement) = attempt else { return Ok(None) };
        let asks_uncut = self.asks_uncut && number > 0;
        let go_on = |refinement: &mut Refinement| match refinement.by_cutting()? {
            None if asks_uncut => refinement.on_whole_network(),
            proof => Ok(proof),
        };
        match work::resume(budget, &mut **refinement, go_on).ok().transpose()? {
            None => {}
            Some(None) => *attempt = Attempt::Abandoned,
            Some(Some(Proof { verdict: true, basis, .. })) => *attempt = Attempt::Proved(basis),
            Some(refuted) => return Ok(refuted),
        }
        Ok(None)
    }

    /// That of all proofs together, with the components that their images use.
    fn basis(&self) -> Option<Basis> {
        let network = &self.problem.network;
        let (mut orbits, mut rules) = (vec![false; network.components.len()], vec![false; network.rules.len()]);
        let twins = &self.conjuncts.component_twins;
        for attempt in &self.attempts {
            if let Attempt::Proved(basis) = attempt {
                let basis = basis.as_ref()?;
                basis.components.iter().positions(|&is_used| is_used).for_each(|one| orbits[twins[one]] = true);
                rules.iter_mut().zip(&basis.rules).for_each(|(all, &own)| *all |= own);
            }
        }
        Some(Basis { components: twins.iter().map(|&twin| orbits[twin]).collect(), rules })
    }
}
