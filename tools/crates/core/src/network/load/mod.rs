//! Reads a model, which is an EXP file, an FSP file, a Petri net or a single LTS, as a flat network.
//!
//! Operators are applied bottom-up to the synchronisation vectors of their operands (Lang, "Exp.Open 2.0", IFM 2005),
//! so no product is built, except under `prio`.

mod alphabet;
mod calculi;
mod conventions;
mod flatten;
mod interfaces;
mod language;
mod leaves;
mod operand;
mod priority;
mod reader;
mod relabel;
#[cfg(test)]
mod tests;
mod translator;
mod vectors;

pub use language::{dependencies, imported_file, is_named_network, is_network};
pub use leaves::give_fit_names;
pub use translator::{Bound, FspChoices, FspRole, NetOptions, Translator};

use std::path::{Path, PathBuf};

use pmc_formats::exp::Language;
use pmc_formats::input::{Input, is_named_exp};
use pmc_formats::{Result, Warnings};

use super::{Glossary, Network};

/// The extension of the network before its own hiding, which lies beside the network itself.
const BEFORE_HIDING_EXTENSION: &str = "before-hiding.exp";

/// A model as it was read.
#[derive(Clone, Debug)]
pub struct Loaded {
    pub network: Network,
    pub glossary: Glossary,
    /// This is not the network that the model is by default.
    pub is_before_hiding: bool,
}

impl Loaded {
    pub fn new(network: Network, glossary: Glossary) -> Self {
        Self { network, glossary, is_before_hiding: false }
    }
}

/// Which network a process of FSP stands for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum View {
    #[default]
    AsDefined,
    /// Without its own hiding and what follows that, as an assert sees it.
    BeforeHiding,
    /// Likewise if the model has such a network, and else as it is defined.
    BeforeHidingIfAny,
}

/// What the command line says about the way to read a model.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The reference language, for a file whose header names none.
    pub language: Option<Language>,
    /// Never turn the labels in operators to upper case.
    pub keep_case: bool,
    /// These three replace the spellings of the reference language.
    pub hidden: Option<String>,
    pub termination: Option<String>,
    pub coaction: Option<String>,
    /// Labels `rate r` always interleave.
    pub rate: bool,
    /// Labels `prob p` always interleave.
    pub prob: bool,
    /// Leave the labels of leaves as they are written.
    pub unparse: bool,
    /// Give none of the static warnings.
    pub nocheck: bool,
    pub fsp: FspChoices,
    pub view: View,
    pub net: NetOptions,
}

impl Options {
    /// As arguments for one of our commands.
    pub fn to_arguments(&self) -> Vec<String> {
        let Self { language, keep_case, hidden, termination, coaction, rate, prob, unparse, nocheck, fsp, view, net } =
            self.clone();
        let language = language.map(|language| language.keyword().to_owned());
        let flags = [("rate", rate), ("prob", prob), ("case", keep_case), ("unparse", unparse), ("nocheck", nocheck)];
        let values = [("hidden", hidden), ("language", language), ("termination", termination), ("coaction", coaction)];
        let flags = flags.into_iter().chain([
            ("trust-bound", net.trusts_bound),
            ("names", net.goes_by_names),
            ("before-hiding", view == View::BeforeHiding),
        ]);
        let flags = flags.filter(|&(_, given)| given).map(|(name, _)| format!("--{name}"));
        let values =
            values.into_iter().chain([("process", fsp.process), ("bound", net.bound.map(|bound| bound.to_string()))]);
        let values = values.filter_map(|(name, value)| Some(format!("--{name}={}", value?)));
        let definitions = fsp.definitions.iter().map(|(name, value)| format!("--define={name}={value}"));
        flags.chain(values).chain(definitions).collect()
    }
}

/// Reads a network in EXP, such as one that we have written, or one LTS.
pub fn load(path: &Path, options: &Options, warnings: &mut Warnings) -> Result<Network> {
    Ok(load_model(Input::open(path)?, options, &translator::OnlyExp, warnings)?.network)
}

/// Reads a model in any language.
pub fn load_model(
    input: Input,
    options: &Options,
    translator: &dyn Translator,
    warnings: &mut Warnings,
) -> Result<Loaded> {
    reader::read(input, options, translator, warnings)
}

/// Where the network at `path` would be before its own hiding.
pub fn before_hiding_beside(path: &Path) -> Option<PathBuf> {
    is_named_exp(path).then(|| path.with_extension(BEFORE_HIDING_EXTENSION))
}

fn is_named_before_hiding(path: &Path) -> bool {
    path.to_string_lossy().ends_with(BEFORE_HIDING_EXTENSION)
}
