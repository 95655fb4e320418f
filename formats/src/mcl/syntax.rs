//! The syntax tree of MCL. Runs of operators are lists, so the height of a tree is bounded by the nesting limit.

use std::fmt;

use super::{Extent, Span};

/// A piece of syntax and its position.
#[derive(Debug)]
pub struct Located<T> {
    /// The position of its first token.
    pub span: Span,
    /// Its tokens.
    pub extent: Extent,
    /// The piece itself.
    pub node: T,
}

impl<T> Located<T> {
    /// Another piece in the same place.
    pub(super) fn with<U>(&self, node: U) -> Located<U> {
        Located { span: self.span, extent: self.extent, node }
    }
}

/// An identifier.
pub type Name = Located<String>;
/// A state formula or a data expression: only the names in it can tell which.
pub type Term = Located<TermKind>;
/// A regular formula.
pub type Regular = Located<RegularKind>;
/// An action formula.
pub type Action = Located<ActionKind>;

/// Operands joined by binary operators, grouped to the left.
#[derive(Debug)]
pub struct Chain<T> {
    /// The leftmost operand.
    pub first: Box<T>,
    /// Each operator with its right operand. Never empty.
    pub rest: Vec<(Located<Operator>, T)>,
}

/// Declares an enumeration whose variants are words or symbols of MCL.
macro_rules! spelt {
    ($(#[$doc:meta])* $name:ident { $($variant:ident = $text:literal),* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum $name {
            $(#[doc = concat!("`", $text, "`")] $variant),*
        }

        impl $name {
            pub(super) fn spelt(text: &str) -> Option<Self> {
                match text {
                    $($text => Some(Self::$variant),)*
                    _ => None,
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                out.write_str(match self { $(Self::$variant => $text),* })
            }
        }
    };
}

spelt! {
    /// A type of data.
    Type { Bool = "bool", Nat = "nat", NatSet = "natset", Int = "int", Real = "real", Char = "char", String = "string" }
}

spelt! {
    /// A binary operator.
    Operator {
        And = "and", Or = "or", Xor = "xor", Implies = "implies", Equ = "equ",
        Equal = "=", Unequal = "<>", Less = "<", AtMost = "<=", Greater = ">", AtLeast = ">=",
        Plus = "+", Minus = "-", Times = "*", Divide = "/", Modulo = "%", Power = "^",
        IsIn = "isin", Union = "union", Inter = "inter", Diff = "diff"
    }
}

impl Operator {
    /// Whether the operator also joins action formulas and state formulas.
    pub fn is_logical(self) -> bool {
        matches!(self, Self::And | Self::Or | Self::Xor | Self::Implies | Self::Equ)
    }
}

/// A literal.
#[derive(Clone, Debug)]
pub enum Constant {
    /// `true` or `false`.
    Bool(bool),
    /// A whole number without a sign.
    Nat(u64),
    /// A whole number with a sign.
    Int(i64),
    /// A finite number with a point or an exponent.
    Real(f64),
    /// `'c'`.
    Char(char),
    /// `"text"`.
    String(String),
}

/// The forms of a [`Term`].
#[derive(Debug)]
pub enum TermKind {
    /// A literal.
    Constant(Constant),
    /// A variable of either kind, or a function, with its arguments if it has any.
    Call(String, Vec<Term>),
    /// `not F`.
    Not(Box<Term>),
    /// `- E`.
    Negative(Box<Term>),
    /// `F op F op F`.
    Chain(Chain<Term>),
    /// `E of T`.
    Typed(Box<Term>, Type),
    /// `< R > F` and its kin.
    Modality(Box<Modality>),
    /// `mu X . F` and its kin.
    Fixpoint(Box<Fixpoint>),
    /// `exists DOMAINS . F`.
    Exists(Vec<Domain>, Box<Term>),
    /// `forall DOMAINS . F`.
    Forall(Vec<Domain>, Box<Term>),
    /// `let`, `if` or `case`.
    Control(Box<Control<Term>>),
    /// `C @ S`.
    Location(Box<Location>),
    /// `count (C @ S)`.
    Count(Box<Location>),
    /// `tokens (P, P)`.
    Tokens(Vec<Action>),
}

/// `C @ S`. A name is written as a label is.
#[derive(Debug)]
pub struct Location {
    /// Matches the names of components.
    pub component: Action,
    /// Matches the names of their states.
    pub state: Action,
}

/// A modality, or a looping operator.
#[derive(Debug)]
pub struct Modality {
    /// Square brackets rather than angles.
    pub necessity: bool,
    /// Doubled brackets.
    pub weak: bool,
    /// What the brackets hold.
    pub path: Regular,
    /// Absent for `@` and `-|`.
    pub operand: Option<Term>,
}

/// A fixpoint formula.
#[derive(Debug)]
pub struct Fixpoint {
    /// `nu` rather than `mu`.
    pub greatest: bool,
    /// The variable that it binds.
    pub name: Name,
    /// Its parameters, with their first values.
    pub parameters: Vec<Definition>,
    /// What follows the dot.
    pub body: Term,
}

/// `x, y : T`.
#[derive(Debug)]
pub struct Declaration {
    /// Never empty.
    pub names: Vec<Name>,
    /// The type of each.
    pub of: Type,
}

/// `x, y : T := E`.
pub type Definition = (Declaration, Term);
/// `x, y : T among { E ... E }`, where the range may be missing.
pub type Domain = (Declaration, Option<(Term, Term)>);

/// The constructs that state formulas and regular formulas share. `B` is the kind of their bodies.
#[derive(Debug)]
pub enum Control<B> {
    /// `let DEFINITIONS in B end let`.
    Let(Vec<Definition>, B),
    /// `if F then B elsif F then B else B end if`.
    If(Vec<(Term, B)>, Option<B>),
    /// `case E in P where E -> B | P -> B end case`.
    Case(Term, Vec<(Pattern, Option<Term>, B)>),
}

/// A pattern for one value.
pub type Pattern = Located<PatternKind>;

/// The forms of a [`Pattern`].
#[derive(Debug)]
pub enum PatternKind {
    /// `any`.
    Any,
    /// A literal.
    Constant(Constant),
    /// `x : T`.
    Variable(String, Type),
    /// `P of T`.
    Typed(Box<Pattern>, Type),
    /// `P | P`.
    Either(Vec<Pattern>),
}

/// The forms of a [`Regular`] formula.
#[derive(Debug)]
pub enum RegularKind {
    /// One step.
    Action(Action),
    /// `nil`.
    Nil,
    /// `R . R`.
    Sequence(Vec<Regular>),
    /// `R | R`.
    Alternatives(Vec<Regular>),
    /// A formula and its postfix operators, the innermost first.
    Repeated(Box<Regular>, Vec<Repetition>),
    /// `let`, `if` or `case`.
    Control(Box<Control<Regular>>),
    /// `choice DOMAINS in R end choice`.
    Choice(Vec<Domain>, Box<Regular>),
    /// `while F do R end while`.
    While(Box<Term>, Box<Regular>),
    /// `repeat R until F end repeat`.
    Repeat(Box<Regular>, Box<Term>),
    /// `for x : T from E to E step E do R end for`.
    For(Box<For>),
    /// `loop (PARAMETERS) : (RESULTS) in R end loop`.
    Loop(Vec<Definition>, Vec<Declaration>, Box<Regular>),
    /// `continue (E, E)`.
    Continue(Vec<Term>),
    /// `exit (E, E)`.
    Exit(Vec<Term>),
    /// `export (DEFINITIONS)`.
    Export(Vec<Definition>),
}

/// A postfix operator of regular formulas.
#[derive(Debug)]
pub enum Repetition {
    /// `?`.
    Optional,
    /// `*`.
    Star,
    /// `+`.
    Plus,
    /// `{ E }`.
    Exactly(Term),
    /// `{ E ... }`.
    AtLeast(Term),
    /// `{ E ... E }`.
    Between(Term, Term),
}

/// A `for` loop.
#[derive(Debug)]
pub struct For {
    /// The counter.
    pub name: Name,
    /// Its type.
    pub of: Type,
    /// Its first value.
    pub from: Term,
    /// Its upper bound, which is included.
    pub to: Term,
    /// Its increment.
    pub step: Option<Term>,
    /// What is repeated.
    pub body: Regular,
}

/// The forms of an [`Action`] formula.
#[derive(Debug)]
pub enum ActionKind {
    /// `true` or `false`.
    Constant(bool),
    /// `tau`.
    Hidden,
    /// `"label"`, with any `#` carried out.
    Text(String),
    /// `'regexp'`, with any `#` carried out.
    Regex(String),
    /// `{ OFFERS where E }`, or a bare gate.
    Offers(Vec<Offer>, Option<Box<Term>>),
    /// `not A`.
    Not(Box<Action>),
    /// `A op A op A`, with logical operators.
    Chain(Chain<Action>),
}

/// What an action pattern asks of one field of a label.
#[derive(Debug)]
pub enum Offer {
    /// `! E`. A bare gate is read as a string.
    Value(Term),
    /// `? P`.
    Pattern(Pattern),
    /// `...`, which a pattern has once at most.
    Ellipsis,
}
