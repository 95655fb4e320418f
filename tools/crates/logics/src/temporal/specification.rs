//! A property in LTL on the labels of one network, without data. A work folder stores it, so it is made of plain lists.

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_core::fluent;
use pmc_formats::mcl::ltl::Operator;
use serde::{Deserialize, Serialize};

use super::MoverRelabelling;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Specification {
    /// Where the formula begins.
    pub position: String,
    /// The labels that the network may perform, as the user knows them.
    pub labels: Vec<String>,
    /// Each has increasing indices into `labels`.
    pub label_sets: Vec<Vec<usize>>,
    /// A part comes after its operands, and the last is the whole formula.
    pub parts: Vec<Part>,
    pub quotes: Vec<Quote>,
    pub fluents: Vec<Fluent>,
    /// The labels of those that it looks at.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub observations: Vec<String>,
    pub assumptions: Vec<Assumption>,
    #[serde(rename = "disguise")]
    pub relabelling: MoverRelabelling,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Part {
    pub kind: Kind,
    /// `None` for what a macro has put together.
    pub quote: Option<usize>,
    /// In an instance of a quantifier, the names and values of that quantifier's variables.
    pub variables: Vec<(String, String)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Kind {
    Constant(bool),
    /// The step at this position has a label of this set.
    Step(usize),
    /// Some step with a label of this set is possible.
    Enabled(usize),
    /// These observations have these values in the state of this position, or else the negation of that.
    Observed {
        values: Vec<(usize, bool)>,
        is_negated: bool,
    },
    Fluent(usize),
    Apply(#[serde(with = "StoredOperator")] Operator, Vec<usize>),
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Operator", rename_all = "kebab-case")]
enum StoredOperator {
    Not,
    And,
    Or,
    Xor,
    Implies,
    Equivalent,
    Next,
    Eventually,
    Always,
    Until,
    WeakUntil,
    Release,
    StrongRelease,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Quote {
    pub text: String,
    pub position: String,
}

/// Its steps are numbers of sets of labels.
pub type Fluent = fluent::Fluent<usize>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Assumption {
    pub is_strong: bool,
    /// A set, or `None` for the components.
    pub labels: Option<usize>,
}

impl Specification {
    pub fn root(&self) -> usize {
        self.parts.len() - 1
    }

    pub fn has(&self, set: usize, label: usize) -> bool {
        self.label_sets[set].binary_search(&label).is_ok()
    }

    /// The fluents that hold before the first step.
    pub fn initial_fluents(&self) -> FixedBitSet {
        let mut holding = FixedBitSet::with_capacity(self.fluents.len());
        holding.extend(self.fluents.iter().positions(|fluent| fluent.initially));
        holding
    }

    /// Whether every index points at something, as it must in what has been read from a file.
    pub fn is_well_formed(&self) -> bool {
        let is_set = |set: usize| set < self.label_sets.len();
        let has_operands = |operator, count| match operator {
            Operator::And | Operator::Or => true,
            Operator::Not | Operator::Next | Operator::Eventually | Operator::Always => count == 1,
            _ => count == 2,
        };
        let is_part = |(number, part): (usize, &Part)| {
            let is_complete = match &part.kind {
                Kind::Constant(_) => true,
                &Kind::Step(set) | &Kind::Enabled(set) => is_set(set),
                Kind::Observed { values, .. } => values.iter().all(|&(number, _)| number < self.observations.len()),
                &Kind::Fluent(fluent) => fluent < self.fluents.len(),
                Kind::Apply(operator, operands) => {
                    has_operands(*operator, operands.len()) && operands.iter().all(|&operand| operand < number)
                }
            };
            is_complete && part.quote.is_none_or(|quote| quote < self.quotes.len())
        };
        !self.parts.is_empty()
            && self.parts.iter().enumerate().all(is_part)
            && self.label_sets.iter().flatten().all(|&label| label < self.labels.len())
            && self.fluents.iter().all(|fluent| is_set(fluent.initiating) && is_set(fluent.terminating))
            && self.assumptions.iter().all(|assumption| assumption.labels.is_none_or(is_set))
    }
}

impl Specification {
    /// Whether it assumes fairness of components, for which the labels must tell who moves.
    pub fn needs_movers(&self) -> bool {
        self.assumptions.iter().any(|assumption| assumption.labels.is_none())
    }
}
