//! Every bisimulation that a user can ask for, behind one interface.

use std::collections::BTreeSet;

use pmc_formats::{HIDDEN_TEXT, LabelTable, Lts, Result};

use super::reachable::without_unreachable;
use super::{Equivalence, Partition, bisimulation, observational, sharp};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Bisimulation {
    Plain(Equivalence),
    Observational,
    /// Branching bisimulation, but the labels in `strong` must be matched without hidden steps before them.
    Sharp {
        strong: BTreeSet<String>,
        preserves_divergence: bool,
    },
}

impl Bisimulation {
    /// Sharp bisimulation for `graphs`, in which the labels that pass `is_strong` are strong.
    pub fn sharp(
        graphs: &[&Lts],
        preserves_divergence: bool,
        is_strong: impl Fn(&str) -> Result<bool>,
    ) -> Result<Self> {
        let mut strong = BTreeSet::new();
        for text in graphs.iter().flat_map(|lts| lts.labels().texts()) {
            strong.extend(is_strong(text)?.then(|| text.clone()));
        }
        Ok(Self::Sharp { strong, preserves_divergence })
    }

    /// The classes of all states, reachable or not.
    pub fn partition(&self, lts: &Lts) -> Partition {
        match self {
            Self::Plain(equivalence) => bisimulation::partition(lts, *equivalence),
            Self::Observational => observational::partition(lts),
            Self::Sharp { .. } => sharp::partition(lts, &self.strong_labels(lts.labels()), self.weak_part()),
        }
    }

    /// The LTS in which state `n` is class `n`, for the classes that [`Bisimulation::partition`] gave.
    pub fn quotient(&self, lts: &Lts, partition: &Partition) -> Lts {
        match self {
            Self::Observational => observational::quotient(lts, partition),
            Self::Sharp { strong, .. } if strong.contains(HIDDEN_TEXT) => {
                bisimulation::quotient(lts, partition, Equivalence::Strong)
            }
            _ => bisimulation::quotient(lts, partition, self.weak_part()),
        }
    }

    /// The quotient of the reachable part.
    pub fn minimise(&self, lts: Lts) -> Lts {
        if let Self::Plain(equivalence) = self {
            return bisimulation::minimise(lts, *equivalence);
        }
        let lts = without_unreachable(lts);
        self.quotient(&lts, &self.partition(&lts))
    }

    /// For each label, whether it must be matched without hidden steps before it.
    pub fn strong_labels(&self, labels: &LabelTable) -> Vec<bool> {
        let is_strong = |text: &String| match self {
            Self::Sharp { strong, .. } => strong.contains(text),
            _ => *self == Self::Plain(Equivalence::Strong),
        };
        labels.texts().iter().map(is_strong).collect()
    }

    fn weak_part(&self) -> Equivalence {
        match self {
            Self::Plain(equivalence) => *equivalence,
            Self::Sharp { preserves_divergence: true, .. } => Equivalence::DivBranching,
            _ => Equivalence::Branching,
        }
    }
}
