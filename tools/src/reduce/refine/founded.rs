//! A way out when refinement crawls along a chain, peeling off one state in each costly round.
//!
//! A state is *founded* if each of its paths ends, or comes to a state that is alone in its block. Bisimilar states
//! are founded alike, and one pass from the ends of the paths upwards gives all founded states their final classes.

use pmc_formats::{Edge, HIDDEN, Label, Lts, State};

use super::signatures::{Signatures, step};
use super::{Hidden, Refiner};
use crate::reduce::Partition;
use crate::scc::Components;

/// The label of a step that no other state has.
const UNIQUE: Label = Label::MAX;
/// The label of the step that marks divergence.
const DIVERGES: Label = Label::MAX - 1;

/// The refiner's partition, with the founded states in their final classes.
pub(super) fn settle(lts: &Lts, refiner: &Refiner) -> Partition {
    let is_silent = |edge: Edge| refiner.shared.hidden == Hidden::Silent && edge.label == HIDDEN;
    let order = Components::find(lts, |source, _| !refiner.is_alone(source)).order;
    let (mut signatures, mut steps) = (Signatures::default(), Vec::new());
    // A state on a cycle always meets a successor that has no class yet.
    let mut class_of: Vec<Option<u32>> = vec![None; lts.state_count()];
    let mut classify = |state: State, class_of: &[Option<u32>]| {
        if refiner.is_alone(state) {
            return Some(signatures.number_sorted(&[step(UNIQUE, state)]));
        }
        steps.clear();
        let mut newest_below = None;
        for &edge in lts.successors(state) {
            if is_silent(edge) && edge.target == state {
                steps.push(step(DIVERGES, 0));
            } else {
                let class = class_of[edge.target as usize]?;
                newest_below = newest_below.max(is_silent(edge).then_some(class));
                steps.push(step(edge.label, class));
            }
        }
        Some(match newest_below {
            Some(below) => signatures.number_above(&mut steps, step(HIDDEN, below), below),
            None => signatures.number(&mut steps),
        })
    };
    for state in order {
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
