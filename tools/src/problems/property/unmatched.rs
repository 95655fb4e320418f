//! Warns of predicates that match no label, because a typing error makes a safety property vacuously true.

use itertools::Itertools;
use pmc_formats::mcl::Sources;
use pmc_formats::{HIDDEN, HIDDEN_TEXT, Warnings, label};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{Expression, Machine};
use super::matcher::Matcher;
use super::program::{Offer, Offers, Predicate, Program, Test};
use super::value::Value;

/// How other toolsets spell the hidden label.
const FOREIGN_HIDDEN: &str = "tau";
/// Only this many characters of a text are compared or shown.
const REACH: usize = 120;

pub fn warn(program: &Program, mut matcher: Matcher<'_>, sources: &Sources, warnings: &mut Warnings) {
    let mut machine = Machine::new(program.slot_count);
    let matched = (0..program.predicates.len()).map(|index| matches(program, index, &mut matcher, &mut machine));
    let (matching, failing): (Vec<_>, Vec<_>) = program.predicates.iter().zip(matched).partition(|pair| pair.1);
    if failing.is_empty() {
        return;
    }
    // A pattern in a macro is one predicate for each call, and it is enough that one of them matches.
    let identity = |predicate: &Predicate| (predicate.span.place(), sketch(&predicate.test));
    let mut settled: FxHashSet<_> = matching.iter().map(|pair| identity(pair.0)).collect();
    let failing = failing.iter().map(|pair| pair.0).filter(|predicate| settled.insert(identity(predicate)));
    sources
        .warn(failing.filter_map(|predicate| Some((predicate.span, remark(predicate, &matcher, sources)?))), warnings);
}

/// A predicate that the expansion never needed is tried now, as far as it can be without its variables.
fn matches(program: &Program, index: usize, matcher: &mut Matcher<'_>, machine: &mut Machine) -> bool {
    matcher.matched[index].unwrap_or_else(|| match &program.predicates[index].test {
        Test::Offers(offers) => {
            let wanted = offers.fields.iter().map(|offer| constant(offer).cloned()).collect_vec();
            !matcher.fitting_values(offers, &wanted, machine).is_ok_and(|labels| labels.is_empty())
        }
        _ => !matcher.predicate(index, machine).is_ok_and(|labels| labels.is_clear()),
    })
}

fn remark(predicate: &Predicate, matcher: &Matcher<'_>, sources: &Sources) -> Option<String> {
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
    let advice = match nearest(&sketch, matcher) {
        _ if sketch.0 == FOREIGN_HIDDEN && matcher.possible.contains(HIDDEN as usize) => {
            "; the hidden label is written \"i\", or tau without quotes".to_owned()
        }
        Some(label) => format!("; the nearest is \"{label:.REACH$}\""),
        None => String::new(),
    };
    Some(format!("{subject} matches no label of the model{advice}"))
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

/// The label at the least edit distance, among those whose gates are at the least distance.
fn nearest<'a>((wanted, open): &(String, bool), matcher: &Matcher<'a>) -> Option<&'a str> {
    let beginning = |text: &str, length| text.chars().take(length).collect::<String>().to_lowercase();
    let (probe, probe_gate) = (beginning(wanted, REACH), beginning(label::gate(wanted), REACH));
    let length = if *open { probe.chars().count() } else { REACH };
    let distance = |probe, text| strsim::osa_distance(probe, &beginning(text, length));
    let mut gate_distances = FxHashMap::default();
    let labels = matcher.possible.ones().map(|label| matcher.labels.texts()[label].as_str());
    let candidates = labels.min_set_by_key(|&text| {
        *gate_distances.entry(label::gate(text)).or_insert_with_key(|gate| distance(&probe_gate, gate))
    });
    candidates.into_iter().min_by_key(|text| distance(&probe, text))
}
