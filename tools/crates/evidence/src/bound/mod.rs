//! The translation of FSP and nets, with the proof that a net keeps within its bound, or the run that passes it.

mod guess;
mod weights;

use std::path::Path;

use itertools::Itertools;
use pmc_core::Problem;
use pmc_core::formula::{Connective, FormulaGraph, GraphBuilder};
use pmc_core::network::Network;
use pmc_core::network::load::{Bound, FspChoices, FspRole, Loaded, NetOptions, Translator};
use pmc_engine::archive::Archive;
use pmc_engine::schedule::{self, Schedule};
use pmc_formats::fsp::Specification;
use pmc_formats::input::Input;
use pmc_formats::petri::Net;
use pmc_formats::{Error, Label, Result, Warnings};
use pmc_models::fsp;
use pmc_models::petri::{self, Capacity, Overflows, Refusal};
use pmc_runtime::{self as runtime, Step, progress};

use super::Wanted;
use super::routes::afresh;
use guess::Guess;

/// Empty, marked, and overfull.
const STATES_OF_A_SAFE_PLACE: usize = 3;
const PRESOLVE_FACTOR_OF_A_SAFE_NET: usize = 10;

/// Translates FSP and nets within this process.
pub struct InProcess;

impl Translator for InProcess {
    fn fsp(
        &self,
        path: &Path,
        choices: &FspChoices,
        role: FspRole,
        warnings: &mut Warnings,
    ) -> Result<(Loaded, FspChoices)> {
        let specification = Specification::read(path)?;
        let (own, unused) = match role {
            FspRole::Model { .. } => (choices.clone(), FspChoices::default()),
            FspRole::Operand => fsp::split_choices(choices, &specification),
        };
        Ok((fsp::compile(&specification, &own, role == FspRole::Model { before_hiding: true }, warnings)?, unused))
    }

    fn net(&self, input: Input, options: NetOptions, warnings: &mut Warnings) -> Result<Loaded> {
        let file = input.name().to_owned();
        let mut net = Net::read(input, warnings)?;
        if options.goes_by_names {
            net.go_by_captions();
        }
        let step = progress::step();
        let model = with_proved_bound(&net, options, warnings).map_err(|error| error.at(file.display()))?;
        if progress::step() != step {
            runtime::set_step(step);
        }
        Ok(model)
    }
}

fn with_proved_bound(net: &Net, options: NetOptions, warnings: &mut Warnings) -> Result<Loaded> {
    let has_places = net.safe_units.is_empty();
    let capacities = match options.bound {
        Some(Bound::Auto) if has_places => return with_bounds_found(net, warnings),
        Some(Bound::Tokens(tokens @ 2..)) if has_places && !options.trusts_bound => Guess::at_most(net, tokens),
        Some(Bound::Tokens(tokens)) => vec![Capacity::unproved(tokens); net.places.len()],
        Some(Bound::Auto) | None => vec![Capacity::unproved(1); net.places.len()],
    };
    let (model, overflows) = petri::translate(net, &capacities, options.trusts_bound, warnings)?;
    overflows.map(refute).transpose()?.flatten().map_or(Ok(model), |refusal| Err(refusal.error))
}

fn with_bounds_found(net: &Net, warnings: &mut Warnings) -> Result<Loaded> {
    runtime::set_step(Step::Bound);
    let (mut guess, mut repeated) = (Guess::first(net), Warnings::default());
    let mut warnings = warnings;
    loop {
        let (model, overflows) = petri::translate(net, &guess.capacities, false, warnings)?;
        match overflows.map(refute).transpose()?.flatten() {
            None => return Ok(model),
            Some(refusal) if refusal.is_final || !guess.raise(net) => return Err(refusal.error),
            Some(_) => warnings = &mut repeated,
        }
    }
}

/// `None` if no overflow can happen. Up to the first one the network does all that the net does, so it has one exactly if
/// the net has.
fn refute(mut overflows: Overflows) -> Result<Option<Refusal>> {
    runtime::set_step(Step::Bound);
    let network = std::mem::take(&mut overflows.network);
    let graph = some_is_reached(&network, &overflows.ways.iter().map(|way| way.label).collect_vec());
    // Where a place holds one token, what keeps out a second is mostly a matter of pairs of places.
    let is_safe = network.components.iter().all(|place| place.lts.state_count() <= STATES_OF_A_SAFE_PLACE);
    let problem = Problem { graph, network };
    let decision = match schedule::presolve(&problem, if is_safe { PRESOLVE_FACTOR_OF_A_SAFE_NET } else { 1 })? {
        Some(presolved) => Some(presolved.decision),
        None => Schedule::for_question(&Archive::Nowhere).decide(&problem)?,
    };
    let unproved = || Error::limit("no method could prove the bound of the net; --trust-bound skips the proof");
    if !decision.ok_or_else(unproved)?.verdict {
        return Ok(None);
    }
    overflows.network = problem.network.clone();
    Ok(Some(overflows.refusal(|| {
        let run = afresh(&problem, Wanted::of_any_size(true)).ok()?.run()?;
        Some(petri::Path { labels: run.labels, vectors: run.vectors })
    })))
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
