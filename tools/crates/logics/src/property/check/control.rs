//! What state formulas and regular formulas share: `let`, `if`, `case`, and the domains of quantifiers.

use pmc_formats::mcl::Span;
use pmc_formats::mcl::syntax::{Control, Domain, Operator, Pattern, Term, Type};
use pmc_formats::{Error, Result};

use super::data::assignment;
use super::state::Formula;
use super::{Checker, Variable};
use crate::property::expression::Expression;
use crate::property::program::{Point, PointId, Shape};
use crate::property::value::Value;

/// Checks a body, or makes the one that a missing branch stands for, and gives the point where it begins.
type Body<'b, 'a, B> = &'b mut dyn FnMut(&mut Checker<'a>, Option<&'a B>) -> Result<PointId>;

impl<'a> Checker<'a> {
    pub(super) fn control<B>(&mut self, control: &'a Control<B>, body: Body<'_, 'a, B>) -> Result<PointId> {
        match control {
            Control::Let(definitions, inside) => self.scoped(|this| {
                let (variables, assignments) = this.definitions(definitions)?;
                this.declare(&variables);
                let inside = body(this, Some(inside))?;
                Ok(this.add(Point::Assign(assignments, inside)))
            }),
            Control::If(branches, otherwise) => {
                let branches =
                    branches.iter().map(|(condition, then)| Ok((self.condition(condition)?, body(self, Some(then))?)));
                let branches = branches.collect::<Result<_>>()?;
                let otherwise = body(self, otherwise.as_ref())?;
                Ok(self.first_that_holds(branches, otherwise))
            }
            Control::Case(subject, arms) => self.case(subject, arms, body),
        }
    }

    fn case<B>(
        &mut self,
        subject: &Term,
        arms: &'a [(Pattern, Option<Term>, B)],
        body: Body<'_, 'a, B>,
    ) -> Result<PointId> {
        let value = self.data(subject)?;
        let held = self.new_variable("", value.of);
        let (mut branches, mut always_taken) = (Vec::new(), None);
        for (pattern, guard, inside) in arms {
            self.scoped(|this| {
                let (shapes, bound) = this.pattern(pattern, Some(held.of))?;
                this.declare(bound.map(|(name, _)| Variable { name, ..held }).as_slice());
                let is_total = guard.is_none() && shapes.iter().any(|shape| !matches!(shape, Shape::Value(_)));
                let mut condition = has_shape(pattern.span, held, shapes);
                if let Some(guard) = guard {
                    condition = condition.then(guard.span, Operator::And, this.data_of(guard, Type::Bool)?);
                }
                let inside = body(this, Some(inside))?;
                branches.push((Formula::Data(condition), inside));
                always_taken = always_taken.or(is_total.then_some(inside));
                Ok(())
            })?;
        }
        let otherwise = always_taken.map_or_else(|| body(self, None), Ok)?;
        let choice = self.first_that_holds(branches, otherwise);
        Ok(self.add(Point::Assign(vec![assignment(held.slot, value.expression)], choice)))
    }

    pub(super) fn condition(&mut self, condition: &'a Term) -> Result<Formula> {
        self.behind_barrier("a condition", |this| this.state(condition))
    }

    fn first_that_holds(&mut self, branches: Vec<(Formula, PointId)>, otherwise: PointId) -> PointId {
        branches.into_iter().rfold(otherwise, |otherwise, (condition, then)| self.branch(condition, then, otherwise))
    }

    pub(super) fn branch(&mut self, condition: Formula, then: PointId, otherwise: PointId) -> PointId {
        match condition {
            Formula::Data(condition) => self.add(Point::Branch { condition, then, otherwise }),
            Formula::Point(holds) => {
                let fails = self.not(holds);
                let cases = vec![self.and(vec![holds, then]), self.and(vec![fails, otherwise])];
                self.add(Point::Or(cases))
            }
        }
    }

    /// The disjunction of `body` over `domains`. A range may depend on the variables of earlier domains.
    pub(super) fn exists(
        &mut self,
        domains: &'a [Domain],
        body: impl FnOnce(&mut Self) -> Result<PointId>,
    ) -> Result<PointId> {
        self.scoped(|this| {
            let entry = this.hole();
            let mut inside = entry;
            for domain in domains {
                inside = this.enter_domain(domain, inside)?;
            }
            let body = body(this)?;
            this.link(inside, body);
            Ok(entry)
        })
    }

    /// The first and the last value of a domain, or `None` for both booleans.
    pub(super) fn bounds(&mut self, (declaration, range): &Domain) -> Result<Option<[Expression; 2]>> {
        let span = declaration.names[0].span;
        match (declaration.of, range) {
            (Type::Bool, None) => Ok(None),
            (of @ (Type::Bool | Type::Nat), Some((low, high))) => {
                Ok(Some([self.data_of(low, of)?, self.data_of(high, of)?]))
            }
            (Type::Nat, None) => {
                let error = Error::limit("the naturals cannot all be tried; add a range, as in `among { 0 ... 9 }`");
                Err(self.sources.locate(span, error))
            }
            (other, _) => Err(self.error(span, format_args!("only bool and nat can be enumerated, not {other}"))),
        }
    }

    /// Declares the variables of a domain at `hole`, and gives the hole behind them.
    fn enter_domain(&mut self, domain @ (declaration, _): &'a Domain, mut hole: PointId) -> Result<PointId> {
        let span = declaration.names[0].span;
        let mut bounds = None;
        if let Some([low, high]) = self.bounds(domain)? {
            let (first, next) = (self.new_slots(2).start, self.hole());
            let assignments = vec![assignment(first, low), assignment(first + 1, high)];
            self.points[std::mem::replace(&mut hole, next)] = Point::Assign(assignments, next);
            bounds = Some([first, first + 1]);
        }
        let variables = self.variables([declaration])?;
        for variable in &variables {
            let body = self.hole();
            self.points[std::mem::replace(&mut hole, body)] = Point::Exists { span, slot: variable.slot, bounds, body };
        }
        self.declare(&variables);
        Ok(hole)
    }
}

/// The shapes are known to suit the type of `variable`.
fn has_shape(span: Span, variable: Variable<'_>, shapes: Vec<Shape>) -> Expression {
    shapes.into_iter().fold(Expression::Constant(Value::Bool(false)), |earlier, shape| {
        let test = match shape {
            Shape::Value(value) => {
                Expression::Variable(variable.slot).then(span, Operator::Equal, Expression::Constant(value))
            }
            _ => Expression::Constant(Value::Bool(true)),
        };
        earlier.then(span, Operator::Or, test)
    })
}
