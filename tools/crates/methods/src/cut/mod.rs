//! Cutting rules, to prove a property from a part of the network.
//!
//! To *cut* a rule is to let each of its components take its part alone, at any time. A component with no rule left drops
//! out, and the others shrink to what the kept rules can see of them. That only adds runs, so a property that holds in the
//! smaller network holds in the real one, if two conditions are met:
//!
//! - The formula is *universal*: only the refuter takes steps. The prover may test which steps are possible, and look at
//!   states. Both tests stay exact for the kept rules, and the prover is denied the others.
//! - The rules that are cut give one class of results, of which the refuter can take several steps wherever she can take
//!   one. She follows a real step by its parts, and by one step of a loop that is always possible.
//!
//! The other way round, a refutation by the kept rules alone is real. Between the two, [`Cut::put_back_for`] finds the rules
//! that a refutation cannot do without. It is a heuristic, on which no verdict depends.

mod formula;
mod local;
mod runs;

pub use runs::{Path, near_refutation, refutation};

use itertools::Itertools;
use pmc_core::Problem;
use pmc_core::formula::{Class, Compact, FormulaGraph};
use pmc_core::network::{Component, Inequality, Move, Network, Observation, Rule, Term, fresh_label};
use pmc_core::solve::Player;
use pmc_formats::{Edge, HIDDEN, Label, LabelTable, Lts, Result};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashSet;

use local::{Local, Use};

/// A choice of the rules to keep, for one formula.
pub struct Cut<'a> {
    network: &'a Network,
    compact: Compact,
    /// For each class, whether the prover tests it.
    is_tested: Vec<bool>,
    fates: Vec<Fate>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Kept,
    Cut,
    /// The formula never takes it.
    Ignored,
}

/// A problem that has all the runs of the real one, as far as its formula can see.
pub struct Abstraction {
    pub problem: Problem,
    /// For each of its components but the last, which has the loop.
    locals: Vec<Local>,
}

impl<'a> Cut<'a> {
    /// With only the rules that cannot be cut. `None` if that is none or all of them.
    pub fn of(graph: &FormulaGraph, network: &'a Network) -> Result<Option<Self>> {
        let compact = Compact::new(graph, network)?;
        if compact.graph.literal(0).is_some() {
            return Ok(None);
        }
        let Some(formula::Classes { is_tested, can_be_cut }) = formula::classes(&compact)? else { return Ok(None) };
        let class_of = |rule: &Rule| compact.class_of[rule.result as usize];
        let counts = network.rules.iter().filter_map(class_of).filter(|&class| can_be_cut[class as usize]).counts();
        let Some((class, _)) = counts.into_iter().max_by_key(|&(class, count)| (count, class)) else { return Ok(None) };
        let fate = |rule| class_of(rule).map_or(Fate::Ignored, |own| if own == class { Fate::Cut } else { Fate::Kept });
        let fates = network.rules.iter().map(fate).collect_vec();
        let sees_something = fates.contains(&Fate::Kept) || !compact.observations.is_empty();
        Ok(sees_something.then_some(Self { network, compact, is_tested, fates }))
    }

    fn class(&self, rule: &Rule) -> Class {
        self.compact.class_of[rule.result as usize].expect("the rule is not ignored")
    }

    fn rules(&self, fate: Fate) -> impl Iterator<Item = &'a Rule> {
        self.network.rules.iter().zip(&self.fates).filter(move |&(_, &own)| own == fate).map(|(rule, _)| rule)
    }

    fn observations(&self) -> impl Iterator<Item = &'a Observation> {
        self.compact.observations.iter().map(|&number| &self.network.observations[number])
    }

    /// For each component, whether it has a kept rule or is looked at.
    pub fn involved(&self) -> Vec<bool> {
        work::spend(cost::PASS * self.network.move_count());
        let mut is_involved = vec![false; self.network.components.len()];
        let movers = self.rules(Fate::Kept).flat_map(|rule| &rule.moves).map(|step| step.component);
        let observed = self.observations().flat_map(|one| &one.inequality.terms).map(|term| term.component);
        movers.chain(observed).for_each(|component| is_involved[component as usize] = true);
        is_involved
    }

    /// For each rule, whether it is kept, or is a step of one involved component, which it makes no difference to cut.
    pub fn kept(&self) -> Vec<bool> {
        let is_involved = self.involved();
        let is_own_step = |rule: &Rule| matches!(rule.moves[..], [only] if is_involved[only.component as usize]);
        let rules = self.network.rules.iter().zip(&self.fates);
        rules.map(|(rule, &fate)| fate == Fate::Kept || fate == Fate::Cut && is_own_step(rule)).collect()
    }

    /// Of the rules in which components meet, the part that is cut.
    pub fn part_that_is_cut(&self) -> f64 {
        let [cut, kept] =
            [Fate::Cut, Fate::Kept].map(|fate| self.rules(fate).filter(|rule| rule.moves.len() > 1).count());
        cut as f64 / (cut + kept).max(1) as f64
    }

    /// If its formula holds, so does the real one.
    pub fn with_more_runs(&self) -> Result<Abstraction> {
        work::spend(cost::INDEXED_MOVE * self.network.move_count());
        let sizes = self.network.components.iter().map(|component| component.lts.labels().texts().len());
        let mut uses = sizes.map(|size| vec![Use::default(); size]).collect_vec();
        for (rule, &fate) in self.network.rules.iter().zip(&self.fates).filter(|&(_, &fate)| fate != Fate::Ignored) {
            for step in &rule.moves {
                let own = &mut uses[step.component as usize][step.label as usize];
                own.is_kept |= fate == Fate::Kept;
                own.is_tested |= fate == Fate::Kept && self.is_tested[self.class(rule) as usize];
                own.is_cut |= fate == Fate::Cut;
                own.needs_no_partner |= fate == Fate::Cut && rule.moves.len() == 1;
            }
        }
        let terms =
            self.observations().flat_map(|one| &one.inequality.terms).into_group_map_by(|term| term.component as usize);
        let (mut locals, mut components, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for ((number, uses), is_involved) in uses.into_iter().enumerate().zip(self.involved()) {
            places.push(locals.len() as u32);
            if is_involved {
                let real = &self.network.components[number];
                let (local, lts) =
                    Local::shrink(number, &real.lts, uses, terms.get(&number).map_or(&[], Vec::as_slice));
                components.push(Component::new(real.name.clone(), lts));
                locals.push(local);
            }
        }
        let (labels, free_step) = self.labels();
        let moved = |step: &Move| Move { component: places[step.component as usize], ..*step };
        let kept = self
            .rules(Fate::Kept)
            .map(|rule| Rule { moves: rule.moves.iter().map(moved).collect(), result: self.class(rule) });
        let parts = (0..)
            .zip(&locals)
            .map(|(component, local)| Rule { moves: vec![Move { component, label: local.part }], result: free_step });
        let mut network = Network::new(components, labels, kept.chain(parts).collect());
        let shrunk = |term: &Term| {
            let component = places[term.component as usize];
            Term {
                component,
                weights: locals[component as usize].examples().map(|state| term.weights[state as usize]).collect(),
            }
        };
        network.observations =
            self.observations_with(|own| Inequality { terms: own.terms.iter().map(shrunk).collect(), ..*own });
        Ok(Abstraction { problem: self.with_loop(network, free_step, Player::Refuter)?, locals })
    }

    /// The real components, with the kept rules alone. If its formula fails, so does the real one.
    pub fn with_fewer_runs(&self) -> Result<Problem> {
        let (labels, free_step) = self.labels();
        let kept = self.network.rules.iter().zip(self.kept()).filter(|&(_, is_kept)| is_kept);
        let rules = kept.map(|(rule, _)| Rule { moves: rule.moves.clone(), result: self.class(rule) }).collect();
        let mut network = Network::new(self.network.components.clone(), labels, rules);
        network.observations = self.observations_with(Inequality::clone);
        self.with_loop(network, free_step, Player::Prover)
    }

    /// The classes, and a new label.
    fn labels(&self) -> (LabelTable, Label) {
        let mut labels = self.compact.graph.alphabet().actions().clone();
        let free_step = fresh_label(&mut labels, "CUT");
        (labels, free_step)
    }

    fn observations_with(&self, change: impl Fn(&Inequality) -> Inequality) -> Vec<Observation> {
        let changed =
            |(one, label): (&Observation, Class)| Observation { label, inequality: change(&one.inequality).into() };
        self.observations().zip(self.compact.first_observation()..).map(changed).collect()
    }

    /// Adds a step that is always possible, which `player` may take in place of any rule that is cut.
    fn with_loop(&self, mut network: Network, free_step: Label, player: Player) -> Result<Problem> {
        let mut labels = LabelTable::default();
        let (label, component) = (labels.intern("LOOP"), network.components.len() as u32);
        let name = (0..).map(|number| format!("rest_{number}")).find(|name| self.network.find(name).is_none());
        let lts = Lts::from_transitions(labels, 1, &[(0, Edge { label, target: 0 })]);
        network.components.push(Component::new(name.expect("the numbers have no end"), lts));
        // A network has no constant observation, but a component may have lost the states that made one vary.
        let always = network.observations.iter().filter(|one| one.inequality.constant_value() == Some(true));
        let results = always.map(|one| one.label).chain([free_step]);
        network.rules.extend(results.map(|result| Rule { moves: vec![Move { component, label }], result }));
        network.observations.retain(|one| one.inequality.constant_value().is_none());
        network.sort_rules();
        let class = self.rules(Fate::Cut).next().map(|rule| self.class(rule));
        let graph = formula::with_free_step(&self.compact.graph, network.labels.clone(), class, free_step, player)?;
        Ok(Problem { graph, network })
    }

    /// Puts back the rules without which the components cannot follow these `paths` of `abstraction`. False if there are none.
    pub fn put_back_for(&mut self, abstraction: &Abstraction, paths: &[Path]) -> bool {
        let mut needed = FxHashSet::default();
        for (path, (place, local)) in paths.iter().cartesian_product(abstraction.locals.iter().enumerate()) {
            let own = path.iter().filter_map(|(rule, after)| Some((rule.label_of(place)?, after[place]))).collect_vec();
            let labels = local.cut_labels_needed(&self.network.components[local.number].lts, &own);
            needed.extend(labels.into_iter().map(|label| Move { component: local.number as u32, label }));
        }
        self.put_back(|step| needed.contains(step))
    }

    /// Puts back every rule of the involved components, or if there is none, all rules. False if none was cut.
    pub fn widen(&mut self) -> bool {
        let is_involved = self.involved();
        self.put_back(|step| is_involved[step.component as usize]) || self.put_back(|_| true)
    }

    fn put_back(&mut self, is_needed: impl Fn(&Move) -> bool) -> bool {
        let rules = self.network.rules.iter().zip(&mut self.fates);
        let needed = rules.filter(|(rule, fate)| **fate == Fate::Cut && rule.moves.iter().any(&is_needed));
        needed.map(|(_, fate)| *fate = Fate::Kept).count() > 0
    }
}

/// `network` with only the components that are `involved` and the rules that are `kept`. With `parts`, each component can
/// take its part of any other rule alone, under the label of that rule.
pub fn smaller_network(network: &Network, involved: &[bool], kept: &[bool], parts: bool) -> Network {
    let places = involved
        .iter()
        .scan(0, |count, &is_in| Some(std::mem::replace(count, *count + u32::from(is_in))))
        .collect_vec();
    let mut rules = Vec::new();
    for (rule, &is_kept) in network.rules.iter().zip(kept) {
        let moves = rule.moves.iter().filter(|step| involved[step.component as usize]);
        let moves = moves.map(|step| Move { component: places[step.component as usize], ..*step }).collect_vec();
        if is_kept || matches!(moves[..], [Move { label: HIDDEN, .. }]) {
            rules.push(Rule { moves, result: rule.result });
        } else if parts {
            rules.extend(moves.into_iter().map(|step| Rule { moves: vec![step], result: rule.result }));
        }
    }
    let components = network.components.iter().zip(involved).filter(|&(_, &is_in)| is_in).map(|(one, _)| one.clone());
    let mut smaller = Network::new(components.collect(), network.labels.clone(), rules);
    let moved = |term: &Term| Term { component: places[term.component as usize], weights: term.weights.clone() };
    for Observation { label, inequality } in &network.observations {
        if inequality.terms.iter().all(|term| involved[term.component as usize]) {
            let inequality = Inequality { terms: inequality.terms.iter().map(moved).collect(), ..**inequality }.into();
            smaller.observations.push(Observation { label: *label, inequality });
        }
    }
    smaller.sort_rules();
    smaller
}
