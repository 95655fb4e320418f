//! The table on the terminal, followed by the messages of the pairs that need a look.

use std::fmt::Write;
use std::ops::Range;

use itertools::Itertools;

use super::{grouped, megabytes, printable};
use crate::campaign::{Campaign, Pair};

const HEADINGS: [&str; 7] = ["model", "property", "verdict", "time (s)", "memory (MB)", "largest graph", ""];
const NUMERIC_COLUMNS: Range<usize> = 3..6;
const MAX_MESSAGE_LINES: usize = 12;

pub(super) fn render(campaign: &Campaign) -> String {
    let rows = [HEADINGS.map(String::from)].into_iter().chain(campaign.pairs.iter().map(row)).collect_vec();
    let mut text = aligned(&rows.into_iter().map(Vec::from).collect_vec(), NUMERIC_COLUMNS);
    let swept = campaign.pairs.chunk_by(|one, next| one.job.question.model == next.job.question.model);
    for pairs in swept.filter(|pairs| !pairs[0].job.question.setting.is_empty()) {
        let _ = write!(text, "\n{}", sweep(pairs, campaign.properties.len()));
    }
    // A faulty file gives the same message in all its pairs.
    let noteworthy = campaign.pairs.iter().filter(|pair| !pair.has_passed() || pair.caution().is_some());
    for pair in noteworthy.filter(|pair| !pair.messages().is_empty()).unique_by(|pair| pair.messages()) {
        let [model, property, ..] = row(pair);
        let _ = writeln!(text, "\n{model} {property}:");
        for line in pair.messages().lines().tail(MAX_MESSAGE_LINES) {
            let _ = writeln!(text, "  {}", printable(line));
        }
    }
    text
}

fn aligned(rows: &[Vec<String>], numeric_columns: Range<usize>) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths = (0..rows[0].len()).map(width).collect_vec();
    let mut text = String::new();
    for row in rows {
        let mut cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if numeric_columns.contains(&column) { format!("{cell:>width$}") } else { format!("{cell:width$}") }
        });
        let _ = writeln!(text, "{}", cells.join("  ").trim_end());
    }
    text
}

/// The verdicts of one model, with a row for each of its `properties` and a column for each setting.
fn sweep(pairs: &[Pair], properties: usize) -> String {
    let settings = pairs.iter().step_by(properties).map(|pair| printable(&pair.job.question.setting.join(" ")));
    let headings = [printable(&pairs[0].job.question.model)].into_iter().chain(settings).collect_vec();
    let row = |property: usize| {
        let verdicts = pairs[property..].iter().step_by(properties).map(Pair::verdict);
        [printable(&pairs[property].job.question.property)].into_iter().chain(verdicts).collect_vec()
    };
    aligned(&[headings].into_iter().chain((0..properties).map(row)).collect_vec(), 0..0)
}

fn row(pair: &Pair) -> [String; HEADINGS.len()] {
    let figures = pair.run().map(|run| {
        let memory = format!("{:.0}", megabytes(run.peak_memory_bytes));
        [format!("{:.2}", run.seconds), memory, grouped(run.largest_graph.transitions)]
    });
    let [time, memory, graph] = figures.unwrap_or_default();
    let remark = match pair.failure() {
        Some(failure) => format!("FAILED: {failure}"),
        None => pair.caution().or(pair.is_kept().then_some("kept")).unwrap_or_default().to_owned(),
    };
    let question = &pair.job.question;
    [printable(&question.model_name()), printable(&question.property), pair.verdict(), time, memory, graph, remark]
}
