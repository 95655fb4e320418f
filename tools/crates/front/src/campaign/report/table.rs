//! The table on the terminal, followed by the messages of the pairs that need a look.

use std::fmt::Write;

use itertools::Itertools;

use super::{grouped, megabytes, printable};
use crate::campaign::{Campaign, Pair};

const HEADINGS: [&str; 7] = ["model", "property", "verdict", "time (s)", "memory (MB)", "largest graph", ""];
const NUMERIC_COLUMNS: std::ops::Range<usize> = 3..6;
const MAX_MESSAGE_LINES: usize = 12;

pub(super) fn render(campaign: &Campaign) -> String {
    let rows = [HEADINGS.map(String::from)].into_iter().chain(campaign.pairs.iter().map(row)).collect_vec();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths = (0..HEADINGS.len()).map(width).collect_vec();
    let mut text = String::new();
    for row in &rows {
        let mut cells = row.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if NUMERIC_COLUMNS.contains(&column) { format!("{cell:>width$}") } else { format!("{cell:width$}") }
        });
        let _ = writeln!(text, "{}", cells.join("  ").trim_end());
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

fn row(pair: &Pair) -> [String; HEADINGS.len()] {
    let figures = pair.run().map(|run| {
        let memory = format!("{:.0}", megabytes(run.peak_memory_bytes));
        [format!("{:.2}", run.seconds), memory, grouped(run.largest_graph.transitions)]
    });
    let [time, memory, graph] = figures.unwrap_or_default();
    let remark = match pair.failure() {
        Some(failure) => format!("FAILED: {failure}"),
        None => pair.caution().unwrap_or_default().to_owned(),
    };
    let question = &pair.job.question;
    [printable(&question.model), printable(&question.property), pair.verdict(), time, memory, graph, remark]
}
