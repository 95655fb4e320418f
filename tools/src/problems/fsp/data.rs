//! Values, scopes, and the evaluation of expressions, labels and sets.

use std::cell::Cell;
use std::fmt::{self, Display};
use std::rc::Rc;

use itertools::Itertools;
use pmc_formats::fsp::syntax::{Binary, Expression, Label, Set, Term, Unary, Values};
use pmc_formats::{Error, Result, Source};
use rustc_hash::{FxHashMap, FxHashSet};

/// How many labels one label or set may stand for.
const MAX_LABELS: usize = 1_000_000;
/// A step is a transition, a move of a rule or a part of a label. So many take a few seconds and at most a gigabyte.
const MAX_STEPS: usize = 30_000_000;
/// Making a text and looking it up takes so many steps, and one more for each [`BYTES_PER_STEP`].
const STEPS_PER_TEXT: usize = 12;
const BYTES_PER_STEP: usize = 16;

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

/// Parameters and variables, from the innermost.
#[derive(Clone, Default)]
pub struct Scope<'a>(Option<Rc<(&'a str, Value, Scope<'a>)>>);

impl<'a> Scope<'a> {
    pub fn with(&self, name: &'a str, value: Value) -> Self {
        Self(Some(Rc::new((name, value, self.clone()))))
    }

    fn find(&self, name: &str) -> Option<&Value> {
        let mut bindings = std::iter::successors(self.0.as_deref(), |(_, _, outer)| outer.0.as_deref());
        bindings.find(|(own, ..)| *own == name).map(|(_, value, _)| value)
    }
}

pub enum Global {
    Constant(Value),
    Range(i32, i32),
    Set(Vec<Value>),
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
    pub globals: FxHashMap<&'a str, Global>,
    steps: Cell<usize>,
}

impl<'a> Evaluator<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, globals: FxHashMap::default(), steps: Cell::new(0) }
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
            Term::Name(name) => match (scope.find(name), self.globals.get(name.as_str())) {
                (Some(value), _) | (None, Some(Global::Constant(value))) => Ok(value.clone()),
                (None, Some(_)) => fault(format!("{name} is a range or a set, but one value is needed here")),
                (None, None) if name.starts_with(char::is_uppercase) => fault(format!("{name} is not defined")),
                (None, None) => fault(format!("the variable {name} is not defined; a label is written '{name}")),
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
                let global = match &expression.term {
                    Term::Name(name) if scope.find(name).is_none() => self.globals.get(name.as_str()),
                    _ => None,
                };
                match global {
                    Some(&Global::Range(first, last)) => range((first, last)),
                    Some(Global::Set(members)) => Ok(members.clone()),
                    Some(Global::Constant(_)) | None => Ok(vec![self.value(expression, scope)?]),
                }
            }
        }
    }

    /// In the order in which they are written, each once.
    pub fn members(&self, set: &'a Set, scope: &Scope<'a>) -> Result<Vec<Value>> {
        match set {
            Set::Named(name) => match self.globals.get(name.text.as_str()) {
                Some(Global::Set(members)) => self.spend(name.place, members.len()).map(|()| members.clone()),
                Some(_) => Err(self.source.error(name.place, format_args!("{0} is no set; write [{0}]", name.text))),
                None => Err(self.source.error(name.place, format_args!("the set {} is not defined", name.text))),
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
