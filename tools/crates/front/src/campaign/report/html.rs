//! One page that needs no other file and no script: the matrix of verdicts, and then a card for each pair.

use std::fmt::Write;
use std::io::Read;
use std::path::Path;

use itertools::Itertools;
use pmc_formats::Source;
use pmc_methods::cover::Report;

use super::{abridged, chart, grouped, markup, megabytes, sequence, tally};
use crate::campaign::coverage::Coverage;
use crate::campaign::job::{DIAGNOSTIC, Run};
use crate::campaign::{Campaign, PAIRS_FOLDER, Pair};

const HEAD: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
"#;
const LEGEND: &str =
    r#"Formula graph per step <i class="quotient"></i> quotient <i class="reduced"></i> initial or simplified"#;
const STYLE: &str = include_str!("page.css");
/// A larger diagnostic is of no use to the eye, and is only linked to.
const MAX_GRAPH_BYTES: u64 = 8 << 10;
/// A longer list of dead labels is folded away.
const MAX_OPEN_LABELS: usize = 10;

pub(super) fn render(campaign: &Campaign) -> String {
    let (class, headline) = match campaign.failures().count() {
        0 => ("passed", "passed".to_owned()),
        failed => ("failed", format!("{failed} of {} failed", campaign.pairs.len())),
    };
    let mut page = format!("{HEAD}<title>pmc campaign: {headline}</title>\n<style>\n{STYLE}</style>\n");
    let _ = writeln!(page, r#"<h1>pmc campaign <span class="headline {class}">{headline}</span></h1>"#);
    let _ = writeln!(page, "<p>{}. {}</p>", tally(campaign), settings(campaign));
    page.push_str(&matrix(campaign));
    page.push_str(&dead_labels(campaign));
    let (passed, failed): (Vec<&Pair>, Vec<&Pair>) = campaign.pairs.iter().partition(|pair| pair.has_passed());
    for (title, pairs) in [("Failed", failed), ("Passed", passed)].into_iter().filter(|(_, pairs)| !pairs.is_empty()) {
        let _ = writeln!(page, "<h2>{title}</h2>");
        page.extend(pairs.into_iter().map(|pair| card(campaign, pair)));
    }
    page + "</html>\n"
}

/// What all the jobs have in common.
fn settings(campaign: &Campaign) -> String {
    let job = &campaign.pairs[0].job;
    let options = job.question.options.iter().map(|option| markup(option)).join(" ");
    let parts = [
        last_check(campaign).map(|date| format!("checked {date}")),
        Some(format!("pmc {}", job.question.version)),
        (!options.is_empty()).then(|| format!("<code>{options}</code>")),
        job.limits.memory.map(|bytes| format!("at most {:.0} MB a pair", megabytes(bytes))),
        job.limits.timeout.map(|time| format!("at most {} s a pair", time.as_secs_f64())),
    ];
    format!(r#"<span class="faint">{}</span>"#, parts.into_iter().flatten().join(" · "))
}

/// When the newest result was found, such as `2026-03-01 14:05 UTC`.
fn last_check(campaign: &Campaign) -> Option<String> {
    let time = campaign.pairs.iter().filter_map(|pair| pair.outcome.as_ref()?.finished).max()?;
    let text = humantime::format_rfc3339_seconds(time.max(std::time::UNIX_EPOCH)).to_string();
    Some(format!("{} UTC", text.rsplit_once(':')?.0.replace('T', " ")))
}

fn dead_labels(campaign: &Campaign) -> String {
    let entry = |(model, coverage): (&String, &Coverage)| {
        let Report { labels, reasons, undecided_labels, .. } = coverage.report.as_ref()?;
        let count = if reasons.is_empty() { "none".to_owned() } else { reasons.len().to_string() };
        let undecided = (!undecided_labels.is_empty()).then(|| format!(", and {} undecided", undecided_labels.len()));
        let summary = format!("{}: {count} of {labels}{}", file_name(model), undecided.unwrap_or_default());
        let lines = reasons.iter().map(|(label, reason)| format!("\"{label}\": {reason}")).join("\n");
        let open = if reasons.len() <= MAX_OPEN_LABELS { " open" } else { "" };
        Some(match lines.is_empty() {
            true => format!("<div>{summary}</div>\n"),
            false => format!(
                "<details{open}><summary>{summary}</summary><pre>{}</pre></details>\n",
                markup(&abridged(&lines))
            ),
        })
    };
    let entries: String = campaign.models.iter().zip(&campaign.coverage).filter_map(entry).collect();
    if entries.is_empty() { entries } else { format!("<h2>Dead labels</h2>\n{entries}") }
}

/// The comment with which the file of a property begins, on one line.
fn opening_comment(property: &str) -> Option<String> {
    let source = Path::new(property).is_file().then(|| Source::read(Path::new(property)).ok())??;
    let (comment, _) = source.text().trim_start().strip_prefix("(*")?.split_once("*)")?;
    let words = comment.lines().flat_map(|line| line.trim().trim_matches('*').split_whitespace());
    Some(words.collect_vec().join(" ")).filter(|text| !text.is_empty())
}

/// The longer list runs down the page.
fn matrix(campaign: &Campaign) -> String {
    let (models, properties) = (&campaign.models, &campaign.properties);
    let models_down = models.len() > properties.len();
    let (rows, columns) = if models_down { (models, properties) } else { (properties, models) };
    let mut table = r#"<div class="scroll"><table class="matrix"><tr><td></td>"#.to_owned();
    table.extend(columns.iter().map(|file| format!(r#"<th scope="col">{}</th>"#, file_name(file))));
    for (row, file) in rows.iter().enumerate() {
        let _ = write!(table, "</tr>\n<tr><th scope=\"row\">{}</th>", file_name(file));
        for column in 0..columns.len() {
            let (model, property) = if models_down { (row, column) } else { (column, row) };
            table.push_str(&cell(&campaign.pairs[model * properties.len() + property]));
        }
    }
    table + "</tr></table></div>\n"
}

fn file_name(file: &str) -> String {
    let (folder, name) = file.split_at(file.rfind('/').map_or(0, |slash| slash + 1));
    format!(r#"<span class="folder">{}</span><wbr>{}"#, markup(folder), markup(name))
}

fn cell(pair: &Pair) -> String {
    let time = pair.run().map(|run| format!("{:.2} s", run.seconds)).unwrap_or_default();
    let remark = match pair.failure() {
        Some(failure) if pair.has_verdict() || time.is_empty() => failure,
        Some(_) => time,
        None => pair.caution().map_or_else(|| time.clone(), |caution| format!("{time}, {caution}")),
    };
    let (classes, name, verdict) = (classes(pair), &pair.name, pair.verdict());
    format!(r##"<td><a class="{classes}" href="#{name}">{verdict}<small>{remark}</small></a></td>"##)
}

fn classes(pair: &Pair) -> String {
    let mark = match pair.failure() {
        Some(_) => " failed",
        None if pair.caution().is_some() => " warned",
        None => "",
    };
    format!("verdict {}{mark}", pair.verdict().to_lowercase())
}

fn card(campaign: &Campaign, pair: &Pair) -> String {
    let (model, property) = (file_name(&pair.job.question.model_name()), file_name(&pair.job.question.property));
    let (name, classes, verdict) = (&pair.name, classes(pair), pair.verdict());
    let mut card = format!(r#"<section id="{name}"><h3><span class="{classes}">{verdict}</span> {property} "#);
    let failure = pair
        .failure()
        .or(pair.is_vacuous().then(|| "vacuous".to_owned()))
        .map(|failure| format!(" <em>{failure}</em>"))
        .unwrap_or_default();
    let _ = writeln!(card, r#"<span class="faint">on</span> {model}{failure}</h3>"#);
    if let Some(comment) = opening_comment(&pair.job.question.property) {
        let _ = writeln!(card, r#"<p class="comment">{}</p>"#, markup(&comment));
    }
    if !pair.messages().is_empty() {
        let _ = writeln!(card, r#"<pre class="messages">{}</pre>"#, markup(&abridged(pair.messages())));
    }
    card.push_str(&diagnostic(campaign, pair));
    card.extend(pair.run().map(figures));
    card + "</section>\n"
}

fn figures(run: &Run) -> String {
    let graph = &run.largest_graph;
    let rows = [
        ("Route", markup(run.route.as_deref().unwrap_or("none finished"))),
        ("Time", format!("{:.2} s", run.seconds)),
        ("Peak memory", format!("{:.1} MB", megabytes(run.peak_memory_bytes))),
        ("Largest graph", format!("{} states, {} transitions", grouped(graph.states), grouped(graph.transitions))),
    ];
    let list = rows.iter().map(|(term, value)| format!("<dt>{term}</dt><dd>{value}</dd>")).join("");
    let figure = chart::render(run).map(|svg| format!("<figure><figcaption>{LEGEND}</figcaption>{svg}</figure>"));
    format!("<div class=\"figures\"><dl>{list}</dl>{}</div>\n", figure.unwrap_or_default())
}

fn diagnostic(campaign: &Campaign, pair: &Pair) -> String {
    let Some(outcome) = pair.outcome.as_ref().filter(|outcome| !outcome.explanation.is_empty()) else {
        return String::new();
    };
    let mut text = abridged(&outcome.explanation);
    let mut link = String::new();
    if outcome.has_diagnostic {
        link = format!(r#"<a href="{PAIRS_FOLDER}/{}/{DIAGNOSTIC}">{DIAGNOSTIC}</a>"#, pair.name);
        // A path or a lasso has been told step by step.
        if text.lines().last().is_some_and(|line| !line.starts_with(' ')) {
            text.extend(small_graph(campaign, pair).map(|graph| format!(":\n{graph}")));
        }
    }
    let chart =
        outcome.story.as_ref().and_then(sequence::render).map(|svg| format!(r#"<div class="sequence">{svg}</div>"#));
    format!("{}<pre>{}</pre>{link}\n", chart.unwrap_or_default(), markup(&text))
}

fn small_graph(campaign: &Campaign, pair: &Pair) -> Option<String> {
    let file = std::fs::File::open(campaign.pairs_folder().join(&pair.name).join(DIAGNOSTIC)).ok()?;
    let text = std::io::read_to_string(file.take(MAX_GRAPH_BYTES + 1)).ok()?;
    (text.len() as u64 <= MAX_GRAPH_BYTES).then_some(text)
}
