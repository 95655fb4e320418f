//! The meaning of a formula graph on an LTS, by plain nested fixpoint iteration.

use std::collections::{BTreeMap, BTreeSet};

use pmc_core::formula::{FormulaGraph, Operator};
use pmc_formats::{Lts, State};
use pmc_graphs::scc::Components;

/// A state of the formula, whether it lies under an odd number of negations, and a state of the model.
type Position = (State, bool, State);
/// For each priority, the positions that are assumed to favour the root when a binder leads to them.
type Assumptions = BTreeMap<u32, BTreeSet<Position>>;

/// Also checks the shape that the back end relies on.
pub fn holds(graph: &FormulaGraph, model: &Lts) -> bool {
    let game = Game { graph, model, positions: positions(graph, model) };
    let connectives = graph.alphabet().connectives().iter();
    let priorities: BTreeSet<u32> = connectives.filter_map(|connective| Some(connective.binder?.priority())).collect();
    game.solve(&Vec::from_iter(priorities), &mut Assumptions::new()).contains(&(0, false, 0))
}

/// Every position, each after those that it leads to without a binder.
fn positions(graph: &FormulaGraph, model: &Lts) -> Vec<Position> {
    let mut reached = BTreeSet::new();
    let mut pending = vec![(0, false)];
    while let Some((state, odd)) = pending.pop() {
        if reached.insert((state, odd)) {
            for (connective, target) in graph.disjuncts(state) {
                assert!(connective.binder.is_none_or(|binder| binder.negated() == odd), "a block has the wrong parity");
                pending.push((target, odd != (connective.operator == Operator::Not)));
            }
        }
    }
    let is_plain = |_, edge: pmc_formats::Edge| graph.alphabet().connective(edge.label).binder.is_none();
    let components = Components::find(graph.lts(), is_plain);
    let has_plain_cycle = graph
        .lts()
        .transitions()
        .any(|(source, edge)| is_plain(source, edge) && components.together(source, edge.target));
    assert!(!has_plain_cycle, "a cycle passes no binder");
    let occurrences = components.order.iter().flat_map(|&state| [(state, false), (state, true)]);
    let occurrences = occurrences.filter(|occurrence| reached.contains(occurrence));
    occurrences.flat_map(|(state, odd)| model.states().map(move |at| (state, odd, at))).collect()
}

struct Game<'a> {
    graph: &'a FormulaGraph,
    model: &'a Lts,
    positions: Vec<Position>,
}

impl Game<'_> {
    /// The positions that favour the root. An even priority is a greatest fixpoint; the lowest is outermost.
    fn solve(&self, priorities: &[u32], assumed: &mut Assumptions) -> BTreeSet<Position> {
        let Some((&priority, inner)) = priorities.split_first() else { return self.step(assumed) };
        let mut guess: BTreeSet<_> = self.positions.iter().copied().filter(|_| priority % 2 == 0).collect();
        loop {
            assumed.insert(priority, guess.clone());
            let next = self.solve(inner, assumed);
            if next == guess {
                return guess;
            }
            guess = next;
        }
    }

    fn step(&self, assumed: &Assumptions) -> BTreeSet<Position> {
        let mut won = BTreeSet::new();
        for &(state, odd, at) in &self.positions {
            let is_true = self.graph.disjuncts(state).any(|(connective, target)| {
                let known = connective.binder.map_or(&won, |binder| &assumed[&binder.priority()]);
                let holds_at = |odd, at| known.contains(&(target, odd, at)) != odd;
                match connective.operator {
                    Operator::Or => holds_at(odd, at),
                    Operator::Not => !holds_at(!odd, at),
                    Operator::Diamond(action) => {
                        self.model.successors(at).iter().any(|edge| edge.label == action && holds_at(odd, edge.target))
                    }
                }
            });
            if is_true != odd {
                won.insert((state, odd, at));
            }
        }
        won
    }
}
