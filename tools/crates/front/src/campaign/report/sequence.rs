//! A run as a sequence chart in SVG: a line for each component that moves, and a row for each step.

use std::fmt::Write;

use itertools::Itertools;
use pmc_evidence::explain::{Step, Story};
use rustc_hash::FxHashMap;

use super::markup;

const ROW: usize = 24;
/// The width of a character of the chart's font, rounded up.
const CHARACTER: usize = 8;
const MARGIN: usize = 12;
/// A longer name or label is cut short, and is whole in its tooltip.
const MAX_CHARS: usize = 28;
const MAX_REMARK_CHARS: usize = 110;
/// Of a longer run, so many steps are drawn at each end.
const STEPS_AT_EACH_END: usize = 60;

enum Row<'a> {
    /// With its number.
    Step(usize, &'a Step),
    Remark {
        class: &'static str,
        text: String,
    },
}

/// `None` if the run has no step.
pub(super) fn render(story: &Story) -> Option<String> {
    let story = &with_captions(story);
    let rows = rows(story);
    let steps =
        || rows.iter().filter_map(|row| if let Row::Step(number, step) = row { Some((number, step)) } else { None });
    let names = steps().flat_map(|(_, step)| &step.movers).map(|mover| mover.component.as_str()).unique().collect_vec();
    let labels_end = MARGIN + steps().map(|(&number, step)| width(&caption(number, step))).max()?;
    // Each line is as far from the next as their names need.
    let (mut columns, mut right) = (FxHashMap::default(), labels_end);
    for &name in &names {
        let room = width(&clipped(name, MAX_CHARS)) + 2 * MARGIN;
        columns.insert(name, right + room / 2);
        right += room;
    }
    let remarks = rows.iter().filter_map(|row| if let Row::Remark { text, .. } = row { Some(text) } else { None });
    let right = remarks.map(|text| width(&clipped(text, MAX_REMARK_CHARS)) + 2 * MARGIN).fold(right, usize::max);
    let height = ROW * (rows.len() + 1) + MARGIN / 2;

    let summary = format!("a sequence chart of {} steps of {} components", story.steps.len(), names.len());
    let mut svg = format!(r#"<svg width="{right}" height="{height}" role="img" aria-label="{summary}">"#);
    for &name in &names {
        let x = columns[name];
        let _ = write!(svg, r#"<line class="life" x1="{x}" x2="{x}" y1="{ROW}" y2="{height}"/>"#);
        let _ = write!(svg, r#"<text class="name" x="{x}" y="{}">{}</text>"#, ROW * 2 / 3, shown(name, MAX_CHARS));
    }
    for (row, top) in rows.iter().zip((ROW..).step_by(ROW)) {
        let middle = top + ROW / 2;
        match row {
            Row::Step(number, step) => svg.push_str(&step_row(*number, step, middle, labels_end, &columns)),
            Row::Remark { class, text } => {
                let (y, height, text) = (top + 2, ROW - 4, shown(text, MAX_REMARK_CHARS));
                let _ = write!(svg, r#"<rect class="{class}" y="{y}" width="{right}" height="{height}" rx="4"/>"#);
                let _ = write!(svg, r#"<text x="{MARGIN}" y="{middle}" dy="4">{text}</text>"#);
            }
        }
    }
    Some(svg + "</svg>")
}

/// A chart has no room for the ids of a net beside its names.
fn with_captions(story: &Story) -> Story {
    let mut shown = story.with_captions_as_names().into_owned();
    for step in &mut shown.steps {
        let labels = [&mut step.label].into_iter().chain(step.movers.iter_mut().map(|mover| &mut mover.label));
        for label in labels {
            *label = story.captions.get(label).unwrap_or(label).clone();
        }
    }
    shown
}

fn rows(story: &Story) -> Vec<Row<'_>> {
    let count = story.steps.len();
    let omitted = STEPS_AT_EACH_END..count.saturating_sub(STEPS_AT_EACH_END);
    let (mut rows, remark) = (Vec::new(), |class, text: &str| Row::Remark { class, text: text.to_owned() });
    let mut left_out = 0;
    for done in 0..=count {
        let findings = story.findings.iter().filter(|finding| finding.after_steps == done);
        let lines = findings.flat_map(|finding| [finding.formula.clone(), finding.statement(true)]);
        let mut here = lines.map(|line| remark("finding", &line)).collect_vec();
        here.extend((story.cycle_start == Some(done)).then(|| remark("cycle", "and then for ever")));
        here.extend(story.steps.get(done).filter(|_| !omitted.contains(&done)).map(|step| Row::Step(done + 1, step)));
        if !here.is_empty() && left_out > 0 {
            rows.push(remark("gap", &format!("{} more steps", std::mem::take(&mut left_out))));
        }
        left_out += usize::from(omitted.contains(&done));
        rows.extend(here);
    }
    rows.extend(story.deadlock.then(|| remark("finding", "deadlock")));
    rows
}

/// A dot on the line of each component that takes part, and a bar between them. A step has no direction.
fn step_row(number: usize, step: &Step, y: usize, labels_end: usize, columns: &FxHashMap<&str, usize>) -> String {
    let places = step.movers.iter().map(|mover| columns[mover.component.as_str()]);
    let (left, right) = places.minmax().into_option().unwrap_or((labels_end, labels_end));
    let (caption, label) = (caption(number, step), markup(&step.label));
    let mut row = format!(r#"<text x="{MARGIN}" y="{y}" dy="4">{}<title>{label}</title></text>"#, markup(&caption));
    let _ = write!(row, r#"<line class="lead" x1="{}" x2="{left}" y1="{y}" y2="{y}"/>"#, MARGIN + width(&caption));
    let _ = write!(row, r#"<line class="step" x1="{left}" x2="{right}" y1="{y}" y2="{y}"/>"#);
    for mover in &step.movers {
        let (x, title) = (
            columns[mover.component.as_str()],
            format!("{}: {}, to state {}", mover.component, mover.label, mover.state),
        );
        let _ = write!(row, r#"<circle cx="{x}" cy="{y}" r="4.5"><title>{}</title></circle>"#, markup(&title));
    }
    row
}

/// A hidden step is named after what its first component does.
fn caption(number: usize, step: &Step) -> String {
    let own = step.movers.first().filter(|mover| step.label == pmc_formats::HIDDEN_TEXT && mover.label != step.label);
    let label = own.map_or_else(|| step.label.clone(), |mover| format!("{} ({})", step.label, mover.label));
    format!("{number}. {}", clipped(&label, MAX_CHARS))
}

fn shown(text: &str, most: usize) -> String {
    format!("{}<title>{}</title>", markup(&clipped(text, most)), markup(text))
}

/// `text` without its middle, if it is long.
fn clipped(text: &str, most: usize) -> String {
    let (count, chars) = (text.chars().count(), || text.chars());
    if count <= most {
        text.to_owned()
    } else {
        chars().take(most * 2 / 3).chain(['…']).chain(chars().skip(count - most / 3)).collect()
    }
}

fn width(text: &str) -> usize {
    CHARACTER * text.chars().count()
}
