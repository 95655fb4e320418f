//! What the loader needs of the languages that it cannot read itself: FSP and Petri nets.

use std::fmt;
use std::path::Path;
use std::str::FromStr;

use pmc_formats::input::Input;
use pmc_formats::{Error, Result, Warnings};
use serde::{Deserialize, Serialize};

use super::Loaded;

/// What the command line chooses in an FSP file: the process, and other values for constants and parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct FspChoices {
    pub process: Option<String>,
    /// Names of constants or parameters, with their values.
    pub definitions: Vec<(String, String)>,
}

/// What an FSP file is read as.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum FspRole {
    /// The whole model, which must have a use for every choice.
    Model { before_hiding: bool },
    /// One operand of a network, which takes the choices that name something in it.
    Operand,
}

/// What the command line says about the way to read a Petri net.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct NetOptions {
    /// One token, if none is given.
    pub bound: Option<Bound>,
    pub trusts_bound: bool,
    /// Places and transitions go by the names that an editor shows, and not by their ids.
    pub goes_by_names: bool,
}

/// The most tokens in a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Bound {
    Tokens(u32),
    /// To be found, for each place.
    Auto,
}

impl FromStr for Bound {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let tokens = || text.parse().ok().filter(|&tokens| tokens > 0).map(Self::Tokens);
        (text == "auto").then_some(Self::Auto).or_else(tokens).ok_or("expected a positive number of tokens, or auto")
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tokens(tokens) => write!(out, "{tokens}"),
            Self::Auto => out.write_str("auto"),
        }
    }
}

pub trait Translator: Sync {
    /// The network of the FSP file at `path`, and the `choices` that it has had no use for.
    fn fsp(
        &self,
        path: &Path,
        choices: &FspChoices,
        role: FspRole,
        warnings: &mut Warnings,
    ) -> Result<(Loaded, FspChoices)>;

    /// The network of a net. Its bound has been proved, unless `options` trust it.
    fn net(&self, input: Input, options: NetOptions, warnings: &mut Warnings) -> Result<Loaded>;
}

/// For the networks that we have written ourselves.
pub(super) struct OnlyExp;

impl Translator for OnlyExp {
    fn fsp(&self, path: &Path, _: &FspChoices, _: FspRole, _: &mut Warnings) -> Result<(Loaded, FspChoices)> {
        Err(Error::input("FSP cannot stand here; fsp2exp makes a network of it").at(path.display()))
    }

    fn net(&self, input: Input, _: NetOptions, _: &mut Warnings) -> Result<Loaded> {
        Err(Error::input("a Petri net cannot stand here; pnml2exp makes a network of it").at(input.name().display()))
    }
}

impl FspChoices {
    /// The choices that `other` has too.
    pub(super) fn common_with(mut self, other: &Self) -> Self {
        self.definitions.retain(|definition| other.definitions.contains(definition));
        Self { process: self.process.filter(|_| other.process.is_some()), ..self }
    }

    /// For those that no file has had a use for.
    pub(super) fn require_none(&self) -> Result<()> {
        match (&self.process, self.definitions.first()) {
            (Some(name), _) => Err(Error::input(format_args!("there is no process {name} for --process"))),
            (None, Some((name, _))) => Err(Self::nothing_to_define(name)),
            (None, None) => Ok(()),
        }
    }

    pub fn nothing_to_define(name: &str) -> Error {
        Error::input(format_args!("there is no constant or parameter {name} for --define"))
    }
}
