//! Which language a property is in. The name of its file says so, and its text is consulted where that says nothing.

use std::path::Path;

use pmc_formats::Warnings;
use pmc_formats::mcl::Text;
use pmc_formats::mcl::syntax::TermKind;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Mcl,
    Ltl,
}

impl Language {
    pub fn of_path(path: &Path) -> Option<Self> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "mcl" => Some(Self::Mcl),
            "ltl" => Some(Self::Ltl),
            _ => None,
        }
    }

    pub(super) fn other(self) -> Self {
        match self {
            Self::Mcl => Self::Ltl,
            Self::Ltl => Self::Mcl,
        }
    }

    /// Whether `text`, which has failed in the other language, looks like this one. A bare name or a call would
    /// parse in either, and is more likely a macro that is missing.
    pub(super) fn recognises(self, text: &Text) -> bool {
        match self {
            Self::Ltl => text.parse_ltl(&mut Warnings::default()).is_ok_and(|property| property.is_unmistakable()),
            Self::Mcl => {
                let parsed = text.parse(&mut Warnings::default());
                text.parse_ltl(&mut Warnings::default()).is_err()
                    && parsed.is_ok_and(|parsed| !matches!(parsed.formula.node, TermKind::Call(..)))
            }
        }
    }

    /// For a file that is named as one of the other language.
    pub(super) fn advice(self) -> &'static str {
        match self {
            Self::Mcl => "this property is in MCL, not in LTL; give its file a name that ends in .mcl",
            Self::Ltl => "this property is in LTL, not in MCL; give its file a name that ends in .ltl",
        }
    }
}
