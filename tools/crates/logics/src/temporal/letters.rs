//! The alphabet of the automaton. Labels that the property cannot tell apart are one *letter*, and the idle step after
//! a deadlock is one more. A step has exactly one letter, so any Boolean combination of action formulas is a set.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Specification;
use super::specification::Kind;

pub type Letter = usize;
pub type LetterSet = FixedBitSet;

#[derive(Clone, Debug)]
pub struct Letters {
    /// For each label of the specification.
    pub of_label: Vec<Letter>,
    /// The last letter.
    pub idle: Letter,
}

impl Letters {
    pub fn of(specification: &Specification) -> Self {
        let (mut classes, mut count) = (vec![0; specification.labels.len()], 1);
        for set in named_sets(specification) {
            let mut halves = FxHashMap::default();
            for &label in &specification.label_sets[set] {
                let fresh = count + halves.len();
                classes[label] = *halves.entry(classes[label]).or_insert(fresh);
            }
            count += halves.len();
        }
        let used = classes.iter().copied().sorted().dedup().collect_vec();
        let of_label = classes.iter().map(|class| used.partition_point(|other| other < class)).collect();
        Self { of_label, idle: used.len() }
    }

    pub fn none(&self) -> LetterSet {
        LetterSet::with_capacity(self.idle + 1)
    }

    /// `labels` must be one of the sets that the formula or a fluent names.
    pub fn set(&self, labels: &[usize]) -> LetterSet {
        let mut letters = self.none();
        letters.extend(labels.iter().map(|&label| self.of_label[label]));
        letters
    }
}

/// The sets of labels that the formula and the fluents name, each once.
pub fn named_sets(specification: &Specification) -> impl Iterator<Item = usize> {
    let in_formula = specification.parts.iter().filter_map(|part| match part.kind {
        Kind::Step(set) | Kind::Enabled(set) => Some(set),
        _ => None,
    });
    let in_fluents = specification.fluents.iter().flat_map(|fluent| [fluent.initiating, fluent.terminating]);
    in_formula.chain(in_fluents).unique()
}

pub fn complement(letters: &LetterSet) -> LetterSet {
    let mut others = letters.clone();
    others.toggle_range(..);
    others
}
