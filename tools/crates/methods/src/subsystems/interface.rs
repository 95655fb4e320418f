//! Interface constraints (Graf and Steffen; Krimm and Mounier): a pair explored beside outlines of its neighbours.
//!
//! A neighbour's outline may do freely what the neighbour does with others, so it has every trace that the neighbour
//! has in the whole network. A transition of the pair that is never taken beside the outlines is therefore never taken
//! in the product, and leaving it out changes nothing.

use std::cmp::Reverse;
use std::ops::ControlFlow;

use itertools::Itertools;
use pmc_core::network::{Component, Move, Rule, Stepper, Wiring};
use pmc_formats::{Edge, HIDDEN, Label, Lts, Result, State};
use pmc_graphs::explore::Search;
use pmc_graphs::reduce::{self, Equivalence};
use pmc_runtime::work::{self, cost};
use rustc_hash::FxHashMap;

use super::merge::{Pair, Product};

const MAX_OUTLINES: usize = 4;
const MAX_NEIGHBOUR_TRANSITIONS: usize = 5_000;
/// An outline of up to this many states is made deterministic, which may raise that number to the power of two.
const MAX_DETERMINISED: usize = 10;

/// The part of the pair's product that the outlines allow, unless finding it takes more than `limit` transitions or
/// no neighbour constrains anything; and the transitions that were looked at.
pub(super) fn constrained_product(pair: &Pair, wiring: &Wiring, limit: usize) -> Result<(Option<Product>, usize)> {
    let partners = pair.contexts.iter().flatten().flat_map(|(moves, _)| moves).map(|step| step.component as usize);
    let closest = partners.sorted().dedup_with_count().sorted_by_key(|&(count, neighbour)| (Reverse(count), neighbour));
    let (mut network, mut neighbours) = (pair.network.clone(), Vec::new());
    for (_, neighbour) in closest.take(2 * MAX_OUTLINES) {
        if let Some(lts) = outline(wiring, neighbour, pair.members)?.filter(|_| neighbours.len() < MAX_OUTLINES) {
            network.components.push(Component::new(String::new(), lts));
            neighbours.push(neighbour);
        }
    }
    if neighbours.is_empty() {
        return Ok((None, 0));
    }
    let outlined = |moves: &[Move]| {
        let label_of = |neighbour: usize| moves.iter().find(|step| step.component as usize == neighbour);
        let moves = (2..)
            .zip(&neighbours)
            .filter_map(|(component, &other)| Some(Move { component, label: label_of(other)?.label }));
        moves.collect_vec()
    };
    let partners =
        pair.contexts.iter().map(|contexts| contexts.iter().map(|(moves, _)| outlined(moves)).unique().collect_vec());
    let (partners, unseen) = (partners.collect_vec(), pair.contexts.len() as Label);
    let joined = pair.network.rules.iter().flat_map(|Rule { moves, result }| {
        partners[*result as usize]
            .iter()
            .map(move |others| Rule { moves: [&moves[..], others].concat(), result: *result })
    });
    let alone = |component| Rule { moves: vec![Move { component, label: HIDDEN }], result: unseen };
    network.rules = joined.chain((2..network.components.len() as u32).map(alone)).collect();

    let stepper = Stepper::new(&network);
    let (mut numbers, mut states, mut transitions) = (FxHashMap::default(), Vec::new(), Vec::new());
    let (mut packed, mut work) = (vec![0; stepper.width()], 0);
    let end = Search::new(&stepper, &packed).run(|table, source, (), edges| {
        let mut project = |state: State| {
            table.read(state, &mut packed);
            *numbers.entry([0, 1].map(|member| stepper.field(member).get(&packed))).or_insert_with_key(|&own| {
                states.push(own);
                states.len() as State - 1
            })
        };
        let source = project(source);
        let own_edges = edges.iter().filter(|edge| edge.label != unseen);
        transitions.extend(own_edges.map(|edge| (source, Edge { target: project(edge.target), ..*edge })));
        work += edges.len();
        if work > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    let product = end.is_continue().then(|| {
        let lts = reduce::reachable(Lts::from_transitions(network.labels.clone(), states.len(), &transitions));
        Product { lts, states }
    });
    Ok((product, work))
}

/// What `members` can see of `neighbour`, if that is small and constrains the order of their steps.
fn outline(wiring: &Wiring, neighbour: usize, members: [usize; 2]) -> Result<Option<Lts>> {
    let lts = &wiring.component(neighbour).lts;
    if lts.transition_count() > MAX_NEIGHBOUR_TRANSITIONS {
        return Ok(None);
    }
    work::spend(cost::pass_over(lts) + cost::RULE_MOVE * wiring.rules_of(neighbour).len());
    let (mut is_shared, mut is_free) =
        (vec![false; lts.labels().texts().len()], vec![false; lts.labels().texts().len()]);
    for (rule, label) in wiring.rules_of(neighbour).filter_map(|(_, rule)| Some((rule, rule.label_of(neighbour)?))) {
        let kind =
            if members.iter().any(|&member| rule.label_of(member).is_some()) { &mut is_shared } else { &mut is_free };
        kind[label as usize] = true;
    }
    let seen = Lts::from_fn(lts.labels().clone(), lts.state_count(), |state, builder| {
        for edge in lts.successors(state) {
            let labels = [(is_shared[edge.label as usize], edge.label), (is_free[edge.label as usize], HIDDEN)];
            labels.into_iter().filter(|&(applies, _)| applies).for_each(|(_, label)| builder.push(label, edge.target));
        }
    });
    let mut outline = reduce::minimise(seen, Equivalence::Branching);
    if outline.state_count() <= MAX_DETERMINISED {
        outline = reduce::minimise(reduce::weak_trace(outline)?, Equivalence::Strong);
    }
    Ok((outline.state_count() > 1).then_some(outline))
}
