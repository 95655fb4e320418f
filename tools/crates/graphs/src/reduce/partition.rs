//! Partitions of the states, and the graph that results when each class becomes one state.

use pmc_formats::{Edge, HIDDEN, Lts, State};

/// Classes of states, numbered in the order of their lowest states. So class 0 holds state 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Partition {
    pub class_of: Vec<u32>,
    pub count: usize,
}

/// The states of each class, in increasing order.
pub(super) struct Members {
    pub states: Vec<State>,
    /// Where each class begins in `states`, and then their total number.
    pub starts: Vec<u32>,
}

impl Partition {
    /// Puts together the states whose keys are equal. Every key is below `bound`.
    pub fn from_keys(mut keys: Vec<u32>, bound: usize) -> Self {
        // Classes are kept counted from 1, so that zeroed memory means "not met yet".
        let (mut class_of_key, mut count) = (vec![0; bound], 0);
        for key in &mut keys {
            let class = &mut class_of_key[*key as usize];
            count += u32::from(*class == 0);
            *class = if *class == 0 { count } else { *class };
            *key = *class - 1;
        }
        Self { class_of: keys, count: count as usize }
    }

    #[inline]
    pub fn class(&self, state: State) -> u32 {
        self.class_of[state as usize]
    }

    /// Whether a transition is hidden and stays within its class.
    #[inline]
    pub(super) fn is_inert(&self, source: State, edge: Edge) -> bool {
        edge.label == HIDDEN && self.class(edge.target) == self.class(source)
    }

    /// The LTS in which state `n` is class `n`, with the edges of all its members. Of the inert transitions, those
    /// that pass `keeps_inert` remain, as loops.
    pub(super) fn merge(&self, lts: &Lts, keeps_inert: impl Fn(State, State) -> bool + Sync) -> Lts {
        let members = Members::of(&self.class_of, self.count);
        Lts::from_fn(lts.labels().clone(), self.count, |class, builder| {
            for &state in members.of_class(class) {
                for &edge in lts.successors(state) {
                    if !self.is_inert(state, edge) || keeps_inert(state, edge.target) {
                        builder.push(edge.label, self.class(edge.target));
                    }
                }
            }
        })
    }
}

impl Members {
    pub fn of(class_of: &[u32], count: usize) -> Self {
        let mut starts = vec![0; count + 1];
        class_of.iter().for_each(|&class| starts[class as usize] += 1);
        for class in 1..=count {
            starts[class] += starts[class - 1];
        }
        let mut states = vec![0; class_of.len()];
        for (state, &class) in class_of.iter().enumerate().rev() {
            starts[class as usize] -= 1;
            states[starts[class as usize] as usize] = state as State;
        }
        Self { states, starts }
    }

    #[inline]
    pub fn of_class(&self, class: u32) -> &[State] {
        &self.states[self.starts[class as usize] as usize..self.starts[class as usize + 1] as usize]
    }
}
