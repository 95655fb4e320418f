//! The labels of a formula graph, and how they are spelt.

use pmc_formats::{Error, HIDDEN_TEXT, Label, LabelTable, Result};
use rustc_hash::FxHashMap;

/// Block numbers stay far enough below `u32::MAX` for arithmetic on priorities.
const MAX_BLOCK: u32 = 1 << 24;

/// What an edge does to the formula at its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Operator {
    Or,
    Not,
    /// The possibility modality, for an action of the graph's [`Alphabet`].
    Diamond(Label),
}

/// A least fixpoint, or if marked a greatest fixpoint that outranks its block.
///
/// The block is even exactly when an even number of negations lies between the root and the binder.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Binder {
    pub block: u32,
    pub marked: bool,
}

impl Binder {
    /// The lowest priority on a cycle decides it: for the root's prover if even, for the refuter if odd.
    pub fn priority(self) -> u32 {
        self.block + u32::from(!self.marked)
    }

    /// Whether the binder lies under an odd number of negations.
    pub fn negated(self) -> bool {
        self.block % 2 == 1
    }

    /// The binder with this priority, at this polarity. Priority 0 does not exist under a negation.
    pub fn with_priority(priority: u32, negated: bool) -> Self {
        let marked = (priority % 2 == 1) == negated;
        Self { block: priority - u32::from(!marked), marked }
    }

    /// The binder that has the same effect from the other side of a negation, if there is one.
    pub fn across_negation(self) -> Option<Self> {
        (self.priority() > 0).then(|| Self::with_priority(self.priority(), !self.negated()))
    }

    /// The binder that counts on a path that passes both.
    pub fn dominant(left: Option<Self>, right: Option<Self>) -> Option<Self> {
        left.into_iter().chain(right).min_by_key(|binder| binder.priority())
    }
}

/// An edge label: an operator, with or without a binder in front of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Connective {
    pub operator: Operator,
    pub binder: Option<Binder>,
}

impl Connective {
    pub const OR: Self = Self { operator: Operator::Or, binder: None };
    pub const NOT: Self = Self { operator: Operator::Not, binder: None };

    pub fn diamond(action: Label) -> Self {
        Self { operator: Operator::Diamond(action), binder: None }
    }

    /// The paper's binder edge.
    pub fn fixpoint(binder: Binder) -> Self {
        Self { operator: Operator::Or, binder: Some(binder) }
    }

    pub fn action(self) -> Option<Label> {
        match self.operator {
            Operator::Diamond(action) => Some(action),
            _ => None,
        }
    }
}

/// The connectives of one graph, numbered as its labels. Disjunction is the hidden label.
#[derive(Clone, Debug)]
pub struct Alphabet {
    actions: LabelTable,
    spellings: LabelTable,
    connectives: Vec<Connective>,
    labels: FxHashMap<Connective, Label>,
}

impl Alphabet {
    /// An alphabet whose modalities will name these actions.
    pub fn new(actions: LabelTable) -> Self {
        let mut alphabet =
            Self { actions, spellings: LabelTable::default(), connectives: Vec::new(), labels: FxHashMap::default() };
        alphabet.label(Connective::OR);
        alphabet
    }

    /// The alphabet that numbers its connectives as `spellings` does.
    pub(super) fn parse(spellings: &LabelTable) -> Result<Self> {
        let mut alphabet = Self::new(LabelTable::default());
        for text in spellings.texts() {
            let connective = parse(text, &mut alphabet.actions);
            let Some(connective) = connective.filter(|&c| alphabet.spell(c) == *text) else {
                return Err(Error::input(format_args!(
                    "this is not a formula graph: its label \"{text}\" is none of i, not, <ACTION>, \
                     mu BLOCK and mu@ BLOCK (mcl2fg makes a formula graph from a property)"
                )));
            };
            alphabet.label(connective);
        }
        Ok(alphabet)
    }

    /// The label of `connective`, which is added if it is new.
    pub fn label(&mut self, connective: Connective) -> Label {
        if let Some(&label) = self.labels.get(&connective) {
            return label;
        }
        let label = self.spellings.intern(&self.spell(connective));
        self.connectives.push(connective);
        self.labels.insert(connective, label);
        label
    }

    pub(super) fn action(&mut self, text: &str) -> Label {
        self.actions.intern(text)
    }

    #[inline]
    pub fn connective(&self, label: Label) -> Connective {
        self.connectives[label as usize]
    }

    /// Every connective, indexed by its label.
    pub fn connectives(&self) -> &[Connective] {
        &self.connectives
    }

    pub fn actions(&self) -> &LabelTable {
        &self.actions
    }

    pub fn spellings(&self) -> &LabelTable {
        &self.spellings
    }

    fn spell(&self, connective: Connective) -> String {
        let operator = match connective.operator {
            Operator::Or => HIDDEN_TEXT.to_owned(),
            Operator::Not => "not".to_owned(),
            Operator::Diamond(action) => format!("<{}>", self.actions.text(action)),
        };
        let Some(Binder { block, marked }) = connective.binder else { return operator };
        let binder = if marked { "mu@" } else { "mu" };
        match connective.operator {
            Operator::Or => format!("{binder} {block}"),
            _ => format!("{binder} {block} {operator}"),
        }
    }
}

fn parse(text: &str, actions: &mut LabelTable) -> Option<Connective> {
    let (binder, operator) = match text.split_once(' ') {
        Some((word @ ("mu" | "mu@"), rest)) => {
            let (block, operator) = rest.split_once(' ').unwrap_or((rest, HIDDEN_TEXT));
            let block = block.parse().ok().filter(|&block| block < MAX_BLOCK)?;
            (Some(Binder { block, marked: word == "mu@" }), operator)
        }
        _ => (None, text),
    };
    let operator = match operator {
        HIDDEN_TEXT => Operator::Or,
        "not" => Operator::Not,
        _ => Operator::Diamond(actions.intern(operator.strip_prefix('<')?.strip_suffix('>')?)),
    };
    Some(Connective { operator, binder })
}
