//! The steps of a run, as its journal, its statistics and its messages know them.

use std::fmt;

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Step {
    Read,
    /// The proof that a Petri net keeps within its bound.
    Bound,
    Translate,
    /// All methods at once. Each has steps of its own within this one.
    SideBySide,
    Reduce,
    Compose,
    /// What it is called, and what it is made of.
    Subsystem(String),
    Choose,
    /// By the component of this name.
    Quotient(String),
    Simplify,
    Search,
    Probes,
    Walks,
    /// The one walk that never gives up.
    Dive,
    Refute,
    Diagrams,
    /// Decision diagrams on the problem before the first quotient, in a run that has gone further.
    DiagramsFromStart,
    Questions,
    /// One that nothing depends on, by its name.
    Other(String),
}

impl Step {
    /// The name of the search of one state of each orbit.
    pub const ORBITS: &str = "search with symmetry";

    /// Whether its size, if it has any, is that of a formula graph.
    pub fn makes_formula_graph(&self) -> bool {
        let is_search = matches!(self, Self::Search | Self::Probes | Self::Walks | Self::Dive)
            || matches!(self, Self::Other(name) if name == Self::ORBITS);
        !is_search && !matches!(self, Self::Diagrams | Self::DiagramsFromStart | Self::Subsystem(_))
    }

    pub fn belongs_to_quotients(&self) -> bool {
        matches!(self, Self::Choose | Self::Quotient(_) | Self::Simplify)
    }

    /// The step of which only the name is stored: in a campaign result, or in a journal of version 0.1.
    pub fn from_stored_name(name: &str) -> Self {
        if let Some(component) = name.strip_prefix("quotient by ") {
            return Self::Quotient(component.to_owned());
        }
        if let Some(subsystem) = name.strip_prefix("subsystem ") {
            return Self::Subsystem(subsystem.to_owned());
        }
        // Whoever reads a stored name tells only these apart from the rest.
        let methods = [
            Self::Search,
            Self::Probes,
            Self::Walks,
            Self::Dive,
            Self::Refute,
            Self::Diagrams,
            Self::DiagramsFromStart,
            Self::Questions,
        ];
        methods.into_iter().find(|step| step.to_string() == name).unwrap_or_else(|| name.into())
    }
}

impl From<&str> for Step {
    fn from(name: &str) -> Self {
        Self::Other(name.to_owned())
    }
}

impl From<String> for Step {
    fn from(name: String) -> Self {
        Self::Other(name)
    }
}

/// Its name, on one line. Scripts read these names in the output of `--json`.
impl fmt::Display for Step {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (kind, subject) = match self {
            Self::Read => ("read the model", ""),
            Self::Bound => ("prove the bound of the net", ""),
            Self::Translate => ("translate the property", ""),
            Self::SideBySide => ("methods side by side", ""),
            Self::Reduce => ("reduce the network", ""),
            Self::Compose => ("compose subsystems", ""),
            Self::Subsystem(name) => ("subsystem ", name.as_str()),
            Self::Choose => ("choose a component", ""),
            Self::Quotient(component) => ("quotient by ", component.as_str()),
            Self::Simplify => ("simplify", ""),
            Self::Search => ("on the fly", ""),
            Self::Probes => ("probe", ""),
            Self::Walks => ("walks", ""),
            Self::Dive => ("depth first", ""),
            Self::Refute => ("what can never be", ""),
            Self::Diagrams => ("decision diagrams", ""),
            Self::DiagramsFromStart => ("decision diagrams from the start", ""),
            Self::Questions => ("smaller questions", ""),
            Self::Other(name) => ("", name.as_str()),
        };
        write!(out, "{kind}{}", subject.replace(char::is_control, " "))
    }
}
