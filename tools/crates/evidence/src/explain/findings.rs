//! The findings of an explanation, in the user's words.
//!
//! A part that only a macro has put together is not quoted. If the explanation ends in one, its reason is given for
//! the last part around it that was.

use itertools::Itertools;
use pmc_logics::property::outline::{Mark, Quote, Wording};

use super::story::Finding;

/// Why the explanation goes no further, worded for a finding at the state in hand and for one at an earlier state.
#[derive(Clone, Copy)]
pub struct Reason<'a> {
    here: &'a str,
    there: &'a str,
}

impl<'a> Reason<'a> {
    pub const NO_RUN: Self = Self {
        here: "that rests on many runs from here, and no single one shows it",
        there: "many runs from there count, and no single one shows it",
    };
    pub const WHOLE_RUN: Self = Self::anywhere("no steps bear on it but those of this run");
    pub const NOT_FOUND: Self = Self::anywhere("no run that shows why was found within the bounds of an explanation");
    pub const NOT_SHOWN: Self = Self::anywhere("no stretch of the diagnostic shows why by itself");
    const TOO_MANY_VALUES: Self =
        Self::anywhere("the values of its variables are left out, as the property has too many");
    pub const CONSTANT: Self = Self::anywhere("its data and the labels of the network decide it, without any step");

    pub const fn anywhere(words: &'a str) -> Self {
        Self { here: words, there: words }
    }
}

const NOT_FOLLOWED: &str = "the explanation follows another part";

pub struct Findings<'a> {
    parts: &'a [Wording],
    list: Vec<Finding>,
    /// The innermost finding of those that the explanation follows.
    subject: Option<usize>,
    /// The first finding is about the whole property.
    begins_with_verdict: bool,
}

impl<'a> Findings<'a> {
    pub fn new(parts: &'a [Wording]) -> Self {
        Self { parts, list: Vec::new(), subject: None, begins_with_verdict: false }
    }

    /// Why the state of `mark` has `value`, if that is no run.
    pub fn reason_without_run(&self, mark: &Mark, value: bool) -> Option<Reason<'a>> {
        if mark.lacks_values {
            return Some(Reason::TOO_MANY_VALUES);
        }
        let Wording { reason, reason_there, .. } = &self.parts[mark.inner.part];
        let (_, here) = reason.as_ref().filter(|&&(of_part, _)| of_part == (value != mark.inner.is_negated))?;
        Some(Reason { here, there: reason_there.as_ref().unwrap_or(here) })
    }

    /// What an endless run shows of the state of `mark`.
    pub fn reason_of_endless_run(&self, mark: &Mark) -> Option<Reason<'a>> {
        let Wording { endless, endless_there, .. } = &self.parts[mark.inner.part];
        endless.as_ref().map(|here| Reason { here, there: endless_there.as_ref().unwrap_or(here) })
    }

    /// Notes that the state of `mark` has `value` after so many `steps`, and that the explanation goes on with it.
    pub fn follow(&mut self, mark: &Mark, value: bool, steps: usize, is_whole_property: bool) {
        if let Some(finding) = self.finding(mark, value, steps) {
            self.begins_with_verdict |= is_whole_property;
            self.subject = Some(self.list.len());
            self.list.push(finding);
        }
    }

    /// Notes the same of a state that the explanation does not go on with. A test of states has `whereabouts`.
    pub fn mention(&mut self, mark: &Mark, value: bool, steps: usize, whereabouts: Option<String>) {
        if let Some(mut finding) = self.finding(mark, value, steps) {
            finding.reason = match self.reason_without_run(mark, value) {
                Some(reason) => Some(reason.here.to_owned()),
                None if self.parts[mark.outer.part].is_data => None,
                None => whereabouts.or_else(|| Some(NOT_FOLLOWED.to_owned())),
            };
            self.list.push(finding);
        }
    }

    /// Notes the data operand of the modality of `mark`, which only an outline without entrances has.
    pub fn mention_condition(&mut self, mark: &Mark, steps: usize) {
        if let Some((quote, value)) = &self.parts[mark.inner.part].condition {
            self.list.push(quoting(quote, *value, steps));
        }
    }

    /// Ends with the `reason` for the state of `mark`, which was followed last, after so many `steps`.
    pub fn conclude(&mut self, mark: &Mark, reason: Reason, steps: usize) {
        let Some(subject) = self.subject.map(|subject| &mut self.list[subject]) else { return };
        let mut words = match steps == subject.after_steps {
            true => reason.here.to_owned(),
            false => format!("it comes down to the state after step {steps}: {}", reason.there),
        };
        let untold = mark.variables.iter().filter(|&(name, value)| subject.variables.get(name) != Some(value));
        let untold = untold.map(|(name, value)| format!("{name} = {value}")).join(", ");
        if !untold.is_empty() {
            words = format!("{words}, where {untold}");
        }
        subject.reason = Some(words);
    }

    pub fn into_list(mut self) -> Vec<Finding> {
        // That the whole property has its verdict is no news, unless it comes with a reason or with values.
        if self.begins_with_verdict && self.list[0].reason.is_none() && self.list[0].variables.is_empty() {
            self.list.remove(0);
        }
        self.list
    }

    fn finding(&self, mark: &Mark, value: bool, steps: usize) -> Option<Finding> {
        let quote = self.parts[mark.outer.part].quote.as_ref()?;
        Some(Finding { variables: mark.variables.clone(), ..quoting(quote, value != mark.outer.is_negated, steps) })
    }
}

fn quoting(Quote { text, position }: &Quote, value: bool, after_steps: usize) -> Finding {
    let (formula, position) = (text.clone(), position.clone());
    Finding { after_steps, formula, position, variables: Default::default(), value, reason: None }
}
