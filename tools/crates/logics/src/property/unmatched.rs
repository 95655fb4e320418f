//! Finds the predicates that match no label, because a typing error makes a safety property vacuously true.

use itertools::Itertools;
use pmc_core::lookalikes;
use pmc_formats::mcl::{Sources, Span, Text};
use pmc_formats::{HIDDEN, HIDDEN_TEXT, Label, LabelTable, Result, Warnings};
use pmc_graphs::hints::{MAX_WARNINGS, REACH};
use rustc_hash::FxHashSet;

use super::Naming;
use super::expression::{Expression, Machine};
use super::matcher::Matcher;
use super::observer::Observer;
use super::program::{Offer, Offers, Predicate, Program, Subject, Test};
use super::value::Value;

/// How other toolsets spell the hidden label.
const FOREIGN_HIDDEN: &str = "tau";

/// Warns of those predicates of `program`, once `matcher` and `observer` have served its expansion. Fails instead if
/// `naming` is strict, or if one of them means a transition or a place by its caption.
pub fn report(
    program: &Program,
    matcher: Matcher<'_>,
    observer: &mut Observer<'_>,
    text: &Text,
    naming: Naming,
    warnings: &mut Warnings,
) -> Result<()> {
    let on_names = observer.remarks(text, naming.glossary, matcher.may_have_skipped_values)?;
    let mut remarks = on_labels(program, matcher, text, naming, warnings)?.into_iter().chain(on_names);
    let sources = text.sources();
    if !naming.is_strict {
        sources.warn(remarks, warnings);
        return Ok(());
    }
    let Some((span, first)) = remarks.next() else { return Ok(()) };
    let others = remarks.take(MAX_WARNINGS).map(|(span, remark)| format!("{}: {remark}", sources.position(span)));
    Err(others.fold(sources.error(span, first), |error, other| error.note(other)).note("--strict makes this an error"))
}

/// The error for a `caption` that stands for the `id` of a `node`.
pub fn caption_for_id(caption: &str, node: &str, id: &str) -> String {
    let advice = "give --names where the net is read, to go by the names that an editor shows";
    format!("\"{caption:.REACH$}\" is no id, but the name of the {node} \"{id:.REACH$}\"; {advice}")
}

fn on_labels(
    program: &Program,
    mut matcher: Matcher<'_>,
    text: &Text,
    naming: Naming,
    warnings: &mut Warnings,
) -> Result<Vec<(Span, String)>> {
    let (sources, mut machine) = (text.sources(), Machine::new(program.slot_names.len()));
    let captions = || matcher.labels.texts().iter().filter_map(|id| Some((id, naming.glossary.captions.get(id)?)));
    let captions = captions().collect_vec();
    sources.warn(ids_that_are_captions(program, &matcher, &captions), warnings);
    let mut failing = failing(program, Subject::Label, &mut matcher, text, &mut machine);

    let declared = table_of(&naming.glossary.declared);
    let mut other_matcher = matcher_of_all(program, &declared);
    failing.retain(|&index| named_labels(program, index, &mut other_matcher, &mut machine).is_empty());
    if failing.is_empty() {
        return Ok(Vec::new());
    }

    let shown = table_of(captions.iter().map(|&(_, caption)| caption));
    other_matcher = matcher_of_all(program, &shown);
    for &index in &failing {
        if let Some(&label) = named_labels(program, index, &mut other_matcher, &mut machine).first() {
            let caption = shown.text(label);
            let id = captions.iter().find(|(_, own)| *own == caption).map_or("", |(id, _)| id);
            return Err(sources.error(program.predicates[index].span, caption_for_id(caption, "transition", id)));
        }
    }

    let predicates = failing.into_iter().map(|index| &program.predicates[index]);
    let remarks = predicates.filter_map(|one| Some((one.span, remark(one, &matcher, &mut machine, sources)?)));
    // Each takes a search for the nearest label, and no more than these are shown.
    Ok(remarks.take(MAX_WARNINGS + 1).collect())
}

fn table_of<'a>(texts: impl IntoIterator<Item = &'a String>) -> LabelTable {
    let mut table = LabelTable::default();
    texts.into_iter().for_each(|text| _ = table.intern(text));
    table
}

/// For all visible `labels`.
fn matcher_of_all<'a>(program: &'a Program, labels: &'a LabelTable) -> Matcher<'a> {
    Matcher::new(program, labels, &(HIDDEN + 1..labels.texts().len() as Label).collect_vec())
}

/// A remark on each string that is the id of one transition, while an editor shows it for another.
fn ids_that_are_captions(program: &Program, matcher: &Matcher, captions: &[(&String, &String)]) -> Vec<(Span, String)> {
    let shown: FxHashSet<&str> = captions.iter().map(|(_, caption)| caption.as_str()).collect();
    let renamed: FxHashSet<&str> = captions.iter().map(|(id, _)| id.as_str()).collect();
    let remark = |predicate: &Predicate| {
        let (text, false) = sketch(&predicate.test) else { return None };
        let is_both =
            shown.contains(text.as_str()) && renamed.contains(text.as_str()) && matcher.labels.find(&text).is_some();
        let advice = "is read as an id, but is also the name of another transition; --names goes by the names";
        is_both.then(|| (predicate.span, format!("\"{text:.REACH$}\" {advice}")))
    };
    let on_labels = program.predicates.iter().filter(|predicate| predicate.subject == Subject::Label);
    on_labels.take_while(|_| !captions.is_empty()).filter_map(remark).collect()
}

/// The numbers of the predicates on this `subject` that match nothing that `matcher` has.
pub fn failing(
    program: &Program,
    subject: Subject,
    matcher: &mut Matcher<'_>,
    text: &Text,
    machine: &mut Machine,
) -> Vec<usize> {
    let mut is_from_label = vec![false; program.slot_names.len()];
    for predicate in &program.predicates {
        if let Test::Offers(offers) = &predicate.test {
            is_from_label[offers.binds.clone()].fill(true);
        }
    }
    let (matching, failing): (Vec<usize>, Vec<usize>) = program
        .predicates
        .iter()
        .positions(|predicate| predicate.subject == subject)
        .partition(|&index| matches(program, index, &is_from_label, matcher, machine));
    if failing.is_empty() {
        return failing;
    }
    // A macro may copy a pattern to places where its variables have other values. It is enough that one copy matches.
    let identity = |index: usize| {
        let Predicate { span, test, .. } = &program.predicates[index];
        let words = match test {
            Test::Hidden { .. } => Vec::new(),
            Test::Text(own) | Test::Regex(own, _) => vec![own.as_str()],
            Test::Offers(offers) => text.words(offers.extent).collect(),
        };
        (span.place(), words)
    };
    let mut settled: FxHashSet<_> = matching.into_iter().map(identity).collect();
    failing.into_iter().filter(|&index| settled.insert(identity(index))).collect()
}

/// The expansion stops once the value of a formula is known, so it may have tried a predicate with only some values
/// of its variables, or not at all. And a pattern that relates two labels, as `{ ELECTED ?j : nat where j <> i }` does,
/// may well say what no pair of labels does. Such predicates need only fit for some values.
fn matches(
    program: &Program,
    index: usize,
    is_from_label: &[bool],
    matcher: &mut Matcher<'_>,
    machine: &mut Machine,
) -> bool {
    let is_in_doubt = |slot: &usize| matcher.may_have_skipped_values || is_from_label[*slot];
    match matcher.matched[index] {
        Some(true) => true,
        Some(false) if !free_variables(&program.predicates[index].test).iter().any(is_in_doubt) => false,
        _ => !named_labels(program, index, matcher, machine).is_empty(),
    }
}

fn free_variables(test: &Test) -> Vec<usize> {
    let mut slots = Vec::new();
    if let Test::Offers(offers) = test {
        offers.reads(&mut slots);
    }
    slots
}

/// The possible labels that a predicate may match, for some values of its free variables.
pub fn named_labels(program: &Program, index: usize, matcher: &mut Matcher<'_>, machine: &mut Machine) -> Vec<Label> {
    match &program.predicates[index].test {
        test @ Test::Offers(offers) if !free_variables(test).is_empty() => fitting(offers, matcher, machine),
        _ => match matcher.predicate(index, machine) {
            Ok(labels) => labels.ones().map(|label| label as Label).collect(),
            Err(_) => any_label(matcher),
        },
    }
}

/// What a predicate counts as matching if that is too costly to tell.
fn any_label(matcher: &Matcher<'_>) -> Vec<Label> {
    matcher.possible.ones().map(|label| label as Label).collect()
}

/// The labels that fit a pattern for some values of its variables.
fn fitting(offers: &Offers, matcher: &Matcher<'_>, machine: &mut Machine) -> Vec<Label> {
    let wanted = offers.fields.iter().map(|offer| constant(offer).cloned()).collect_vec();
    matcher.fitting_values(offers, &wanted, machine).unwrap_or_else(|_| any_label(matcher))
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
    let subject = as_subject(&predicate.test);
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

/// How a remark on `test` begins.
pub fn as_subject(test: &Test) -> String {
    match (test, sketch(test)) {
        (Test::Text(text), _) => format!("\"{text:.REACH$}\""),
        (Test::Regex(text, _), _) => format!("'{text:.REACH$}'"),
        (_, (text, is_open)) => format!("the pattern for {text}{}", if is_open { " ..." } else { "" }),
    }
}

/// Roughly the label that a test asks for, and whether more may follow it.
pub fn sketch(test: &Test) -> (String, bool) {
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
    if let Offer::Equal(Expression::Constant(value), _) = offer { Some(value) } else { None }
}
