//! Properties in LTL.

use std::sync::Arc;

use pmc_formats::Result;
use pmc_formats::mcl::Span;
use pmc_formats::mcl::ltl::{self, Formula, FormulaKind};
use pmc_formats::mcl::syntax::{self, Domain, Name, Term, TermKind, Type};

use super::{Checker, Gates, is_state_test};
use crate::property::expression::Expression;
use crate::property::program::Action;
use crate::property::template::{Family, Form, Node, Range, Template};
use crate::property::value::Value;
use crate::temporal::specification::Quote;

/// No explanation goes deeper, and a quotation of every part of a deep nest would take quadratic room.
const MAX_QUOTED_DEPTH: usize = 40;

/// What is gathered on the way through the formula.
pub(super) struct Surroundings<'a> {
    pub fluents: Vec<Family>,
    pub gates: Option<&'a Gates>,
    pub depends_on_gates: bool,
    quotes: Vec<Quote>,
    depth: usize,
}

impl<'a> Checker<'a> {
    pub(super) fn template(&mut self, property: &'a ltl::Property, gates: Option<&'a Gates>) -> Result<Template> {
        let mut families: Vec<Family> = Vec::new();
        for fluent @ ltl::Fluent { name, .. } in &property.fluents {
            if families.iter().any(|earlier| earlier.name.node == name.node) {
                return Err(self.error(name.span, format_args!("{} is declared twice", name.node)));
            }
            families.push(self.scoped(|this| this.family_of_fluents(fluent))?);
        }
        let mut assumptions = Vec::new();
        for ltl::Assumption { is_strong, labels } in &property.assumptions {
            assumptions.push((*is_strong, labels.as_ref().map(|action| self.labels(action)).transpose()?));
        }
        let mut around =
            Surroundings { fluents: families, gates, depends_on_gates: false, quotes: Vec::new(), depth: 0 };
        let root = self.temporal(&property.formula, &mut around)?;
        Ok(Template {
            root,
            span: property.formula.span,
            quotes: around.quotes,
            families: around.fluents,
            assumptions,
            is_before_hiding: property.before_hiding.is_some(),
            depends_on_gates: around.depends_on_gates,
        })
    }

    fn family_of_fluents(&mut self, fluent: &'a ltl::Fluent) -> Result<Family> {
        let mut parameters = Vec::new();
        for domain in &fluent.parameters {
            parameters.extend(self.ranges(domain)?);
        }
        Ok(Family {
            name: Name { node: fluent.name.node.clone(), ..fluent.name },
            parameters,
            initiating: self.labels(&fluent.initiating)?,
            terminating: self.labels(&fluent.terminating)?,
            initially: self.data_of(&fluent.initially, Type::Bool)?,
        })
    }

    /// The member of the family with this `number` that has these `arguments`, as it stands at `span`.
    pub(super) fn fluent(
        &mut self,
        number: usize,
        arguments: &[&Term],
        span: Span,
        around: &Surroundings,
    ) -> Result<Form> {
        let Family { name, parameters, .. } = &around.fluents[number];
        if parameters.len() != arguments.len() {
            let cause = format!("{} takes {} argument(s), but has {}", name.node, parameters.len(), arguments.len());
            return Err(self.error(span, cause));
        }
        let arguments =
            parameters.iter().zip(arguments).map(|(parameter, argument)| self.data_of(argument, parameter.of));
        Ok(Form::Fluent(number, arguments.collect::<Result<_>>()?, span))
    }

    fn atom_without_step(&mut self, term: &'a Term, around: &Surroundings) -> Result<Form> {
        if is_state_test(term) {
            return self.comparison(term).map(Form::Comparison);
        }
        if let TermKind::Call(name, arguments) = &term.node
            && let Some(number) = around.fluents.iter().position(|family| family.name.node == *name)
        {
            return self.fluent(number, &arguments.iter().collect::<Vec<_>>(), term.span, around);
        }
        self.data_of(term, Type::Bool).map(Form::Condition)
    }

    /// The variables of a pattern serve its own guard alone.
    pub(super) fn labels(&mut self, action: &'a syntax::Action) -> Result<Action> {
        Ok(self.action(action, false)?.0)
    }

    fn temporal(&mut self, formula: &'a Formula, around: &mut Surroundings<'a>) -> Result<Node> {
        let quotation = (around.depth < MAX_QUOTED_DEPTH).then(|| self.text.quote(formula.extent)).flatten();
        let quote = quotation.is_some().then_some(around.quotes.len());
        around.quotes.extend(quotation.map(|quotation| Quote { text: quotation.text, position: quotation.position }));
        around.depth += 1;
        let form = match &formula.node {
            &FormulaKind::Constant(truth) => Form::Condition(Expression::Constant(Value::Bool(truth))),
            FormulaKind::Step(action) => Form::Step(self.labels(action)?),
            FormulaKind::Word(name, gate) => self.word(name, gate, around)?,
            FormulaKind::Enabled(action) => Form::Enabled(self.labels(action)?),
            FormulaKind::Condition(term) => self.atom_without_step(term, around)?,
            FormulaKind::Apply(operator, operands) => {
                let operands = operands.iter().map(|operand| self.temporal(operand, around));
                Form::Apply(*operator, operands.collect::<Result<_>>()?)
            }
            FormulaKind::Within(operator, window, body) => {
                Form::Within(*operator, *window, Box::new(self.temporal(body, around)?))
            }
            FormulaKind::Quantifier(operator, domains, body) => self.scoped(|this| {
                let mut ranges = Vec::new();
                for domain in domains {
                    ranges.extend(this.ranges(domain)?);
                }
                Ok(Form::Quantifier(*operator, ranges, Box::new(this.temporal(body, around)?)))
            })?,
        };
        around.depth -= 1;
        Ok(Node { quote, form })
    }

    /// Declares the variables of `domain`.
    fn ranges(&mut self, domain: &'a Domain) -> Result<Vec<Range>> {
        let all_truths = || [false, true].map(|truth| Expression::Constant(Value::Bool(truth)));
        let bounds = Arc::new(self.bounds(domain)?.unwrap_or_else(all_truths));
        let variables = self.variables([&domain.0])?;
        self.declare(&variables);
        let range = |variable: &super::Variable| Range {
            name: variable.name.to_owned(),
            of: variable.of,
            slot: variable.slot,
            bounds: Arc::clone(&bounds),
        };
        Ok(variables.iter().map(range).collect())
    }
}
