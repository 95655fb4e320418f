//! Moving the binders that disjunctions still carry onto the next edge of another kind.
//!
//! Under alternation a binder may have to stay on a disjunction, where it is a visible step that minimisation must
//! count. So let a state remember the dominant binder passed since the last negation or modality, and hand it to the
//! next. Every play keeps its lowest recurring priority, but for those that end in disjunctions alone, and without
//! constant states their owner loses them either way.

use pmc_formats::{HIDDEN, LabelTable, LtsBuilder, State};
use rustc_hash::FxHashMap;

use crate::formula::{Binder, Connective, FormulaGraph, Operator};

/// Needs a graph without constant states. `None` if no disjunction has a binder.
pub fn binders(graph: &FormulaGraph) -> Option<FormulaGraph> {
    graph.used_connectives().find(|edge| edge.operator == Operator::Or && edge.binder.is_some())?;
    let (mut alphabet, mut builder) = (graph.alphabet().clone(), LtsBuilder::default());
    let mut queue: Vec<(State, Option<Binder>)> = vec![(0, None)];
    let mut numbers = FxHashMap::from_iter([(queue[0], 0)]);
    while let Some(&(state, pending)) = queue.get(builder.state_count()) {
        for (edge, target) in graph.disjuncts(state) {
            let binder = Binder::dominant(pending, edge.binder);
            let (label, next) = match edge.operator {
                Operator::Or => (HIDDEN, (target, binder)),
                operator => (alphabet.label(Connective { operator, binder }), (target, None)),
            };
            let number = *numbers.entry(next).or_insert_with(|| {
                queue.push(next);
                queue.len() as State - 1
            });
            builder.push(label, number);
        }
        builder.end_state();
    }
    Some(FormulaGraph::new(builder.finish(LabelTable::default()), alphabet))
}
