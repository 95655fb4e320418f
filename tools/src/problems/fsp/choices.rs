//! What the command line chooses in a file: the process, and other values for constants and parameters.

use itertools::Itertools;
use pmc_formats::fsp::syntax::{Body, Process};
use pmc_formats::{Error, Result};
use rustc_hash::FxHashMap;

use super::data::{Evaluator, Global, Value};

/// A message lists so many names of processes.
const MAX_LISTED: usize = 20;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Choices {
    pub process: Option<String>,
    /// Names of constants or parameters, with their values.
    pub definitions: Vec<(String, String)>,
}

/// The process of that `name`, or else the last composite, or else the last primitive.
pub(super) fn chosen<'a>(processes: &[&'a Process], name: Option<&str>) -> Result<&'a Process> {
    let last = |fits: &dyn Fn(&Process) -> bool| processes.iter().copied().rfind(|process| fits(process));
    let Some(name) = name else {
        return last(&|process| matches!(process.body, Body::Composite(_)))
            .or_else(|| last(&|process| matches!(process.body, Body::Primitive(_) | Body::Import(_))))
            .ok_or_else(|| Error::input("this file defines no process"));
    };
    last(&|process| process.name.text == name).ok_or_else(|| {
        let names = processes.iter().rev().take(MAX_LISTED).rev().map(|process| &process.name.text).join(", ");
        Error::input(format_args!("there is no process {name} for --process; the file has {names}"))
    })
}

/// A name on the command line means a constant and a parameter of the target. Failing both, it means any parameter.
pub(super) fn defaults<'a>(
    evaluator: &Evaluator,
    processes: &[&'a Process],
    target: &'a Process,
    choices: &Choices,
) -> Result<FxHashMap<(&'a str, &'a str), Value>> {
    let mut defaults = FxHashMap::default();
    for (name, value) in &choices.definitions {
        let key = |process: &'a Process| {
            let (parameter, _) = process.parameters.iter().find(|(parameter, _)| parameter.text == *name)?;
            Some((process.name.text.as_str(), parameter.text.as_str()))
        };
        let mut keys = Vec::from_iter(key(target));
        if keys.is_empty() && !matches!(evaluator.globals.get(name.as_str()), Some(Global::Constant(_))) {
            keys = processes.iter().copied().filter_map(key).collect();
            if keys.is_empty() {
                return Err(Error::input(format_args!("there is no constant or parameter {name} for --define")));
            }
        }
        defaults.extend(keys.into_iter().map(|key| (key, Value::of_text(value))));
    }
    Ok(defaults)
}
