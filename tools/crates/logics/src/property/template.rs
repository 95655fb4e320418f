//! A checked property in LTL, and its grounding: quantifiers are spelt out, and action formulas become sets of labels.

use std::rc::Rc;
use std::sync::Arc;

use itertools::Itertools;
use pmc_formats::mcl::ltl::{Operator, Window};
use pmc_formats::mcl::syntax::{self, Name, Type};
use pmc_formats::mcl::{Sources, Span};
use pmc_formats::{Error, Label, Result};
use rustc_hash::FxHashMap;

use super::budget::{Outcome, Stop};
use super::expression::{Expression, Machine, Slot};
use super::matcher::Matcher;
use super::observer::{Observed, Observer};
use super::program::{Action, Comparison};
use super::value::Value;
use crate::temporal::specification::{self, Assumption, Kind, Part, Quote, Specification};

/// Of the formula, once its quantifiers are spelt out.
const MAX_PARTS: usize = 200_000;

#[derive(Debug)]
pub struct Template {
    pub root: Node,
    pub span: Span,
    pub quotes: Vec<Quote>,
    pub families: Vec<Family>,
    /// Each with whether it is strong. `None` stands for the components.
    pub assumptions: Vec<(bool, Option<Action>)>,
    pub is_before_hiding: bool,
    /// Some word is a gate only for a model that has such a gate.
    pub depends_on_gates: bool,
}

/// One fluent for each value of its parameters. Most have no parameter.
#[derive(Debug)]
pub struct Family {
    pub name: Name,
    pub parameters: Vec<Range>,
    pub initiating: Action,
    pub terminating: Action,
    pub initially: Expression,
}

#[derive(Debug)]
pub struct Node {
    /// An index into [`Template::quotes`].
    pub quote: Option<usize>,
    pub form: Form,
}

#[derive(Debug)]
pub enum Form {
    Condition(Expression),
    Step(Action),
    Enabled(Action),
    Comparison(Comparison),
    /// The number of a family, and its arguments with the place of the call.
    Fluent(usize, Vec<Expression>, Span),
    Apply(Operator, Vec<Node>),
    /// `X`, `F` or `G` over some of the positions only.
    Within(Operator, Window, Box<Node>),
    /// The operator joins the instances of the body.
    Quantifier(Operator, Vec<Range>, Box<Node>),
}

/// A variable of a quantifier or of a family of fluents. Its bounds may depend on the variables before it.
#[derive(Debug)]
pub struct Range {
    pub name: String,
    pub of: Type,
    pub slot: Slot,
    pub bounds: Arc<[Expression; 2]>,
}

struct Grounder<'a, 'm> {
    template: &'a Template,
    matcher: &'a mut Matcher<'m>,
    observer: &'a mut Observer<'m>,
    machine: Machine,
    /// The labels that the model may perform, in increasing order.
    possible: Vec<Label>,
    set_numbers: FxHashMap<Rc<[Label]>, usize>,
    /// By the number of the family and the arguments.
    fluent_numbers: FxHashMap<(usize, Vec<Value>), usize>,
    observation_numbers: FxHashMap<Rc<str>, usize>,
    specification: Specification,
}

impl Template {
    pub fn ground<'m>(
        &self,
        matcher: &mut Matcher<'m>,
        observer: &mut Observer<'m>,
        slot_count: usize,
        sources: &Sources,
    ) -> Result<Specification> {
        let possible: Vec<Label> = matcher.possible.ones().map(|label| label as Label).collect();
        let specification = Specification {
            position: sources.position(self.span),
            labels: possible.iter().map(|&label| matcher.labels.text(label).to_owned()).collect(),
            quotes: self.quotes.clone(),
            ..Specification::default()
        };
        let mut grounder = Grounder {
            template: self,
            matcher,
            observer,
            machine: Machine::new(slot_count),
            possible,
            set_numbers: FxHashMap::default(),
            fluent_numbers: FxHashMap::default(),
            observation_numbers: FxHashMap::default(),
            specification,
        };
        match grounder.property() {
            Ok(()) => Ok(grounder.specification),
            Err(Stop::Limit(most, unit)) => {
                let error = Error::limit(format_args!("the expansion of the property exceeds {most} {unit}"));
                Err(sources.locate(self.span, error).note("narrow the ranges of its quantifiers"))
            }
            Err(stop) => Err(stop.into_error(self.span, sources)),
        }
    }
}

impl Grounder<'_, '_> {
    fn property(&mut self) -> Outcome<()> {
        let template = self.template;
        for (number, family) in template.families.iter().enumerate().filter(|(_, family)| family.parameters.is_empty())
        {
            self.fluent(number, Vec::new(), family.name.span)?;
        }
        for &(is_strong, ref labels) in &template.assumptions {
            let labels = labels.as_ref().map(|action| self.label_set(action)).transpose()?;
            self.specification.assumptions.push(Assumption { is_strong, labels });
        }
        self.part(&template.root).map(drop)
    }

    /// The number of the member of a family that has these `arguments`, which are given at `span`.
    fn fluent(&mut self, number: usize, arguments: Vec<Value>, span: Span) -> Outcome<usize> {
        let key = (number, arguments);
        if let Some(&known) = self.fluent_numbers.get(&key) {
            return Ok(known);
        }
        let (family, arguments) = (&self.template.families[number], &key.1);
        let name = match arguments[..] {
            [] => family.name.node.clone(),
            _ => format!("{}({})", family.name.node, arguments.iter().format(",")),
        };
        for (Range { slot, bounds, .. }, argument) in family.parameters.iter().zip(arguments) {
            let (low, high) = (self.machine.evaluate(&bounds[0])?, self.machine.evaluate(&bounds[1])?);
            let is_at_most =
                |left: &Value, right| left.apply(syntax::Operator::AtMost, right) == Some(Value::Bool(true));
            if !is_at_most(&low, argument) || !is_at_most(argument, &high) {
                return Err(Stop::fault(
                    span,
                    format_args!("there is no fluent {name}: {argument} is not among {low} ... {high}"),
                ));
            }
            self.machine.variables[*slot] = argument.clone();
        }
        let (initiating, terminating) = (self.label_set(&family.initiating)?, self.label_set(&family.terminating)?);
        let initially = self.machine.holds(&family.initially)?;
        let Specification { labels, label_sets, fluents, .. } = &mut self.specification;
        if let Some(&both) =
            label_sets[initiating].iter().find(|label| label_sets[terminating].binary_search(label).is_ok())
        {
            let cause = format!("the label \"{}\" would make {name} both true and false", labels[both]);
            return Err(Stop::fault(family.name.span, cause));
        }
        fluents.push(specification::Fluent { name, initiating, terminating, initially });
        self.fluent_numbers.insert(key, fluents.len() - 1);
        Ok(fluents.len() - 1)
    }

    fn comparison(&mut self, &Comparison { span, quantity, thresholds, is_negated }: &Comparison) -> Outcome<Kind> {
        let mut values = Vec::new();
        for &(threshold, is_reached) in thresholds {
            match self.observer.at_least(quantity, threshold, span, &mut self.machine)? {
                Observed::Constant(value) if value == is_reached => {}
                Observed::Constant(_) => return Ok(Kind::Constant(is_negated)),
                Observed::Label(label) => {
                    let labels = &mut self.specification.observations;
                    let number = *self.observation_numbers.entry(Rc::clone(&label)).or_insert(labels.len());
                    labels.extend((number == labels.len()).then(|| label.to_string()));
                    values.push((number, is_reached));
                }
            }
        }
        Ok(if values.is_empty() { Kind::Constant(!is_negated) } else { Kind::Observed { values, is_negated } })
    }

    fn label_set(&mut self, action: &Action) -> Outcome<usize> {
        let labels = self.matcher.satisfying(action, &mut self.machine)?;
        self.machine.budget.spend_steps(labels.len())?;
        let sets = &mut self.specification.label_sets;
        let number = *self.set_numbers.entry(Rc::clone(&labels)).or_insert(sets.len());
        if number == sets.len() {
            sets.push(labels.iter().map(|label| self.possible.partition_point(|other| other < label)).collect());
        }
        Ok(number)
    }

    fn part(&mut self, node: &Node) -> Outcome<usize> {
        let kind = match &node.form {
            Form::Condition(condition) => Kind::Constant(self.machine.holds(condition)?),
            Form::Step(action) => Kind::Step(self.label_set(action)?),
            Form::Enabled(action) => Kind::Enabled(self.label_set(action)?),
            Form::Comparison(comparison) => self.comparison(comparison)?,
            Form::Fluent(family, arguments, span) => {
                let arguments = arguments.iter().map(|argument| self.machine.evaluate(argument)).try_collect()?;
                Kind::Fluent(self.fluent(*family, arguments, *span)?)
            }
            Form::Apply(operator, operands) => self.application(*operator, operands)?,
            Form::Within(operator, window, body) => self.within(*operator, *window, body)?,
            Form::Quantifier(operator, ranges, body) => {
                let mut instances = Vec::new();
                self.add_instances(ranges, 0, body, &mut instances)?;
                Kind::Apply(*operator, instances)
            }
        };
        self.add(kind, node.quote)
    }

    fn add(&mut self, kind: Kind, quote: Option<usize>) -> Outcome<usize> {
        let parts = &mut self.specification.parts;
        if parts.len() == MAX_PARTS {
            return Err(Stop::Limit(MAX_PARTS, "subformulas"));
        }
        parts.push(Part { kind, quote, variables: Vec::new() });
        Ok(parts.len() - 1)
    }

    /// `F[2..4] f` is `X X (f | X (f | X f))`, and `F[2..] f` is `X X F f`.
    fn within(&mut self, operator: Operator, Window { first, last }: Window, body: &Node) -> Outcome<Kind> {
        let junction = if operator == Operator::Always { Operator::And } else { Operator::Or };
        let mut rest = Kind::Apply(if last.is_some() { junction } else { operator }, vec![self.part(body)?]);
        for _ in first..last.unwrap_or(first) {
            let later = Kind::Apply(Operator::Next, vec![self.add(rest, None)?]);
            let later = self.add(later, None)?;
            rest = Kind::Apply(junction, vec![self.part(body)?, later]);
        }
        for _ in 0..first {
            rest = Kind::Apply(Operator::Next, vec![self.add(rest, None)?]);
        }
        Ok(rest)
    }

    /// A condition that decides the whole guards the operands behind it, as in `i > 0 -> { GET !i - 1 }`.
    fn application(&mut self, operator: Operator, operands: &[Node]) -> Outcome<Kind> {
        let mut parts = Vec::new();
        for operand in operands {
            let part = self.part(operand)?;
            match (operator, &self.specification.parts[part].kind) {
                (Operator::Implies, Kind::Constant(false)) if parts.is_empty() => return Ok(Kind::Constant(true)),
                (Operator::And, Kind::Constant(false)) => return Ok(Kind::Constant(false)),
                (Operator::Or, Kind::Constant(true)) => return Ok(Kind::Constant(true)),
                _ => parts.push(part),
            }
        }
        Ok(Kind::Apply(operator, parts))
    }

    /// The first `bound` of the `ranges` have their values.
    fn add_instances(
        &mut self,
        ranges: &[Range],
        bound: usize,
        body: &Node,
        instances: &mut Vec<usize>,
    ) -> Outcome<()> {
        let Some(range) = ranges.get(bound) else {
            let part = self.part(body)?;
            let value = |range: &Range| (range.name.clone(), self.machine.variables[range.slot].to_string());
            self.specification.parts[part].variables.extend(ranges.iter().map(value));
            instances.push(part);
            return Ok(());
        };
        let [low, high] = &*range.bounds;
        let values: Box<dyn Iterator<Item = Value>> = match (self.machine.evaluate(low)?, self.machine.evaluate(high)?)
        {
            (Value::Nat(low), Value::Nat(high)) => Box::new((low..=high).map(Value::Nat)),
            (Value::Bool(low), Value::Bool(high)) => {
                Box::new([false, true].into_iter().filter(move |truth| (low..=high).contains(truth)).map(Value::Bool))
            }
            _ => unreachable!("only bool and nat are enumerated"),
        };
        for value in values {
            self.machine.variables[range.slot] = value;
            self.add_instances(ranges, bound + 1, body, instances)?;
        }
        Ok(())
    }
}
