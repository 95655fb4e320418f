//! Which rules a formula allows to be cut, and the formula for a network in which they are.

use itertools::Itertools;
use pmc_core::formula::shape::{Role, Shape, Way};
use pmc_core::formula::{Class, Compact, Connective, FormulaGraph, GraphBuilder, Operator};
use pmc_core::simplify::simplify_for_search;
use pmc_core::solve::Player;
use pmc_formats::{Label, LabelTable, Result, State};
use pmc_runtime::work::{self, cost};
use rustc_hash::{FxHashMap, FxHashSet};

/// Two answers for each class.
pub(super) struct Classes {
    /// The prover asks whether a step of it is possible.
    pub is_tested: Vec<bool>,
    /// Wherever the refuter goes on by a step of it, she can take any number of them before or after.
    pub can_be_cut: Vec<bool>,
}

/// `None` unless the formula is universal.
pub(super) fn classes(compact: &Compact) -> Result<Option<Classes>> {
    let (graph, claims) = (&compact.graph, claims(&compact.graph));
    let steps = |state| graph.disjuncts(state).filter_map(|(edge, target)| Some((edge.action()?, target)));
    let mut is_tested = vec![false; compact.class_count];
    for &(state, _) in claims.iter().filter(|&&(_, player)| player == Player::Prover) {
        for (class, target) in steps(state) {
            if graph.literal(target).is_none() {
                return Ok(None);
            }
            is_tested[class as usize] = true;
        }
    }
    let (shape, mut loops, mut can_be_cut) =
        (Shape::of(compact)?, FxHashMap::default(), vec![true; compact.class_count]);
    let mut has_loop =
        |state, class| loops.entry(state).or_insert_with(|| classes_of_loops(&shape, state)).contains(&class);
    for &(state, _) in claims.iter().filter(|&&(_, player)| player == Player::Refuter) {
        for (class, target) in steps(state).filter(|&(_, target)| graph.literal(target).is_none()) {
            can_be_cut[class as usize] &= has_loop(state, class) || has_loop(target, class);
        }
    }
    Ok(Some(Classes { is_tested, can_be_cut }))
}

/// Each state with each player who may come to claim it. The root is first.
fn claims(graph: &FormulaGraph) -> Vec<(State, Player)> {
    work::spend(cost::pass_over(graph.lts()) * 4);
    let (mut claims, mut next) = (vec![(0, Player::Prover)], 0);
    let mut seen: FxHashSet<(State, bool)> = FxHashSet::from_iter([(0, false)]);
    while let Some(&(state, player)) = claims.get(next) {
        for (edge, target) in graph.disjuncts(state) {
            let is_refuters = (player == Player::Refuter) != (edge.operator == Operator::Not);
            claims.extend(seen.insert((target, is_refuters)).then_some((target, Player::owning(is_refuters))));
        }
        next += 1;
    }
    claims
}

/// The classes by one step of which the owner of `state` can come back to it. Such a detour changes the outcome of no play,
/// since in a component with a chooser only the accepting edges count.
fn classes_of_loops(shape: &Shape, state: State) -> FxHashSet<Class> {
    let mut classes = FxHashSet::default();
    if shape.node(state).role == Role::Choosing {
        for disjunct in without_steps(shape, state).into_iter().flat_map(|other| &shape.node(other).inner) {
            if let Way::Step(fan) = &disjunct.way
                && without_steps(shape, disjunct.target).contains(&state)
            {
                classes.extend(&fan.classes);
            }
        }
    }
    classes
}

/// The states of its component to which disjunctions alone lead from `state`.
fn without_steps(shape: &Shape, state: State) -> FxHashSet<State> {
    let (mut seen, mut pending) = (FxHashSet::from_iter([state]), vec![state]);
    while let Some(state) = pending.pop() {
        work::spend(cost::RULE_MOVE * (1 + shape.node(state).inner.len()));
        let plain = shape.node(state).inner.iter().filter(|disjunct| matches!(disjunct.way, Way::Or));
        pending.extend(plain.map(|disjunct| disjunct.target).filter(|&target| seen.insert(target)));
    }
    seen
}

/// `graph` over `labels`, in which `player` can take `free_step` wherever that player can take a step of `class`.
pub(super) fn with_free_step(
    graph: &FormulaGraph,
    labels: LabelTable,
    class: Option<Class>,
    free_step: Label,
    player: Player,
) -> Result<FormulaGraph> {
    let (claims, mut builder) = (claims(graph), GraphBuilder::new(labels));
    // A state that both players may claim is there twice.
    let numbers: FxHashMap<_, _> =
        claims.iter().map(|&(state, own)| ((state, own == player), builder.add_state())).collect();
    for (&(state, is_players), &source) in numbers.iter().sorted() {
        for (edge, target) in graph.disjuncts(state) {
            let target = numbers[&(target, is_players != (edge.operator == Operator::Not))];
            builder.add_edge(source, edge, target);
            if is_players && class.is_some() && edge.action() == class {
                builder.add_edge(source, Connective { operator: Operator::Diamond(free_step), ..edge }, target);
            }
        }
    }
    simplify_for_search(builder.finish())
}
