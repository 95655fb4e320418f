//! The limits on the expansion of a property, and the ways in which it can stop.

use pmc_formats::Error;
use pmc_formats::mcl::{Sources, Span};

const MAX_INSTANCES: usize = 1_000_000;
const MAX_TRANSITIONS: usize = 100_000_000;
/// A step is an operation on data, a label tried, or a byte or two kept.
const MAX_STEPS: usize = 200_000_000;

/// Data that has no value, such as a division by zero. It is an error only if the formula depends on it.
#[derive(Clone, Debug)]
pub struct Fault {
    pub span: Span,
    pub cause: String,
}

#[derive(Debug)]
pub enum Stop {
    Fault(Box<Fault>),
    Limit(usize, &'static str),
    /// A regular expression met a limit of its own.
    Regex(Span, Box<Error>),
}

pub type Outcome<T> = Result<T, Stop>;

impl Stop {
    pub fn fault(span: Span, cause: impl ToString) -> Self {
        Self::Fault(Box::new(Fault { span, cause: cause.to_string() }))
    }

    /// `cause` is the construct that was being expanded.
    pub fn into_error(self, cause: Span, sources: &Sources) -> Error {
        match self {
            Self::Fault(fault) => sources.error(fault.span, fault.cause),
            Self::Regex(span, error) => sources.locate(span, *error),
            Self::Limit(most, unit) => {
                let error = Error::limit(format_args!("the expansion of the property exceeds {most} {unit}"));
                let advice = "data is expanded before the model is explored, so the property itself must bound \
                              each counter, as in `(n < 10) and Y (n + 1)`";
                sources.locate(cause, error).note(advice)
            }
        }
    }
}

/// What has been spent so far.
#[derive(Debug, Default)]
pub struct Budget {
    instances: usize,
    transitions: usize,
    steps: usize,
}

impl Budget {
    pub fn spend_instance(&mut self) -> Outcome<()> {
        spend(&mut self.instances, 1, MAX_INSTANCES, "instances of subformulas")
    }

    pub fn spend_transitions(&mut self, count: usize) -> Outcome<()> {
        spend(&mut self.transitions, count, MAX_TRANSITIONS, "transitions")
    }

    pub fn spend_steps(&mut self, count: usize) -> Outcome<()> {
        spend(&mut self.steps, count, MAX_STEPS, "steps")
    }
}

fn spend(spent: &mut usize, amount: usize, most: usize, unit: &'static str) -> Outcome<()> {
    *spent += amount;
    if *spent > most { Err(Stop::Limit(most, unit)) } else { Ok(()) }
}
