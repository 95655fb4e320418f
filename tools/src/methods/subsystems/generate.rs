//! Compositional minimisation: the minimal graph of a network, by way of subsystems.

use pmc_formats::{Lts, Result};

use super::Composer;
use crate::graphs::explore;
use crate::graphs::reduce::{self, Equivalence};
use crate::problems::network::{Network, Stepper};
use crate::runtime::tuning::threshold;

const FIRST_BUDGET: usize = threshold(200_000, 16);
const GROWTH: usize = 4;

/// The smallest graph that is equivalent to the product.
///
/// A part of a network may be far larger than the whole, which keeps it in check. So merging pairs and exploring all
/// that is left take turns, on growing budgets.
pub fn minimal_product(mut network: Network, equivalence: Equivalence) -> Result<Lts> {
    for component in &mut network.components {
        component.replace(reduce::minimise((*component.lts).clone(), equivalence).into());
    }
    let (mut composer, mut budget) = (Composer::new(network, equivalence.into()), FIRST_BUDGET);
    loop {
        composer.merge_within(budget)?;
        let network = composer.wiring.to_network();
        let stepper = Stepper::new(&network);
        let limit = budget / stepper.width();
        if let Some(product) =
            explore::build_within(&stepper, &vec![0; stepper.width()], network.labels.clone(), limit)?
        {
            drop(product.1);
            return Ok(reduce::minimise(product.0, equivalence));
        }
        budget = budget.saturating_mul(GROWTH);
    }
}
