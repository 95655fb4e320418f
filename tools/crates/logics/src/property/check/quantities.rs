//! `C @ S`, and comparisons of sums with `count` and `tokens`.
//!
//! In data, all operators rank alike. Here a comparison ranks below the others, since to add to a truth value has no
//! meaning. A product must stand first in its sum or in parentheses, where both readings agree.

use pmc_formats::Result;
use pmc_formats::mcl::syntax::{self, Located, Operator, Term, TermKind, Type};

use super::Checker;
use crate::property::expression::{Expression, Slot};
use crate::property::program::{Action, Comparison, Location, Point, PointId, Quantity, Subject, Test};

/// The operands behind the first of a chain, each with the operator before it.
type Rest<'a> = &'a [(Located<Operator>, Term)];

/// Whether `term`, as a formula, is one atom that looks at states.
pub fn is_state_test(term: &Term) -> bool {
    match &term.node {
        TermKind::Chain(chain) if chain.rest.iter().all(|(operator, _)| operator.node.is_logical()) => false,
        _ => looks_at_states(term),
    }
}

fn looks_at_states(term: &Term) -> bool {
    match &term.node {
        TermKind::Location(_) | TermKind::Count(_) | TermKind::Tokens(_) => true,
        TermKind::Negative(operand) => looks_at_states(operand),
        TermKind::Chain(chain) => any_looks_at_states(&chain.first, &chain.rest),
        _ => false,
    }
}

fn any_looks_at_states(first: &Term, rest: Rest) -> bool {
    looks_at_states(first) || rest.iter().any(|(_, operand)| looks_at_states(operand))
}

/// The thresholds that `left - right` must reach or miss for `operator` to hold, and whether the whole is then negated.
fn thresholds(operator: Operator) -> Option<(&'static [(i64, bool)], bool)> {
    const EQUAL: &[(i64, bool)] = &[(0, true), (1, false)];
    Some(match operator {
        Operator::AtLeast => (&[(0, true)], false),
        Operator::Greater => (&[(1, true)], false),
        Operator::Less => (&[(0, false)], false),
        Operator::AtMost => (&[(1, false)], false),
        Operator::Equal => (EQUAL, false),
        Operator::Unequal => (EQUAL, true),
        _ => return None,
    })
}

impl<'a> Checker<'a> {
    /// The point of a [state test](is_state_test) in MCL.
    pub(super) fn state_test(&mut self, term: &'a Term) -> Result<PointId> {
        let Comparison { span, quantity, thresholds, is_negated } = self.comparison(term)?;
        let reads = self.reads(quantity);
        let side = |&(threshold, is_reached): &(i64, bool)| {
            let point = self.add(Point::AtLeast { span, quantity, threshold, reads: reads.clone() });
            self.not_if(!is_reached, point)
        };
        let sides: Vec<PointId> = thresholds.iter().map(side).collect();
        let all = if let [only] = sides[..] { only } else { self.and(sides) };
        Ok(self.not_if(is_negated, all))
    }

    pub(super) fn comparison(&mut self, term: &'a Term) -> Result<Comparison> {
        let unfinished = || self.error(term.span, "this is a number; compare it, as in `count (P @ S) <= 1`");
        let (quantity, (thresholds, is_negated)) = match &term.node {
            TermKind::Location(location) => (self.count(location)?, (&[(1, true)][..], false)),
            TermKind::Chain(chain) => {
                let mut comparisons = chain.rest.iter().enumerate().filter_map(|(place, (operator, _))| {
                    thresholds(operator.node).map(|thresholds| (place, operator.span, thresholds))
                });
                let (place, _, thresholds) = comparisons.next().ok_or_else(unfinished)?;
                if let Some((_, second, _)) = comparisons.next() {
                    return Err(self.error(second, "this is a second comparison; join the two by `and`"));
                }
                let left = self.sum(&chain.first, &chain.rest[..place])?;
                let right = self.sum(&chain.rest[place].1, &chain.rest[place + 1..])?;
                (Quantity::Sum(vec![(1, left), (-1, right)]), thresholds)
            }
            _ => return Err(unfinished()),
        };
        self.quantities.push(quantity);
        Ok(Comparison { span: term.span, quantity: self.quantities.len() - 1, thresholds, is_negated })
    }

    fn quantity(&mut self, term: &'a Term) -> Result<Quantity> {
        match &term.node {
            TermKind::Count(location) => self.count(location),
            TermKind::Tokens(places) => {
                let places = places.iter().map(|place| Ok(self.name(place, Subject::Place)?.0));
                Ok(Quantity::Tokens(places.collect::<Result<_>>()?))
            }
            TermKind::Location(_) => Err(self.error(term.span, "this is a formula; its number is `count (P @ S)`")),
            TermKind::Negative(operand) if looks_at_states(operand) => {
                Ok(Quantity::Sum(vec![(-1, self.quantity(operand)?)]))
            }
            TermKind::Chain(chain) if looks_at_states(term) => self.sum(&chain.first, &chain.rest),
            _ => self.whole_number(term, &[]).map(Quantity::Data),
        }
    }

    fn sum(&mut self, first: &'a Term, rest: Rest<'a>) -> Result<Quantity> {
        let is_sign =
            |(operator, _): &(Located<Operator>, Term)| matches!(operator.node, Operator::Plus | Operator::Minus);
        let (factors, addends) = rest.split_at(rest.iter().position(is_sign).unwrap_or(rest.len()));
        let mut terms = vec![(1, self.product(first, factors)?)];
        for addend @ (operator, operand) in addends {
            if !is_sign(addend) {
                let cause = format!("put this `{}` and its operands in parentheses", operator.node);
                return Err(self
                    .error(operator.span, cause)
                    .note("in data all operators rank alike and group to the left"));
            }
            terms.push((if operator.node == Operator::Plus { 1 } else { -1 }, self.quantity(operand)?));
        }
        Ok(Quantity::Sum(terms))
    }

    fn product(&mut self, first: &'a Term, factors: Rest<'a>) -> Result<Quantity> {
        if !any_looks_at_states(first, factors) {
            return self.whole_number(first, factors).map(Quantity::Data);
        }
        let mut product = self.quantity(first)?;
        for (operator, operand) in factors {
            product = match (operator.node, product, self.quantity(operand)?) {
                (Operator::Times, Quantity::Data(factor), other) | (Operator::Times, other, Quantity::Data(factor)) => {
                    Quantity::Scaled(factor, Box::new(other))
                }
                _ => {
                    let cause = "`count` and `tokens` can only be added, subtracted, multiplied by data, and compared";
                    return Err(self.error(operator.span, cause));
                }
            };
        }
        Ok(product)
    }

    fn whole_number(&mut self, first: &Term, rest: Rest) -> Result<Expression> {
        let typed = self.data_chain(first, rest)?;
        if !matches!(typed.of, Type::Nat | Type::Int) {
            return Err(self.error(first.span, format_args!("expected a value of type nat or int, found {}", typed.of)));
        }
        Ok(typed.expression)
    }

    /// The variables of the component's pattern serve that of the state too.
    fn count(&mut self, location: &'a syntax::Location) -> Result<Quantity> {
        let (component, variables) = self.name(&location.component, Subject::Component)?;
        let (state, _) = self.scoped(|this| {
            this.declare(&variables);
            this.name(&location.state, Subject::State)
        })?;
        self.locations.push(Location { component, state });
        Ok(Quantity::Count(self.locations.len() - 1))
    }

    fn name(&mut self, name: &'a syntax::Action, subject: Subject) -> Result<(Action, Vec<super::Variable<'a>>)> {
        let first = self.predicates.len();
        let checked = self.action(name, false)?;
        self.predicates[first..].iter_mut().for_each(|predicate| predicate.subject = subject);
        Ok(checked)
    }

    /// The free variables of the quantity with this `number`.
    fn reads(&self, number: usize) -> Vec<Slot> {
        let (mut reads, mut names, mut pending) = (Vec::new(), Vec::new(), vec![&self.quantities[number]]);
        while let Some(quantity) = pending.pop() {
            match quantity {
                Quantity::Data(value) => value.reads(&mut reads),
                &Quantity::Count(location) => {
                    names.extend([&self.locations[location].component, &self.locations[location].state])
                }
                Quantity::Tokens(places) => names.extend(places),
                Quantity::Sum(terms) => pending.extend(terms.iter().map(|(_, term)| term)),
                Quantity::Scaled(factor, operand) => {
                    factor.reads(&mut reads);
                    pending.push(operand);
                }
            }
        }
        let test = |name: &Action| {
            if let &Action::Predicate(index) = name { Some(&self.predicates[index].test) } else { None }
        };
        for test in names.into_iter().filter_map(test).rev() {
            if let Test::Offers(offers) = test {
                offers.reads(&mut reads);
                reads.retain(|slot| !offers.binds.contains(slot));
            }
        }
        reads.sort_unstable();
        reads.dedup();
        reads
    }
}
