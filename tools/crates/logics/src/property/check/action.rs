//! Action formulas, and patterns.

use pmc_formats::Result;
use pmc_formats::mcl::syntax::{self, ActionKind, Pattern, PatternKind, Term, Type};
use pmc_formats::mcl::{Extent, Span};
use pmc_formats::regex::Regex;
use rustc_hash::FxHashSet;

use super::{Checker, Variable};
use crate::property::program::{Action, Offer, Offers, Point, PointId, Predicate, Shape, Subject, Test};
use crate::property::value::Value;

/// What a pattern takes, and the variable that it binds.
type Checked<'a> = (Vec<Shape>, Option<(&'a str, Type)>);

impl<'a> Checker<'a> {
    /// The point for `< action >` followed by `next`, and the variables that the action exports.
    pub(super) fn step(
        &mut self,
        action: &'a syntax::Action,
        weak: bool,
        next: PointId,
    ) -> Result<(PointId, Vec<Variable<'a>>)> {
        let first_predicate = self.predicates.len();
        let (action, exports) = self.action(action, weak)?;
        let mut reads = Vec::new();
        for predicate in &self.predicates[first_predicate..] {
            if let Test::Offers(offers) = &predicate.test {
                offers.reads(&mut reads);
            }
        }
        reads.sort_unstable();
        reads.dedup();
        Ok((self.add(Point::Step { action, reads, next }), exports))
    }

    pub(super) fn predicate(&mut self, span: Span, test: Test) -> Action {
        self.predicates.push(Predicate { span, subject: Subject::Label, test });
        Action::Predicate(self.predicates.len() - 1)
    }

    pub(super) fn action(&mut self, action: &'a syntax::Action, weak: bool) -> Result<(Action, Vec<Variable<'a>>)> {
        let span = action.span;
        let checked = match &action.node {
            ActionKind::Constant(truth) => Action::Constant(*truth),
            ActionKind::Hidden if weak => return Err(self.error(span, "a weak modality may not mention `tau`")),
            ActionKind::Hidden => self.predicate(span, Test::Hidden { implicit: false }),
            ActionKind::Text(text) => self.predicate(span, Test::Text(text.clone())),
            ActionKind::Regex(text) => {
                let number = *self.regex_numbers.entry(text).or_insert(self.regexes.len());
                if number == self.regexes.len() {
                    self.regexes.push(Regex::new(text).map_err(|error| self.sources.locate(span, error))?);
                }
                self.predicate(span, Test::Regex(text.clone(), number))
            }
            ActionKind::Offers(offers, guard) => {
                let (offers, variables) = self.offers(action.extent, offers, guard.as_deref())?;
                return Ok((self.predicate(span, Test::Offers(offers)), variables));
            }
            ActionKind::Not(operand) => Action::Not(Box::new(self.action(operand, weak)?.0)),
            ActionKind::Chain(chain) => {
                let first = Box::new(self.action(&chain.first, weak)?.0);
                let rest = chain.rest.iter().map(|(operator, right)| Ok((operator.node, self.action(right, weak)?.0)));
                Action::Chain(first, rest.collect::<Result<_>>()?)
            }
        };
        Ok((checked, Vec::new()))
    }

    fn offers(
        &mut self,
        extent: Extent,
        offers: &'a [syntax::Offer],
        guard: Option<&Term>,
    ) -> Result<(Offers, Vec<Variable<'a>>)> {
        let (mut fields, mut ellipsis) = (Vec::new(), None);
        let (mut variables, mut names, first_slot) = (Vec::new(), FxHashSet::default(), self.slot_names.len());
        for offer in offers {
            match offer {
                syntax::Offer::Ellipsis => ellipsis = Some(fields.len()),
                syntax::Offer::Value(value) => {
                    let data = self.data(value)?;
                    fields.push(Offer::Equal(data.expression, data.of));
                }
                syntax::Offer::Pattern(pattern) => {
                    let (shapes, bound) = self.pattern(pattern, None)?;
                    if let Some((name, _)) = bound.filter(|&(name, _)| !names.insert(name)) {
                        return Err(self.error(pattern.span, format_args!("{name} is declared twice")));
                    }
                    let variable = bound.map(|(name, of)| self.new_variable(name, of));
                    variables.extend(variable);
                    fields.push(Offer::Pattern(shapes, variable.map(|variable| variable.slot)));
                }
            }
        }
        let guard = self.scoped(|this| {
            this.declare(&variables);
            guard.map(|guard| this.data_of(guard, Type::Bool)).transpose()
        })?;
        Ok((Offers { extent, fields, ellipsis, guard, binds: first_slot..self.slot_names.len() }, variables))
    }

    /// Checks a pattern for values of type `wanted`, or for fields of any type.
    pub(super) fn pattern(&self, pattern: &'a Pattern, wanted: Option<Type>) -> Result<Checked<'a>> {
        let require = |found: Type| match wanted {
            Some(wanted) if wanted != found => {
                Err(self.error(pattern.span, format_args!("expected a pattern of type {wanted}, found {found}")))
            }
            _ => Ok(found),
        };
        match &pattern.node {
            PatternKind::Any => Ok((vec![wanted.map_or(Shape::Any, Shape::Typed)], None)),
            PatternKind::Constant(constant) => {
                let value = Value::from(constant);
                let value = wanted.and_then(|wanted| value.widened(wanted)).unwrap_or(value);
                require(value.of_type())?;
                Ok((vec![Shape::Value(value)], None))
            }
            PatternKind::Variable(name, of) => Ok((vec![Shape::Typed(require(*of)?)], Some((name, *of)))),
            PatternKind::Typed(inner, of) => self.pattern(inner, Some(require(*of)?)),
            PatternKind::Either(alternatives) => {
                let (mut shapes, bound) = self.pattern(&alternatives[0], wanted)?;
                for alternative in &alternatives[1..] {
                    let (more, also_bound) = self.pattern(alternative, wanted)?;
                    if also_bound != bound {
                        return Err(self.error(alternative.span, "both sides of `|` must bind the same variable"));
                    }
                    shapes.extend(more);
                }
                Ok((shapes, bound))
            }
        }
    }
}
