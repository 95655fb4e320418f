//! The programs `generator` and `reductor`, which write the product of a model.

use std::path::Path;

use pmc_formats::{Lts, Result};
use pmc_graphs::compare;
use pmc_graphs::reduce::{self, Bisimulation, Equivalence};
use pmc_runtime as runtime;

use super::labels::{LabelRequests, label_operations_usage};
use super::open::Model;
use super::words::Words;
use super::{Plan, equivalence, files};

pub const GENERATOR_USAGE: &str =
    concat!("... generator [LABELOPS] [-parse|-unparse] OUT[.bcg]", label_operations_usage!());
pub const REDUCTOR_USAGE: &str = concat!(
    "... reductor [RELATION] [-partial | -total [-class]] [LABELOPS] OUT[.bcg]
  RELATION: -taustar (default), -strong, -taucompression, -taudivergence, -tauconfluence, -safety, -trace, -weaktrace",
    label_operations_usage!()
);

type Reduction = fn(Lts) -> Result<Lts>;

/// The first is the default.
const RELATIONS: [(&str, Reduction); 8] = [
    ("-taustar", |lts| Ok(reduce::tau_star_a(&lts))),
    ("-strong", |lts| Ok(reduce::reachable(lts))),
    ("-taucompression", |lts| Ok(reduce::tau_compression(lts))),
    ("-taudivergence", |lts| Ok(reduce::tau_divergence(lts))),
    ("-tauconfluence", reduce::tau_confluence),
    ("-safety", compare::safety),
    ("-trace", reduce::trace),
    ("-weaktrace", reduce::weak_trace),
];

pub fn generator(model: Model, mut words: Words) -> Result<Plan> {
    let mut operations = LabelRequests::default();
    while let Some(option) = words.next_option()? {
        operations.take(option, &mut words)?;
    }
    let [output] = words.operands()?.map(|name| files::graph_output(&name));
    let only_converts = files::are_real_bcg(&model.path, &output);
    let plan = Plan::new(move || {
        runtime::check_outputs([&output])?;
        let lts = operations.read()?.apply_for(model.product()?, &output)?;
        Ok(move || files::write(&lts, &output))
    });
    Ok(plan.only_converting_if(only_converts))
}

pub fn reductor(model: Model, mut words: Words) -> Result<Plan> {
    let (mut relation, mut reduction) = RELATIONS[0];
    let (mut operations, mut is_total, mut shows_classes) = (LabelRequests::default(), false, false);
    while let Some(option) = words.next_option()? {
        match (option, RELATIONS.iter().find(|&&(name, _)| name == option)) {
            (_, Some(&chosen)) => (relation, reduction) = chosen,
            ("-partial" | "-total", _) => is_total = option == "-total",
            ("-class", _) => shows_classes = true,
            _ => operations.take(option, &mut words)?,
        }
    }
    let [output] = words.operands()?.map(|name| files::graph_output(&name));
    if shows_classes && !is_total {
        return Err(words.misuse("-class needs -total"));
    }
    if is_total && matches!(relation, "-trace" | "-weaktrace") {
        return Err(words.misuse(format_args!("-total does not go with {relation}; run bcg_min on the result")));
    }
    Ok(Plan::new(move || {
        runtime::check_outputs([&output])?;
        let (operations, product) = (operations.read()?, model.product()?);
        runtime::set_step("reduce");
        let mut lts = reduction(product)?;
        Ok(move || {
            if is_total {
                let class_file = shows_classes.then_some(Path::new("-"));
                lts = equivalence::minimise(lts, &Bisimulation::Plain(Equivalence::Strong), class_file)?;
            }
            files::write(&operations.apply_for(lts, &output)?, &output)
        })
    }))
}
