//! From FSP to a network, and to the checks that its file asks for.
//!
//! A primitive process becomes a [`machine`], and a composite one an [`assembly`] of machines and rules. A product is
//! built only for what no rule can say: priority, `minimal`, `deterministic`, a composite `property`, and a composite
//! that is part of a sequence.
//!
//! A network has no state that all components share. So `ERROR` and `END` are labels: a component that has gone wrong
//! can take the first for ever, and the second is possible once all have ended.

mod actions;
mod assembly;
mod checks;
mod choices;
mod compiler;
mod composite;
mod data;
mod formula;
mod machine;
mod monitor;
mod primitive;
mod product;
mod reductions;
mod write;

pub use choices::Choices;
pub use write::write;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use pmc_formats::fsp::Specification;
use pmc_formats::fsp::syntax::{Body, Definition};
use pmc_formats::{Result, Warnings};

use super::network::Network;
use checks::Checks;
use compiler::Compiler;

/// No action begins with a capital, so these labels are free.
const ERROR: &str = "ERROR";
const END: &str = "END";
/// The action `i`, which would be the hidden label if it kept its spelling.
const ACTION_I: &str = "I";

pub struct Model {
    pub network: Network,
    checks: Checks,
}

pub fn compile(specification: &Specification, choices: &Choices, warnings: &mut Warnings) -> Result<Model> {
    let mut compiler = Compiler::new(specification, choices)?;
    let asserts = compiler.asserts()?;
    let watched: BTreeSet<String> =
        asserts.iter().flat_map(|(_, formula)| formula.actions(&compiler.fluents)).collect();
    let target = compiler.target(&watched)?;
    let network = target.network();
    let checks = Checks {
        alphabet: target.actions.into_keys().filter(|action| !compiler.unhidden.contains(action)).collect(),
        can_go_wrong: network.labels.find(ERROR).is_some(),
        progress: checks::progress(&compiler)?,
        fluents: compiler.fluents,
        asserts,
    };
    for warning in &compiler.warnings {
        warnings.push(warning);
    }
    if network.labels.find(ACTION_I).is_some() {
        warnings.push(format_args!("the action i has the label \"{ACTION_I}\" here, since \"i\" is the hidden label"));
    }
    Ok(Model { network, checks })
}

/// The files that `specification` imports.
pub fn imports(specification: &Specification) -> Vec<PathBuf> {
    let file = |definition: &Definition| match definition {
        Definition::Process(process) => match &process.body {
            Body::Import(name) => Some(imported_file(specification.source.path(), name)),
            _ => None,
        },
        _ => None,
    };
    specification.definitions.iter().filter_map(file).collect()
}

fn imported_file(importer: &Path, name: &str) -> PathBuf {
    importer.with_file_name("").join(name)
}

/// The label of `action` in the network.
fn label_of(action: &str) -> &str {
    if action == pmc_formats::HIDDEN_TEXT { ACTION_I } else { action }
}
