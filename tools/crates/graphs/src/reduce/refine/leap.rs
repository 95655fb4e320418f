//! Two ways out when refinement crawls along a chain, peeling off one state in each costly round.
//!
//! Where edges form no cycle, one pass from the ends of the paths upwards does the work of any number of rounds. A
//! state that is alone in its block counts as such an end. Neither way parts two bisimilar states.

use pmc_formats::{Edge, HIDDEN, Label, Lts, State};

use super::signatures::{Signatures, step};
use super::{Hidden, Refiner};
use crate::reduce::Partition;
use crate::scc::Components;

/// The label of the step that names a state's present block.
const BLOCK: Label = Label::MAX;
/// The label of the step that marks divergence.
const DIVERGES: Label = Label::MAX - 1;

/// Gives their final classes to the states all of whose paths end. Bisimilar states are alike in that.
pub(super) fn over_finite_paths(lts: &Lts, refiner: &Refiner) -> Partition {
    let order = Components::find(lts, |source, _| !refiner.is_alone(source)).order;
    classify_upwards(lts, refiner, order.into_iter(), |_| true)
}

/// Follows only the labels whose edges all lead to lower states. Hidden edges do under branching bisimulation, so
/// these are the labels that run beside a long hidden path, as `get` runs beside the losses of a buffer.
pub(super) fn over_descending_labels(lts: &Lts, refiner: &Refiner) -> Partition {
    // Not indexed by label, as the graph may use numbers past its table.
    let mut ascending = rustc_hash::FxHashSet::default();
    for (source, edge) in lts.transitions().filter(|&(source, edge)| edge.target >= source && !is_silent(refiner, edge))
    {
        if !refiner.is_alone(source) && !refiner.is_alone(edge.target) {
            ascending.insert(edge.label);
        }
    }
    classify_upwards(lts, refiner, lts.states(), |label| !ascending.contains(&label))
}

fn is_silent(refiner: &Refiner, edge: Edge) -> bool {
    refiner.shared.hidden == Hidden::Silent && edge.label == HIDDEN
}

/// Refines the present partition. A label that `is_followed` leads to its target's new class, and any other to its
/// present block. In `order`, a target comes before its source unless the two are on a cycle of followed edges.
fn classify_upwards(
    lts: &Lts,
    refiner: &Refiner,
    order: impl Iterator<Item = State>,
    is_followed: impl Fn(Label) -> bool,
) -> Partition {
    let block_step = |state| step(BLOCK, refiner.shared.block(state));
    let (mut signatures, mut steps) = (Signatures::default(), Vec::new());
    let class_if_alone = |state| refiner.is_alone(state).then(|| signatures.number_sorted(&[block_step(state)]));
    let mut class_of: Vec<Option<u32>> = lts.states().map(class_if_alone).collect();
    // A state that reaches a cycle always meets a successor without a class, and so gets none.
    let mut classify = |state: State, class_of: &[Option<u32>]| {
        steps.clear();
        steps.push(block_step(state));
        let mut newest_below = None;
        for &edge in lts.successors(state) {
            if is_silent(refiner, edge) && edge.target == state {
                steps.push(step(DIVERGES, 0));
            } else if is_followed(edge.label) {
                let class = class_of[edge.target as usize]?;
                newest_below = newest_below.max(is_silent(refiner, edge).then_some(class));
                steps.push(step(edge.label, class));
            } else {
                steps.push(step(edge.label, refiner.shared.block(edge.target)));
            }
        }
        Some(match newest_below {
            Some(below) => signatures.number_above(&mut steps, step(HIDDEN, below), below),
            None => signatures.number(&mut steps),
        })
    };
    for state in order.filter(|&state| !refiner.is_alone(state)) {
        class_of[state as usize] = classify(state, &class_of);
    }
    // The other states of each block take a number after those of the classes.
    let (mut rest_of, mut count) = (vec![None; lts.state_count()], signatures.len() as u32);
    let key = |(state, class): (State, Option<u32>)| {
        class.unwrap_or_else(|| {
            let rest = *rest_of[refiner.shared.block(state) as usize].get_or_insert(count);
            count += u32::from(rest == count);
            rest
        })
    };
    let keys = lts.states().zip(class_of).map(key).collect();
    Partition::from_keys(keys, count as usize)
}
