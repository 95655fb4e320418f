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

pub use choices::split_choices;
pub use write::write;

use std::collections::BTreeSet;

use pmc_core::network::load::{FspChoices as Choices, Loaded, imported_file};
use pmc_core::network::{ERROR_LABEL as ERROR, Glossary};
use pmc_formats::fsp::Specification;
use pmc_formats::{Result, Warnings};

use checks::{CheckFile, Subject};
use compiler::{Compiler, Stage, is_reduced};

/// No action begins with a capital, so this label is free, as that of an error is.
const END: &str = "END";
/// The action `i`, which would be the hidden label if it kept its spelling.
const ACTION_I: &str = "I";

/// All that `fsp2exp` writes.
pub struct Translation {
    model: Loaded,
    /// The model before its own hiding, if an assert is about that.
    before_hiding: Option<Loaded>,
    pub checks: Vec<CheckFile>,
}

/// The chosen process as it is defined, or else `before_hiding`. A fault in a check is reported too.
pub fn compile(
    specification: &Specification,
    choices: &Choices,
    before_hiding: bool,
    warnings: &mut Warnings,
) -> Result<Loaded> {
    let mut compiler = Compiler::new(specification, choices)?;
    compiler.asserts()?;
    checks::progress(&compiler)?;
    let stage = if before_hiding { Stage::BeforeHiding } else { Stage::Finished };
    Ok(target(&mut compiler, stage, warnings)?.0)
}

/// The chosen process with its checks.
///
/// As in LTSA, an assert is about the process before its own hiding, and the other checks are about the finished one.
/// A hidden step is a position like any other, so the two differ for an assert only if that names an action that is
/// hidden, or if the process is also reduced.
pub fn translate(specification: &Specification, choices: &Choices, warnings: &mut Warnings) -> Result<Translation> {
    let mut compiler = Compiler::new(specification, choices)?;
    let (asserts, progress) = (compiler.asserts()?, checks::progress(&compiler)?);
    let (model, finished) = target(&mut compiler, Stage::Finished, warnings)?;
    let mut checks = finished.files(&progress, &specification.source, warnings);
    let mut unhidden = None;
    if !asserts.is_empty() && differs_before_hiding(&compiler) {
        unhidden =
            Some(target(&mut Compiler::new(specification, choices)?, Stage::BeforeHiding, &mut Warnings::default())?);
    }
    let mut is_unhidden_needed = false;
    for assert @ (_, formula) in &asserts {
        let names_hidden_action = |whole: &Subject| {
            formula.actions(&compiler.fluents).iter().any(|action| whole.knows(action) && !finished.knows(action))
        };
        let subject = unhidden.as_ref().map(|(_, whole)| whole);
        let subject = subject.filter(|whole| is_reduced(compiler.target) || names_hidden_action(whole));
        is_unhidden_needed |= subject.is_some();
        checks.push(subject.unwrap_or(&finished).assert_file(assert, &compiler.fluents));
    }
    let before_hiding = unhidden.filter(|_| is_unhidden_needed).map(|(model, _)| model);
    Ok(Translation { model, before_hiding, checks })
}

fn differs_before_hiding(compiler: &Compiler) -> bool {
    compiler.target.hiding.is_some() || is_reduced(compiler.target)
}

/// The chosen process at this `stage`, and what its checks need to know of it.
fn target(compiler: &mut Compiler, stage: Stage, warnings: &mut Warnings) -> Result<(Loaded, Subject)> {
    let assembly = compiler.target(stage)?;
    let network = assembly.network();
    let alphabet: BTreeSet<String> = assembly.alphabet().map(str::to_owned).collect();
    // Only an imported graph can have an action that begins with a capital.
    let reserved = [
        (ERROR, true, "a process that has gone wrong"),
        (END, assembly.can_end(), "the end of the process"),
        (ACTION_I, alphabet.contains(pmc_formats::HIDDEN_TEXT), "the action i"),
    ];
    if let Some((label, _, meaning)) =
        reserved.into_iter().find(|&(label, is_used, _)| is_used && alphabet.contains(label))
    {
        let advice = "rename it there, as with lts-convert --rename";
        let cause = format!("an imported graph has the label \"{label}\", which here means {meaning}; {advice}");
        return Err(compiler.evaluator.source.error(compiler.target.name.place, cause));
    }
    for warning in &compiler.warnings {
        warnings.push(warning);
    }
    if alphabet.contains(pmc_formats::HIDDEN_TEXT) {
        warnings.push(format_args!("the action i has the label \"{ACTION_I}\" here, since \"i\" is the hidden label"));
    }
    let blocked = alphabet.iter().map(|action| label_of(action)).filter(|label| network.labels.find(label).is_none());
    let declared = blocked.chain([ERROR, END]).map(str::to_owned).collect();
    let is_before_hiding = stage == Stage::BeforeHiding && differs_before_hiding(compiler);
    let subject = Subject { alphabet, can_go_wrong: network.labels.find(ERROR).is_some(), is_before_hiding };
    Ok((Loaded { network, glossary: Glossary { declared, ..Glossary::default() }, is_before_hiding }, subject))
}

/// The label of `action` in the network.
fn label_of(action: &str) -> &str {
    if action == pmc_formats::HIDDEN_TEXT { ACTION_I } else { action }
}
