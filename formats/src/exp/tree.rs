//! The operators of EXP, as parsed.

use crate::rules::Mode;

/// A position in one of the files of a composition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub(super) source: u32,
    pub(super) offset: u32,
}

impl Place {
    /// The number of its file, which decides where the names written there are looked for.
    pub fn file(self) -> u32 {
        self.source
    }
}

/// An identifier or a string: a gate, a label, a pattern or a file name.
#[derive(Clone, Copy, Debug)]
pub struct Word {
    /// Equal texts have equal numbers.
    pub number: u32,
    /// Where it is written.
    pub place: Place,
}

/// The calculus whose conventions a network follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    /// LOTOS.
    Lotos,
    /// E-LOTOS.
    Elotos,
    /// Milner's CCS.
    Ccs,
    /// Hoare's CSP.
    Csp,
    /// mCRL.
    Mcrl,
}

impl Language {
    /// Every language.
    pub const ALL: [Self; 5] = [Self::Lotos, Self::Elotos, Self::Ccs, Self::Csp, Self::Mcrl];

    /// How a header spells it.
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Lotos => "lotos",
            Self::Elotos => "elotos",
            Self::Ccs => "ccs",
            Self::Csp => "csp",
            Self::Mcrl => "mcrl",
        }
    }
}

/// `a | b = c`.
#[derive(Clone, Copy, Debug)]
pub struct Communication {
    /// The gates that meet.
    pub gates: [Word; 2],
    /// The gate that they give.
    pub result: Word,
}

/// `[all but] L, ...`.
#[derive(Clone, Debug)]
pub struct Set {
    /// Whether the set is the labels that match no pattern.
    pub all_but: bool,
    /// Regular expressions.
    pub patterns: Vec<Word>,
}

/// Where the rules of a hiding, cutting or renaming are.
#[derive(Clone, Debug)]
pub enum Rules<T> {
    /// In the operator.
    Listed(T),
    /// In the file of this name.
    Using(Word),
}

/// What the words of a `par` stand for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    /// Gates.
    Gate,
    /// Whole labels.
    Label,
}

/// `L` or `L # N` in an interface.
#[derive(Clone, Copy, Debug)]
pub struct Element {
    /// A gate or a label.
    pub key: Word,
    /// How many arms move together.
    pub degree: Option<u32>,
}

/// A synchronisation vector.
#[derive(Clone, Debug)]
pub struct Vector {
    /// The entries that are not `_`, with the numbers of their arms. Never empty.
    pub entries: Vec<(usize, Word)>,
    /// The right-hand side.
    pub result: Word,
}

/// A leaf or an operator. Shorthands such as `|||` and `[[a <- b]]` appear as what they stand for.
#[derive(Clone, Debug)]
pub enum Operator {
    /// An LTS, or a whole model: a file in FSP, a Petri net, or an EXP file with a header.
    Leaf {
        /// Its file, perhaps without an extension.
        file: Word,
        /// The name in its [`super::NAME_COMMENT`].
        name: Option<Word>,
    },
    /// `hide`.
    Hide(Mode, Rules<Set>),
    /// `cut`.
    Cut(Mode, Rules<Set>),
    /// `rename`, with pairs of old and new.
    Rename(Mode, Rules<Vec<(Word, Word)>>),
    /// `prio`, with its chains, each from high to low.
    Prio(Mode, Vec<Vec<Set>>),
    /// `B \ {L, ...}`: hiding in CSP, else restriction.
    Backslash(Vec<Word>),
    /// `B [new / old, ...]`, with pairs of old and new.
    CcsRename(Vec<(Word, Word)>),
    /// `par` with interfaces.
    Interfaces {
        /// What the elements stand for.
        key: Key,
        /// The global interface; `None` for `all`.
        global: Option<Vec<Element>>,
        /// The interface of each arm.
        locals: Vec<Vec<Element>>,
    },
    /// `par using`.
    Vectors {
        /// What the entries stand for.
        key: Key,
        /// The vectors.
        vectors: Vec<Vector>,
        /// The number of operands.
        arms: usize,
    },
    /// `B || B`: communication in mCRL, else full synchronisation.
    DoubleBar,
    /// `B | B`.
    CcsParallel,
    /// `B [{G, ...} || {G, ...}] B`.
    Alphabetised([Vec<Word>; 2]),
}
