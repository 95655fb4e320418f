//! Compositional minimisation: the minimal graph of a network, by way of subsystems.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pmc_core::network::{Network, Stepper};
use pmc_formats::{Lts, Result};
use pmc_graphs::explore;
use pmc_graphs::reduce::{self, Equivalence};
use pmc_runtime::tuning::Threshold;

use super::pairs::width;
use super::{Composer, size};

const FIRST_ALLOWANCE: Threshold = Threshold::new(200_000, 16);
const GROWTH: usize = 4;

/// The smallest graph that is equivalent to the product.
///
/// A part of a network may be far larger than the whole, which keeps it in check. So merging pairs and exploring all
/// that is left take turns, on growing allowances of transitions.
pub fn minimal_product(mut network: Network, equivalence: Equivalence) -> Result<Lts> {
    network.minimise_components(equivalence);
    let (mut composer, mut allowance) = (Composer::new(network, equivalence.into()), FIRST_ALLOWANCE.get());
    loop {
        composer.merge_within(allowance)?;
        join_islands(&mut composer, allowance)?;
        let network = composer.wiring.to_network();
        let stepper = Stepper::new(&network);
        let limit = allowance / stepper.width();
        if let Some(product) =
            explore::build_within(&stepper, &vec![0; stepper.width()], network.labels.clone(), limit)?
        {
            drop(product.1);
            return Ok(reduce::minimise(product.0, equivalence));
        }
        allowance = allowance.saturating_mul(GROWTH);
    }
}

/// Merges the components that share no rule with any other, the smallest first. They are nobody's neighbours, but their
/// product is a part of the whole one, and it shrinks where they do alike.
fn join_islands(composer: &mut Composer, allowance: usize) -> Result<()> {
    let wiring = &composer.wiring;
    let islands = wiring.components().filter(|&(number, _)| width(wiring, number) == 0);
    let mut queue: BinaryHeap<_> = islands.map(|(number, island)| Reverse((size(&island.lts), number))).collect();
    // The last two are left to the exploration, which uses every core.
    while let (Some(Reverse((_, one))), Some(Reverse((_, other))), false) = (queue.pop(), queue.pop(), queue.is_empty())
    {
        let members = [one.min(other), one.max(other)];
        let Some((merged, _)) = composer.try_pair(members, allowance, &mut 0)? else { break };
        queue.push(Reverse((size(&merged.lts), members[0])));
        let name = composer.fresh_name(members);
        composer.apply(merged, members, name);
    }
    Ok(())
}
