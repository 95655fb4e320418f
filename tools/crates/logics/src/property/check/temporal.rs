//! Properties in LTL.

use std::sync::Arc;

use pmc_formats::Result;
use pmc_formats::mcl::ltl::{self, Formula, FormulaKind};
use pmc_formats::mcl::syntax::Name;
use pmc_formats::mcl::syntax::{self, Domain, Type};

use super::{Checker, Gates};
use crate::property::expression::Expression;
use crate::property::program::Action;
use crate::property::template::{Fluent, Form, Node, Range, Template};
use crate::property::value::Value;
use crate::temporal::specification::Quote;

/// No explanation goes deeper, and a quotation of every part of a deep nest would take quadratic room.
const MAX_QUOTED_DEPTH: usize = 40;

/// What is gathered on the way through the formula.
pub(super) struct Surroundings<'a> {
    pub fluents: &'a [ltl::Fluent],
    pub gates: Option<&'a Gates>,
    pub depends_on_gates: bool,
    quotes: Vec<Quote>,
    depth: usize,
}

impl<'a> Checker<'a> {
    pub(super) fn template(&mut self, property: &'a ltl::Property, gates: Option<&'a Gates>) -> Result<Template> {
        let mut fluents: Vec<Fluent> = Vec::new();
        for ltl::Fluent { name, initiating, terminating, initially } in &property.fluents {
            if fluents.iter().any(|earlier| earlier.name.node == name.node) {
                return Err(self.error(name.span, format_args!("{} is declared twice", name.node)));
            }
            let (initiating, terminating) = (self.labels(initiating)?, self.labels(terminating)?);
            fluents.push(Fluent {
                name: Name { node: name.node.clone(), ..*name },
                initiating,
                terminating,
                initially: *initially,
            });
        }
        let mut assumptions = Vec::new();
        for ltl::Assumption { is_strong, labels } in &property.assumptions {
            assumptions.push((*is_strong, labels.as_ref().map(|action| self.labels(action)).transpose()?));
        }
        let mut around =
            Surroundings { fluents: &property.fluents, gates, depends_on_gates: false, quotes: Vec::new(), depth: 0 };
        let root = self.temporal(&property.formula, &mut around)?;
        Ok(Template {
            root,
            span: property.formula.span,
            quotes: around.quotes,
            fluents,
            assumptions,
            is_before_hiding: property.before_hiding.is_some(),
            depends_on_gates: around.depends_on_gates,
        })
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
            FormulaKind::Condition(term) => Form::Condition(self.data_of(term, Type::Bool)?),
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
            slot: variable.slot,
            bounds: Arc::clone(&bounds),
        };
        Ok(variables.iter().map(range).collect())
    }
}
