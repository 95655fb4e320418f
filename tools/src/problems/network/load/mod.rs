//! Reads a model, which is an EXP file, an FSP file, a Petri net or a single LTS, as a flat network.
//!
//! Operators are applied bottom-up to the synchronisation vectors of their operands (Lang, "Exp.Open 2.0", IFM 2005),
//! so no product is built, except under `prio`.

mod alphabet;
mod calculi;
mod conventions;
mod flatten;
mod interfaces;
mod leaves;
mod operand;
mod priority;
mod relabel;
#[cfg(test)]
mod tests;
mod vectors;

pub use leaves::give_fit_names;

use std::path::{Path, PathBuf};

use itertools::Itertools;
use pmc_formats::exp::{Composition, Language, Operator, Rules};
use pmc_formats::fsp::{Specification, is_named_fsp};
use pmc_formats::petri::{is_named_net, is_net};
use pmc_formats::{Error, HIDDEN, Result, Source, Warnings, graph};

use super::Network;
use crate::problems::fsp;
use crate::problems::petri::{self, Overflows};
use conventions::Conventions;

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
    pub fsp: fsp::Choices,
    pub bound: petri::Bound,
}

impl Options {
    /// As arguments for one of our commands.
    pub fn to_arguments(&self) -> Vec<String> {
        let Self { language, keep_case, hidden, termination, coaction, rate, prob, unparse, nocheck, fsp, bound } =
            self.clone();
        let language = language.map(|language| language.keyword().to_owned());
        let flags = [("rate", rate), ("prob", prob), ("case", keep_case), ("unparse", unparse), ("nocheck", nocheck)];
        let values = [("hidden", hidden), ("language", language), ("termination", termination), ("coaction", coaction)];
        let flags = flags.into_iter().chain([("trust-bound", bound.is_trusted)]);
        let flags = flags.filter(|&(_, given)| given).map(|(name, _)| format!("--{name}"));
        let values = values
            .into_iter()
            .chain([("process", fsp.process), ("bound", bound.tokens.map(|tokens| tokens.to_string()))]);
        let values = values.filter_map(|(name, value)| Some(format!("--{name}={}", value?)));
        let definitions = fsp.definitions.iter().map(|(name, value)| format!("--define={name}={value}"));
        flags.chain(values).chain(definitions).collect()
    }
}

/// Reads a network that needs no proof, such as one that we have written. `evidence::bound` reads any model.
pub fn load(path: &Path, options: &Options, warnings: &mut Warnings) -> Result<Network> {
    match load_unproved(path, options, warnings)? {
        (network, None) => Ok(network),
        _ => Err(Error::input("a Petri net cannot stand here; pnml2exp makes a network of it").at(path.display())),
    }
}

/// Reads the model at `path`; `-` is an LTS on standard input. The network of a Petri net is that net only if none of
/// its overflows is possible.
pub fn load_unproved(path: &Path, options: &Options, warnings: &mut Warnings) -> Result<(Network, Option<Overflows>)> {
    let parsed = parse(path)?;
    if options.fsp != fsp::Choices::default() && !matches!(parsed, Parsed::Fsp(_)) {
        warnings.push(format_args!("{}: this is no FSP file, so --process and --define do nothing", path.display()));
    }
    if options.bound != petri::Bound::default() && !matches!(parsed, Parsed::Net) {
        warnings
            .push(format_args!("{}: this is no Petri net, so --bound and --trust-bound do nothing", path.display()));
    }
    let network = match parsed {
        Parsed::Lts => leaves::single(path, &Conventions::new(options.language, options), warnings)?,
        Parsed::Exp(composition) => {
            let conventions = Conventions::new(language(&composition, options, warnings), options);
            flatten::flatten(&composition, &conventions, warnings)?
        }
        Parsed::Fsp(specification) => {
            with_hidden(fsp::compile(&specification, &options.fsp, warnings)?.network, options.hidden.as_deref())
        }
        Parsed::Net => {
            let (network, overflows) = petri::load(path, options.bound, warnings)?;
            return Ok((with_hidden(network, options.hidden.as_deref()), overflows));
        }
    };
    Ok((network, None))
}

/// Whether the name of `path` is that of a model in one of the languages, and not of a graph.
pub fn is_named_network(path: &Path) -> bool {
    is_named_exp(path) || is_named_fsp(path) || is_named_net(path)
}

/// Whether a command that takes graphs is to read `path` as a model in one of the languages.
pub fn is_network(path: &Path) -> bool {
    is_net(path) || (is_named_exp(path) || is_named_fsp(path)) && !graph::is_graph(path).unwrap_or(true)
}

fn is_named_exp(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exp"))
}

fn with_hidden(mut network: Network, label: Option<&str>) -> Network {
    let Some(label) = label.and_then(|text| network.labels.find(text)) else { return network };
    network.rules.iter_mut().filter(|rule| rule.result == label).for_each(|rule| rule.result = HIDDEN);
    network.into_read_back()
}

/// The files that [`load`] would read: `path` itself, the included files, and then the leaves and rule files.
pub fn dependencies(path: &Path, _: &Options, _: &mut Warnings) -> Result<Vec<PathBuf>> {
    let mut files = vec![path.to_owned()];
    let Composition { operators, texts, .. } = match parse(path)? {
        Parsed::Lts => return Ok(files.into_iter().chain(leaves::names_file(path)).collect()),
        Parsed::Net => return Ok(files),
        Parsed::Fsp(specification) => return Ok([files, fsp::imports(&specification)].concat()),
        Parsed::Exp(composition) => *composition,
    };
    files.extend(texts.included().map(Path::to_owned));
    for (_, operator) in &operators {
        match *operator {
            Operator::Leaf { file, .. } => {
                let (leaf, _) = leaves::find(&texts, file)?;
                let names = leaves::names_file(&leaf);
                files.extend([leaf].into_iter().chain(names));
            }
            Operator::Hide(_, Rules::Using(file))
            | Operator::Cut(_, Rules::Using(file))
            | Operator::Rename(_, Rules::Using(file)) => files.push(relabel::find_rule_file(&texts, file)?),
            _ => {}
        }
    }
    Ok(files.into_iter().unique().collect())
}

enum Parsed {
    Lts,
    Exp(Box<Composition>),
    Fsp(Specification),
    /// It names no other file, and may be large, so it has not been read.
    Net,
}

fn parse(path: &Path) -> Result<Parsed> {
    if is_net(path) {
        return Ok(Parsed::Net);
    }
    if !is_named_exp(path) && graph::is_graph(path)? {
        return Ok(Parsed::Lts);
    }
    // A network may have any name.
    let as_exp = || Composition::parse(Source::read(path)?).map(|composition| Parsed::Exp(Box::new(composition)));
    if is_named_fsp(path) {
        Specification::read(path).map(Parsed::Fsp).or_else(|fault| as_exp().map_err(|_| fault))
    } else if is_named_net(path) {
        as_exp().map_err(|fault| fault.note("this was read as EXP, since it does not begin as PNML or NUPN does"))
    } else {
        as_exp()
    }
}

fn language(composition: &Composition, options: &Options, warnings: &mut Warnings) -> Option<Language> {
    let Some((place, named)) = composition.header else { return options.language };
    if let Some((named, asked)) = named.zip(options.language).filter(|(named, asked)| named != asked) {
        let (position, named, asked) = (composition.texts.position(place), named.keyword(), asked.keyword());
        warnings.push(format_args!("{position}: the header says {named}, so the option for {asked} is ignored"));
    }
    named.or(options.language).or(Some(Language::Lotos))
}
