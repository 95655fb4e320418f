//! Signatures for sharp bisimulation, in which strong steps are not inherited through inert ones.
//!
//! The *colour* of a state is the set of its own strong steps. Bisimilar states have one colour, so a hidden step can be
//! inert only within a colour, and there the signatures are those of branching bisimulation. A hidden cycle cannot be
//! contracted beforehand, since its states may come to differ in colour. So the cycles that are still inert are found
//! anew among the dirty states of a block. Dirt spreads backwards along hidden steps, so it covers all of a cycle or none.

use std::sync::atomic::Ordering::Relaxed;

use pmc_formats::{HIDDEN, Label, LabelTable, LtsBuilder, State};

use super::Shared;
use super::signatures::{Signatures, Step, step};
use super::split::{TO_CLEAN, TO_DIRTY};
use crate::scc::Components;

/// The label of the step that names a state's own colour.
const COLOUR: Label = Label::MAX - 2;
/// The label of a hidden step to a dirty state of another colour, whose target is that colour.
const TO_COLOUR: Label = Label::MAX - 3;
/// The label of the step that marks an inert cycle.
const DIVERGES: Label = Label::MAX - 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Sharpness<'a> {
    /// For each label, whether it must be matched without hidden steps before it.
    pub is_strong: &'a [bool],
    pub preserves_divergence: bool,
}

/// The dirty `states` of one block. Each is known by its index among them.
pub(super) struct Dirt<'a> {
    pub shared: &'a Shared<'a>,
    pub block: u32,
    pub has_clean: bool,
    pub states: &'a [State],
}

impl Dirt<'_> {
    /// For each state, the number of its signature among `signatures`.
    pub fn classify(&self, sharpness: Sharpness, signatures: &mut Signatures) -> Vec<u32> {
        for (&state, index) in self.states.iter().zip(0..) {
            self.shared.notes[state as usize].store(index, Relaxed);
        }
        let colours = self.colours(sharpness);
        let cycles = self.inert_cycles(&colours);
        let (mut parts, mut steps) = (vec![0; self.states.len()], Vec::<Step>::new());
        // The target of an inert step has its part before the source needs it, unless the two are on a cycle.
        for group in cycles.groups() {
            let (first, mut newest_below) = (group[0], None);
            let colour = colours[first as usize];
            steps.clear();
            steps.push(step(COLOUR, colour));
            let edges = group.iter().flat_map(|&index| self.shared.successors(self.states[index as usize]));
            for edge in edges.filter(|edge| !sharpness.is_strong[edge.label as usize]) {
                let target_block = self.shared.block(edge.target);
                if edge.label != HIDDEN || target_block != self.block {
                    steps.push(step(edge.label, target_block));
                    continue;
                }
                match self.index_of(edge.target) {
                    None => steps.push(step(TO_CLEAN, 0)),
                    Some(target) if colours[target] != colour => steps.push(step(TO_COLOUR, colours[target])),
                    Some(target) if !cycles.together(first, target as State) => {
                        newest_below = newest_below.max(Some(parts[target]));
                        steps.push(step(TO_DIRTY, parts[target]));
                    }
                    Some(_) if sharpness.preserves_divergence => steps.push(step(DIVERGES, 0)),
                    Some(_) => {}
                }
            }
            let part = match newest_below {
                Some(below) => signatures.number_above(&mut steps, step(TO_DIRTY, below), below),
                None => signatures.number(&mut steps),
            };
            for &index in group {
                parts[index as usize] = part;
            }
        }
        parts
    }

    /// `None` unless `state` is one of these.
    fn index_of(&self, state: State) -> Option<usize> {
        let is_ours = self.shared.block(state) == self.block && (!self.has_clean || self.shared.is_dirty(state));
        is_ours.then(|| self.shared.notes[state as usize].load(Relaxed) as usize)
    }

    fn colours(&self, sharpness: Sharpness) -> Vec<u32> {
        let (mut known, mut steps, mut colours) = (Signatures::default(), Vec::new(), Vec::new());
        for &state in self.states {
            let strong = self.shared.successors(state).iter().filter(|edge| sharpness.is_strong[edge.label as usize]);
            steps.clear();
            steps.extend(strong.map(|edge| step(edge.label, self.shared.block(edge.target))));
            colours.push(known.number(&mut steps));
        }
        colours
    }

    /// The strongly connected components of the hidden steps that stay within a colour.
    fn inert_cycles(&self, colours: &[u32]) -> Components {
        let mut inert = LtsBuilder::default();
        for (&state, &colour) in self.states.iter().zip(colours) {
            let hidden = self.shared.successors(state).iter().filter(|edge| edge.label == HIDDEN);
            for target in hidden.filter_map(|edge| self.index_of(edge.target)) {
                if colours[target] == colour {
                    inert.push(HIDDEN, target as State);
                }
            }
            inert.end_state();
        }
        Components::find(&inert.finish(LabelTable::default()), |_, _| true)
    }
}
