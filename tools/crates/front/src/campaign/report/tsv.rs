//! One line of tab-separated values for each pair.

use itertools::Itertools;

use crate::campaign::{Campaign, Pair};

pub const COLUMNS: [&str; 11] = [
    "model",
    "property",
    "verdict",
    "expected",
    "result",
    "route",
    "seconds",
    "peak_memory_bytes",
    "largest_states",
    "largest_transitions",
    "messages",
];

pub(super) fn render(campaign: &Campaign) -> String {
    let lines = [COLUMNS.join("\t")].into_iter().chain(campaign.pairs.iter().map(line));
    lines.map(|line| line + "\n").collect()
}

fn line(pair: &Pair) -> String {
    let question = &pair.job.question;
    let result = if pair.has_passed() { "pass" } else { "fail" };
    let [model, property] = [&question.model_name(), &question.property].map(|name| inert(name, "./"));
    let judgement = [model, property, pair.verdict(), pair.expected_verdict(), result.to_owned()];
    let figures = pair.run().map(|run| {
        [
            run.route.clone().unwrap_or_default(),
            format!("{:.3}", run.seconds),
            run.peak_memory_bytes.to_string(),
            run.largest_graph.states.to_string(),
            run.largest_graph.transitions.to_string(),
        ]
    });
    judgement.into_iter().chain(figures.unwrap_or_default()).chain([inert(pair.messages(), " ")]).join("\t")
}

/// The field for `text`, behind `prefix` if a spreadsheet would take it for a formula or a quotation, or a baseline
/// for a comment.
fn inert(text: &str, prefix: &str) -> String {
    let is_active = text.trim_start().starts_with(['=', '+', '-', '@', '"', '\'', '#']);
    field(&[if is_active { prefix } else { "" }, text].concat())
}

/// `text` with the usual backslash escapes for what would end a field.
pub fn field(text: &str) -> String {
    text.replace('\\', "\\\\").replace('\t', "\\t").replace('\n', "\\n").replace('\r', "\\r")
}
