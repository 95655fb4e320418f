//! Values, scopes, and the evaluation of expressions, labels and sets.

use std::cell::Cell;
use std::fmt::{self, Display};
use std::rc::Rc;

use itertools::Itertools;
use pmc_formats::fsp::syntax::{Binary, Expression, Label, Name, Set, Term, Unary, Values};
use pmc_formats::{Error, Result, Source};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many labels one label or set may stand for.
const MAX_LABELS: usize = 1_000_000;
/// A step is a transition, a move of a rule or a part of a label. So many take a few seconds and at most a gigabyte.
const MAX_STEPS: usize = 30_000_000;
/// Making a text and looking it up takes so many steps, and one more for each [`BYTES_PER_STEP`].
const STEPS_PER_TEXT: usize = 12;
const BYTES_PER_STEP: usize = 16;
const VARIABLES_PER_STEP: usize = 16;

pub fn steps_for(text: &str) -> usize {
    STEPS_PER_TEXT + text.len() / BYTES_PER_STEP
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Number(i32),
    Label(Rc<str>),
}

impl Value {
    pub fn of_text(text: &str) -> Self {
        match text.parse::<i32>() {
            Ok(number) if number.to_string() == text => Self::Number(number),
            _ => Self::Label(text.into()),
        }
    }
}

impl Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(out),
            Self::Label(text) => text.fmt(out),
        }
    }
}

/// The parameters of a process, and the variables that are bound within it.
#[derive(Clone, Default)]
pub struct Scope<'a> {
    parameters: Option<Rc<FxHashMap<&'a str, Value>>>,
    innermost: Option<Rc<Variable<'a>>>,
}

struct Variable<'a> {
    name: &'a str,
    value: Value,
    outer: Option<Rc<Variable<'a>>>,
}

impl<'a> Scope<'a> {
    pub fn add_parameter(&mut self, name: &'a str, value: Value) {
        Rc::make_mut(self.parameters.get_or_insert_default()).insert(name, value);
    }

    pub fn with(&self, name: &'a str, value: Value) -> Self {
        let innermost = Some(Rc::new(Variable { name, value, outer: self.innermost.clone() }));
        Self { parameters: self.parameters.clone(), innermost }
    }

    fn parameter(&self, name: &str) -> Option<&Value> {
        self.parameters.as_ref()?.get(name)
    }

    fn variables(&self) -> impl Iterator<Item = &Variable<'a>> {
        std::iter::successors(self.innermost.as_deref(), |inner| inner.outer.as_deref())
    }
}

/// One of the things that a label stands for, and the variables that are bound for it.
pub struct Instance<'a> {
    pub values: Vec<Value>,
    pub scope: Scope<'a>,
}

impl Instance<'_> {
    pub fn text(&self) -> String {
        self.values.iter().join(".")
    }
}

pub struct Evaluator<'a> {
    pub source: &'a Source,
    /// One name may be in all three. A range and a set come with the place of their definition.
    pub constants: FxHashMap<&'a str, Value>,
    pub ranges: FxHashMap<&'a str, (usize, (i32, i32))>,
    pub sets: FxHashMap<&'a str, (usize, Vec<Value>)>,
    steps: Cell<usize>,
}

impl<'a> Evaluator<'a> {
    pub fn new(source: &'a Source) -> Self {
        let (constants, ranges, sets) = Default::default();
        Self { source, constants, ranges, sets, steps: Cell::new(0) }
    }

    pub fn limit(&self, place: usize, cause: impl Display) -> Error {
        self.source.locate(place, Error::limit(cause))
    }

    /// Comes before the work, so that too much is refused at once.
    pub fn spend(&self, place: usize, steps: usize) -> Result<()> {
        self.steps.set(self.steps.get().saturating_add(steps));
        if self.steps.get() > MAX_STEPS {
            let advice = "make a range smaller, or split a process into several that run in parallel";
            return Err(self.limit(place, format_args!("the expansion takes more than {MAX_STEPS} steps; {advice}")));
        }
        Ok(())
    }

    pub fn spend_on_text(&self, place: usize, text: &str) -> Result<()> {
        self.spend(place, steps_for(text))
    }

    pub fn holds(&self, condition: &'a Expression, scope: &Scope<'a>) -> Result<bool> {
        Ok(self.number(condition, scope)? != 0)
    }

    /// For `initially` and `rigid`, where LTSA takes a negative number as false.
    pub fn is_positive(&self, condition: &'a Expression, scope: &Scope<'a>) -> Result<bool> {
        Ok(self.number(condition, scope)? > 0)
    }

    pub fn number(&self, expression: &'a Expression, scope: &Scope<'a>) -> Result<i32> {
        match self.value(expression, scope)? {
            Value::Number(number) => Ok(number),
            Value::Label(text) => {
                Err(self.source.error(expression.place, format_args!("this is the label {text:.60}, not a number")))
            }
        }
    }

    pub fn value(&self, expression: &'a Expression, scope: &Scope<'a>) -> Result<Value> {
        let fault = |cause: String| Err(self.source.error(expression.place, cause));
        match &expression.term {
            Term::Number(number) => Ok(Value::Number(*number)),
            Term::Name(name) => match self.look_up(name, expression.place, scope)? {
                Some(value) => Ok(value),
                None if self.ranges.contains_key(name.as_str()) || self.sets.contains_key(name.as_str()) => {
                    fault(format!("{name} is a range or a set, but one value is needed here"))
                }
                None if name.starts_with(char::is_uppercase) => fault(format!("{name} is not defined")),
                None => fault(format!("the variable {name} is not defined; a label is written '{name}")),
            },
            Term::Quoted(label) => match &self.members_of_label(label, scope)?[..] {
                [only] => Ok(only.clone()),
                _ => fault("a quoted label must stand for one label".to_owned()),
            },
            Term::Size(set) => Ok(Value::Number(self.members(set, scope)?.len() as i32)),
            Term::Member(set, position) => {
                let (members, position) = (self.members(set, scope)?, self.number(position, scope)?);
                match usize::try_from(position).ok().and_then(|position| members.get(position)) {
                    Some(member) => Ok(member.clone()),
                    None => fault(format!("a set of {} has no member {position}; the first is 0", members.len())),
                }
            }
            Term::Unary(operator, operand) => {
                let operand = self.number(operand, scope)?;
                Ok(Value::Number(match operator {
                    Unary::Plus => operand,
                    Unary::Minus => operand.wrapping_neg(),
                    // As in LTSA, and not as in C.
                    Unary::Not => (operand <= 0).into(),
                    Unary::Complement => !operand,
                }))
            }
            Term::Binary(operator, left, right) => {
                self.spend(expression.place, 1)?;
                match self.operation(*operator, left, right, scope)? {
                    Some(number) => Ok(Value::Number(number)),
                    None => fault("division by zero".to_owned()),
                }
            }
        }
    }

    /// The variable, the parameter or the constant of this `name`.
    fn look_up(&self, name: &str, place: usize, scope: &Scope<'a>) -> Result<Option<Value>> {
        let mut passed = 0;
        let variable = scope.variables().inspect(|_| passed += 1).find(|variable| variable.name == name);
        self.spend(place, passed / VARIABLES_PER_STEP)?;
        let outer = || scope.parameter(name).or_else(|| self.constants.get(name));
        Ok(variable.map(|variable| &variable.value).or_else(outer).cloned())
    }

    /// `None` for a division by zero.
    fn operation(
        &self,
        operator: Binary,
        left: &'a Expression,
        right: &'a Expression,
        scope: &Scope<'a>,
    ) -> Result<Option<i32>> {
        let on_numbers =
            |apply: fn(i32, i32) -> Option<i32>| Ok(apply(self.number(left, scope)?, self.number(right, scope)?));
        let truth = |value: bool| Ok(Some(value.into()));
        match operator {
            Binary::Or => truth(self.holds(left, scope)? || self.holds(right, scope)?),
            Binary::And => truth(self.holds(left, scope)? && self.holds(right, scope)?),
            Binary::Equal => truth(self.value(left, scope)? == self.value(right, scope)?),
            Binary::Unequal => truth(self.value(left, scope)? != self.value(right, scope)?),
            Binary::BitOr => on_numbers(|a, b| Some(a | b)),
            Binary::BitXor => on_numbers(|a, b| Some(a ^ b)),
            Binary::BitAnd => on_numbers(|a, b| Some(a & b)),
            Binary::Less => on_numbers(|a, b| Some((a < b).into())),
            Binary::AtMost => on_numbers(|a, b| Some((a <= b).into())),
            Binary::Greater => on_numbers(|a, b| Some((a > b).into())),
            Binary::AtLeast => on_numbers(|a, b| Some((a >= b).into())),
            Binary::ShiftLeft => on_numbers(|a, b| Some(a.wrapping_shl(b as u32))),
            Binary::ShiftRight => on_numbers(|a, b| Some(a.wrapping_shr(b as u32))),
            Binary::Add => on_numbers(|a, b| Some(a.wrapping_add(b))),
            Binary::Subtract => on_numbers(|a, b| Some(a.wrapping_sub(b))),
            Binary::Multiply => on_numbers(|a, b| Some(a.wrapping_mul(b))),
            Binary::Divide => on_numbers(|a, b| (b != 0).then(|| a.wrapping_div(b))),
            Binary::Remainder => on_numbers(|a, b| (b != 0).then(|| a.wrapping_rem(b))),
        }
    }

    pub fn bounds(&self, low: &'a Expression, high: &'a Expression, scope: &Scope<'a>) -> Result<(i32, i32)> {
        match (self.number(low, scope)?, self.number(high, scope)?) {
            (first, last) if first <= last => Ok((first, last)),
            (first, last) => Err(self.source.error(low.place, format_args!("the range {first}..{last} is empty"))),
        }
    }

    /// All that `label` stands for, in order.
    pub fn instances(&self, label: &'a Label, scope: &Scope<'a>) -> Result<Vec<Instance<'a>>> {
        let mut instances = vec![Instance { values: Vec::new(), scope: scope.clone() }];
        for part in &label.parts {
            let mut longer = Vec::new();
            for Instance { values, scope } in instances {
                let options = self.options(&part.values, label.place, &scope)?;
                self.check_count(label.place, longer.len() + options.len())?;
                self.spend(label.place, options.len() * (1 + values.len()))?;
                for value in options {
                    let scope = part.variable.as_ref().map_or(scope.clone(), |name| scope.with(name, value.clone()));
                    longer.push(Instance { values: values.iter().cloned().chain([value]).collect(), scope });
                }
            }
            instances = longer;
        }
        Ok(instances)
    }

    fn check_count(&self, place: usize, count: usize) -> Result<()> {
        if count > MAX_LABELS {
            return Err(self.limit(place, format_args!("this stands for more than {MAX_LABELS} labels")));
        }
        Ok(())
    }

    /// The values of one part of the label at `place`.
    fn options(&self, values: &'a Values, place: usize, scope: &Scope<'a>) -> Result<Vec<Value>> {
        let range = |(first, last): (i32, i32)| {
            self.check_count(place, (last.abs_diff(first) as usize).saturating_add(1))?;
            Ok((first..=last).map(Value::Number).collect())
        };
        match values {
            Values::Word(word) => Ok(vec![Value::Label(word.as_str().into())]),
            Values::Range(low, high) => range(self.bounds(low, high, scope)?),
            Values::Set(set) => self.members(set, scope),
            Values::Difference(set, without) => {
                let without: FxHashSet<Value> = self.members(without, scope)?.into_iter().collect();
                Ok(self.members(set, scope)?.into_iter().filter(|member| !without.contains(member)).collect())
            }
            Values::Index(expression) => {
                let Term::Name(name) = &expression.term else { return Ok(vec![self.value(expression, scope)?]) };
                // As in LTSA, a set or a range that has been defined by now goes before a constant or a parameter.
                let value = self.look_up(name, expression.place, scope)?;
                let counts = |defined_at: usize| defined_at < expression.place || value.is_none();
                match (self.sets.get(name.as_str()), self.ranges.get(name.as_str())) {
                    (Some((defined_at, members)), _) if counts(*defined_at) => Ok(members.clone()),
                    (_, Some(&(defined_at, bounds))) if counts(defined_at) => range(bounds),
                    _ => Ok(vec![value.map_or_else(|| self.value(expression, scope), Ok)?]),
                }
            }
        }
    }

    /// In the order in which they are written, each once.
    pub fn members(&self, set: &'a Set, scope: &Scope<'a>) -> Result<Vec<Value>> {
        match set {
            Set::Named(Name { text, place }) => match self.sets.get(text.as_str()) {
                Some((_, members)) => self.spend(*place, members.len()).map(|()| members.clone()),
                None if self.ranges.contains_key(text.as_str()) || self.constants.contains_key(text.as_str()) => {
                    Err(self.source.error(*place, format_args!("{text} is no set; write [{text}]")))
                }
                None => Err(self.source.error(*place, format_args!("the set {text} is not defined"))),
            },
            Set::Listed(labels) => {
                let mut members = Vec::new();
                for label in labels {
                    members.extend(self.members_of_label(label, scope)?);
                    self.check_count(label.place, members.len())?;
                }
                Ok(members.into_iter().unique().collect())
            }
        }
    }

    fn members_of_label(&self, label: &'a Label, scope: &Scope<'a>) -> Result<Vec<Value>> {
        Ok(self.actions(label, scope)?.iter().map(|text| Value::of_text(text)).collect())
    }

    /// Each with the variables that are bound for it.
    pub fn bound_actions(&self, label: &'a Label, scope: &Scope<'a>) -> Result<Vec<(String, Scope<'a>)>> {
        let spelt = |instance: Instance<'a>| {
            let text = instance.text();
            self.spend_on_text(label.place, &text).map(|()| (text, instance.scope))
        };
        self.instances(label, scope)?.into_iter().map(spelt).collect()
    }

    pub fn actions(&self, label: &'a Label, scope: &Scope<'a>) -> Result<Vec<String>> {
        Ok(self.bound_actions(label, scope)?.into_iter().map(|(text, _)| text).collect())
    }

    pub fn actions_in(&self, set: &'a Set, scope: &Scope<'a>) -> Result<Vec<String>> {
        Ok(self.members(set, scope)?.iter().map(Value::to_string).collect())
    }
}
