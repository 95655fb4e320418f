//! A checked property: a graph of formulas in disjunctive form, which may read and set variables.
//!
//! A point, together with values for its live variables, denotes a state formula without data. A fixpoint
//! variable is an edge back to its binder, and a regular formula is spelt out with what follows it at its end.
//! Nothing is ever copied, so the graph is linear in the size of the property.

use std::ops::Range;

use pmc_formats::mcl::syntax::{Operator, Type};
use pmc_formats::mcl::{Extent, Span};
use pmc_formats::regex::Regex;
use rustc_hash::FxHashMap;

use super::expression::{Expression, Slot};
use super::parts::{Part, PartId};
use super::value::Value;

pub type PointId = usize;

#[derive(Debug)]
pub struct Program {
    pub root: PointId,
    /// Where the formula begins.
    pub span: Span,
    pub points: Vec<Point>,
    /// For each point, the variables that it depends on, in increasing order.
    pub live: Vec<Vec<Slot>>,
    /// For each slot, the names that it goes by.
    pub slot_names: Vec<Vec<String>>,
    pub parts: Vec<Part>,
    /// The parts that begin at a point.
    pub parts_at: FxHashMap<PointId, Vec<PartId>>,
    pub predicates: Vec<Predicate>,
    pub quantities: Vec<Quantity>,
    pub locations: Vec<Location>,
    pub triggers: Vec<TriggerSource>,
    /// Each distinct regular expression.
    pub regexes: Vec<Regex>,
}

/// Every cycle passes an even number of negations. It passes a fixpoint too, unless a counter bounds it.
#[derive(Debug)]
pub enum Point {
    Truth(Expression),
    Jump(PointId),
    Not(PointId),
    Or(Vec<PointId>),
    /// The possibility modality. `reads` are the free variables of the action formula.
    Step {
        action: Action,
        reads: Vec<Slot>,
        next: PointId,
    },
    /// That one of [`Program::quantities`], whose free variables are `reads`, reaches the `threshold` in the state in hand.
    AtLeast {
        span: Span,
        quantity: usize,
        threshold: i64,
        reads: Vec<Slot>,
    },
    /// All expressions are evaluated before any variable is set.
    Assign(Vec<Assignment>, PointId),
    Branch {
        condition: Expression,
        then: PointId,
        otherwise: PointId,
    },
    /// The disjunction over the values between those of two variables, or else over the booleans.
    Exists {
        span: Span,
        slot: Slot,
        bounds: Option<[Slot; 2]>,
        body: PointId,
    },
    Fixpoint {
        span: Span,
        sign: Sign,
        body: PointId,
    },
    /// Leads to `next`, just before a trigger or just behind it. It keeps the variables alive that the trigger reads.
    Trigger {
        number: usize,
        has_fired: bool,
        reads: Vec<Slot>,
        next: PointId,
    },
}

/// Where a [trigger](crate::triggers) stands in the text.
#[derive(Debug)]
pub struct TriggerSource {
    /// It with all that leads up to it in its modality, and it alone.
    pub extents: [Extent; 2],
    pub parent: Option<usize>,
}

/// Gives one value to each of these variables.
pub type Assignment = (Range<Slot>, Expression);

/// What decides the binder of a fixpoint, apart from its polarity.
#[derive(Clone, Copy, Debug, Default)]
pub struct Sign {
    /// How often the polarity changes along the enclosing fixpoints that share a cycle with this one.
    pub alternations: u32,
    /// A greatest fixpoint rather than a least one, as in `< R > @`.
    pub marked: bool,
}

#[derive(Debug)]
pub enum Action {
    Constant(bool),
    /// An index into [`Program::predicates`].
    Predicate(usize),
    Not(Box<Action>),
    /// Evaluated from the left.
    Chain(Box<Action>, Vec<(Operator, Action)>),
}

/// A whole number that may depend on the states of the components.
#[derive(Debug)]
pub enum Quantity {
    Data(Expression),
    /// An index into [`Program::locations`].
    Count(usize),
    Tokens(Vec<Action>),
    /// Each with its sign.
    Sum(Vec<(i8, Quantity)>),
    Scaled(Expression, Box<Quantity>),
}

impl Quantity {
    pub fn has_tokens(&self) -> bool {
        match self {
            Self::Data(_) | Self::Count(_) => false,
            Self::Tokens(_) => true,
            Self::Sum(terms) => terms.iter().any(|(_, term)| term.has_tokens()),
            Self::Scaled(_, operand) => operand.has_tokens(),
        }
    }
}

/// `C @ S`. Each side is `true` or one predicate.
#[derive(Debug)]
pub struct Location {
    pub component: Action,
    pub state: Action,
}

/// That one of [`Program::quantities`] reaches or misses each of some thresholds, or else the negation of that.
#[derive(Debug)]
pub struct Comparison {
    pub span: Span,
    pub quantity: usize,
    /// Each with whether it is to be reached.
    pub thresholds: &'static [(i64, bool)],
    pub is_negated: bool,
}

/// A test on labels or on names, as the user wrote it.
#[derive(Debug)]
pub struct Predicate {
    pub span: Span,
    pub subject: Subject,
    pub test: Test,
}

/// What a predicate is matched against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subject {
    Label,
    Component,
    State,
    Place,
}

#[derive(Debug)]
pub enum Test {
    /// `implicit` if it stands for the hidden steps of a weak modality.
    Hidden {
        implicit: bool,
    },
    Text(String),
    /// The text of an entry of [`Program::regexes`], and its index.
    Regex(String, usize),
    Offers(Offers),
}

/// An action pattern.
#[derive(Debug)]
pub struct Offers {
    /// Its text.
    pub extent: Extent,
    pub fields: Vec<Offer>,
    /// How many of the fields come before `...`.
    pub ellipsis: Option<usize>,
    pub guard: Option<Expression>,
    pub binds: Range<Slot>,
}

#[derive(Debug)]
pub enum Offer {
    Equal(Expression, Type),
    /// Takes what any of the shapes takes.
    Pattern(Vec<Shape>, Option<Slot>),
}

#[derive(Debug)]
pub enum Shape {
    Any,
    Typed(Type),
    Value(Value),
}

impl Shape {
    pub fn takes(&self, value: &Value) -> bool {
        match self {
            Self::Any => true,
            Self::Typed(of) => value.of_type() == *of,
            Self::Value(wanted) => value == wanted,
        }
    }
}

impl Action {
    /// The pattern, if the formula is nothing else. Only then do its variables outlive it.
    pub fn as_offers<'a>(&self, predicates: &'a [Predicate]) -> Option<(usize, &'a Offers)> {
        let &Self::Predicate(index) = self else { return None };
        if let Test::Offers(offers) = &predicates[index].test { Some((index, offers)) } else { None }
    }
}

impl Offers {
    /// Adds the free variables of the pattern to `slots`.
    pub fn reads(&self, slots: &mut Vec<Slot>) {
        let mut all = Vec::new();
        let values = self.fields.iter().filter_map(|offer| match offer {
            Offer::Equal(value, _) => Some(value),
            Offer::Pattern(..) => None,
        });
        values.chain(&self.guard).for_each(|expression| expression.reads(&mut all));
        slots.extend(all.into_iter().filter(|slot| !self.binds.contains(slot)));
    }
}
