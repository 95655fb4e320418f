//! State formulas, and their monotonicity.

use pmc_formats::Result;
use pmc_formats::mcl::syntax::{Chain, Domain, Fixpoint, Modality, Operator, Term, TermKind, Type};
use pmc_formats::mcl::{Span, library_hint};

use super::regular::{Path, iterates};
use super::triggers::is_constant;
use super::{Binding, Checker, Enclosing, is_state_test};
use crate::property::expression::Expression;
use crate::property::functions;
use crate::property::parts::Part;
use crate::property::program::{Point, PointId};
use crate::property::value::Value;

/// A checked state formula. One that is only data stays an expression, which needs no instances.
pub(super) enum Formula {
    Data(Expression),
    Point(PointId),
}

impl<'a> Checker<'a> {
    pub(super) fn state_point(&mut self, term: &'a Term) -> Result<PointId> {
        self.state(term).map(|formula| self.point(formula))
    }

    fn point(&mut self, formula: Formula) -> PointId {
        match formula {
            Formula::Data(truth) => self.add(Point::Truth(truth)),
            Formula::Point(point) => point,
        }
    }

    pub(super) fn state(&mut self, term: &'a Term) -> Result<Formula> {
        let trigger_before = self.last_trigger;
        let (formula, is_closed) = self.closed(|this| this.state_by_kind(term))?;
        self.last_trigger = trigger_before;
        if let (Formula::Point(point), true) = (&formula, is_closed) {
            self.add_part(*point, Part::of(term, self.text));
        }
        Ok(formula)
    }

    fn add_part(&mut self, point: PointId, part: Part) {
        self.parts_at.entry(point).or_default().push(self.parts.len());
        self.parts.push(part);
    }

    fn state_by_kind(&mut self, term: &'a Term) -> Result<Formula> {
        let point = match &term.node {
            _ if is_state_test(term) => self.state_test(term)?,
            TermKind::Not(operand) => match self.negating(true, |this| this.state(operand))? {
                Formula::Data(truth) => {
                    return Ok(Formula::Data(Expression::Call(term.span, &functions::NOT, vec![truth])));
                }
                Formula::Point(point) => self.not(point),
            },
            TermKind::Chain(chain) if chain.rest.iter().all(|(operator, _)| operator.node.is_logical()) => {
                return self.state_chain(chain);
            }
            TermKind::Call(name, arguments) => match self.lookup(name) {
                Some(Binding::Fixpoint(level)) => self.recursion(term.span, name, level, arguments)?,
                None if arguments.is_empty() && functions::named(name).next().is_none() => {
                    let cause = format!("{name} is not bound by any `mu` or `nu` around it{}", library_hint(name));
                    let reach = "a binder reaches as far as `not` does; write `mu X . (F or G)` to bind X in G";
                    let error = self.error(term.span, cause);
                    return Err(if self.scope.contains_key(name.as_str()) { error.note(reach) } else { error });
                }
                _ => return self.data_of(term, Type::Bool).map(Formula::Data),
            },
            TermKind::Modality(modality) => self.modality(term.span, modality)?,
            TermKind::Fixpoint(fixpoint) => self.binder(term.span, fixpoint)?,
            TermKind::Exists(domains, body) => self.quantifier(false, domains, body)?,
            TermKind::Forall(domains, body) => self.quantifier(true, domains, body)?,
            TermKind::Control(control) => self.control(control, &mut |this, body| match body {
                Some(body) => this.state_point(body),
                None => Ok(this.add(Point::Truth(Expression::Constant(Value::Bool(true))))),
            })?,
            _ => return self.data_of(term, Type::Bool).map(Formula::Data),
        };
        Ok(Formula::Point(point))
    }

    /// All operators of the chain have one rank, so only `or` and `xor` mix.
    fn state_chain(&mut self, chain: &'a Chain<Term>) -> Result<Formula> {
        let operands = std::iter::once(&*chain.first).chain(chain.rest.iter().map(|(_, operand)| operand));
        let last_two_sided =
            chain.rest.iter().rposition(|(operator, _)| matches!(operator.node, Operator::Xor | Operator::Equ));
        let is_implication = chain.rest[0].0.node == Operator::Implies;
        let (mut formulas, mut trigger) = (Vec::new(), None);
        for (place, operand) in operands.enumerate() {
            let is_conclusion = is_implication && chain.rest.len() == 1 && matches!(formulas[..], [Formula::Point(_)]);
            if is_conclusion && self.is_demanded() && !is_constant(operand) {
                trigger = Some(self.add_trigger([chain.first.extent; 2]));
            }
            formulas.push(if last_two_sided.is_some_and(|last| place <= last + 1) {
                self.behind_barrier("`equ` or `xor`", |this| this.state(operand))?
            } else {
                // An operand is on the left of each later `implies`.
                self.negating(is_implication && (chain.rest.len() - place) % 2 == 1, |this| this.state(operand))?
            });
        }
        if let Some((number, conclusion)) = trigger.and_then(|number| Some((number, formulas.pop()?))) {
            let conclusion = self.point(conclusion);
            formulas.push(Formula::Point(self.behind(number, conclusion)));
        }
        let mut formulas = formulas.into_iter();
        let mut left = formulas.next().expect("a chain has a first operand");
        let mut rest = chain.rest.iter().map(|(operator, _)| operator).zip(formulas).peekable();
        while let Some((operator, right)) = rest.next() {
            let mut run = match (left, right) {
                (Formula::Data(first), Formula::Data(second)) => {
                    left = Formula::Data(first.then(operator.span, operator.node, second));
                    continue;
                }
                (first, second) => vec![self.point(first), self.point(second)],
            };
            let associates = matches!(operator.node, Operator::And | Operator::Or);
            while let Some((_, next)) = rest.next_if(|(next, _)| associates && next.node == operator.node) {
                run.push(self.point(next));
            }
            left = Formula::Point(self.connect(operator.node, run));
        }
        Ok(left)
    }

    fn connect(&mut self, operator: Operator, mut operands: Vec<PointId>) -> PointId {
        match operator {
            Operator::And => self.and(operands),
            Operator::Or => self.add(Point::Or(operands)),
            Operator::Implies => {
                operands[0] = self.not(operands[0]);
                self.add(Point::Or(operands))
            }
            _ => {
                let opposite = self.not(operands[1]);
                let equivalence = self.branch(Formula::Point(operands[0]), operands[1], opposite);
                self.not_if(operator == Operator::Xor, equivalence)
            }
        }
    }

    fn recursion(&mut self, span: Span, name: &str, level: usize, arguments: &[Term]) -> Result<PointId> {
        let Enclosing { point, ref parameters, negated, .. } = self.fixpoints[level];
        let obstacle = match self.barrier {
            Some((closed, what)) if level < closed => Some(what),
            _ => (negated != self.negated).then_some("an odd number of negations (`not`, the left side of `implies`)"),
        };
        if let Some(obstacle) = obstacle {
            let cause = format!("the formula is not monotonic: {obstacle} lies between {name} and its binder");
            return Err(self.error(span, cause));
        }
        let assignments = self.pass(span, name, &parameters.clone(), arguments)?;
        self.outermost_used = self.outermost_used.min(level);
        Ok(self.add(Point::Assign(assignments, point)))
    }

    /// `nu X . F` is `not mu X . not F [not X / X]`, unless a marked binder can stand for it.
    fn binder(&mut self, span: Span, fixpoint: &'a Fixpoint) -> Result<PointId> {
        let marked = is_looping(fixpoint);
        let dual = fixpoint.greatest != marked;
        let (parameters, assignments) = self.definitions(&fixpoint.parameters)?;
        let (family, inside) = (self.family(self.negated != dual), self.hole());
        let binder = self.fixpoint(span, family, marked, inside);
        let point = self.not_if(dual, binder);
        let check_body = |this: &mut Self| {
            this.bind(&fixpoint.name.node, Binding::Fixpoint(this.fixpoints.len()));
            this.declare(&parameters);
            this.fixpoints.push(Enclosing { point, parameters, negated: this.negated, family });
            let body = this.state_point(&fixpoint.body);
            this.fixpoints.pop();
            body
        };
        let body = self.in_family(family, |this| this.scoped(check_body))?;
        let body = self.not_if(dual, body);
        self.link(inside, body);
        Ok(self.add(Point::Assign(assignments, point)))
    }

    /// `[ R ] F` is `not < R > not F`, and `[ R ] -|` is `not < R > @`.
    fn modality(&mut self, span: Span, modality: &'a Modality) -> Result<PointId> {
        let family = self.family(self.negated != modality.necessity);
        let path = self.path(modality, &mut Path::new(family, modality.weak.then_some(span)))?;
        let (entry, after) = match &modality.operand {
            Some(operand) => {
                let check_operand = |this: &mut Self| {
                    this.declare(&path.exports);
                    this.state(operand)
                };
                let formula = self.in_family(family, |this| this.scoped(check_operand))?;
                let is_data = matches!(formula, Formula::Data(_));
                let point = self.point(formula);
                if is_data && let Some(part) = Part::of_data(operand) {
                    self.add_part(point, part);
                }
                (path.entry, self.not_if(modality.necessity, point))
            }
            None => {
                let binder = self.fixpoint(span, family, true, path.entry);
                (binder, binder)
            }
        };
        self.link(path.exit, after);
        Ok(self.not_if(modality.necessity, entry))
    }

    fn quantifier(&mut self, universal: bool, domains: &'a [Domain], body: &'a Term) -> Result<PointId> {
        let first_slot = self.slot_names.len();
        let exists = self.exists(domains, |this| {
            if universal != this.negated {
                this.universal_slots.extend(first_slot..this.slot_names.len());
            }
            this.state_point(body).map(|body| this.not_if(universal, body))
        })?;
        Ok(self.not_if(universal, exists))
    }
}

/// Whether the formula is `nu X . < R > X` or `mu X . [ R ] X` with an iteration in `R`. It is then encoded as
/// `< R > @` is, which takes linear time to solve.
fn is_looping(fixpoint: &Fixpoint) -> bool {
    let TermKind::Modality(modality) = &fixpoint.body.node else { return false };
    let Some(Term { node: TermKind::Call(name, _), .. }) = &modality.operand else { return false };
    *name == fixpoint.name.node
        && modality.necessity != fixpoint.greatest
        && (modality.weak || iterates(&modality.path))
}
