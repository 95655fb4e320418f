//! The proof that a Petri net keeps within its bound, or the run that passes it.

use itertools::Itertools;
use pmc_formats::input::Input;
use pmc_formats::{Error, Label, Result, Warnings};

use super::Wanted;
use super::routes::afresh;
use crate::methods::archive::Archive;
use crate::methods::schedule::{self, Schedule};
use crate::problems::Problem;
use crate::problems::formula::{Connective, FormulaGraph, GraphBuilder};
use crate::problems::network::Network;
use crate::problems::network::load::{self, Loaded, Options};
use crate::problems::petri::{self, Overflows};
use crate::runtime::{self, Step, progress};

/// Empty, marked, and overfull.
const STATES_OF_A_SAFE_PLACE: usize = 3;
const OPENINGS_FOR_A_SAFE_NET: usize = 10;

/// Reads a model, whatever its language. The bound of a net is proved first.
pub fn load_model(input: Input, options: &Options, warnings: &mut Warnings) -> Result<Loaded> {
    let (model, overflows) = load::load_unproved(input, options, warnings)?;
    prove_all(overflows).map(|()| model)
}

/// Likewise for a file that is a net, whatever its name.
pub fn load_net(input: Input, options: petri::Options, warnings: &mut Warnings) -> Result<Loaded> {
    let (model, overflows) = petri::load(input, options, warnings)?;
    prove_all(overflows).map(|()| model)
}

fn prove_all(nets: impl IntoIterator<Item = Overflows>) -> Result<()> {
    for overflows in nets {
        let (step, file) = (progress::step(), overflows.file.clone());
        runtime::set_step(Step::Bound);
        prove(overflows).map_err(|error| error.at(file.display()))?;
        runtime::set_step(step);
    }
    Ok(())
}

/// Up to the first overflow the network does all that the net does, so it has one exactly if the net has.
fn prove(mut overflows: Overflows) -> Result<()> {
    let network = std::mem::take(&mut overflows.network);
    let graph = some_is_reached(&network, &overflows.ways.iter().map(|way| way.label).collect_vec());
    // Where a place holds one token, what keeps out a second is mostly a matter of pairs of places.
    let is_safe = network.components.iter().all(|place| place.lts.state_count() <= STATES_OF_A_SAFE_PLACE);
    let problem = Problem { graph, network };
    let decision = match schedule::open(&problem, if is_safe { OPENINGS_FOR_A_SAFE_NET } else { 1 })? {
        Some(opening) => Some(opening.decision),
        None => Schedule::for_question(&Archive::Nowhere).decide(&problem)?,
    };
    let unproved = || Error::limit("no method could prove the bound of the net; --trust-bound skips the proof");
    if !decision.ok_or_else(unproved)?.verdict {
        return Ok(());
    }
    overflows.network = problem.network.clone();
    Err(overflows.refusal(|| {
        let run = afresh(&problem, Wanted::of_any_size(true)).ok()?.run()?;
        Some(petri::Path { labels: run.labels, vectors: run.vectors })
    }))
}

/// That some run ends in one of the `goals`, which are sorted.
fn some_is_reached(network: &Network, goals: &[Label]) -> FormulaGraph {
    let mut builder = GraphBuilder::new(network.labels.clone());
    let (root, truth, falsity) = (builder.add_state(), builder.add_state(), builder.add_state());
    builder.add_edge(truth, Connective::NOT, falsity);
    for result in network.results() {
        let target = if goals.binary_search(&result).is_ok() { truth } else { root };
        builder.add_edge(root, Connective::diamond(result), target);
    }
    builder.finish()
}
