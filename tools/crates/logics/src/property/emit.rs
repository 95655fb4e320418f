//! Writes the instances of a property as a formula graph, in the encoding of Lang and Mateescu's section 4.
//!
//! An instance has a state for each polarity at which it is reached, so that the block of every binder is even
//! exactly under an even number of negations.

use pmc_core::formula::{Binder, Connective, FormulaGraph, GraphBuilder};
use pmc_formats::{LabelTable, State};
use rustc_hash::FxHashMap;

use super::budget::Outcome;
use super::instances::{Claim, Instances, Via};
use super::program::Sign;

/// A claim, and whether an odd number of negations lies between the root and it.
pub type Occurrence = (Claim, bool);

struct Emitter {
    builder: GraphBuilder,
    states: FxHashMap<Occurrence, State>,
    /// Indexed by state.
    occurrences: Vec<Occurrence>,
}

/// The graph, and what each of its states stands for.
pub fn graph(instances: &mut Instances<'_>, labels: &LabelTable) -> Outcome<(FormulaGraph, Vec<Occurrence>)> {
    let mut emitter =
        Emitter { builder: GraphBuilder::new(labels.clone()), states: FxHashMap::default(), occurrences: Vec::new() };
    let mut source = emitter.state(instances.root()?, false);
    while let Some(&(claim, odd)) = emitter.occurrences.get(source as usize) {
        if claim.negated {
            emitter.add_disjunct(source, odd, &Via::Directly, claim);
        } else {
            for (via, target) in instances.disjuncts(claim)? {
                emitter.add_disjunct(source, odd, via, *target);
            }
        }
        source += 1;
    }
    Ok((emitter.builder.finish(), emitter.occurrences))
}

impl Emitter {
    fn state(&mut self, claim: Claim, odd: bool) -> State {
        let occurrence = (claim, odd && !claim.is_constant());
        *self.states.entry(occurrence).or_insert_with(|| {
            self.occurrences.push(occurrence);
            self.builder.add_state()
        })
    }

    fn add_disjunct(&mut self, source: State, odd: bool, via: &Via, claim: Claim) {
        let negates = claim.negated && matches!(via, Via::Directly);
        let target = if negates { self.state(!claim, !odd) } else { self.state(claim, odd) };
        let builder = &mut self.builder;
        let mut add = |connective| builder.add_edge(source, connective, target);
        match via {
            Via::Observation(label) => {
                let action = builder.action(label);
                builder.add_edge(source, Connective::diamond(action), target);
            }
            Via::Directly => add(if negates { Connective::NOT } else { Connective::OR }),
            Via::Step(labels) => labels.iter().copied().map(Connective::diamond).for_each(add),
            Via::Fixpoint(sign) => add(Connective::fixpoint(binder(*sign, odd))),
        }
    }
}

/// The outermost fixpoints of a cycle get block 0 or 1, and each change of polarity below them adds one.
fn binder(Sign { alternations, marked }: Sign, odd: bool) -> Binder {
    Binder { block: alternations + (alternations + u32::from(odd)) % 2, marked }
}
