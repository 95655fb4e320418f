//! The syntax tree of LTL. That language has the tokens, the macros, the action formulas and the data of MCL.

use super::Span;
use super::syntax::{Action, Domain, Located, Name, Term};

/// The declarations of a file, and its formula.
#[derive(Debug)]
pub struct Property {
    /// In the order of the file.
    pub fluents: Vec<Fluent>,
    /// In the order of the file.
    pub assumptions: Vec<Assumption>,
    /// Where `model before hiding;` stands, if it does.
    pub before_hiding: Option<Span>,
    /// What must hold of every run that counts.
    pub formula: Formula,
}

/// `fluent NAME = < A, B > initially true;`.
#[derive(Debug)]
pub struct Fluent {
    /// By which the formula knows it.
    pub name: Name,
    /// Empty unless it is a family, as in `fluent IN (i : nat among { 1 ... 3 })`.
    pub parameters: Vec<Domain>,
    /// The steps that make it true.
    pub initiating: Action,
    /// The steps that make it false.
    pub terminating: Action,
    /// Its value before the first step.
    pub initially: Term,
}

/// `assume weakly fair A;` and its kin.
#[derive(Debug)]
pub struct Assumption {
    /// `strongly` rather than `weakly`.
    pub is_strong: bool,
    /// Absent for `components`.
    pub labels: Option<Action>,
}

/// A formula about the run from some position on.
pub type Formula = Located<FormulaKind>;

/// The forms of a [`Formula`].
#[derive(Debug)]
pub enum FormulaKind {
    /// `true` or `false`.
    Constant(bool),
    /// A label, a regular expression, a pattern or `tau`.
    Step(Action),
    /// A word, perhaps with indices, and the pattern that it is if it names a gate. It may also name a variable or a
    /// fluent, or be several operators and a name without blanks.
    Word(String, Action),
    /// `enabled (A)`.
    Enabled(Action),
    /// A data expression, a test of states, or a member of a family of fluents.
    Condition(Term),
    /// An operator and its operands. A run of `&` or of `|` is one list.
    Apply(Operator, Vec<Formula>),
    /// `X`, `F` or `G` over some of the positions only, as in `F[2..5]`.
    Within(Operator, Window, Box<Formula>),
    /// `forall` as [`Operator::And`], or `exists` as [`Operator::Or`].
    Quantifier(Operator, Vec<Domain>, Box<Formula>),
}

/// The positions from `first` to `last` steps ahead.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    /// 0 is the position in hand.
    pub first: u32,
    /// `None` if there is no end.
    pub last: Option<u32>,
}

/// An operator of LTL.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `!`
    Not,
    /// `&`
    And,
    /// `|`
    Or,
    /// `xor`
    Xor,
    /// `->`
    Implies,
    /// `<->`
    Equivalent,
    /// `X`
    Next,
    /// `F`
    Eventually,
    /// `G`
    Always,
    /// `U`
    Until,
    /// `W`
    WeakUntil,
    /// `R`
    Release,
    /// `M`
    StrongRelease,
}

impl Operator {
    /// Whether it looks at later positions.
    pub fn is_temporal(self) -> bool {
        !matches!(self, Self::Not | Self::And | Self::Or | Self::Xor | Self::Implies | Self::Equivalent)
    }
}

/// The prefix operator that is written as this letter.
pub fn operator_of_letter(letter: char) -> Option<Operator> {
    match letter {
        'X' => Some(Operator::Next),
        'F' => Some(Operator::Eventually),
        'G' => Some(Operator::Always),
        _ => None,
    }
}

impl Property {
    /// Whether it has something that only LTL has. Without that it might be MCL with a mistake.
    pub fn is_unmistakable(&self) -> bool {
        !self.fluents.is_empty() || !self.assumptions.is_empty() || has_temporal_operator(&self.formula)
    }
}

fn has_temporal_operator(formula: &Formula) -> bool {
    match &formula.node {
        FormulaKind::Apply(operator, operands) => operator.is_temporal() || operands.iter().any(has_temporal_operator),
        FormulaKind::Within(..) => true,
        FormulaKind::Quantifier(_, _, body) => has_temporal_operator(body),
        _ => false,
    }
}
