//! Warns of predicates that match no label, because a typing error makes a safety property vacuously true.

use itertools::Itertools;
use pmc_formats::mcl::Sources;
use pmc_formats::{HIDDEN, HIDDEN_TEXT, Label, Warnings};
use rustc_hash::FxHashSet;

use super::expression::{Expression, Machine};
use super::matcher::Matcher;
use super::program::{Offer, Offers, Predicate, Program, Test};
use super::value::Value;
use crate::graphs::hints::REACH;
use crate::problems::lookalikes;

/// How other toolsets spell the hidden label.
const FOREIGN_HIDDEN: &str = "tau";

pub fn warn(program: &Program, mut matcher: Matcher<'_>, sources: &Sources, warnings: &mut Warnings) {
    let mut machine = Machine::new(program.slot_names.len());
    let matched = (0..program.predicates.len()).map(|index| matches(program, index, &mut matcher, &mut machine));
    let (matching, failing): (Vec<_>, Vec<_>) = program.predicates.iter().zip(matched).partition(|pair| pair.1);
    if failing.is_empty() {
        return;
    }
    // A pattern in a macro is one predicate for each call, and it is enough that one of them matches.
    let identity = |predicate: &Predicate| (predicate.span.place(), sketch(&predicate.test));
    let mut settled: FxHashSet<_> = matching.iter().map(|pair| identity(pair.0)).collect();
    let failing = failing.iter().map(|pair| pair.0).filter(|predicate| settled.insert(identity(predicate)));
    sources.warn(
        failing.filter_map(|predicate| Some((predicate.span, remark(predicate, &matcher, &mut machine, sources)?))),
        warnings,
    );
}

/// The expansion stops once the value of a formula is known, so it may have tried a predicate with only some values
/// of its variables, or not at all. Such a predicate is tried now, as far as it can be without them.
fn matches(program: &Program, index: usize, matcher: &mut Matcher<'_>, machine: &mut Machine) -> bool {
    let has_variable = |offer: &Offer| matches!(offer, Offer::Equal(_)) && constant(offer).is_none();
    match (matcher.matched[index], &program.predicates[index].test) {
        (Some(true), _) => true,
        (tried, Test::Offers(offers))
            if tried.is_none() || matcher.may_have_skipped_values && offers.fields.iter().any(has_variable) =>
        {
            !fitting(offers, matcher, machine).is_empty()
        }
        (Some(false), _) => false,
        (None, _) => !matcher.predicate(index, machine).is_ok_and(|labels| labels.is_clear()),
    }
}

/// The labels that fit a pattern for some values of its variables, or any one if that is too costly to tell.
fn fitting(offers: &Offers, matcher: &Matcher<'_>, machine: &mut Machine) -> Vec<Label> {
    let wanted = offers.fields.iter().map(|offer| constant(offer).cloned()).collect_vec();
    let any = |_| matcher.possible.ones().take(1).map(|label| label as Label).collect();
    matcher.fitting_values(offers, &wanted, machine).unwrap_or_else(any)
}

fn remark(predicate: &Predicate, matcher: &Matcher<'_>, machine: &mut Machine, sources: &Sources) -> Option<String> {
    let sketch = sketch(&predicate.test);
    if sketch.0 == HIDDEN_TEXT && !matcher.possible.contains(HIDDEN as usize) {
        if matcher.labels.find(FOREIGN_HIDDEN).is_some_and(|label| matcher.possible.contains(label as usize)) {
            let advice = "if that is its hidden label, give --hidden tau";
            return Some(format!("the model has no hidden step \"i\", but it has the label \"tau\"; {advice}"));
        }
        let written =
            !sources.is_built_in(predicate.span) && !matches!(predicate.test, Test::Hidden { implicit: true });
        return written.then(|| "\"i\" matches no label of the model, which has no hidden step".to_owned());
    }
    let subject = match &predicate.test {
        Test::Text(text) => format!("\"{text:.REACH$}\""),
        Test::Regex(text, _) => format!("'{text:.REACH$}'"),
        _ => format!("the pattern for {}{}", sketch.0, if sketch.1 { " ..." } else { "" }),
    };
    if let Test::Offers(offers @ Offers { guard: Some(_), .. }) = &predicate.test
        && let Some(label) = fitting(offers, matcher, machine).first()
    {
        let label = matcher.labels.text(*label);
        return Some(format!("{subject} fits \"{label:.REACH$}\", but its guard excludes every label of the model"));
    }
    let labels = matcher.possible.ones().map(|label| matcher.labels.texts()[label].as_str());
    let nearest = lookalikes::nearest(&sketch.0, sketch.1, labels);
    let advice = match nearest {
        _ if sketch.0 == FOREIGN_HIDDEN && matcher.possible.contains(HIDDEN as usize) => {
            "; the hidden label is written \"i\", or tau without quotes".to_owned()
        }
        Some(label) => format!("; the nearest is \"{label:.REACH$}\""),
        None => String::new(),
    };
    Some(format!("{subject} matches no label of the model{advice}{}", lookalikes::remark(&sketch.0, nearest)))
}

/// Roughly the label that a test asks for, and whether more may follow it.
fn sketch(test: &Test) -> (String, bool) {
    let (text, open) = match test {
        Test::Hidden { .. } => (HIDDEN_TEXT.to_owned(), false),
        Test::Text(text) => (text.clone(), false),
        Test::Regex(text, _) => (text.replace(".*", "").replace('\\', ""), text.ends_with(".*")),
        Test::Offers(Offers { fields, ellipsis, .. }) => {
            let shown = fields.iter().take(ellipsis.unwrap_or(fields.len()));
            let mut shown = shown.map(|offer| constant(offer).map_or_else(|| "_".to_owned(), ToString::to_string));
            (shown.join(" !"), ellipsis.is_some())
        }
    };
    (text, open)
}

fn constant(offer: &Offer) -> Option<&Value> {
    if let Offer::Equal(Expression::Constant(value)) = offer { Some(value) } else { None }
}
