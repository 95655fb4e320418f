//! Building a quotient, or learning its size without keeping it.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use pmc_formats::{LabelTable, Result};

use super::eager::Eager;
use super::product::{Pairs, unpair};
use crate::graphs::explore::{self, Search, Space};
use crate::methods::fly::{self, Arena, Outcome};
use crate::problems::formula::FormulaGraph;
use crate::problems::network::Network;
use crate::runtime::tuning::threshold;

/// The transitions looked at to judge a quotient that has more.
pub const SAMPLE: usize = threshold(40_000, 16);

/// Disjunctions are expanded on the way if that leaves less than this share of the transitions.
const WORTH_EXPANDING: f64 = 0.85;

/// A number of transitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    Counted(usize),
    /// Above the sample that it was guessed from.
    Guessed(usize),
}

pub struct Quotient<'a> {
    pairs: Pairs<'a>,
    /// Whether disjunctions are expanded on the way.
    pub eager: bool,
    /// Whether it has more than [`SAMPLE`] transitions.
    pub is_large: bool,
}

impl<'a> Quotient<'a> {
    /// The plain product of the paper. `part` is the first half of a split network.
    pub fn as_in_paper(graph: &'a FormulaGraph, part: &'a Network) -> Result<Self> {
        Ok(Self { pairs: Pairs::new(graph, part, true)?, eager: false, is_large: false })
    }

    /// A constant is not paired with each state of the component, and nothing is built behind a pair that a
    /// disjunction shows to be true. A large quotient has its disjunctions expanded if a sample says that this
    /// leaves it smaller.
    pub fn new(graph: &'a FormulaGraph, part: &'a Network) -> Result<Self> {
        let mut quotient = Self { pairs: Pairs::new(graph, part, false)?, eager: false, is_large: false };
        quotient.is_large = !quotient.is_final() && matches!(quotient.size(SAMPLE)?, Size::Guessed(_));
        quotient.eager = quotient.is_large && Eager(&quotient.pairs).share(SAMPLE)? < WORTH_EXPANDING;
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

    /// Looks at up to about `sample` transitions, and stores none of them.
    pub fn size(&self, sample: usize) -> Result<Size> {
        let sides = self.pairs.sizes();
        if self.eager { size(&Eager(&self.pairs), sides, sample) } else { size(&self.pairs, sides, sample) }
    }
}

/// A sample covers some of each side's states. Transitions grow in proportion to that cover if the two sides move
/// in step, and as its square if they are independent; the sample's first quarter tells which. A cover that has
/// all but stopped growing tells nothing: the other side keeps the rest of those states out of reach.
fn size(space: &impl Space, sides: [usize; 2], sample: usize) -> Result<Size> {
    const STALLED: f64 = 1.25;
    let (mut search, mut pair) = (Search::new(space, &[0]), [0]);
    let (mut covered, mut transitions) = (sides.map(FixedBitSet::with_capacity), 0);
    let mut cover_at = |size: usize| -> Result<Option<[f64; 2]>> {
        let end = search.run(|table, source, _, edges| {
            table.read(source, &mut pair);
            covered.iter_mut().zip(unpair(pair[0])).for_each(|(side, state)| side.insert(state as usize));
            transitions += edges.len();
            if transitions > size { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        Ok(end.is_break().then(|| covered.each_ref().map(|side| side.count_ones(..) as f64)))
    };
    let Some((early, late)) = cover_at(sample / 4)?.zip(cover_at(sample)?) else {
        return Ok(Size::Counted(transitions));
    };
    let factor = |side: usize| match late[side] / early[side] {
        ..STALLED => 1.0,
        growth => (sides[side] as f64 / late[side]).powf((2.0 / growth.log2()).clamp(1.0, 2.0)),
    };
    Ok(Size::Guessed((sample as f64 * factor(0).max(factor(1))) as usize))
}

/// The constant that a final quotient comes to. It is solved as it is explored, and only as far as needed.
pub fn solve_final(graph: &FormulaGraph, part: &Network) -> Result<(FormulaGraph, Outcome)> {
    let outcome = fly::evaluate(&Arena::new(graph, part)?, usize::MAX)?;
    Ok((FormulaGraph::constant(outcome.verdict.expect("there is no budget to exceed")), outcome))
}
