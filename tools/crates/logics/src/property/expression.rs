//! Type-checked data expressions, and their evaluation.

use itertools::Itertools;
use pmc_formats::mcl::Span;
use pmc_formats::mcl::syntax::Operator;

use super::budget::{Budget, Outcome, Stop};
use super::functions::Function;
use super::value::Value;

/// The number of a variable. Each declaration has its own, so no variable ever hides another.
pub type Slot = usize;

#[derive(Debug)]
pub enum Expression {
    Constant(Value),
    Variable(Slot),
    Call(Span, &'static Function, Vec<Expression>),
    /// Evaluated from the left.
    Chain(Box<Expression>, Vec<(Span, Operator, Expression)>),
    /// Has no value, for this reason.
    Undefined(Span, &'static str),
}

impl Expression {
    /// `self operator right`. A run of operators stays one flat chain.
    pub fn then(self, span: Span, operator: Operator, right: Self) -> Self {
        let (first, mut rest) = match self {
            Self::Chain(first, rest) => (first, rest),
            other => (Box::new(other), Vec::new()),
        };
        rest.push((span, operator, right));
        Self::Chain(first, rest)
    }

    /// Adds the variables that occur in the expression to `slots`.
    pub fn reads(&self, slots: &mut Vec<Slot>) {
        match self {
            Self::Constant(_) | Self::Undefined(..) => {}
            Self::Variable(slot) => slots.push(*slot),
            Self::Call(_, _, arguments) => arguments.iter().for_each(|argument| argument.reads(slots)),
            Self::Chain(first, rest) => {
                first.reads(slots);
                rest.iter().for_each(|(_, _, operand)| operand.reads(slots));
            }
        }
    }
}

/// The current value of each variable, and what is left to spend.
#[derive(Debug)]
pub struct Machine {
    pub variables: Vec<Value>,
    pub budget: Budget,
}

impl Machine {
    pub fn new(slot_count: usize) -> Self {
        Self { variables: vec![Value::Bool(false); slot_count], budget: Budget::default() }
    }

    pub fn holds(&mut self, condition: &Expression) -> Outcome<bool> {
        Ok(self.evaluate(condition)? == Value::Bool(true))
    }

    pub fn evaluate(&mut self, expression: &Expression) -> Outcome<Value> {
        let value = match expression {
            Expression::Constant(value) => value.clone(),
            Expression::Variable(slot) => self.variables[*slot].clone(),
            Expression::Undefined(span, cause) => return Err(Stop::fault(*span, cause)),
            Expression::Call(span, function, arguments) => {
                let arguments: Vec<Value> = arguments.iter().map(|argument| self.evaluate(argument)).try_collect()?;
                (function.apply)(&arguments).ok_or_else(|| {
                    let shown = arguments.iter().format_with(", ", |value, show| show(&format_args!("{value:.40}")));
                    Stop::fault(*span, format_args!("{} ({shown}) has no value", function.name))
                })?
            }
            Expression::Chain(first, rest) => {
                let first = self.evaluate(first)?;
                rest.iter()
                    .try_fold(first, |left, (span, operator, right)| self.apply(left, *span, *operator, right))?
            }
        };
        self.budget.spend_steps(value.weight())?;
        Ok(value)
    }

    fn apply(&mut self, left: Value, span: Span, operator: Operator, right: &Expression) -> Outcome<Value> {
        self.budget.spend_steps(left.weight())?;
        match (operator, &left) {
            (Operator::And, Value::Bool(false)) | (Operator::Or, Value::Bool(true)) => Ok(left),
            (Operator::Implies, Value::Bool(false)) => Ok(Value::Bool(true)),
            _ => {
                let right = self.evaluate(right)?;
                left.apply(operator, &right).ok_or_else(|| {
                    Stop::fault(span, format_args!("{left} {operator} {right} has no value of type {}", left.of_type()))
                })
            }
        }
    }

    /// The values of `slots`, to serve as a key.
    pub fn capture<T: FromIterator<Value>>(&mut self, slots: &[Slot]) -> Outcome<T> {
        self.budget.spend_steps(slots.iter().map(|&slot| self.variables[slot].weight()).sum())?;
        Ok(slots.iter().map(|&slot| self.variables[slot].clone()).collect())
    }
}
