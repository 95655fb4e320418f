//! Finds the labels of a model that satisfy an action formula.

use std::borrow::Cow;
use std::rc::Rc;

use fixedbitset::FixedBitSet;
use itertools::Itertools;
use pmc_formats::label::Field;
use pmc_formats::mcl::syntax::{Operator, Type};
use pmc_formats::{HIDDEN, Label, LabelTable, label};
use rustc_hash::FxHashMap;

use super::budget::{Outcome, Stop};
use super::expression::Machine;
use super::program::{Action, Offer, Offers, Program, Test};
use super::value::Value;

/// An operation on sets of labels costs one step for this many labels.
const LABELS_PER_STEP: usize = 1024;

/// A label as a pattern sees it.
#[derive(Clone, Debug)]
struct Reading {
    fields: Vec<Value>,
    /// The indices of a name are among the fields. They have no sign that would tell an int from a nat.
    has_indices: bool,
}

impl Reading {
    /// The reading with the indices of its name as offers, if it has any, and then the one with its whole name as the gate.
    fn all_of(label: &str) -> Vec<Self> {
        let reading = |fields: Vec<Field>, has_indices| Self {
            fields: fields.into_iter().map(Value::from).collect(),
            has_indices,
        };
        let indexed = label::indexed_fields(label).map(|fields| reading(fields, true));
        indexed.into_iter().chain([reading(label::fields(label).collect(), false)]).collect()
    }

    /// The values that `field` can stand for.
    fn values<'v>(&self, field: &'v Value) -> impl Iterator<Item = Cow<'v, Value>> + use<'v> {
        let as_int = field.widened(Type::Int).filter(|_| self.has_indices);
        [Cow::Borrowed(field)].into_iter().chain(as_int.map(Cow::Owned))
    }

    /// Each offer with the field that it meets, if there is a suitable number of fields.
    fn aligned<'b>(&'b self, offers: &'b Offers) -> Option<impl Iterator<Item = (&'b Offer, &'b Value)>> {
        let skipped = self.fields.len().checked_sub(offers.fields.len())?;
        let before = offers.ellipsis.or((skipped == 0).then_some(0))?;
        Some(offers.fields.iter().zip(self.fields[..before].iter().chain(&self.fields[before + skipped..])))
    }

    /// Whatever the guard says. `wanted` has the value of each `!` offer; one without takes any of its type.
    fn fits(&self, offers: &Offers, wanted: &[Option<Value>]) -> bool {
        let is_met = |((offer, field), wanted): ((&Offer, &Value), &Option<Value>)| {
            self.values(field).any(|value| match (offer, wanted) {
                (Offer::Equal(..), Some(wanted)) => *wanted == *value,
                (Offer::Equal(_, of), None) => value.of_type() == *of,
                (Offer::Pattern(shapes, _), _) => shapes.iter().any(|shape| shape.takes(&value)),
            })
        };
        self.aligned(offers).is_some_and(|pairs| pairs.zip(wanted).all(is_met))
    }
}

pub struct Matcher<'a> {
    program: &'a Program,
    pub labels: &'a LabelTable,
    /// The labels that the model may perform.
    pub possible: FixedBitSet,
    /// The readings of each possible label, if the property has any pattern. The first that fits a pattern counts.
    readings: Vec<Vec<Reading>>,
    /// The possible labels that may have this value in this place.
    by_field: FxHashMap<(usize, Value), Vec<Label>>,
    regex_matches: Vec<Option<FixedBitSet>>,
    /// For each predicate that has been tried, whether it has ever matched.
    pub matched: Vec<Option<bool>>,
    /// Whether a true disjunct has made the expansion leave out the ones after it.
    pub may_have_skipped_values: bool,
}

impl<'a> Matcher<'a> {
    pub fn new(program: &'a Program, labels: &'a LabelTable, possible_labels: &[Label]) -> Self {
        let mut possible = FixedBitSet::with_capacity(labels.texts().len());
        possible.extend(possible_labels.iter().map(|&label| label as usize));
        let mut readings = vec![Vec::new(); possible.len()];
        let mut by_field = FxHashMap::<_, Vec<Label>>::default();
        if program.predicates.iter().any(|predicate| matches!(predicate.test, Test::Offers(_))) {
            for number in possible.ones() {
                readings[number] = Reading::all_of(&labels.texts()[number]);
                for reading in &readings[number] {
                    for (place, field) in reading.fields.iter().enumerate() {
                        for value in reading.values(field) {
                            let holders = by_field.entry((place, value.into_owned())).or_default();
                            holders.extend(Some(number as Label).filter(|label| holders.last() != Some(label)));
                        }
                    }
                }
            }
        }
        let (regex_matches, matched) = (vec![None; program.regexes.len()], vec![None; program.predicates.len()]);
        Self { program, labels, possible, readings, by_field, regex_matches, matched, may_have_skipped_values: false }
    }

    /// The possible labels that satisfy `action`, in increasing order.
    pub fn satisfying(&mut self, action: &Action, machine: &mut Machine) -> Outcome<Rc<[Label]>> {
        Ok(self.set(action, machine)?.intersection(&self.possible).map(|label| label as Label).collect())
    }

    /// The result is right for the possible labels, and arbitrary for the others.
    pub fn set(&mut self, action: &Action, machine: &mut Machine) -> Outcome<FixedBitSet> {
        machine.budget.spend_steps(1 + self.possible.len() / LABELS_PER_STEP)?;
        Ok(match action {
            Action::Constant(true) => self.possible.clone(),
            Action::Constant(false) => FixedBitSet::with_capacity(self.possible.len()),
            Action::Predicate(index) => self.predicate(*index, machine)?,
            Action::Not(operand) => complement(self.set(operand, machine)?),
            Action::Chain(first, rest) => {
                let mut left = self.set(first, machine)?;
                for (operator, right) in rest {
                    let right = self.set(right, machine)?;
                    if matches!(operator, Operator::Implies | Operator::Equ) {
                        left = complement(left);
                    }
                    match operator {
                        Operator::And => left &= right,
                        Operator::Or | Operator::Implies => left |= right,
                        _ => left ^= right,
                    }
                }
                left
            }
        })
    }

    /// The possible labels that pass a predicate.
    pub fn predicate(&mut self, index: usize, machine: &mut Machine) -> Outcome<FixedBitSet> {
        let predicate = &self.program.predicates[index];
        let mut set = FixedBitSet::with_capacity(self.possible.len());
        match &predicate.test {
            Test::Hidden { .. } => set.insert(HIDDEN as usize),
            Test::Text(text) => set.extend(self.labels.find(text).map(|label| label as usize)),
            Test::Regex(_, number) => match &self.regex_matches[*number] {
                Some(known) => set.clone_from(known),
                None => {
                    machine.budget.spend_steps(self.possible.len())?;
                    for label in self.possible.ones() {
                        let matches = self.program.regexes[*number].matches_whole(&self.labels.texts()[label]);
                        set.set(label, matches.map_err(|error| Stop::Regex(predicate.span, Box::new(error)))?);
                    }
                    self.regex_matches[*number] = Some(set.clone());
                }
            },
            Test::Offers(offers) => {
                for label in self.fitting(index, offers, machine)? {
                    set.set(label as usize, self.admits(index, offers, label, machine)?);
                }
            }
        }
        set &= &self.possible;
        self.note(index, !set.is_clear());
        Ok(set)
    }

    /// The possible labels whose fields fit the pattern of predicate `index`, whatever its guard says.
    pub fn fitting(&mut self, index: usize, offers: &Offers, machine: &mut Machine) -> Outcome<Vec<Label>> {
        self.note(index, false);
        let wanted = wanted_values(offers, machine)?;
        self.fitting_values(offers, &wanted, machine)
    }

    /// Likewise, given the value of each `!` offer. An offer without one takes any of its type.
    pub fn fitting_values(
        &self,
        offers: &Offers,
        wanted: &[Option<Value>],
        machine: &mut Machine,
    ) -> Outcome<Vec<Label>> {
        let fixed = wanted.iter().take(offers.ellipsis.unwrap_or(wanted.len())).enumerate();
        let holders = fixed.filter_map(|(place, value)| Some(self.by_field.get(&(place, value.clone()?))));
        let mut labels = match holders.min_by_key(|labels| labels.map_or(0, Vec::len)) {
            Some(fewest) => fewest.cloned().unwrap_or_default(),
            None => self.possible.ones().map(|label| label as Label).collect(),
        };
        let shapes =
            offers.fields.iter().map(|offer| if let Offer::Pattern(shapes, _) = offer { shapes.len() } else { 1 });
        machine.budget.spend_steps((1 + labels.len()) * shapes.sum::<usize>().max(1))?;
        labels.retain(|&label| self.readings[label as usize].iter().any(|reading| reading.fits(offers, wanted)));
        Ok(labels)
    }

    /// Sets the variables of a pattern from a label that fits it, and evaluates its guard.
    pub fn admits(&mut self, index: usize, offers: &Offers, label: Label, machine: &mut Machine) -> Outcome<bool> {
        let reading = match &self.readings[label as usize][..] {
            [indexed, whole] if !indexed.fits(offers, &wanted_values(offers, machine)?) => whole,
            readings => &readings[0],
        };
        for (offer, field) in reading.aligned(offers).into_iter().flatten() {
            if let Offer::Pattern(shapes, Some(slot)) = offer {
                if let Value::Oversized(_) = field {
                    let cause =
                        format!("the number in the label \"{:.120}\" does not fit 64 bits", self.labels.text(label));
                    return Err(Stop::fault(self.program.predicates[index].span, cause));
                }
                let taken = reading.values(field).find(|value| shapes.iter().any(|shape| shape.takes(value)));
                machine.variables[*slot] = taken.expect("the label fits the pattern").into_owned();
            }
        }
        let admitted = offers.guard.as_ref().map_or(Ok(true), |guard| machine.holds(guard))?;
        self.note(index, admitted);
        Ok(admitted)
    }

    fn note(&mut self, predicate: usize, matches: bool) {
        *self.matched[predicate].get_or_insert(false) |= matches;
    }
}

/// The value of each `!` offer.
fn wanted_values(offers: &Offers, machine: &mut Machine) -> Outcome<Vec<Option<Value>>> {
    let value = |offer: &Offer| match offer {
        Offer::Equal(value, _) => machine.evaluate(value).map(Some),
        Offer::Pattern(..) => Ok(None),
    };
    offers.fields.iter().map(value).try_collect()
}

fn complement(mut set: FixedBitSet) -> FixedBitSet {
    set.toggle_range(..);
    set
}
