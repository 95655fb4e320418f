//! Types of data expressions, and declarations of variables.

use itertools::Itertools;
use pmc_formats::Result;
use pmc_formats::mcl::syntax::{Declaration, Definition, Located, Operator, Term, TermKind, Type};
use pmc_formats::mcl::{Span, library_hint};
use rustc_hash::FxHashSet;

use super::{Binding, Checker, Variable};
use crate::property::expression::Expression;
use crate::property::functions::{self, Function};
use crate::property::program::Assignment;
use crate::property::value::{Value, result_type};

pub(super) struct Typed {
    pub expression: Expression,
    pub of: Type,
    /// Made of literals, so that a nat also serves as an int, and either as a real.
    flexible: bool,
}

impl Typed {
    fn serves_as(&self, wanted: Type) -> bool {
        let is_wider = matches!((self.of, wanted), (Type::Nat, Type::Int) | (Type::Nat | Type::Int, Type::Real));
        self.of == wanted || (self.flexible && is_wider)
    }

    /// The expression at type `wanted` if it serves as such, and otherwise as it is.
    fn adapted(self, wanted: Type, span: Span) -> Self {
        if self.of == wanted || !self.serves_as(wanted) {
            return self;
        }
        Self { expression: widened(self.expression, wanted, span), of: wanted, ..self }
    }
}

/// Widens the operands rather than the result, so that `1 - 2` is an int and `1 / 2` a real.
fn widened(expression: Expression, to: Type, span: Span) -> Expression {
    match expression {
        Expression::Constant(value) if value.of_type() == to => Expression::Constant(value),
        Expression::Constant(value) => {
            value.widened(to).map_or(Expression::Undefined(span, "this number is too large"), Expression::Constant)
        }
        Expression::Chain(first, rest) => {
            // A natural exponent suits any base, and need not be made of literals.
            let operand = |operator, right| if operator == Operator::Power { right } else { widened(right, to, span) };
            let rest = rest.into_iter().map(|(at, operator, right)| (at, operator, operand(operator, right)));
            Expression::Chain(Box::new(widened(*first, to, span)), rest.collect())
        }
        other => {
            let conversion = if to == Type::Int { &functions::TO_INT } else { &functions::TO_REAL };
            Expression::Call(span, conversion, vec![other])
        }
    }
}

impl<'a> Checker<'a> {
    /// An expression that must have type `wanted`.
    pub(super) fn data_of(&mut self, term: &Term, wanted: Type) -> Result<Expression> {
        let typed = self.data(term)?.adapted(wanted, term.span);
        if typed.of != wanted {
            return Err(self.error(term.span, format_args!("expected a value of type {wanted}, found {}", typed.of)));
        }
        Ok(typed.expression)
    }

    pub(super) fn data(&mut self, term: &Term) -> Result<Typed> {
        let fixed = |expression, of| Typed { expression, of, flexible: false };
        Ok(match &term.node {
            TermKind::Constant(constant) => {
                let value = Value::from(constant);
                Typed { of: value.of_type(), expression: Expression::Constant(value), flexible: true }
            }
            TermKind::Call(name, arguments) => match self.lookup(name) {
                Some(Binding::Data(variable)) if arguments.is_empty() => {
                    fixed(Expression::Variable(variable.slot), variable.of)
                }
                Some(Binding::Fixpoint(_)) => {
                    return Err(self.error(term.span, format_args!("{name} is a fixpoint variable, not data")));
                }
                _ => self.call(term.span, name, arguments)?,
            },
            TermKind::Not(operand) => fixed(
                Expression::Call(term.span, &functions::NOT, vec![self.data_of(operand, Type::Bool)?]),
                Type::Bool,
            ),
            TermKind::Negative(operand) => self.call(term.span, "-", std::slice::from_ref(operand))?,
            TermKind::Chain(chain) => self.data_chain(&chain.first, &chain.rest)?,
            TermKind::Typed(operand, of) => fixed(self.data_of(operand, *of)?, *of),
            TermKind::Count(_) | TermKind::Tokens(_) => {
                let cause = "`count` and `tokens` are no data; they stand only in a comparison that is a formula";
                return Err(self.error(term.span, cause));
            }
            _ => return Err(self.error(term.span, "expected data, found a state formula")),
        })
    }

    pub(super) fn data_chain(&mut self, first: &Term, rest: &[(Located<Operator>, Term)]) -> Result<Typed> {
        let mut left = self.data(first)?;
        for (operator, right) in rest {
            let (span, operator) = (operator.span, operator.node);
            let mut right = self.data(right)?;
            if result_type(operator, left.of, right.of).is_none() {
                right = right.adapted(left.of, span);
                left = left.adapted(right.of, span);
            }
            let Some(of) = result_type(operator, left.of, right.of) else {
                let error =
                    self.error(span, format_args!("`{operator}` does not apply to {} and {}", left.of, right.of));
                let advice = "in data all operators rank alike and group to the left; write `(a = b) or (c = d)`";
                return Err(if rest.len() > 1 { error.note(advice) } else { error });
            };
            let flexible = left.flexible && (right.flexible || operator == Operator::Power);
            left = Typed { expression: left.expression.then(span, operator, right.expression), of, flexible };
        }
        Ok(left)
    }

    fn call(&mut self, span: Span, name: &str, arguments: &[Term]) -> Result<Typed> {
        let mut meanings = functions::named(name).peekable();
        if meanings.peek().is_none() {
            let what = match arguments.len() {
                0 => format!("{name} is not bound here (a constant of a label is written \"{name}\")"),
                count => format!("{name} is no function, fixpoint variable or macro with {count} parameter(s)"),
            };
            return Err(self.error(span, what + &library_hint(name)));
        }
        let arguments: Vec<Typed> = arguments.iter().map(|argument| self.data(argument)).try_collect()?;
        let fits = |function: &&Function| {
            function.parameters.len() == arguments.len()
                && arguments.iter().zip(function.parameters).all(|(argument, &of)| argument.serves_as(of))
        };
        let Some(function) = meanings.find(fits) else {
            let types = arguments.iter().map(|argument| argument.of).format(", ");
            return Err(self.error(span, format_args!("`{name}` does not apply to ({types})")));
        };
        // The magnitude of an int may be used as a nat or as an int.
        let flexible = function.name == "abs" || (function.name == "-" && arguments[0].flexible);
        let arguments = arguments.into_iter().zip(function.parameters);
        let arguments = arguments.map(|(argument, &of)| argument.adapted(of, span).expression).collect();
        Ok(Typed { expression: Expression::Call(span, function, arguments), of: function.result, flexible })
    }

    /// New variables, not yet in scope, in consecutive slots.
    pub(super) fn variables(
        &mut self,
        declarations: impl IntoIterator<Item = &'a Declaration>,
    ) -> Result<Vec<Variable<'a>>> {
        let (mut variables, mut names) = (Vec::new(), FxHashSet::default());
        for declaration in declarations {
            for name in &declaration.names {
                if !names.insert(&name.node) {
                    return Err(self.error(name.span, format_args!("{} is declared twice", name.node)));
                }
                variables.push(self.new_variable(&name.node, declaration.of));
            }
        }
        Ok(variables)
    }

    /// New variables, not yet in scope, and their values. No definition sees another.
    pub(super) fn definitions(
        &mut self,
        definitions: &'a [Definition],
    ) -> Result<(Vec<Variable<'a>>, Vec<Assignment>)> {
        let mut next = self.slot_names.len();
        let variables = self.variables(definitions.iter().map(|definition| &definition.0))?;
        let assignments = definitions.iter().map(|(declaration, value)| {
            let slots = next..next + declaration.names.len();
            next = slots.end;
            Ok((slots, self.data_of(value, declaration.of)?))
        });
        Ok((variables, assignments.collect::<Result<_>>()?))
    }

    /// Gives `parameters` the values of `arguments`, on behalf of `callee`.
    pub(super) fn pass(
        &mut self,
        span: Span,
        callee: &str,
        parameters: &[Variable<'a>],
        arguments: &[Term],
    ) -> Result<Vec<Assignment>> {
        if parameters.len() != arguments.len() {
            let cause = format!("{callee} takes {} argument(s), but has {}", parameters.len(), arguments.len());
            return Err(self.error(span, cause));
        }
        let pairs = parameters.iter().zip(arguments);
        pairs.map(|(parameter, value)| Ok(assignment(parameter.slot, self.data_of(value, parameter.of)?))).collect()
    }
}

pub(super) fn assignment(slot: usize, value: Expression) -> Assignment {
    (slot..slot + 1, value)
}
