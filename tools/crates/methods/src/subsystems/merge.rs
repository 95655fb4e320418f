//! Composing two components into one, with what has become internal hidden, and minimising it.
//!
//! The network with the pair's product in its place has the very same product. The equivalence of a [`AdequateEquivalence`]
//! is a congruence, so with the minimal graph in its place, it has an equivalent one.

use std::collections::{BTreeMap, BTreeSet};

use pmc_core::network::{Component, Move, Network, Rule, Stepper, Wiring};
use pmc_formats::{HIDDEN, Label, Lts, Result, State};
use pmc_graphs::reduce::{self, Equivalence};
use pmc_graphs::{explore, parallel_labels};
use pmc_runtime::work::{self, cost};

use super::{interface, size};
use crate::prepare::AdequateEquivalence;

/// What a rule asks of the other components, and what it gives.
pub(super) type Context = (Vec<Move>, Label);

/// The product of a pair, and the two states that each of its own stands for.
pub(super) struct Product {
    pub lts: Lts,
    pub states: Vec<[State; 2]>,
}

/// Two components as a network of their own.
pub(super) struct Pair {
    pub members: [usize; 2],
    pub network: Network,
    /// For each of its results, the contexts in which the rest may take it up.
    pub contexts: Vec<Vec<Context>>,
}

/// Each reachable pair of states, and the state of the subsystem that stands for it.
pub type Classes = Vec<([State; 2], State)>;

/// The minimal graph of a pair.
pub(super) struct Merged {
    pub lts: Lts,
    /// `None` if only the traces were kept, so that a state stands for several.
    pub classes: Option<Classes>,
    members: [usize; 2],
    rules: Vec<Rule>,
}

/// What it takes to put a pair back.
#[derive(Debug)]
pub struct Parting {
    pub members: [usize; 2],
    components: [Component; 2],
    rules: Vec<Rule>,
}

impl Pair {
    /// Contexts that go with the same moves of the two share a label, for the pair cannot tell them apart.
    pub fn new(wiring: &Wiring, members: [usize; 2]) -> Self {
        let mut roles = BTreeMap::<Context, BTreeSet<Vec<Move>>>::new();
        for (_, rule) in members.iter().flat_map(|&member| wiring.rules_of(member)) {
            work::spend(cost::INDEXED_MOVE * 4 + cost::RULE_MOVE * rule.moves.len());
            let own = (0..)
                .zip(members)
                .filter_map(|(component, member)| Some(Move { component, label: rule.label_of(member)? }));
            roles.entry((rule.moves_without(&members), rule.result)).or_default().insert(own.collect());
        }
        let components = members.map(|member| wiring.component(member).clone()).to_vec();
        let mut network = Network { components, ..Network::default() };
        let (mut labels, mut contexts) = (BTreeMap::new(), vec![Vec::new()]);
        for (context, roles) in roles {
            let is_internal = context == (Vec::new(), HIDDEN);
            let label = *labels.entry((is_internal, roles)).or_insert_with_key(|(_, roles)| {
                let result = if is_internal { HIDDEN } else { network.labels.intern(&format!("S{}", contexts.len())) };
                contexts.resize(network.labels.texts().len(), Vec::new());
                network.rules.extend(roles.iter().map(|moves| Rule { moves: moves.clone(), result }));
                result
            });
            contexts[label as usize].push(context);
        }
        Self { members, network, contexts }
    }

    /// The subsystem, unless its product has more than `limit` transitions, and the transitions that were looked at.
    /// If it `is_constrained`, it has only what the neighbours may let it do.
    pub fn merge(
        &self,
        wiring: &Wiring,
        adequate: &AdequateEquivalence,
        is_constrained: bool,
        limit: usize,
    ) -> Result<(Option<Merged>, usize)> {
        let (product, work) =
            if is_constrained { interface::constrained_product(self, wiring, limit) } else { self.product(limit) }?;
        Ok((product.map(|product| self.minimise(product, wiring, adequate)), work))
    }

    fn minimise(&self, Product { lts, states }: Product, wiring: &Wiring, adequate: &AdequateEquivalence) -> Merged {
        let uses = (0..)
            .zip(&self.contexts)
            .flat_map(|(label, contexts)| contexts.iter().map(move |&(_, result)| (label, wiring.labels.text(result))));
        let bisimulation = adequate.for_component(&lts, uses);
        let partition = bisimulation.partition(&lts);
        let mut minimal = bisimulation.quotient(&lts, &partition);
        let mut classes = Some(states.into_iter().zip(partition.class_of).collect());
        if let Some(traces) = adequate.sees_only_traces.then(|| smaller_by_traces(&minimal)).flatten() {
            (minimal, classes) = (traces, None);
        }
        // Labels that now run side by side become one, and those that never occur take their rules with them.
        let kept = parallel_labels::representatives(&minimal, self.contexts.len(), |label| {
            Some((label, u32::from(label == HIDDEN)))
        });
        let lts = Lts::from_fn(minimal.labels().clone(), minimal.state_count(), |state, builder| {
            let edges = minimal.successors(state).iter().filter(|edge| kept[edge.label as usize] == Some(edge.label));
            edges.for_each(|edge| builder.push(edge.label, edge.target));
        });
        let mut rules = Vec::new();
        for (label, contexts) in
            kept.into_iter().zip(&self.contexts).filter_map(|(label, contexts)| Some((label?, contexts)))
        {
            for (mut moves, result) in contexts.iter().cloned() {
                let own = Move { component: self.members[0] as u32, label };
                moves.insert(moves.partition_point(|&other| other < own), own);
                rules.push(Rule { moves, result });
            }
        }
        Merged { lts, classes, members: self.members, rules }
    }

    fn product(&self, limit: usize) -> Result<(Option<Product>, usize)> {
        let stepper = Stepper::new(&self.network);
        let built = explore::build_within(&stepper, &[0], self.network.labels.clone(), limit)?;
        let work = built.as_ref().map_or(limit, |(lts, _)| lts.transition_count());
        let product = built.map(|(lts, table)| {
            let mut packed = [0];
            let unpack = |state| {
                table.read(state, &mut packed);
                [0, 1].map(|member| stepper.field(member).get(&packed))
            };
            Product { states: lts.states().map(unpack).collect(), lts }
        });
        Ok((product, work))
    }
}

/// The smallest deterministic graph with the visible traces of `lts`, if that is smaller and quick to find.
fn smaller_by_traces(lts: &Lts) -> Option<Lts> {
    const MAX_EFFORT: usize = 64;
    let traces = reduce::minimise(reduce::weak_trace_within(lts, MAX_EFFORT * size(lts))?, Equivalence::Strong);
    (size(&traces) < size(lts)).then_some(traces)
}

impl Merged {
    /// Puts the graph in the place of the pair's first member.
    pub fn apply(self, wiring: &mut Wiring, name: String) -> Parting {
        let [(first, mut rules), (second, more)] = self.members.map(|member| wiring.remove_component(member));
        rules.extend(more);
        wiring.put_component(self.members[0], Component::new(name, self.lts));
        self.rules.into_iter().for_each(|rule| wiring.add_rule(rule));
        Parting { members: self.members, components: [first, second], rules }
    }
}

impl Parting {
    /// Undoes the merge, which must be the last one that has not been undone.
    pub fn undo(self, wiring: &mut Wiring) {
        wiring.remove_component(self.members[0]);
        self.members
            .into_iter()
            .zip(self.components)
            .for_each(|(member, component)| wiring.put_component(member, component));
        self.rules.into_iter().for_each(|rule| wiring.add_rule(rule));
    }
}
