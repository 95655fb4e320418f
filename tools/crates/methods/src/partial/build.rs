//! Building a quotient, or guessing its size from its beginning.

use std::ops::ControlFlow;

use fixedbitset::FixedBitSet;
use pmc_core::formula::FormulaGraph;
use pmc_core::network::Network;
use pmc_formats::{LabelTable, Lts, LtsBuilder, Result, State};
use pmc_graphs::explore::{Search, Space};
use pmc_runtime::tuning::Threshold;
use pmc_runtime::work::{self, Work};

use super::eager::Eager;
use super::product::{Pairs, unpair};
use crate::fly::{self, Arena};

/// The transitions looked at to judge a quotient that has more.
pub const SAMPLE: Threshold = Threshold::new(40_000, 16);

/// Disjunctions are expanded on the way if that leaves less than this share of the transitions.
const WORTH_EXPANDING: f64 = 0.85;

/// About how many transitions a quotient has that was not built to its end.
#[derive(Clone, Copy, Debug)]
pub struct Guess(pub usize);

pub struct Quotient<'a> {
    pairs: Pairs<'a>,
    /// Whether disjunctions are expanded on the way.
    pub eager: bool,
}

impl<'a> Quotient<'a> {
    /// The plain product of the paper. `part` is the first half of a split network.
    pub fn as_in_paper(graph: &'a FormulaGraph, part: &'a Network) -> Result<Self> {
        Ok(Self { pairs: Pairs::new(graph, part, true)?, eager: false })
    }

    /// A constant is not paired with each state of the component, and nothing is built behind a pair that a
    /// disjunction shows to be true.
    pub fn plain(graph: &'a FormulaGraph, part: &'a Network) -> Result<Self> {
        Ok(Self { pairs: Pairs::new(graph, part, false)?, eager: false })
    }

    /// For a quotient of more than [`SAMPLE`] transitions: expands its disjunctions on the way, if a sample says that
    /// this leaves it smaller.
    pub fn tune(&mut self) -> Result<()> {
        self.eager = Eager(&self.pairs).share(SAMPLE.get())? < WORTH_EXPANDING;
        Ok(())
    }

    /// The quotient in the way that suits its size, unless it has more than `limit` transitions.
    pub fn build_tuned(&mut self, limit: usize) -> Result<Option<FormulaGraph>> {
        if let small @ Some(_) = self.build_within(SAMPLE.get().min(limit))?.ok() {
            return Ok(small);
        }
        self.tune()?;
        Ok(self.build_within(limit)?.ok())
    }

    /// Whether no modality can survive, so that the quotient is bound to be constant.
    pub fn is_final(&self) -> bool {
        self.pairs.alphabet.connectives().iter().all(|connective| connective.action().is_none())
    }

    pub fn build_within(&self, limit: usize) -> Result<std::result::Result<FormulaGraph, Guess>> {
        let sides = self.pairs.sizes();
        let built =
            if self.eager { build(&Eager(&self.pairs), sides, limit) } else { build(&self.pairs, sides, limit) };
        Ok(built?.map(|lts| FormulaGraph::new(lts, self.pairs.alphabet.clone())))
    }
}

/// A beginning covers some of each side's states. Transitions grow in proportion to that cover if the two sides move
/// in step, and as its square if they are independent; its first quarter tells which. A cover that has all but
/// stopped growing tells nothing: the other side keeps the rest of those states out of reach.
fn build(space: &impl Space, sides: [usize; 2], limit: usize) -> Result<std::result::Result<Lts, Guess>> {
    const STALLED: f64 = 1.25;
    let (mut search, mut builder) = (Search::new(space, &[0]), LtsBuilder::default());
    let (mut transitions, mut first_quarter) = (0, 0);
    let end = search.run(|_, _, _, edges| {
        first_quarter += usize::from(transitions <= limit / 4);
        edges.iter().for_each(|edge| builder.push(edge.label, edge.target));
        builder.end_state();
        transitions += edges.len();
        if transitions > limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    if end.is_continue() {
        return Ok(Ok(builder.finish(LabelTable::default())));
    }
    let [early, late] = [first_quarter, builder.state_count()].map(|visited| {
        let (mut covered, mut pair) = (sides.map(FixedBitSet::with_capacity), [0]);
        for number in 0..visited as State {
            search.table().read(number, &mut pair);
            covered.iter_mut().zip(unpair(pair[0])).for_each(|(side, state)| side.insert(state as usize));
        }
        covered.map(|side| side.count_ones(..) as f64)
    });
    let factor = |side: usize| match late[side] / early[side] {
        ..STALLED => 1.0,
        growth => (sides[side] as f64 / late[side]).powf((2.0 / growth.log2()).clamp(1.0, 2.0)),
    };
    Ok(Err(Guess((limit as f64 * factor(0).max(factor(1))) as usize)))
}

/// The constant that a final quotient comes to, and what was visited of it, unless that takes more than `budget`. It is
/// solved as it is explored, and only as far as needed.
pub fn solve_final(
    graph: &FormulaGraph,
    part: &Network,
    budget: Work,
) -> Result<Option<(FormulaGraph, (usize, usize))>> {
    let arena = Arena::new(graph, part)?;
    let outcome = work::within(budget, || fly::evaluate(&arena)).transpose()?;
    Ok(outcome.map(|outcome| (FormulaGraph::constant(outcome.verdict), (outcome.positions, outcome.moves))))
}
