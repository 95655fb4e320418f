//! Bounds of places that follow from the state equation.
//!
//! Give each place a weight of zero or more, such that no transition raises the total weight of the tokens. A place then
//! never holds more than the initial total divided by its own weight. A reset arc only takes tokens away, and inhibitor
//! and test arcs only keep transitions from firing, so they can all be left out.

use itertools::Itertools;
use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};
use pmc_formats::petri::{Arcs, Net, Transition};
use pmc_methods::linear;
use pmc_runtime::work::{self, Work, cost};

/// After this much, the places that are left get no bound from here.
const BUDGET: Work = Work::milliseconds(300);

/// For each place, a bound if one is found. `seen` has a number of tokens that each place is known to reach.
pub(super) fn proved_bounds(net: &Net, seen: &[u64]) -> Vec<Option<u64>> {
    let change = |arcs: &Arcs| (arcs.place as usize, i64::from(arcs.put) - i64::from(arcs.taken));
    let row = |transition: &Transition| transition.arcs.iter().map(change).filter(|&(_, gain)| gain != 0).collect_vec();
    let rows = net
        .transitions
        .iter()
        .map(row)
        .filter(|row| row.iter().any(|&(_, gain)| gain > 0))
        .sorted()
        .dedup()
        .collect_vec();
    let mut program = Problem::new(OptimizationDirection::Minimize);
    let weights =
        net.places.iter().map(|place| program.add_var(place.tokens.into(), (0.0, f64::INFINITY))).collect_vec();
    for row in &rows {
        program.add_constraint(
            row.iter().map(|&(place, gain)| (weights[place], gain as f64)).collect_vec(),
            ComparisonOp::Le,
            0.0,
        );
    }
    let size = (rows.len() + weights.len()) / 2;
    let mut bounds = vec![None; weights.len()];
    // First one program for all places, which most nets allow. Then the best for each place that may do better.
    let aims = [None].into_iter().chain((0..weights.len()).map(Some));
    let mut affordable = 0..BUDGET.buys(cost::linear_program(size) + cost::CALL);
    for aim in aims {
        if aim.is_some_and(|place| bounds[place].is_some_and(|bound| bound <= seen[place].max(1))) {
            continue;
        }
        if affordable.next().is_none() {
            break;
        }
        let mut own = program.clone();
        for &weight in aim.map_or(&weights[..], |place| &weights[place..=place]) {
            own.add_constraint([(weight, 1.0)], ComparisonOp::Ge, 1.0);
        }
        if let Some(whole) = whole_weights(own, size, &weights).filter(|whole| never_rises(whole, &rows)) {
            tighten(&mut bounds, &whole, net);
        }
    }
    bounds
}

fn whole_weights(program: Problem, size: usize, weights: &[Variable]) -> Option<Vec<u64>> {
    let solution = linear::solved(program, size)?;
    let values = weights.iter().map(|&weight| solution.var_value(weight));
    let denominator = linear::common_denominator(values.clone())?;
    Some(values.map(|value| (value * denominator).round() as u64).collect())
}

/// The sums are exact.
fn never_rises(weights: &[u64], rows: &[Vec<(usize, i64)>]) -> bool {
    work::spend(cost::PASS * rows.iter().map(Vec::len).sum());
    rows.iter()
        .all(|row| row.iter().map(|&(place, gain)| i128::from(weights[place]) * i128::from(gain)).sum::<i128>() <= 0)
}

fn tighten(bounds: &mut [Option<u64>], weights: &[u64], net: &Net) {
    let total: u128 =
        net.places.iter().zip(weights).map(|(place, &weight)| u128::from(place.tokens) * u128::from(weight)).sum();
    for (bound, &weight) in bounds.iter_mut().zip(weights) {
        let own = total.checked_div(weight.into()).and_then(|tokens| u64::try_from(tokens).ok());
        *bound = bound.take().into_iter().chain(own).min();
    }
}
