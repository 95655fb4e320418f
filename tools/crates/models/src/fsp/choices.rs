//! What the command line chooses in a file: the process, and other values for constants and parameters.

use itertools::Itertools;
use pmc_formats::fsp::Specification;
use pmc_formats::fsp::syntax::{Body, Definition, Process};
use pmc_formats::{Error, Result};
use rustc_hash::FxHashMap;

use super::Choices;
use super::data::{Evaluator, Value};

/// A message lists so many names of processes.
const MAX_LISTED: usize = 20;

/// The choices that name something in `specification`, and the others.
pub fn split_choices(choices: &Choices, specification: &Specification) -> (Choices, Choices) {
    let defines = |test: &dyn Fn(&Definition) -> bool| specification.definitions.iter().any(test);
    let is_process = |name: &String| defines(&|one| matches!(one, Definition::Process(own) if own.name.text == *name));
    let is_settable = |(name, _): &(String, String)| {
        defines(&|one| match one {
            Definition::Constant(own, _) => own.text == *name,
            Definition::Process(own) => own.parameters.iter().any(|(parameter, _)| parameter.text == *name),
            _ => false,
        })
    };
    let (own, others) = choices.definitions.iter().cloned().partition(is_settable);
    let (process, other_process) =
        (choices.process.clone().filter(is_process), choices.process.clone().filter(|name| !is_process(name)));
    (Choices { process, definitions: own }, Choices { process: other_process, definitions: others })
}

/// The process of that `name`, or else the last composite, or else the last primitive.
pub(super) fn chosen<'a>(processes: &[&'a Process], name: Option<&str>) -> Result<&'a Process> {
    let last = |fits: &dyn Fn(&Process) -> bool| processes.iter().copied().rfind(|process| fits(process));
    let Some(name) = name else {
        return last(&|process| matches!(process.body, Body::Composite(_)))
            .or_else(|| last(&|process| matches!(process.body, Body::Primitive(_) | Body::Import(_))))
            .ok_or_else(|| Error::input("this file defines no process"));
    };
    let named = |process: &Process| process.name.text == name;
    last(&|process| named(process) && matches!(process.body, Body::Composite(_))).or_else(|| last(&named)).ok_or_else(
        || {
            let names = processes.iter().rev().take(MAX_LISTED).rev().map(|process| &process.name.text).join(", ");
            Error::input(format_args!("there is no process {name} for --process; the file has {names}"))
        },
    )
}

/// A name on the command line means a constant and a parameter of the target. Failing both, it means any parameter.
/// Gives the values by the places of the parameters.
pub(super) fn defaults<'a>(
    evaluator: &Evaluator,
    processes: &[&'a Process],
    target: &'a Process,
    choices: &Choices,
) -> Result<FxHashMap<usize, Value>> {
    let mut defaults = FxHashMap::default();
    for (name, value) in &choices.definitions {
        let key = |process: &'a Process| {
            let (parameter, _) = process.parameters.iter().find(|(parameter, _)| parameter.text == *name)?;
            Some(parameter.place)
        };
        let mut keys = Vec::from_iter(key(target));
        if keys.is_empty() && !evaluator.constants.contains_key(name.as_str()) {
            keys = processes.iter().copied().filter_map(key).collect();
            if keys.is_empty() {
                return Err(Choices::nothing_to_define(name));
            }
        }
        defaults.extend(keys.into_iter().map(|key| (key, Value::of_text(value))));
    }
    Ok(defaults)
}
