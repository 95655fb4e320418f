//! The proof that a Petri net keeps within its bound, or the run that passes it.

use std::path::Path;

use itertools::Itertools;
use pmc_formats::{Error, Label, Result, Warnings};

use super::routes::afresh;
use super::{Wanted, unless_too_large};
use crate::methods::archive::Archive;
use crate::methods::schedule::{self, Schedule};
use crate::problems::Problem;
use crate::problems::formula::{Connective, FormulaGraph, GraphBuilder};
use crate::problems::network::Network;
use crate::problems::network::load::{self, Options};
use crate::problems::petri::{self, Bound, Overflows};
use crate::runtime::{self, Step, progress};

/// Empty, marked, and overfull.
const STATES_OF_A_SAFE_PLACE: usize = 3;
const OPENINGS_FOR_A_SAFE_NET: usize = 10;

/// Reads the model at `path`, whatever its language. The bound of a net is proved first.
pub fn load_model(path: &Path, options: &Options, warnings: &mut Warnings) -> Result<Network> {
    proved(path, load::load_unproved(path, options, warnings)?)
}

/// Likewise for a file that is a net, whatever its name.
pub fn load_net(path: &Path, bound: Bound, warnings: &mut Warnings) -> Result<Network> {
    proved(path, petri::load(path, bound, warnings)?)
}

fn proved(path: &Path, (network, overflows): (Network, Option<Overflows>)) -> Result<Network> {
    if let Some(overflows) = overflows {
        let step = progress::step();
        runtime::set_step(Step::Bound);
        prove(overflows).map_err(|error| error.at(path.display()))?;
        runtime::set_step(step);
    }
    Ok(network)
}

/// Up to the first overflow the network does all that the net does, so it has one exactly if the net has.
fn prove(Overflows { network, ways }: Overflows) -> Result<()> {
    let graph = some_is_reached(&network, &ways.iter().map(|way| way.label).collect_vec());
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
    let run = unless_too_large(afresh(&problem, Wanted::of_any_size(true)))?.and_then(|evidence| evidence.run());
    let labels = run.map(|run| run.labels).unwrap_or_default();
    let Some((way, before)) =
        labels.split_last().and_then(|(last, before)| Some((ways.iter().find(|way| way.label == *last)?, before)))
    else {
        return Err(Error::input("a run of the net passes the bound on its tokens; raise --bound"));
    };
    let steps = before.iter().map(|&label| problem.network.labels.text(label)).chain([way.transition.as_str()]);
    let lines = steps.enumerate().map(|(done, label)| format!("{:>6}. \"{label}\"", done + 1));
    Err(Error::input(format_args!("this run puts {}", way.effect)).note(lines.format("\n")))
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
