//! Safety equivalence, of Bouajjani, Fernandez, Graf, Rodriguez and Sifakis: two graphs simulate each other once
//! their hidden steps are removed by tau*.a.

use fixedbitset::FixedBitSet;
use pmc_formats::{Lts, Result};

use super::Game;
use crate::reduce::{Equivalence, minimise, tau_star_a};

/// The smallest LTS that is safety equivalent to `lts`.
///
/// An edge is dropped if a sibling with the same label leads to a state that simulates its target. Without such edges,
/// states that simulate each other are strongly bisimilar.
pub fn safety(lts: Lts) -> Result<Lts> {
    let lts = minimise(tau_star_a(&minimise(lts, Equivalence::Branching)), Equivalence::Strong);
    let mut game = Game::simulation(&lts);
    let (mut is_dropped, mut first) = (FixedBitSet::with_capacity(lts.transition_count()), 0);
    for siblings in lts.states().flat_map(|state| lts.successors(state).chunk_by(|one, other| one.label == other.label))
    {
        for (index, edge) in (first..).zip(siblings) {
            for (other_index, other) in (first..).zip(siblings) {
                // Of siblings that simulate each other, the last finds the others gone.
                if other_index != index && !is_dropped.contains(other_index) && game.holds(edge.target, other.target)? {
                    is_dropped.insert(index);
                    break;
                }
            }
        }
        first += siblings.len();
    }
    let pruned = Lts::from_fn(lts.labels().clone(), lts.state_count(), |state, builder| {
        let edges = (lts.offsets()[state as usize] as usize..).zip(lts.successors(state));
        edges
            .filter(|&(index, _)| !is_dropped.contains(index))
            .for_each(|(_, edge)| builder.push(edge.label, edge.target));
    });
    Ok(minimise(pruned, Equivalence::Strong))
}
