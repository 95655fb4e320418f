//! What a bare word means in LTL.
//!
//! It is a variable, a fluent or a gate, in this order. Where the model has no such gate, it may be what Spot prints
//! without blanks, as `GFjam` is `G F jam`, or a truth value in capitals.

use itertools::Itertools;
use pmc_formats::mcl::ltl::{Operator, operator_of_letter};
use pmc_formats::mcl::syntax::{self, Action, ActionKind, Term, Type};
use pmc_formats::{Result, label};
use rustc_hash::FxHashSet;

use super::temporal::Surroundings;
use super::{Binding, Checker};
use crate::property::expression::Expression;
use crate::property::program::{Offer, Predicate, Test};
use crate::property::template::{Family, Form, Node};
use crate::property::value::Value;

/// A longer word is not taken apart.
const MAX_WORD_BYTES: usize = 256;
const INFIX_LETTERS: [char; 5] = ['U', 'W', 'R', 'M', 'V'];

/// The words that the labels of a model begin with.
pub struct Gates(FxHashSet<String>);

impl Gates {
    pub fn of<'t>(labels: impl Iterator<Item = &'t str>) -> Self {
        let first_word = |label| label::gate(label).split(['.', '[']).next().unwrap_or_default().to_owned();
        Self(labels.map(first_word).collect())
    }
}

/// Those that follow the first word of `label`.
fn indices(label: &Action) -> Vec<&Term> {
    let ActionKind::Offers(offers, _) = &label.node else { return Vec::new() };
    offers[1..]
        .iter()
        .filter_map(|offer| if let syntax::Offer::Value(index) = offer { Some(index) } else { None })
        .collect()
}

fn truth_value(word: &str) -> Option<bool> {
    word.to_ascii_lowercase().parse().ok()
}

/// The ways to read `word` as some prefix operators and a shorter word, each as the number of those operators.
fn operator_counts(word: &str) -> impl Iterator<Item = usize> {
    let letters = word.chars().take_while(|&letter| operator_of_letter(letter).is_some()).count();
    (1..=letters).filter(move |&count| count < word.len() && word.len() <= MAX_WORD_BYTES)
}

/// The places in `word` of a letter that could be an operator between two shorter words.
fn infix_places(word: &str) -> impl Iterator<Item = usize> {
    let places = word.match_indices(INFIX_LETTERS).map(|(place, _)| place);
    places.filter(move |&place| place > 0 && place + 1 < word.len() && word.len() <= MAX_WORD_BYTES)
}

impl<'a> Checker<'a> {
    /// `label` is the pattern that `word` begins. It has more offers if indices follow the word.
    pub(super) fn word(&mut self, word: &'a str, label: &'a Action, around: &mut Surroundings<'a>) -> Result<Form> {
        let is_bare = matches!(&label.node, ActionKind::Offers(offers, _) if offers.len() == 1);
        let Some(gates) = around.gates else {
            around.depends_on_gates |=
                truth_value(word).is_some() || operator_counts(word).chain(infix_places(word)).next().is_some();
            return self.atom(word, is_bare, label, around);
        };
        let is_known = |name: &str| {
            let is_own = || self.lookup(name).is_some() || around.fluents.iter().any(|fluent| fluent.name.node == name);
            let is_family = |family: &Family| family.name.node == name && !family.parameters.is_empty();
            gates.0.contains(name)
                || around.fluents.iter().any(is_family)
                || is_bare && (is_own() || truth_value(name).is_some())
        };
        if is_known(word) {
            return self.atom(word, is_bare, label, around);
        }
        let spaced = |count: usize| format!("`{} {}`", word[..count].chars().format(" "), &word[count..]);
        let refusal = |readings: String| {
            let cause = format!("the model has no gate {word}; write {readings}, or {{ {word} }} for such a gate");
            Err(self.error(label.span, cause))
        };
        match operator_counts(word).filter(|&count| is_known(&word[count..])).collect_vec()[..] {
            // Where all is in capitals, as in XOFF beside OFF, a gate that this model lacks is as likely to be meant.
            [count] if word.contains(char::is_lowercase) => {
                let atom = self.atom(&word[count..], is_bare, label, around)?;
                let apply = |form, operator: Operator| Form::Apply(operator, vec![Node { quote: None, form }]);
                Ok(word[..count].chars().rev().filter_map(operator_of_letter).fold(atom, apply))
            }
            [] => match infix_places(word).find(|&place| is_known(&word[..place]) && is_known(&word[place + 1..])) {
                Some(place) => refusal(format!("`{} {} {}`", &word[..place], &word[place..=place], &word[place + 1..])),
                None => self.atom(word, is_bare, label, around),
            },
            ref counts => refusal(counts.iter().map(|&count| spaced(count)).join(" or ")),
        }
    }

    /// The atom that is called `name`, which takes the place of the first word of `label`.
    fn atom(&mut self, name: &str, is_bare: bool, label: &'a Action, around: &Surroundings<'a>) -> Result<Form> {
        let fluent = around.fluents.iter().position(|fluent| fluent.name.node == name);
        let truth = truth_value(name).filter(|_| around.gates.is_some_and(|gates| !gates.0.contains(name)));
        match (self.lookup(name), fluent, truth) {
            // As in LTSA, the arguments of a family may be written as indices.
            (None, Some(number), _) if is_bare || !around.fluents[number].parameters.is_empty() => {
                return self.fluent(number, &indices(label), label.span, around);
            }
            _ if !is_bare => {}
            (Some(Binding::Data(variable)), ..) if variable.of == Type::Bool => {
                return Ok(Form::Condition(Expression::Variable(variable.slot)));
            }
            (Some(_), ..) => {
                return Err(self.error(label.span, format_args!("{name} is a number; compare it, as in `{name} = 0`")));
            }
            (None, _, Some(truth)) => return Ok(Form::Condition(Expression::Constant(Value::Bool(truth)))),
            (None, _, None) => {}
        }
        let action = self.labels(label)?;
        if let Some(Predicate { test: Test::Offers(offers), .. }) = self.predicates.last_mut() {
            offers.fields[0] = Offer::Equal(Expression::Constant(Value::string(name)), Type::String);
        }
        Ok(Form::Step(action))
    }
}
