//! The values of MCL data, and its binary operators.

use std::cmp::Ordering;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use itertools::Itertools;
use pmc_formats::label::{self, Field};
use pmc_formats::mcl::syntax::{Constant, Operator, Type};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Bool(bool),
    Nat(u64),
    Int(i64),
    /// The bits of a finite number that is not minus zero, so that equal numbers have equal bits.
    Real(u64),
    Char(char),
    String(Arc<str>),
    NatSet(Arc<BTreeSet<u64>>),
    /// An integer of more than 64 bits in a label. It equals no value of a property, and no variable can hold it.
    Oversized(Arc<str>),
}

impl Value {
    pub fn real(number: f64) -> Option<Self> {
        number.is_finite().then(|| Self::Real((number + 0.0).to_bits()))
    }

    pub fn string(text: impl Into<Arc<str>>) -> Self {
        Self::String(text.into())
    }

    pub fn of_type(&self) -> Type {
        match self {
            Self::Bool(_) => Type::Bool,
            Self::Nat(_) => Type::Nat,
            Self::Int(_) => Type::Int,
            Self::Real(_) => Type::Real,
            Self::Char(_) => Type::Char,
            Self::String(_) => Type::String,
            Self::NatSet(_) => Type::NatSet,
            Self::Oversized(text) if text.starts_with(['+', '-']) => Type::Int,
            Self::Oversized(_) => Type::Nat,
        }
    }

    /// The steps that it costs to compute, compare or keep this value.
    pub fn weight(&self) -> usize {
        match self {
            Self::String(text) => 4 + text.len(),
            Self::NatSet(set) => 32 + 8 * set.len(),
            _ => 4,
        }
    }

    /// The same number as an int or a real, if it has a narrower type and fits.
    pub fn widened(&self, to: Type) -> Option<Self> {
        match (self, to) {
            (&Self::Nat(number), Type::Int) => number.try_into().ok().map(Self::Int),
            (&Self::Nat(number), Type::Real) => Self::real(number as f64),
            (&Self::Int(number), Type::Real) => Self::real(number as f64),
            _ => None,
        }
    }

    /// The result of `operator` on operands that [`result_type`] accepts, unless it is undefined.
    pub fn apply(&self, operator: Operator, right: &Self) -> Option<Self> {
        use Operator::*;
        let order = || self.compare(right);
        let truth = match (operator, self, right) {
            (Equal | Equ, ..) => self == right,
            (Unequal | Xor, ..) => self != right,
            (Less, ..) => order() == Some(Ordering::Less),
            (Greater, ..) => order() == Some(Ordering::Greater),
            (AtMost, ..) => order().is_some_and(Ordering::is_le),
            (AtLeast, ..) => order().is_some_and(Ordering::is_ge),
            (And, &Self::Bool(left), &Self::Bool(right)) => left && right,
            (Or, &Self::Bool(left), &Self::Bool(right)) => left || right,
            (Implies, &Self::Bool(left), &Self::Bool(right)) => !left || right,
            (IsIn, Self::Nat(member), Self::NatSet(set)) => set.contains(member),
            (Union, Self::NatSet(left), Self::NatSet(right)) => return Some(Self::NatSet(Arc::new(&**left | right))),
            (Inter, Self::NatSet(left), Self::NatSet(right)) => return Some(Self::NatSet(Arc::new(&**left & right))),
            (Diff, Self::NatSet(left), Self::NatSet(right)) => return Some(Self::NatSet(Arc::new(&**left - right))),
            (_, Self::Real(_), _) => return Self::real(on_reals(operator, self.as_real()?, right.as_real()?)?),
            (_, Self::Nat(_), _) => return self.on_integers(operator, right)?.try_into().ok().map(Self::Nat),
            _ => return self.on_integers(operator, right)?.try_into().ok().map(Self::Int),
        };
        Some(Self::Bool(truth))
    }

    /// Sets are ordered by inclusion.
    fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Bool(left), Self::Bool(right)) => Some(left.cmp(right)),
            (Self::Char(left), Self::Char(right)) => Some(left.cmp(right)),
            (Self::String(left), Self::String(right)) => Some(left.cmp(right)),
            (Self::NatSet(left), Self::NatSet(right)) => {
                (left.is_subset(right) || right.is_subset(left)).then(|| left.len().cmp(&right.len()))
            }
            (Self::Real(_), _) => self.as_real()?.partial_cmp(&other.as_real()?),
            _ => Some(self.as_integer()?.cmp(&other.as_integer()?)),
        }
    }

    fn on_integers(&self, operator: Operator, right: &Self) -> Option<i128> {
        let (left, right) = (self.as_integer()?, right.as_integer()?);
        match operator {
            Operator::Plus => left.checked_add(right),
            Operator::Minus => left.checked_sub(right),
            Operator::Times => left.checked_mul(right),
            Operator::Divide => left.checked_div(right),
            Operator::Modulo => left.checked_rem(right),
            Operator::Power => left.checked_pow(right.try_into().ok()?),
            _ => None,
        }
    }

    pub fn as_integer(&self) -> Option<i128> {
        match *self {
            Self::Nat(number) => Some(number.into()),
            Self::Int(number) => Some(number.into()),
            _ => None,
        }
    }

    pub fn as_real(&self) -> Option<f64> {
        match *self {
            Self::Real(bits) => Some(f64::from_bits(bits)),
            _ => self.as_integer().map(|number| number as f64),
        }
    }
}

fn on_reals(operator: Operator, left: f64, right: f64) -> Option<f64> {
    match operator {
        Operator::Plus => Some(left + right),
        Operator::Minus => Some(left - right),
        Operator::Times => Some(left * right),
        Operator::Divide => Some(left / right),
        Operator::Modulo => Some(left % right),
        Operator::Power => Some(left.powf(right)),
        _ => None,
    }
}

/// The type that `operator` gives on operands of these types, if it takes them.
pub fn result_type(operator: Operator, left: Type, right: Type) -> Option<Type> {
    use Operator::*;
    let is_number = matches!(left, Type::Nat | Type::Int | Type::Real);
    match operator {
        IsIn => (left == Type::Nat && right == Type::NatSet).then_some(Type::Bool),
        Power if right == Type::Nat => is_number.then_some(left),
        _ if left != right => None,
        And | Or | Xor | Implies | Equ => (left == Type::Bool).then_some(left),
        Equal | Unequal | Less | AtMost | Greater | AtLeast => Some(Type::Bool),
        Plus | Minus | Times | Divide | Modulo | Power => is_number.then_some(left),
        Union | Inter | Diff => (left == Type::NatSet).then_some(left),
    }
}

impl From<&Constant> for Value {
    fn from(constant: &Constant) -> Self {
        match *constant {
            Constant::Bool(truth) => Self::Bool(truth),
            Constant::Nat(number) => Self::Nat(number),
            Constant::Int(number) => Self::Int(number),
            Constant::Real(number) => Self::real(number).expect("real constants are finite"),
            Constant::Char(character) => Self::Char(character),
            Constant::String(ref text) => Self::string(text.as_str()),
        }
    }
}

/// A gate, an enumeration constant or any other field without a built-in type is a string.
impl From<Field<'_>> for Value {
    fn from(field: Field<'_>) -> Self {
        match field {
            Field::Bool(truth) => Self::Bool(truth),
            Field::Nat(number) => Self::Nat(number.into()),
            Field::Int(number) => Self::Int(number.into()),
            Field::Real(number) => Self::real(number).expect("real fields are finite"),
            Field::Char(character) => Self::Char(character),
            Field::String(text) => Self::string(text),
            Field::Raw(text) if label::is_integer(text) => {
                let signed = text.starts_with(['+', '-']);
                let number = if signed { text.parse().map(Self::Int) } else { text.parse().map(Self::Nat) };
                number.unwrap_or_else(|_| Self::Oversized(text.into()))
            }
            Field::Gate(text) | Field::Raw(text) => Self::string(text),
        }
    }
}

/// As in a label, but without quotes.
impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(truth) => Field::Bool(*truth).fmt(out),
            Self::Nat(number) => number.fmt(out),
            Self::Int(number) => write!(out, "{number:+}"),
            Self::Real(bits) => Field::Real(f64::from_bits(*bits)).fmt(out),
            Self::Char(character) => character.fmt(out),
            Self::String(text) | Self::Oversized(text) => text.fmt(out),
            Self::NatSet(set) => write!(out, "{{{}}}", set.iter().format(", ")),
        }
    }
}
