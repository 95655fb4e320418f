//! Building a quotient, or learning its size without keeping it.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use pmc_formats::{LabelTable, Result};

use super::eager::Eager;
use super::product::{Pairs, unpair};
use crate::explore::{self, Search, Space};
use crate::fly::{self, Arena, Outcome};
use crate::formula::FormulaGraph;
use crate::network::Network;

/// The transitions looked at to judge a quotient that has more.
pub const SAMPLE: usize = 40_000;

/// Disjunctions are expanded on the way if that leaves less than this share of the transitions.
const WORTH_EXPANDING: f64 = 0.85;

pub struct Quotient<'a> {
    pairs: Pairs<'a>,
    /// Whether disjunctions are expanded on the way.
    pub eager: bool,
    /// A guess at the number of transitions, if they are more than [`SAMPLE`].
    pub estimate: Option<usize>,
}

impl<'a> Quotient<'a> {
    /// The plain product of the paper. `part` is the first half of a split network.
    pub fn as_in_paper(graph: &'a FormulaGraph, part: &'a Network) -> Result<Self> {
        Ok(Self { pairs: Pairs::new(graph, part, true)?, eager: false, estimate: None })
    }

    /// A constant is not paired with each state of the component, and nothing is built behind a pair that a
    /// disjunction shows to be true. A large quotient has its disjunctions expanded if a sample says that this
    /// leaves it smaller.
    pub fn new(graph: &'a FormulaGraph, part: &'a Network) -> Result<Self> {
        let mut quotient = Self { pairs: Pairs::new(graph, part, false)?, eager: false, estimate: None };
        let sizes = quotient.pairs.sizes();
        if !quotient.is_final()
            && let Some(plain) = estimate(&quotient.pairs, sizes, SAMPLE)?
        {
            let share = Eager(&quotient.pairs).share(SAMPLE)?;
            quotient.eager = share < WORTH_EXPANDING;
            quotient.estimate = Some(if quotient.eager { (plain as f64 * share) as usize } else { plain });
        }
        Ok(quotient)
    }

    /// Whether no modality can survive, so that the quotient is bound to be constant.
    pub fn is_final(&self) -> bool {
        self.pairs.alphabet.connectives().iter().all(|connective| connective.action().is_none())
    }

    pub fn build(&self) -> Result<FormulaGraph> {
        let labels = LabelTable::default();
        let lts = if self.eager {
            explore::build(&Eager(&self.pairs), &[0], labels)
        } else {
            explore::build(&self.pairs, &[0], labels)
        };
        Ok(FormulaGraph::new(lts?, self.pairs.alphabet.clone()))
    }

    /// Whether the quotient has at most about `budget` transitions. Stores none of them.
    pub fn fits(&self, budget: usize) -> Result<bool> {
        let sizes = self.pairs.sizes();
        let beyond = if self.eager {
            estimate(&Eager(&self.pairs), sizes, budget)
        } else {
            estimate(&self.pairs, sizes, budget)
        };
        Ok(beyond?.is_none())
    }
}

/// `None` if `space` has at most `sample` transitions. Else a guess at their number, from the share of each side's
/// states that the first `sample` cover.
fn estimate(space: &impl Space, sizes: [usize; 2], sample: usize) -> Result<Option<usize>> {
    let (mut covered, mut transitions, mut pair) = (sizes.map(FixedBitSet::with_capacity), 0, [0]);
    let end = Search::new(space, &pair).run(|table, source, _, edges| {
        table.read(source, &mut pair);
        covered.iter_mut().zip(unpair(pair[0])).for_each(|(side, state)| side.insert(state as usize));
        transitions += edges.len();
        if transitions > sample { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    let scaled = |side: &FixedBitSet| transitions.saturating_mul(side.len()) / side.count_ones(..);
    Ok(covered.iter().map(scaled).max().filter(|_| end.is_break()))
}

/// The constant that a final quotient comes to. It is solved as it is explored, and only as far as needed.
pub fn solve_final(graph: &FormulaGraph, part: &Network) -> Result<(FormulaGraph, Outcome)> {
    let outcome = fly::evaluate(&Arena::new(graph, part)?, usize::MAX)?;
    Ok((FormulaGraph::constant(outcome.verdict.expect("there is no budget to exceed")), outcome))
}
