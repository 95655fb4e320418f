//! Formula graphs: mu-calculus formulas in disjunctive form, as LTSs.
//!
//! A state is the disjunction of its edges, so a state without edges is false. Read as a game, the player
//! who claims a state picks an edge, and a negation hands the claim to the other player. An endless play is
//! decided by the binder of the lowest priority that it passes for ever: whoever takes that binder loses,
//! unless it is marked. A play that ends up passing no binder is lost by the player who keeps moving.

mod builder;
mod connective;

pub use builder::GraphBuilder;
pub use connective::{Alphabet, Binder, Connective, Operator};

use pmc_formats::{Edge, Lts, Result, State};

/// An LTS whose labels are known to be connectives.
#[derive(Clone, Debug)]
pub struct FormulaGraph {
    lts: Lts,
    alphabet: Alphabet,
}

impl FormulaGraph {
    /// Reads the labels of `lts` as connectives.
    pub fn from_lts(lts: Lts) -> Result<Self> {
        let alphabet = Alphabet::parse(lts.labels())?;
        Ok(Self { lts, alphabet })
    }

    /// `lts` must have been built over the labels of `alphabet`.
    pub fn new(lts: Lts, alphabet: Alphabet) -> Self {
        let lts = lts.with_labels(alphabet.spellings().clone());
        Self { lts, alphabet }
    }

    pub fn lts(&self) -> &Lts {
        &self.lts
    }

    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    pub fn into_parts(self) -> (Lts, Alphabet) {
        (self.lts, self.alphabet)
    }

    /// The disjuncts of `state`.
    #[inline]
    pub fn disjuncts(&self, state: State) -> impl Iterator<Item = (Connective, State)> + Clone + '_ {
        let read = |edge: &Edge| (self.alphabet.connective(edge.label), edge.target);
        self.lts.successors(state).iter().map(read)
    }
}
